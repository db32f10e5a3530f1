package wire

import "errors"

// Step is the kind of a control block.
type Step uint16

// The steps. Those for a plug concern one submodule that has come back.
const (
	PrmEnd               Step = 0x0110
	PlugPrmEnd           Step = 0x0111
	ApplicationReady     Step = 0x0112
	PlugApplicationReady Step = 0x0113
	Release              Step = 0x0114
)

var commands = map[Step]uint16{PrmEnd: 1, PlugPrmEnd: 1, ApplicationReady: 2, PlugApplicationReady: 2, Release: 4}

const commandDone = 8

// Control marks a step in the life of an application relation.
type Control struct {
	Step Step
	// Done marks the response.
	Done    bool
	AR      UUID
	Session uint16
	// Alarm is the sequence number of the plug alarm that the step follows.
	Alarm       uint16
	Differences []Difference
}

// Marshal returns the blocks.
func (m Control) Marshal() []byte {
	kind, command := uint16(m.Step), commands[m.Step]
	if m.Done {
		kind, command = kind|blockResponse, commandDone
	}
	var b builder
	b.block(kind, func() {
		b.u16(0)
		b.octets(m.AR[:]...)
		b.u16(m.Session, m.Alarm, command, 0)
	})
	b.differences(m.Differences)
	return b.out
}

// ParseControl reads the blocks of a Control or Release call.
func ParseControl(blocks []byte) (Control, error) {
	var m Control
	err := eachBlock(blocks, func(kind, _ uint16, c *cursor) {
		if step := Step(kind &^ blockResponse); commands[step] != 0 {
			c.take(2)
			m.Step, m.Done, m.AR, m.Session, m.Alarm = step, kind&blockResponse != 0, c.uuid(), c.u16(), c.u16()
			c.take(4)
		} else if kind == blockModuleDiff {
			m.Differences = c.differences()
		}
	})
	if err == nil && m.Step == 0 {
		err = errors.New("no known control block")
	}
	return m, err
}
