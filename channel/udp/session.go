package udp

import (
	"errors"
	"time"

	"github.com/fplc-runtime/fplc/channel"
)

var (
	errSameRole  = errors.New("the peer has the same role as this end; one must be the host and the other the device")
	errLayout    = errors.New("the peer's connections differ from this station's in number, order or size")
	errReordered = errors.New("a repeated or overtaken datagram was discarded")
	errStale     = errors.New("a datagram that was older than the timeout was discarded")
	errReplaced  = errors.New("a datagram was discarded that is from or for an earlier run, or a second host")
)

// session is one end of the protocol, with no I/O and no clock.
//
// Every datagram echoes the latest one that its sender accepted. So a receiver
// can bound a datagram's age on its own clock, and can tell a restarted peer,
// which echoes something newer than its predecessor ever did, from a late
// datagram of that predecessor.
type session struct {
	device    bool
	layout    uint32
	imageSize int
	timeout   time.Duration
	records   *recordStream

	// sent is our latest datagram, and peer the latest that we accepted.
	sent, peer mark
	// echoed is the newest of our stamps that an accepted datagram echoed.
	echoed uint64
}

// verdict is what a datagram calls for.
type verdict struct {
	accepted bool
	// hasImage says that image is new.
	hasImage bool
	image    []byte
	// restarted says that the datagram is from another session than the last.
	restarted bool
	// greet, if it has a session, asks for a greeting to be sent back.
	greet mark
	// err says why the datagram was discarded.
	err error
}

func newSession(config channel.Config, id uint32, timeout time.Duration) *session {
	return &session{
		device:    config.Role == channel.Device,
		layout:    layoutOf(config),
		imageSize: config.ReceiveSize,
		timeout:   timeout,
		records:   newRecordStream(config),
		sent:      mark{session: id},
	}
}

func (s *session) next(now time.Duration, echo mark) datagram {
	s.sent.stamp = max(s.sent.stamp+1, uint64(now))
	return datagram{fromDevice: s.device, layout: s.layout, own: s.sent, echo: echo}
}

// appendCyclic appends the datagram that carries image.
func (s *session) appendCyclic(b []byte, now time.Duration, image []byte) []byte {
	d := s.next(now, s.peer)
	d.image = image
	if s.peer.session != 0 {
		s.records.fill()
	}
	d.firstRecord, d.nextRecord = s.records.first, s.records.expected
	d.recordCount, d.records = s.records.count, s.records.batch
	return d.appendTo(b)
}

// appendGreeting appends the datagram that gives a host something fresh to echo.
func (s *session) appendGreeting(b []byte, now time.Duration, to mark) []byte {
	d := s.next(now, to)
	d.greeting = true
	return d.appendTo(b)
}

func (s *session) receive(now time.Duration, b []byte) verdict {
	d, err := parse(b)
	if err != nil {
		return verdict{err: err}
	}
	known := d.own.session == s.peer.session
	switch {
	case d.fromDevice == s.device:
		return verdict{err: errSameRole}
	case d.layout != s.layout || (!d.greeting && len(d.image) != s.imageSize):
		return s.turnAway(&d, errLayout)
	case known && d.own.stamp <= s.peer.stamp:
		return verdict{err: errReordered}
	case d.echo.session != s.sent.session && s.device:
		return s.turnAway(&d, nil) // how every connection begins
	case d.echo.session != s.sent.session || d.echo.stamp > s.sent.stamp:
		return verdict{err: errReplaced}
	case now-time.Duration(d.echo.stamp) > s.timeout:
		return s.turnAway(&d, errStale)
	case !known && d.echo.stamp <= s.echoed:
		return verdict{err: errReplaced}
	}
	v := verdict{accepted: true, hasImage: !d.greeting, image: d.image, restarted: !known && s.peer.session != 0}
	if !known {
		s.records.restart()
	}
	s.peer, s.echoed = d.own, max(s.echoed, d.echo.stamp)
	if !d.greeting {
		s.records.confirm(d.nextRecord)
		s.records.take(&d)
	}
	return v
}

// turnAway discards a datagram. A device greets its sender, who can then do better.
func (s *session) turnAway(d *datagram, err error) verdict {
	if s.device {
		return verdict{greet: d.own, err: err}
	}
	return verdict{err: err}
}
