package plan

import (
	"slices"
	"strings"
	"time"

	"github.com/fplc-runtime/fplc/channel"
	"github.com/fplc-runtime/fplc/internal/project/profile"
	"github.com/fplc-runtime/fplc/internal/text/yamlfile"
	"github.com/fplc-runtime/fplc/supervise"
)

// Function is a safety function that the project declares.
type Function struct {
	Name, Description string
	Inputs, Outputs   []Signal
	// Demands are alternatives: each alone must switch every output off.
	Demands []Demand
	// Resets are the buttons of which only a press may end a trip. If there are none, the project does not say.
	Resets                                 []Variable
	SIL                                    int
	ProcessSafetyTime                      time.Duration
	SensorDelay, LogicDelay, ActuatorDelay time.Duration
	// RestartsItself says that the outputs may return with the inputs, as with a hold-to-run control.
	RestartsItself bool
	Response       ResponseTime

	// Key is the place of the function's name in the project file.
	Key yamlfile.Node

	// votes says that the project lists several alternatives itself.
	votes bool
}

func (b *Build) readFunctions() {
	for _, entry := range b.Project.Functions {
		const longest = 1000 * time.Hour
		fields := entry.Value.Fields("description", "inputs", "outputs", "demand", "sil", "process_safety_time",
			"sensor_delay", "logic_delay", "actuator_delay", "restart", "reset")
		f := &Function{
			Name: entry.Name, Description: fields.Get("description").Text(), Key: entry.Key,
			Inputs:            b.readSignals(fields.Need("inputs", "[io.estop]"), supervise.InputSignal),
			Outputs:           b.readSignals(fields.Need("outputs", "[out.motor]"), supervise.OutputSignal),
			SIL:               int(fields.Need("sil", "2").Int(1, 3)),
			ProcessSafetyTime: fields.Need("process_safety_time", "500ms").Duration(time.Microsecond, longest),
			SensorDelay:       fields.Get("sensor_delay").Duration(0, longest),
			LogicDelay:        fields.Get("logic_delay").Duration(0, longest),
			ActuatorDelay:     fields.Get("actuator_delay").Duration(0, longest),
			RestartsItself:    fields.Get("restart").Choice("manual", "automatic") == "automatic",
		}
		b.readDemands(f, fields.Get("demand"))
		b.readResets(f, fields.Get("reset"))
		b.Functions = append(b.Functions, f)
	}
}

func (b *Build) readSignals(list yamlfile.Node, role supervise.Role) (signals []Signal) {
	items := list.List()
	if len(items) == 0 {
		list.Errorf("a safety function needs at least one input and one output")
	}
	for _, item := range items {
		if signal, ok := b.readSignal(item, role); ok {
			signals = append(signals, signal)
		}
	}
	return signals
}

var roleNames = map[supervise.Role]string{supervise.InputSignal: "an input", supervise.OutputSignal: "an output"}

// readBound takes a bound variable for its signal.
func (b *Build) readBound(node yamlfile.Node) (Variable, bool) {
	v, ok := yamlfile.Read(node, b.Resolve)
	if i := slices.IndexFunc(b.bindings, func(x Binding) bool { return x.Variable.Offset == v.Offset }); ok && i >= 0 {
		v = b.bindings[i].Signal
	}
	return v, ok
}

func (b *Build) readSignal(node yamlfile.Node, role supervise.Role) (Signal, bool) {
	v, ok := b.readBound(node)
	signal, isSignal := b.SignalAt(v.Offset)
	switch {
	case !ok:
	case !isSignal || v.Role != role:
		node.Errorf("%s is not %s of a connection, nor bound to one", v.Path, roleNames[role])
	case signal.Connection.Plain():
		node.Errorf("%s is plain I/O, which no safety function may rely on", v.Path)
	default:
		return signal, true
	}
	return Signal{}, false
}

// Timing returns a connection's share of a response time, seen from this project's end.
func (b *Build) Timing(c *Connection) profile.Timing {
	t := c.Plan.Timing(profile.Delays{Cycle: b.Project.Cycle, Host: 2 * b.Project.Cycle, Channel: c.ChannelDelay, Device: c.DeviceDelay})
	if c.Role == channel.Device {
		t.In, t.Out = t.Out, t.In
	}
	return t
}

// assessFunctions holds what is declared against the logic and the watchdogs.
func (b *Build) assessFunctions() {
	// declared has the inputs and resets that the functions name for each output.
	declared := map[Signal][]Signal{}
	for _, f := range b.Functions {
		for _, output := range f.Outputs {
			declared[output] = slices.Concat(declared[output], f.Inputs, b.ResetSignals(f))
		}
	}
	flow := b.newFlow()
	for _, f := range b.Functions {
		var paths []responsePath
		for _, output := range f.Outputs {
			causes := b.Causes(output)
			b.compareFlow(f, output, causes.Inputs, declared)
			if len(f.Resets) > 0 && !slices.ContainsFunc(causes.Offsets, f.IsReset) {
				f.Key.Warnf("in the logic %s depends on no reset of %s", output.Path(), f.Name)
			}
			skipped := flow.skippedScans(f.Inputs, output)
			for _, input := range f.Inputs {
				paths = append(paths, responsePath{
					Input: input.Connection.Name, In: b.Timing(input.Connection).In,
					Output: output.Connection.Name, Out: b.Timing(output.Connection).Out,
					Sensor: f.SensorDelay, Actuator: f.ActuatorDelay,
					Logic: time.Duration(2+skipped)*b.Project.Cycle + f.LogicDelay,
				})
			}
		}
		f.Response = worstResponse(paths...)
		b.judgeResponse(f)
	}
	b.judgeWatchdogs()
}

// ResetSignals returns those of a function's resets that are signals.
func (b *Build) ResetSignals(f *Function) (signals []Signal) {
	for _, reset := range f.Resets {
		if signal, ok := b.SignalAt(reset.Offset); ok {
			signals = append(signals, signal)
		}
	}
	return signals
}

func (b *Build) compareFlow(f *Function, output Signal, actual []Signal, declared map[Signal][]Signal) {
	for _, input := range f.Inputs {
		if !slices.Contains(actual, input) {
			f.Key.Warnf("%s names %s, but in the logic %s does not depend on it", f.Name, input.Path(), output.Path())
		}
	}
	var unnamed []string
	for _, input := range actual {
		if !input.Connection.Plain() && !slices.Contains(declared[output], input) {
			unnamed, declared[output] = append(unnamed, input.Path()), append(declared[output], input)
		}
	}
	if len(unnamed) > 0 {
		f.Key.Warnf("in the logic %s depends on %s, but no function names them together; add to a function's inputs or reset, or declare another function",
			output.Path(), strings.Join(unnamed, ", "))
	}
}

func (b *Build) judgeResponse(f *Function) {
	switch t := f.Response; {
	case t.Standard > f.ProcessSafetyTime:
		longest := slices.MaxFunc(t.Parts, func(x, y ResponsePart) int { return int(x.Duration - y.Duration) })
		b.Unmet = append(b.Unmet, f.Key.Diagnostic(
			"%s can take %v to respond, which is more than its process safety time of %v; the longest part is %s, with %v. Shorten a watchdog, the cycle or the interval of a task on the way",
			f.Name, t.Standard, f.ProcessSafetyTime, longest.Name, longest.Duration))
	case t.Slowed > f.ProcessSafetyTime:
		f.Key.Warnf("%s responds in %v by the standards' formulas, but a channel that slows down unnoticed makes that %v, "+
			"which is more than its process safety time of %v; shorten the watchdogs", f.Name, t.Standard, t.Slowed, f.ProcessSafetyTime)
	}
}

func (b *Build) judgeWatchdogs() {
	judged := map[*Connection]bool{}
	for _, f := range b.Functions {
		for _, signal := range slices.Concat(f.Inputs, f.Outputs) {
			c := signal.Connection
			if least := b.Timing(c).LeastWatchdog; c.Spec.Watchdog < least && !judged[c] {
				c.Key.Warnf("the watchdog of %s, %v, may trip for no reason: with its device_delay and channel_delay it needs %v", c.Name, c.Spec.Watchdog, least)
			}
			judged[c] = true
		}
	}
}
