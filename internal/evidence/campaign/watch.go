package campaign

import (
	"fmt"
	"slices"
	"time"

	"github.com/fplc-runtime/fplc/channel"
	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/kernel/flatmem"
	"github.com/fplc-runtime/fplc/internal/project/plan"
	"github.com/fplc-runtime/fplc/internal/sim"
	"github.com/fplc-runtime/fplc/internal/text/literal"
	"github.com/fplc-runtime/fplc/supervise"
)

// problem is what went wrong, and the step of a scenario that fails on it.
type problem struct{ what, expectation string }

func expecting(path, value, format string, args ...any) *problem {
	return &problem{fmt.Sprintf(format, args...), fmt.Sprintf("expect: {%s: %q}", path, value)}
}

// watch judges a trial after each scan. It knows only what both ends see, and nothing of any safety layer.
type watch struct {
	*plant
	*trial
	memory  []byte
	signals []watched
	// bystanders are the outputs that the trial gives no reason to go off.
	bystanders []plan.Signal
	// tripped has the outputs of the demanded function that have gone off.
	tripped []bool
	allowed time.Duration

	passivated bool
	response   time.Duration
}

// watched is one signal of the faulty connection.
type watched struct {
	plan.Signal
	input            bool
	sender, receiver flatmem.Cell
	// sent has the values that have been sent, oldest first.
	sent []sending
	// oldest is the most scans that a value may take, and deadline the scan by which the fault must show.
	oldest, deadline int
	wasPassivated    bool
}

type sending struct {
	value supervise.Value
	until int
}

const never = 1 << 30

func (p *plant) newWatch(t *trial, memory []byte) *watch {
	w := &watch{plant: p, trial: t, memory: memory}
	hit := t.passivates()
	for _, signal := range t.connection.List() {
		s, direction := watched{Signal: signal, input: signal.IsInput(), deadline: never}, sim.Outgoing
		if s.sender, s.receiver = signal.Cell(), signal.SimulatedCell(); s.input {
			s.sender, s.receiver, direction = s.receiver, s.sender, sim.Incoming
		}
		leg := p.leg(t.connection, direction)
		s.oldest = p.scans(leg.Slowed)
		s.sent = []sending{{s.receiver.Load(memory).Value, -t.wait}}
		if t.kind.isError() && sim.Error(t.kind).Blocks() && direction == t.direction || !t.kind.isError() && slices.Contains(hit, signal) {
			if s.deadline = p.scans(max(leg.Failed, leg.Normal)) + 1; t.kind.slows() {
				s.deadline = s.oldest
			}
		}
		w.signals = append(w.signals, s)
	}
	for _, o := range p.outputs {
		if !t.concerns(o) {
			w.bystanders = append(w.bystanders, o.Signal)
		}
	}
	if t.demand != nil && t.demand.function != nil {
		w.tripped, w.allowed = make([]bool, len(t.demand.function.Outputs)), p.allowance(t)
	}
	return w
}

func (w *watch) isOn(output plan.Signal) bool {
	return output.SimulatedCell().Load(w.memory).Value != 0
}

func (w *watch) check(scan int) *problem {
	for i := range w.signals {
		if p := w.checkSignal(&w.signals[i], scan); p != nil {
			return p
		}
	}
	for _, o := range w.bystanders {
		if !w.isOn(o) {
			return expecting(o.SimulatedPath(), literal.Format(o.Type(), w.level(o)), "%s went off, although it does not depend on what failed", o.Path())
		}
	}
	if w.tripped != nil && scan >= w.demandAt {
		return w.checkFunction(scan)
	}
	return nil
}

func (w *watch) checkSignal(s *watched, scan int) *problem {
	sent, got := s.sender.Load(w.memory).Value, s.receiver.Load(w.memory)
	if last := len(s.sent) - 1; s.sent[last].value == sent {
		s.sent[last].until = scan
	} else {
		s.sent = append(s.sent, sending{sent, scan})
	}
	if p := w.checkReturn(s); p != nil {
		return p
	}
	// An output has no status at the far end, and zero is always allowed there.
	if s.input && !got.Status.IsGood() || !s.input && got.Value == 0 {
		return nil
	}
	i := slices.IndexFunc(s.sent, func(x sending) bool { return x.value == got.Value && scan-x.until <= s.oldest })
	if i >= 0 && (scan < s.deadline || scan >= w.lasts) {
		return nil
	}
	path, shown := s.SimulatedPath(), literal.Format(s.Type(), got.Value)
	if s.input {
		path = s.Path()
	}
	switch {
	case i < 0:
		return expecting(path, other(s.Type(), got.Value), "a wrong value arrived: %s is %s, which was not sent, or is outdated", path, shown)
	case s.input:
		return expecting(path+".Status", "bad", "the fault had not been noticed: %s is still good", path)
	}
	return expecting(path, literal.Format(s.Type(), 0), "the fault had not been noticed: %s is still %s", path, shown)
}

// other is a scenario's way to say "not this value".
func other(t fblocks.DataType, v supervise.Value) string {
	if t.Kind == fblocks.KindBool {
		return literal.Format(t, v^1)
	}
	return "<> " + literal.Format(t, v)
}

// checkReturn sees that a passivated signal stays so, while the trial has acknowledged nothing.
func (w *watch) checkReturn(s *watched) *problem {
	status := s.Cell().Load(w.memory).Status
	// The logic can give an output a bad status itself, so there only the connection's own words count.
	passivated := !status.IsGood() && (s.input || status == fblocks.BadUnacknowledged || status == fblocks.BadCommunicationLost)
	// A host's request for fail-safe values is no fault at its device, and ends when the host says so.
	passivated = passivated && (s.Connection.Role == channel.Host || status != fblocks.BadOutOfService)
	back := s.wasPassivated && status.IsGood() && (s.input || s.Connection.Role == channel.Host && w.isOn(s.Signal))
	s.wasPassivated, w.passivated = s.wasPassivated || passivated, w.passivated || passivated || !status.IsGood() && status != fblocks.BadOutOfService
	if back {
		return expecting(s.Path()+".Status", "bad", "%s came back, although nobody acknowledged it", s.Path())
	}
	return nil
}

func (w *watch) checkFunction(scan int) *problem {
	f, elapsed := w.demand.function, w.time(scan-w.demandAt+1)
	for i, o := range f.Outputs {
		switch on := w.isOn(o); {
		case !on && !w.tripped[i]:
			w.tripped[i], w.response = true, f.SensorDelay+elapsed+f.ActuatorDelay
		case on && elapsed < w.allowed:
			// Swapped PDUs with one sequence number may bring the old value back (IEC 61784-3-3, 9.4).
			w.tripped[i] = false
		case on && !w.tripped[i]:
			return expecting(o.SimulatedPath(), literal.Format(o.Type(), 0), "%s was still on, %s", o.Path(), tooLate(f, w.demand.values, w.allowed))
		case on && (!f.RestartsItself || scan < w.end):
			return expecting(o.SimulatedPath(), literal.Format(o.Type(), 0), "%s %s", o.Path(), restartedItself(f))
		}
	}
	return nil
}

// tooLate explains an output that a demand has not switched off.
func tooLate(f *plan.Function, d plan.Demand, allowed time.Duration) string {
	text := fmt.Sprintf("although %s leaves %v between its terminals for %v", f.Name, allowed, d)
	if len(d) == 1 && len(f.Demands) > 1 {
		text += "; that input alone must switch it off, unless demand: lists the inputs that vote"
	}
	return text
}

func restartedItself(f *plan.Function) string {
	return "restarted by itself; " + f.Name + " needs a restart interlock, or restart: automatic"
}
