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
	loss   loss
	// steady, unless zero, is a reading that is known to change nothing. Nearly
	// every call brings it again, and so need not search the table.
	steady  reading
	entered time.Duration
}

// lasted reports whether the present state has lasted for limit.
func (m *Common) lasted(c *fblocks.Cycle, limit time.Duration) bool { return c.Now-m.entered >= limit }

// step takes at most one transition of t, and returns the outputs of the state
// that b is then in.
func (m *Common) step(c *fblocks.Cycle, b fblocks.Block, t *table, in reading) outputs {
	if !m.Activate || m.loss.activate != 0 || in != m.steady {
		m.advance(c, b, t, in)
	}
	m.DiagCode, m.Ready, m.Error = m.code, m.code != 0, m.code >= firstErrorAt
	return m.out
}

func (m *Common) advance(c *fblocks.Cycle, b fblocks.Block, t *table, pins reading) {
	remembered, before := m.loss, m.before
	in, edgeless := m.loss.read(pins, t, m.row)
	now := in.signals()
	if c.DoubtReset {
		edgeless |= uint16(reset)
	}
	holding := facts(now, before&^edgeless|now&edgeless)
	m.before, m.steady = now&t.edges, 0

	target := idleRow
	if m.loss.activate != 0 && m.row != idleRow || m.loss.activate == 0 && m.Activate {
		target = m.loss.follow(t, m.row, in, holding)
	} else {
		m.loss.idle()
	}
	from, to, wasOn := &t.rows[m.row], &t.rows[target], m.out != 0
	if target != m.row {
		m.row, m.code, m.entered = target, to.diagCode(now), c.Now
		m.report(c, b, from, to)
	}
	if m.out = to.out; in.doubt() != 0 {
		m.out = 0
		if wasOn && t.hasDemands && !m.alarm {
			m.alarm = true
			c.Report(b, fblocks.Tripped, "The signal behind an input is lost")
		}
	}
	m.loss.settle(in, from != to, m.out)
	if from == to && m.Activate && m.loss.activate|m.loss.outputs == 0 && before == m.before && remembered == m.loss {
		m.steady = pins
	}
}

// report raises the alarm once for each trip, and notes the faults that follow while it stands.
func (m *Common) report(c *fblocks.Cycle, b fblocks.Block, from, to *row) {
	trips := to.role == alarms || to.role == alarmsOnFall && from.role == endsAlarm && from.out != 0
	switch {
	case trips && !m.alarm:
		m.alarm = true
		c.Report(b, fblocks.Tripped, to.meaning)
	case trips && !from.isError():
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

	restartDoubts [3]fblocks.Doubt `doubt:"S_StartReset,S_AutoReset,Reset"`
}

func (r *Restart) signals() reading {
	d := &r.restartDoubts
	return waiver(startReset, r.StartReset, d[0]) | waiver(autoReset, r.AutoReset, d[1]) | button(reset, r.Reset, d[2])
}

// outside reports whether a time is negative or longer than limit.
func outside(t, limit time.Duration) bool { return uint64(t) > uint64(limit) }
