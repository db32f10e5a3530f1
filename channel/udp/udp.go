// Package udp is a black channel between two fplc processes, or to anything else
// that speaks its format: one datagram a station a cycle, which also carries records.
//
// The address is "udp://HOST:PORT?timeout=500ms". The device end listens on it,
// and the host end sends to it. The format has no authentication; see docs/protocols/channels.md.
package udp

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"net"
	"net/netip"
	"os"
	"sync"
	"sync/atomic"
	"time"

	"github.com/fplc-runtime/fplc/channel"
	"github.com/fplc-runtime/fplc/channel/internal/notation"
	"github.com/fplc-runtime/fplc/internal/fieldbus/exchange"
)

const (
	closeTime  = 100 * time.Millisecond
	redialTime = 250 * time.Millisecond
)

// Driver returns the driver for "udp://" addresses.
func Driver() channel.Driver {
	return channel.Driver{
		Scheme: "udp",
		Check: func(config channel.Config) error {
			_, err := readSettings(config)
			return err
		},
		Open: open,
	}
}

type settings struct {
	address string
	timeout time.Duration
}

func readSettings(config channel.Config) (s settings, err error) {
	if s.address, err = notation.HostPort(config.URL, "", "udp://192.0.2.7:7400"); err != nil {
		return s, err
	}
	options := notation.NewOptions(config.URL)
	s.timeout = options.Duration("timeout", max(500*time.Millisecond, 5*config.Cycle), max(2*config.Cycle, time.Millisecond), time.Hour)
	if size := max(config.SendSize, config.ReceiveSize); size > maxImage || len(config.Slots) > maxSlots {
		return s, fmt.Errorf("the station has %d octets in %d connections, and a datagram holds %d octets; split the station", size, len(config.Slots), maxImage)
	}
	for _, slot := range config.Slots {
		if slot.Address != "" {
			return s, fmt.Errorf("connection %s: a UDP station places its connections in the project's order; remove the address %q", slot.Name, slot.Address)
		}
		for _, r := range slot.Records {
			if len(r.Data) > channel.MaxRecordSize {
				return s, fmt.Errorf("connection %s: record %d has %d octets, and the limit is %d", slot.Name, r.Index, len(r.Data), channel.MaxRecordSize)
			}
		}
	}
	return s, options.Err()
}

// link runs a session over a socket, with a goroutine for each direction.
type link struct {
	settings
	config        channel.Config
	inbox, outbox *channel.Mailbox
	records       *recordStream
	bell          exchange.Bell
	counters      exchange.Counters
	start         time.Time

	socket atomic.Pointer[net.UDPConn]
	// mu is shared by the two goroutines, never by the scan.
	mu      sync.Mutex
	session *session
	host    netip.AddrPort // where a device sends; invalid while it has no host

	stop             context.CancelFunc
	sender, receiver sync.WaitGroup
}

func open(config channel.Config) (channel.Channel, error) {
	s, err := readSettings(config)
	if err != nil {
		return nil, err
	}
	l := &link{
		settings: s,
		config:   config,
		inbox:    channel.NewMailbox(config.ReceiveSize, len(config.Slots)),
		outbox:   channel.NewMailbox(config.SendSize, 0),
		bell:     exchange.NewBell(),
		start:    time.Now(),
		session:  newSession(config, max(rand.Uint32(), 1), s.timeout),
	}
	l.records = l.session.records
	l.counters.SetProblem(l.silence())
	ctx, stop := context.WithCancel(context.Background())
	if config.Role == channel.Device {
		if err := l.connect(ctx); err != nil {
			stop()
			return nil, fmt.Errorf("cannot listen on %s: %w", s.address, err)
		}
	}
	l.stop = stop
	l.sender.Go(func() { l.send(ctx) })
	l.receiver.Go(func() { l.receive(ctx) })
	return l, nil
}

func (l *link) Receive(f *channel.Frame) bool         { return l.inbox.Take(f) }
func (l *link) Stats() channel.Stats                  { return l.counters.Stats() }
func (l *link) SendRecord(r channel.Record) bool      { return l.records.fromScan.Push(r) }
func (l *link) ReceiveRecord() (channel.Record, bool) { return l.records.toScan.Pop() }

func (l *link) Send(image []byte) {
	l.outbox.Put(image, nil)
	l.bell.Ring()
}

func (l *link) Close() error {
	if socket := l.socket.Load(); socket != nil {
		_ = socket.SetWriteDeadline(time.Now().Add(closeTime))
	}
	l.stop()
	l.sender.Wait()
	l.replaceSocket(nil)
	l.receiver.Wait()
	l.replaceSocket(nil) // one that was being dialled meanwhile
	l.counters.Down("the channel is closed")
	return nil
}

func (l *link) silence() string {
	if l.config.Role == channel.Device {
		return "no host is sending to " + l.address
	}
	return "the device at " + l.address + " does not answer"
}

// connect makes a socket. Both ends prefer a name's IPv4 address, so that they meet.
func (l *link) connect(ctx context.Context) error {
	address, err := notation.Resolve(ctx, l.address)
	if err != nil {
		return err
	}
	network := "udp6"
	if address.Addr().Is4() {
		network = "udp4"
	}
	var socket *net.UDPConn
	if l.config.Role == channel.Device {
		socket, err = net.ListenUDP(network, net.UDPAddrFromAddrPort(address))
	} else {
		socket, err = net.DialUDP(network, nil, net.UDPAddrFromAddrPort(address))
	}
	if err == nil {
		l.replaceSocket(socket)
	}
	return err
}

func (l *link) replaceSocket(socket *net.UDPConn) {
	if old := l.socket.Swap(socket); old != nil {
		_ = old.Close()
	}
}

func (l *link) send(ctx context.Context) {
	frame := channel.Frame{Image: make([]byte, l.config.SendSize)}
	buffer := make([]byte, 0, headerSize+l.config.SendSize+recordBudget)
	for ending := false; !ending; {
		select {
		case <-l.bell:
		case <-ctx.Done():
			ending = true
		}
		socket := l.socket.Load()
		if !l.outbox.Take(&frame) || socket == nil {
			continue
		}
		l.mu.Lock()
		buffer = l.session.appendCyclic(buffer[:0], time.Since(l.start), frame.Image)
		host := l.host
		l.mu.Unlock()
		var err error
		switch {
		case l.config.Role == channel.Host:
			_, err = socket.Write(buffer)
		case host.IsValid():
			_, err = socket.WriteToUDPAddrPort(buffer, host)
		default:
			continue
		}
		if err == nil {
			l.counters.Sent.Add(1)
		} else {
			l.fail(err)
		}
	}
}

// fail counts a socket's error. Go's own text would name our port, which changes.
func (l *link) fail(err error) {
	if !errors.Is(err, net.ErrClosed) {
		l.counters.Fail(l.silence() + ": " + notation.Cause(err))
	}
}

// receive makes a host's socket anew after each silence, since the device's name
// or the route to it may have changed.
func (l *link) receive(ctx context.Context) {
	// Longer datagrams are cut short, and then refused. There is room for most
	// that are from another layout, so that the refusal can say so.
	buffer := make([]byte, min(headerSize+2*l.config.ReceiveSize+2*recordBudget, maxDatagram))
	nothing := make([]bool, len(l.config.Slots))
	for ctx.Err() == nil {
		if l.config.Role == channel.Host {
			if err := l.connect(ctx); err != nil {
				l.fail(err)
				select {
				case <-time.After(redialTime):
				case <-ctx.Done():
				}
				continue
			}
		}
		if socket := l.socket.Load(); socket != nil {
			l.listen(ctx, socket, buffer)
		}
		l.mu.Lock()
		l.host = netip.AddrPort{}
		l.mu.Unlock()
		if l.counters.Stats().Connected {
			l.inbox.Put(nil, nothing) // withdraws a frame that the scan has not taken
			l.counters.Down(l.silence())
		}
	}
}

// listen returns once no image has come for the timeout.
func (l *link) listen(ctx context.Context, socket *net.UDPConn, buffer []byte) {
	greeting := make([]byte, 0, headerSize)
	_ = socket.SetReadDeadline(time.Now().Add(l.timeout))
	for ctx.Err() == nil {
		n, from, err := socket.ReadFromUDPAddrPort(buffer)
		if errors.Is(err, os.ErrDeadlineExceeded) || errors.Is(err, net.ErrClosed) {
			return
		}
		if err != nil {
			l.fail(err)
			time.Sleep(time.Millisecond) // an error that persists must not spin
			continue
		}
		l.mu.Lock()
		now := time.Since(l.start)
		v := l.session.receive(now, buffer[:n])
		if v.accepted {
			l.host = from
		}
		if v.greet.session != 0 {
			greeting = l.session.appendGreeting(greeting[:0], now, v.greet)
		}
		l.mu.Unlock()
		if v.greet.session != 0 {
			_, _ = socket.WriteToUDPAddrPort(greeting, from) // the host asks again
		}
		if l.deliver(v); v.hasImage {
			_ = socket.SetReadDeadline(time.Now().Add(l.timeout))
		}
	}
}

func (l *link) deliver(v verdict) {
	if v.restarted {
		l.counters.Down("the peer has restarted")
	}
	switch {
	case v.err != nil:
		l.counters.Fail(v.err.Error())
	case v.hasImage:
		l.counters.Received.Add(1)
		l.counters.SetProblem("")
		l.counters.Up()
		l.inbox.Put(v.image, nil)
	}
}
