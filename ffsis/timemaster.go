package ffsis

import (
	"fmt"
	"time"
)

// H1 distributes its time in its data link layer. These two frames do that job on
// other channels, and their format is ours. Each ends in a CRC that also covers
// the connection key and the macro cycle.
//
//	request:      format, flags, the device's stamp, CRC
//	distribution: format, 0, the stamp of the latest request, the master's time, CRC
const (
	// TimeRequestSize and TimeDistributionSize are the lengths of the frames from and to a [Clock].
	TimeRequestSize      = 14
	TimeDistributionSize = 22

	timeFormat = 1
	flagFailed = 1
)

// TimeConfig describes one end of the time synchronisation between a master and a device.
type TimeConfig struct {
	// Key and MacroCycle must be the same at both ends. Each device has a key of its own.
	Key        uint32
	MacroCycle time.Duration
	// Origin is added to the local time. It should differ from one start to the
	// next, so that frames and PDUs from before a restart are out of date. The
	// masters of one network share it. It is at most MaxOrigin.
	Origin time.Duration
	// Monitor matters only to a Clock.
	Monitor MonitorConfig
}

// MaxOrigin leaves room for centuries of local time.
const MaxOrigin time.Duration = 1 << 60

func (c TimeConfig) validate() error {
	switch {
	case c.Key == 0:
		return errNoKey
	case c.MacroCycle <= 0:
		return fmt.Errorf("ffsis: MacroCycle is %v, but must be above 0", c.MacroCycle)
	case c.Origin < 0 || c.Origin > MaxOrigin:
		return fmt.Errorf("ffsis: Origin is %d, but must be from 0 to MaxOrigin", c.Origin)
	}
	return nil
}

func (c TimeConfig) checksum(frame []byte) uint32 {
	header := be.AppendUint64(be.AppendUint32(make([]byte, 0, 12), c.Key), uint64(c.MacroCycle))
	return checksum(header, frame[:len(frame)-4])
}

func (c TimeConfig) seal(frame []byte) []byte {
	frame[0] = timeFormat
	be.PutUint32(frame[len(frame)-4:], c.checksum(frame))
	return frame
}

// check tells a good frame from silence, and both from a damaged frame.
func (c TimeConfig) check(frame []byte, size int) (good bool, why Discard) {
	switch {
	case isZero(frame):
		return false, NotDiscarded
	case len(frame) != size || frame[0] != timeFormat || be.Uint32(frame[size-4:]) != c.checksum(frame):
		return false, WrongCRC
	}
	return true, NotDiscarded
}

// number is the macro cycle at the network's time t.
func (c TimeConfig) number(t time.Duration) uint32 {
	n := t / c.MacroCycle
	if t%c.MacroCycle < 0 {
		n--
	}
	return uint32(n)
}

// TimeMaster gives one device the network's time, which is its own plus its Origin.
// Call Receive and Send at least once in each of the device's periods.
type TimeMaster struct {
	config        TimeConfig
	frame         [TimeDistributionSize]byte
	heard, failed bool
}

// NewTimeMaster returns a master that has not heard from its device.
func NewTimeMaster(c TimeConfig) (*TimeMaster, error) {
	if err := c.validate(); err != nil {
		return nil, err
	}
	return &TimeMaster{config: c}, nil
}

// Cycle returns the macro cycle.
func (m *TimeMaster) Cycle(now time.Duration) Cycle {
	return Cycle{Number: m.config.number(now + m.config.Origin), Synchronised: true}
}

// Receive takes the device's latest request, or nil.
func (m *TimeMaster) Receive(request []byte) Discard {
	good, why := m.config.check(request, TimeRequestSize)
	if good {
		m.heard, m.failed = true, request[1]&flagFailed != 0
		copy(m.frame[2:10], request[2:])
	}
	return why
}

// DeviceFailed says that the device reports a loss of synchronisation, from which it has not recovered.
func (m *TimeMaster) DeviceFailed() bool { return m.failed }

// Send returns the distribution. It is all zeros until the device has been heard.
func (m *TimeMaster) Send(now time.Duration) []byte {
	if !m.heard {
		return m.frame[:]
	}
	be.PutUint64(m.frame[10:], uint64(now+m.config.Origin))
	return m.config.seal(m.frame[:])
}
