package prove

import (
	"slices"

	"github.com/fplc-runtime/fplc/internal/evidence/prove/aig"
	"github.com/fplc-runtime/fplc/internal/kernel/connections"
	"github.com/fplc-runtime/fplc/internal/project/plan"
	"github.com/fplc-runtime/fplc/supervise"
)

// comparison is to a trial what unharmed is to a circuit: a second run of the real engine beside the first.
type comparison struct {
	*interlock
	demand        plan.Demand
	pressed       aig.Lit
	first, second *trial
	// hasBegun says that there has been a press.
	hasBegun bool

	// neighbours are the inputs on the function's connections.
	neighbours []plan.Signal
	// seen has their last good values. If one has moved while it was lost,
	// the second run would see more than the first, and the two are not compared until the next press.
	seen    map[plan.Signal]supervise.Value
	isBlind bool
}

func (t *trial) Unharmed(i *interlock, d plan.Demand, _, pressed aig.Lit) aig.Lit {
	c := &comparison{interlock: i, demand: d, pressed: pressed, first: t, seen: map[plan.Signal]supervise.Value{}}
	for k := range t.Build.Connections {
		if connection := &t.Build.Connections[k]; i.hasSignalOn(connection) {
			c.neighbours = append(c.neighbours, slices.DeleteFunc(connection.List(), func(s plan.Signal) bool { return !s.IsInput() })...)
		}
	}
	t.comparison = c
	return t.flag(c.wouldBeOn)
}

// wouldBeOn follows each scan of the first run, while its monitor still shows the scan before.
func (c *comparison) wouldBeOn() bool {
	first := c.first
	wasPressed := first.run.Get(c.pressed)
	if wasPressed {
		c.close()
		c.hasBegun, c.isBlind = true, false
	}
	// A device takes a scan to pass anything on, so the runs cannot differ at once.
	if c.watch(); wasPressed || !c.hasBegun || c.isBlind {
		return first.isOn(c.output)
	}
	if c.second == nil {
		c.second = newTrial(first.Build, first.interrupt, noGoal)
		c.second.play(first.script, first.scans-1, nil)
	}
	for c.second.scans <= first.scans && !c.second.over {
		c.repeatActions()
		c.heal()
		c.withholdDemand()
		c.second.scan()
	}
	return c.second.isOn(c.output)
}

func (c *comparison) watch() {
	memory := c.first.Memory()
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

func (c *comparison) repeatActions() {
	due, _ := slices.BinarySearchFunc(c.first.script, c.second.scans, func(a action, scan int) int { return a.scan - scan })
	for _, a := range c.first.script[due:] {
		if a.scan == c.second.scans && !slices.ContainsFunc(c.demand, func(level plan.Level) bool { return level.Path() == a.path }) {
			c.second.do(a)
		}
	}
}

func (c *comparison) heal() {
	for _, other := range c.others {
		device := &other.Connection.Device
		c.second.Set(device.Link, 0)
		c.second.Set(device.Failed, 0)
		c.second.Set(device.Broken[other.Index], 0)
		for _, s := range []plan.Signal{{Connection: other.Connection, Index: connections.Whole}, other} {
			if c.second.awaitsAck(s) {
				c.second.do(acknowledging(s))
			}
		}
	}
}

// withholdDemand passes on the values of the demand's inputs while they make none. A feedback contact answers its output.
func (c *comparison) withholdDemand() {
	value := func(level plan.Level) supervise.Value { return level.SimulatedCell().Load(c.first.Memory()).Value }
	isAbsent := slices.ContainsFunc(c.demand, func(level plan.Level) bool { return value(level) != level.Value })
	for _, level := range c.demand {
		if wired := c.outputBehind(level.Signal); wired == nil && isAbsent {
			c.second.Set(level.SimulatedCell(), value(level))
		} else if wired != nil && wired.SimulatedCell().Load(c.second.Memory()).Value != 0 {
			c.second.Set(level.SimulatedCell(), supervise.Bool(level.Value == 0))
		}
	}
}

func (c *comparison) close() {
	if c != nil && c.second != nil {
		c.second.Close()
		c.second = nil
	}
}
