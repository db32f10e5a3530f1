package campaign

import (
	"fmt"
	"slices"

	"github.com/fplc-runtime/fplc/internal/kernel/flatmem"
	"github.com/fplc-runtime/fplc/internal/project"
	"github.com/fplc-runtime/fplc/internal/project/plan"
	"github.com/fplc-runtime/fplc/internal/sim"
	"github.com/fplc-runtime/fplc/internal/text/literal"
	"github.com/fplc-runtime/fplc/supervise"
)

func setting(at flatmem.Cell, value supervise.Value) func(*driver) {
	return func(d *driver) { d.Set(at, value) }
}

func setInput(s plan.Signal, value supervise.Value) action {
	return button{path: s.Path(), at: s.SimulatedCell(), signal: s}.set(value)
}

func breakChannel(s plan.Signal) action {
	return action{setting(s.Connection.Device.Broken[s.Index], 1), fmt.Sprintf("fault: {%s: broken}", s.Path())}
}

func cut(c *plan.Connection) action {
	return action{setting(c.Device.Link, supervise.Value(sim.LinkCut)), fmt.Sprintf("fault: {%s: cut}", c.Name)}
}

func repair(c *plan.Connection) action {
	return action{func(d *driver) {
		d.Device(c).Calm()
		for _, at := range append([]flatmem.Cell{c.Device.Link, c.Device.Failed}, c.Device.Broken...) {
			d.Set(at, 0)
		}
	}, "repair: " + c.Name}
}

// button is a value that is set from outside the logic: a simulated sensor, or a writable variable.
type button struct {
	path string
	at   flatmem.Cell
	// signal has no connection if the button is a variable.
	signal plan.Signal
	// flip has the bits that a press changes.
	flip supervise.Value
}

func (p *plant) buttonOf(v plan.Variable) button {
	if signal, ok := p.build.SignalAt(v.Offset); ok {
		return button{v.Path, signal.SimulatedCell(), signal, 1}
	}
	return button{path: v.Path, at: v.Cell(), flip: 1}
}

// commandsOf takes a whole number for a row of buttons: each of its bits, and the other small commands.
func (p *plant) commandsOf(v plan.Variable) (commands []button) {
	b, bits := p.buttonOf(v), 8*v.Type.Kind.Size()
	if flatmem.IsSigned(v.Type.Kind) {
		bits--
	}
	flips := []supervise.Value{3, 5, 6, 7}
	for bit := range min(bits, 32) {
		flips = append(flips, 1<<bit)
	}
	for _, b.flip = range flips {
		if v.Fits(b.at.Load(p.running).Value ^ b.flip) {
			commands = append(commands, b)
		}
	}
	return commands
}

func (b button) set(value supervise.Value) action {
	return action{setting(b.at, value), fmt.Sprintf("set: {%q: %s}", b.path, literal.Format(b.at.Type, value))}
}

// feedbackOf returns the simulated wire that moves an input, or nil.
func feedbackOf(input plan.Signal) *project.Feedback {
	if c := input.Connection; c != nil {
		if i := slices.IndexFunc(c.Feedback, func(wire project.Feedback) bool { return wire.Input == input.Index }); i >= 0 {
			return &c.Feedback[i]
		}
	}
	return nil
}

// rest is a button's value when nobody touches it. That of a feedback contact follows its output.
func (s *script) rest(b button) supervise.Value {
	if wire := feedbackOf(b.signal); wire != nil {
		return supervise.Bool(s.isOn(plan.Signal{Connection: b.signal.Connection, Index: wire.Output}) != wire.Inverted)
	}
	return b.at.Load(s.running).Value
}

func (s *script) push(b button) {
	if s.last == "" {
		// The start may end with this button's release, which the logic has yet to see.
		s.act("the start")
		s.wait(s.passage)
	}
	s.act("the change of "+b.path, b.set(s.rest(b)^b.flip))
}

func (s *script) release(b button) { s.act("the return of "+b.path, b.set(s.rest(b))) }

func (s *script) press(buttons ...button) {
	for _, b := range buttons {
		s.push(b)
		s.wait(s.passage)
		s.release(b)
		s.wait(s.passage)
	}
}

// loss is a fault that takes signals from the logic: a cut connection, or one broken channel.
type loss struct {
	name       string
	connection *plan.Connection
	fault      action
	// outputs are those that it switches off at the device.
	outputs []plan.Signal
}

// lossesOf returns each way to lose the signals, once.
func lossesOf(signals []plan.Signal) (losses []loss) {
	connections, channels := map[*plan.Connection]bool{}, map[plan.Signal]bool{}
	for _, s := range signals {
		c := s.Connection
		if !connections[c] {
			connections[c], losses = true, append(losses, loss{c.Name, c, cut(c), outputsAmong(c.List()...)})
		}
		if !channels[s] && failsAlone(s) {
			channels[s], losses = true, append(losses, loss{s.Path(), c, breakChannel(s), outputsAmong(s)})
		}
	}
	return losses
}

func outputsAmong(signals ...plan.Signal) []plan.Signal {
	return slices.DeleteFunc(slices.Clone(signals), plan.Signal.IsInput)
}

// lose lets faults last until they have had their effect.
func (s *script) lose(losses ...loss) {
	for _, l := range losses {
		s.act("the loss of "+l.name, l.fault)
	}
	s.wait(s.outage)
}

// restore repairs faults, and acknowledges them.
func (s *script) restore(losses ...loss) {
	for _, l := range losses {
		s.act("the repair of "+l.name, repair(l.connection))
	}
	s.wait(s.outage)
	s.acknowledge()
}

// loseBriefly lets faults last only until the devices are off and the logic has seen them. An off-delay may then still run.
func (s *script) loseBriefly(losses ...loss) {
	for _, l := range losses {
		s.act("the loss of "+l.name, l.fault)
	}
	for _, l := range losses {
		s.await(func() bool { return s.pins(l.connection).StoredFault && !slices.ContainsFunc(l.outputs, s.isOn) })
	}
	s.wait(2 * s.slowest)
}

// restoreAtOnce repairs faults, and acknowledges them as soon as that is asked for.
func (s *script) restoreAtOnce(losses ...loss) {
	for _, l := range losses {
		s.act("the repair of "+l.name, repair(l.connection))
	}
	for _, l := range losses {
		s.await(func() bool { return s.pins(l.connection).AckRequest || s.pins(l.connection).ChannelAckRequest })
	}
	s.acknowledge()
}
