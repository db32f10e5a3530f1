package prove

import (
	"slices"

	"github.com/fplc-runtime/fplc/internal/evidence/prove/aig"
	"github.com/fplc-runtime/fplc/internal/kernel/connections"
	"github.com/fplc-runtime/fplc/internal/project/plan"
	"github.com/fplc-runtime/fplc/supervise"
)

// mostComparisons bounds those of one trial, since each runs it again from power-on.
const mostComparisons = 8

// comparison is to a trial what lossless is to a circuit.
type comparison struct {
	*interlock
	on, pressed aig.Lit
	// wasOn has the output in each scan since the last press.
	wasOn []bool
	// neighbours are the inputs on the function's connections.
	neighbours []plan.Signal
	// seen has their last good values. If one has moved while it was lost,
	// the other run would see more than this one, and the two are not compared until the next press.
	seen    map[plan.Signal]supervise.Value
	isBlind bool
	made    int
}

// Diverted leaves the answer to confirms, which is asked only once all else has happened.
func (t *trial) Diverted(i *interlock, on, pressed aig.Lit) aig.Lit {
	t.comparison = &comparison{interlock: i, on: on, pressed: pressed, seen: map[plan.Signal]supervise.Value{}}
	for k := range t.Build.Connections {
		if c := &t.Build.Connections[k]; i.hasSignalOn(c) {
			t.comparison.neighbours = append(t.comparison.neighbours, slices.DeleteFunc(c.List(), func(s plan.Signal) bool { return !s.IsInput() })...)
		}
	}
	return aig.True
}

func (c *comparison) isSpent() bool { return c != nil && c.made == mostComparisons }

// confirms follows each scan of a trial. If the output has come on, it returns whether that would have been otherwise without the losses.
func (c *comparison) confirms(t *trial) bool {
	if c.wasOn = append(c.wasOn, t.run.Get(c.on)); t.run.Get(c.pressed) {
		c.wasOn, c.isBlind = c.wasOn[:0], false
	}
	if c.watch(t.Memory()); !t.happened || c.isBlind {
		return false
	}
	c.made++
	other := newTrial(t.Build, t.interrupt, noGoal)
	defer other.Close()
	rest, wouldBeOn := other.play(t.script, t.scans-len(c.wasOn), nil), false
	for _, on := range c.wasOn {
		rest = other.act(rest)
		c.heal(other)
		if other.scan(); other.over {
			return false
		}
		if wouldBeOn = other.isOn(c.output); wouldBeOn && !on {
			return true
		}
	}
	return !wouldBeOn
}

func (c *comparison) watch(memory []byte) {
	for _, s := range c.neighbours {
		if now := s.Cell().Load(memory); now.Status.IsGood() {
			c.seen[s] = now.Value
		} else if last, wasGood := c.seen[s]; wasGood && last != s.SimulatedCell().Load(memory).Value {
			c.isBlind = true
		}
	}
}

// hasSeen reports whether an input must keep its value through a loss.
func (c *comparison) hasSeen(s plan.Signal) bool {
	if c == nil {
		return false
	}
	_, wasGood := c.seen[s]
	return wasGood
}

func (c *comparison) heal(t *trial) {
	for _, other := range c.others() {
		device := &other.Connection.Device
		t.Set(device.Link, 0)
		t.Set(device.Failed, 0)
		t.Set(device.Broken[other.Index], 0)
		for _, s := range []plan.Signal{{Connection: other.Connection, Index: connections.Whole}, other} {
			if t.awaitsAck(s) {
				t.do(acknowledging(s))
			}
		}
	}
}
