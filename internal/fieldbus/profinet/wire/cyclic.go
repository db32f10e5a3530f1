package wire

import "time"

// Frame ids, which follow the PROFINET EtherType.
const (
	// FrameCyclic and FrameCyclicLegacy start the two ranges of unicast cyclic frames.
	FrameCyclic       = 0x8000
	FrameCyclicLegacy = 0xC000
	frameCyclicEnd    = 0xFC00

	FrameAlarmHigh        = 0xFC01
	FrameAlarmLow         = 0xFE01
	FrameGetSet           = 0xFEFD
	FrameIdentify         = 0xFEFE
	FrameIdentifyResponse = 0xFEFF
	// FrameAny leaves the choice of an id to the device.
	FrameAny = 0xFFFF
)

// The sizes that a cyclic frame's data may have.
const (
	MinCyclicData = 40
	MaxCyclicData = 1440
)

// ClockUnit is the unit of send clocks and cycle counters.
const ClockUnit = 31250 * time.Nanosecond

// Good is the bit of a provider or consumer status octet that vouches for the data.
const Good = 0x80

// The bits of a cyclic frame's data status.
const (
	StatusPrimary   = 0x01
	StatusValid     = 0x04
	StatusRun       = 0x10
	StatusNoProblem = 0x20
)

// FrameID returns the id that starts a PROFINET payload, or 0 if it is too short.
func FrameID(payload []byte) uint16 {
	c := cursor{rest: payload}
	return c.u16()
}

// IsCyclic says whether id belongs to a cyclic frame of RT class 1 or 2.
func IsCyclic(id uint16) bool { return id >= FrameCyclic && id < frameCyclicEnd }

// Cyclic is one frame of process data.
type Cyclic struct {
	ID                         uint16
	Data                       []byte
	Counter                    uint16
	DataStatus, TransferStatus uint8
}

// ParseCyclic reads a payload whose data has size octets. What follows the
// statuses is ignored, since some ports pad a frame or leave its check sequence on.
func ParseCyclic(payload []byte, size int) (Cyclic, error) {
	c := cursor{rest: payload}
	f := Cyclic{ID: c.u16(), Data: c.take(size), Counter: c.u16(), DataStatus: c.u8(), TransferStatus: c.u8()}
	return f, c.err()
}

// CyclicOverhead is the number of octets in a cyclic payload that are not data.
const CyclicOverhead = 6

// Append adds the payload to out.
func (f Cyclic) Append(out []byte) []byte {
	out = append(be.AppendUint16(out, f.ID), f.Data...)
	return append(be.AppendUint16(out, f.Counter), f.DataStatus, f.TransferStatus)
}

// Usable says whether a consumer may take the frame's data.
func (f Cyclic) Usable() bool {
	const needed = StatusPrimary | StatusValid
	return f.TransferStatus == 0 && f.DataStatus&needed == needed
}

// Newer says whether a cycle counter lies after the previous one. The top
// sixteenth of the circle counts as the past.
func Newer(counter, previous uint16) bool {
	step := counter - previous
	return step >= 1 && step <= 0xF000
}
