package prove

import (
	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/evidence/prove/aig"
	"github.com/fplc-runtime/fplc/internal/evidence/prove/model"
	"github.com/fplc-runtime/fplc/internal/kernel/connections"
	"github.com/fplc-runtime/fplc/internal/kernel/flatmem"
	"github.com/fplc-runtime/fplc/internal/kernel/scalar"
	"github.com/fplc-runtime/fplc/internal/project/plan"
)

// view is what a monitor sees of a scan: of the model's, or of the real engine's. Its methods are model.Model's.
type view interface {
	After(offset, size int) aig.Word
	Given(offset, size int) aig.Word
	Holds(*plan.Property) aig.Lit
	TaskRuns(every uint64) aig.Lit
	// Lasts returns whether the delay of a timer that is in use has yet to end.
	Lasts(*model.Delay) aig.Lit
	// Begins returns whether the scan has started the delay of a timer.
	Begins(*model.Delay) aig.Lit
	// Faults returns whether the runtime faults at a site. In the model nil stands for none.
	Faults(*model.Fault) aig.Lit
	// Unharmed returns whether the output would be on if, since the last press, none of the
	// function's other signals had been lost, and the demand, which may be nil, had not come.
	Unharmed(i *interlock, d plan.Demand, on, pressed aig.Lit) aig.Lit
}

// terms say how a monitor reads its goal. Any that the search chooses ask at least as much as the goal does.
type terms struct {
	budget uint64
	// atRest lets the bystanders suspend a demand.
	atRest bool
	// waits are spared from the budget, one run of each.
	waits []wait
}

// wait is a model.Delay in a monitor's graph.
type wait struct{ runs, begins aig.Lit }

// monitor makes the circuit that watches for a goal.
type monitor struct {
	*aig.Graph
	view
	terms
	build *plan.Build
}

func (m *monitor) value(c flatmem.Cell) aig.Word {
	return m.After(c.Offset, c.Type.Kind.Size())[:scalar.Width(c.Type.Kind)]
}

func (m *monitor) status(c flatmem.Cell) aig.Word { return m.After(c.Offset+c.Type.Kind.Size(), 1) }

func (m *monitor) isGood(c flatmem.Cell) aig.Lit { return model.IsGood(m.Graph, m.status(c)) }

func (m *monitor) isOn(output plan.Signal) aig.Lit { return m.Any(m.value(output.Cell())...) }

func (m *monitor) reads(s plan.Signal, value uint64) aig.Lit {
	return m.Is(m.value(s.Cell()), scalar.Bits(s.Type().Kind, scalar.Value(value)))
}

func (m *monitor) state(c *plan.Connection) aig.Word { return m.After(c.Place.Pins+statePin, 1) }

// isPassivated includes an output whose device has yet to answer.
func (m *monitor) isPassivated(output plan.Signal) aig.Lit {
	state, status := m.state(output.Connection), m.status(output.Cell())
	return m.Any(
		m.Is(state, uint64(connections.Passivated)), m.Is(state, uint64(connections.AwaitingAck)),
		m.Is(status, uint64(fblocks.BadSensorFailure)), m.Is(status, uint64(fblocks.BadUnacknowledged)), m.Is(status, uint64(fblocks.BadNoCommunication)))
}

var statePin = model.PinOf(connections.PinsType, "State").Offset

// demand returns whether each of a demand's inputs has its value or is lost, and whether any is lost.
func (m *monitor) demand(i *interlock, d plan.Demand) (present, lost aig.Lit) {
	present, lost = m.levels(i, d)
	for _, wired := range i.outputsBehind(d) {
		// A contact that tells of the output being off demands nothing while it is.
		present = m.And(present, m.Previous(m.isOn(wired)))
	}
	return present, lost
}

// standingDemand is demand, but one that has stopped its contact's output goes on, until the contact answers or there is a press.
func (m *monitor) standingDemand(i *interlock, d plan.Demand) (present, lost aig.Lit) {
	present, lost = m.demand(i, d)
	outputs := i.outputsBehind(d)
	if len(outputs) == 0 {
		return present, lost
	}
	on, pressed := m.isOn(outputs[0]), m.Or(m.pressed(i), m.Previous(aig.True).Not())
	stops := m.And(on.Not(), m.Unharmed(i.of(outputs[0]), d, on, pressed))
	// There is one second run. The stop of a further output counts whatever its cause.
	for _, further := range outputs[1:] {
		stops = m.Or(stops, m.isOn(further).Not())
	}
	levels, _ := m.levels(i, d)
	return m.Or(present, m.Since(m.And(present, stops), m.Or(pressed, levels.Not()))), lost
}

// levels is demand, whatever the outputs do.
func (m *monitor) levels(i *interlock, d plan.Demand) (present, lost aig.Lit) {
	present = aig.True
	for _, level := range d {
		bad := m.isGood(level.Cell()).Not()
		present, lost = m.And(present, m.Or(bad, m.reads(level.Signal, uint64(level.Value)))), m.Or(lost, bad)
	}
	for _, s := range i.bystanders {
		if m.atRest {
			present = m.And(present, m.Or(m.isGood(s.Cell()).Not(), m.reads(s, uint64(restOf(s)))))
		}
	}
	return present, lost
}

// lastSawDemand returns whether the last good values make a demand. A feedback contact makes none by its value alone.
func (m *monitor) lastSawDemand(i *interlock) (some aig.Lit) {
	for _, d := range i.Demands {
		all := aig.True
		for _, level := range d {
			good := m.isGood(level.Cell())
			all = m.All(all, aig.Bool(i.outputBehind(level.Signal) == nil), m.Since(m.And(good, m.reads(level.Signal, uint64(level.Value))), good))
		}
		some = m.Or(some, all)
	}
	return some
}

// answersUnasked returns whether a feedback contact tells of its output being on, although that has never been.
func (m *monitor) answersUnasked(contacts []contact) (some aig.Lit) {
	for _, c := range contacts {
		tells := m.And(m.isGood(c.input.Cell()), m.isOn(c.input).Flip(c.inverted))
		some = m.Or(some, m.And(tells, m.Since(m.Previous(m.isOn(c.output)), aig.False).Not()))
	}
	return some
}

// isDue returns whether a condition has lasted for more scans than the budget, not counting one run of each wait.
func (m *monitor) isDue(condition aig.Lit) aig.Lit {
	counts := condition
	for _, w := range m.waits {
		wasUsed := m.Latch(false)
		spent := m.Since(m.All(condition, wasUsed, w.begins), condition.Not())
		spared := m.And(w.runs, spent.Not())
		m.SetNext(wasUsed, m.And(condition, m.Or(wasUsed, spared)))
		counts = m.And(counts, spared.Not())
	}
	if m.budget > 0 {
		count := m.Register(m.budget)
		full := m.Is(count, m.budget)
		m.SetNextWord(count, m.Choose(condition, m.Count(count, m.And(counts, full.Not())), aig.Const(0, len(count))))
		counts = m.And(counts, full)
	}
	if len(m.waits) == 0 {
		return counts
	}
	return m.Since(counts, condition.Not())
}

// restarts returns whether the output comes on although no button was pressed since it was last off for a cause.
func (m *monitor) restarts(i *interlock, cause, pressed aig.Lit) aig.Lit {
	waiting, on := m.Latch(false), m.isOn(i.output)
	m.SetNext(waiting, m.If(cause, m.Or(waiting, on.Not()), m.And(waiting, pressed.Not())))
	return m.All(waiting, on, pressed.Not())
}
