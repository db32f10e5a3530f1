package plcopen

import (
	"time"

	"github.com/fplc-runtime/fplc/fblocks"
)

// Common holds the pins that every block has, and its place in its state machine.
type Common struct {
	Activate bool         `fb:"in,Activate" doc:"FALSE makes the block idle, with its outputs off"`
	Ready    bool         `fb:"out,Ready" doc:"The block is active"`
	Error    bool         `fb:"out,Error" doc:"DiagCode is an error"`
	DiagCode fblocks.Word `fb:"out,DiagCode" doc:"The state: 16#8xxx is a status, 16#Cxxx an error"`

	row    uint8
	out    outputs
	alarm  bool
	code   fblocks.Word // DiagCode, out of the caller's reach
	before uint16       // the last call's signals
	// steady, unless zero, holds signals that are known to change nothing. Nearly
	// every call brings them again, and so need not search the table.
	steady  uint16
	entered time.Duration
}

// lasted reports whether the present state has lasted for limit.
func (m *Common) lasted(c *fblocks.Cycle, limit time.Duration) bool { return c.Now-m.entered >= limit }

// step takes at most one transition of t, and returns the outputs of the state
// that b is then in.
func (m *Common) step(c *fblocks.Cycle, b fblocks.Block, t *table, signals condition) outputs {
	if !m.Activate || uint16(signals)|active != m.steady {
		m.advance(c, b, t, signals)
	}
	m.DiagCode, m.Ready, m.Error = m.code, m.code != 0, m.code >= firstErrorAt
	return m.out
}

func (m *Common) advance(c *fblocks.Cycle, b fblocks.Block, t *table, signals condition) {
	now, before := uint16(signals), m.before
	m.before, m.steady = now&t.edges, 0
	if c.DoubtReset {
		before |= now & uint16(reset)
	}

	from, target := &t.rows[m.row], uint8(0)
	if m.Activate {
		target = from.follow(facts(now, before), m.row)
	}
	if target != m.row {
		to := &t.rows[target]
		m.row, m.code, m.out, m.entered = target, to.diagCode(signals), to.out, c.Now
		m.report(c, b, from, to)
	} else if m.Activate && before == m.before {
		m.steady = now | active
	}
}

// report raises the alarm once for each trip, and notes the faults that follow while it stands.
func (m *Common) report(c *fblocks.Cycle, b fblocks.Block, from, to *row) {
	trips := to.role == alarms || to.role == alarmsOnFall && from.role == endsAlarm && from.out != 0
	switch {
	case trips && !m.alarm:
		m.alarm = true
		c.Report(b, fblocks.Tripped, to.meaning)
	case trips && from.code < firstErrorAt:
		c.Report(b, fblocks.Noted, to.meaning)
	case to.role == endsAlarm && m.alarm:
		m.alarm = false
		c.Report(b, fblocks.Recovered, to.meaning)
	}
}

// Restart holds the pins of a block with a restart interlock.
type Restart struct {
	StartReset bool `fb:"in,S_StartReset,safe" doc:"TRUE waives the reset after activation"`
	AutoReset  bool `fb:"in,S_AutoReset,safe" doc:"TRUE waives the reset after a demand"`
	Reset      bool `fb:"in,Reset" doc:"A rising edge acknowledges"`
}

func (r *Restart) signals() condition {
	return bit(startReset, r.StartReset) | bit(autoReset, r.AutoReset) | bit(reset, r.Reset)
}

// outside reports whether a time is negative or longer than limit.
func outside(t, limit time.Duration) bool { return uint64(t) > uint64(limit) }
