package campaign

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/fplc-runtime/fplc/internal/kernel/layer"
	"github.com/fplc-runtime/fplc/internal/project/plan"
	"github.com/fplc-runtime/fplc/internal/project/profile"
	"github.com/fplc-runtime/fplc/internal/sim"
)

// faultKind is a sim.Error, or one of the failures after them.
type faultKind uint8

const (
	channelFailure = faultKind(sim.Errors) + iota
	deviceFailure
	powerLoss
	faultKinds
)

var failures = map[faultKind]Row{
	channelFailure: {Name: "channel failure", What: "The device reports each of its channels as failed, one at a time"},
	deviceFailure:  {Name: "device failure", What: "The device reports its own failure"},
	powerLoss:      {Name: "power loss", What: "The device is off, and then starts afresh"},
}

func (k faultKind) isError() bool { return k < channelFailure }
func (k faultKind) slows() bool   { return k.isError() && sim.Error(k).Slows() }

func (k faultKind) row(columns int) Row {
	row := failures[k]
	if e := sim.Error(k); k.isError() {
		row = Row{Name: e.String(), Clause: e.Clause(), What: e.What()}
	}
	row.Cells = make([]Cell, columns)
	return row
}

// trial is one case. Its times are scans: it waits, and then counts from the start of the fault.
type trial struct {
	connection *connection
	kind       faultKind
	direction  sim.Direction
	seed       uint64
	// broken is the channel of a channelFailure.
	broken plan.Signal
	// demand may be nil. It lasts from demandAt to end, when the quiet time begins.
	demand                     *demand
	wait, lasts, demandAt, end int
}

func (t *trial) String() string {
	text := t.kind.row(0).Name + " on " + t.connection.Name
	if t.kind == channelFailure {
		text = "failure of " + t.broken.Path()
	} else if t.kind.isError() {
		text += ", " + t.direction.String()
	}
	switch {
	case t.demand == nil:
		return text
	case t.demand.function == nil:
		return text + ", while its inputs go FALSE"
	}
	return fmt.Sprintf("%s, with a demand of %s (%v)", text, t.demand.function.Name, t.demand.values)
}

func (p *plant) trials() (trials []trial) {
	random := rand.New(rand.NewPCG(p.config.Seed, 0))
	for _, c := range p.connections {
		for _, d := range append([]*demand{nil}, c.demands...) {
			add := func(t trial, phases int) {
				t.connection, t.demand = c, d
				for phase := range phases {
					trials = append(trials, p.place(t, phase, random))
				}
			}
			for kind := range channelFailure {
				add(trial{kind: kind, direction: sim.Incoming}, p.config.Phases)
				add(trial{kind: kind, direction: sim.Outgoing}, p.config.Phases)
			}
			for _, signal := range c.List() {
				add(trial{kind: channelFailure, broken: signal}, min(p.config.Phases, 2))
			}
			add(trial{kind: deviceFailure}, p.config.Phases)
			add(trial{kind: powerLoss}, p.config.Phases)
		}
	}
	return trials
}

// place gives a trial its times. Of four phases, two have a fault that stays, one a fault of
// a single cycle and one a fault of about the watchdog time; two have the demand at the same moment.
func (p *plant) place(t trial, phase int, random *rand.Rand) trial {
	watchdog := t.connection.watchdog
	t.seed, t.wait = uint64(random.Uint32()), phase+phase/2*random.IntN(4)
	t.lasts = p.scans(p.leg(t.connection, sim.Incoming).Slowed+p.leg(t.connection, sim.Outgoing).Failed) + 2
	switch {
	case t.kind == faultKind(sim.GrowingLatency):
		t.lasts += sim.SlowestGrowth * watchdog
		t.demandAt = random.IntN(sim.SlowestGrowth*watchdog) * min(phase, 1)
	case phase%4 == 1:
		t.lasts = 1
	case phase%4 == 2:
		t.demandAt = random.IntN(2 * watchdog)
		t.lasts += t.demandAt
	case phase%4 == 3:
		t.lasts = watchdog/2 + 1 + random.IntN(watchdog/2+3)
		t.demandAt = random.IntN(t.lasts)
	}
	if t.end = t.lasts; t.demand != nil {
		t.end = max(t.lasts, t.demandAt+p.scans(p.allowance(&t))+1)
	}
	return t
}

func (p *plant) leg(c *connection, direction sim.Direction) profile.Leg {
	if direction == sim.Incoming {
		return p.build.Timing(c.Connection).In
	}
	return p.build.Timing(c.Connection).Out
}

// allowance is the time from a trial's demand at the terminals to safe outputs at the terminals.
func (p *plant) allowance(t *trial) time.Duration {
	f := t.demand.function
	if f == nil {
		return p.leg(t.connection, sim.Incoming).Slowed
	}
	if t.kind.slows() {
		return betweenTerminals(f, f.Response.Slowed)
	}
	return betweenTerminals(f, f.Response.Standard)
}

func betweenTerminals(f *plan.Function, calculated time.Duration) time.Duration {
	return min(calculated, f.ProcessSafetyTime) - f.SensorDelay - f.ActuatorDelay
}

// failsAlone reports whether a channel's failure leaves the rest of its connection running.
func failsAlone(s plan.Signal) bool {
	return s.Connection.Plan.ChannelGranular && s.Layout().Qualifier.Form != layer.NoQualifier
}

// passivates returns the signals that the trial's fault may take from the logic.
func (t *trial) passivates() []plan.Signal {
	if t.kind == channelFailure && failsAlone(t.broken) {
		// Channels may share a qualifier.
		return slices.DeleteFunc(t.connection.List(), func(s plan.Signal) bool { return s.Layout().Qualifier != t.broken.Layout().Qualifier })
	}
	return t.connection.List()
}

// concerns reports whether the trial gives an output a reason to go off.
func (t *trial) concerns(o output) bool {
	affected := t.passivates()
	if t.demand != nil {
		for _, d := range t.demand.values {
			affected = append(affected, d.Signal)
		}
	}
	return o.causes.Shared || slices.Contains(o.causes.Connections, t.connection.Connection) ||
		slices.Contains(o.Connection.Follows, t.connection.Connection.Connection) ||
		slices.ContainsFunc(affected, func(s plan.Signal) bool { return s == o.Signal || slices.Contains(o.causes.Inputs, s) })
}
