package engine

import (
	"slices"
	"strings"
	"time"

	"github.com/fplc-runtime/fplc/channel"
	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/cell"
	"github.com/fplc-runtime/fplc/internal/layer"
	"github.com/fplc-runtime/fplc/internal/response"
	"github.com/fplc-runtime/fplc/internal/yamlfile"
	"github.com/fplc-runtime/fplc/supervise"
)

// Function is a safety function that the project declares.
type Function struct {
	Name, Description string
	Inputs, Outputs   []Signal
	// Demand is values of inputs that must switch every output off.
	Demand                                 []Demand
	SIL                                    int
	ProcessSafetyTime                      time.Duration
	SensorDelay, LogicDelay, ActuatorDelay time.Duration
	// RestartsItself says that the outputs may return with the inputs, as with a hold-to-run control.
	RestartsItself bool
	Response       response.Time

	key yamlfile.Node
}

// Demand is the value of one input.
type Demand struct {
	Signal
	Value supervise.Value
}

func (b *Build) readFunctions() {
	for _, entry := range b.Project.Functions {
		const longest = 1000 * time.Hour
		fields := entry.Value.Fields("description", "inputs", "outputs", "demand", "sil", "process_safety_time",
			"sensor_delay", "logic_delay", "actuator_delay", "restart")
		f := &Function{
			Name: entry.Name, Description: fields.Get("description").Text(), key: entry.Key,
			Inputs:            b.readSignals(fields.Need("inputs", "[io.estop]"), supervise.InputSignal),
			Outputs:           b.readSignals(fields.Need("outputs", "[out.motor]"), supervise.OutputSignal),
			SIL:               int(fields.Need("sil", "2").Int(1, 3)),
			ProcessSafetyTime: fields.Need("process_safety_time", "500ms").Duration(time.Microsecond, longest),
			SensorDelay:       fields.Get("sensor_delay").Duration(0, longest),
			LogicDelay:        fields.Get("logic_delay").Duration(0, longest),
			ActuatorDelay:     fields.Get("actuator_delay").Duration(0, longest),
			RestartsItself:    fields.Get("restart").Choice("manual", "automatic") == "automatic",
		}
		b.readDemand(f, fields.Get("demand"))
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

// readSignal takes a bound variable for its signal.
func (b *Build) readSignal(node yamlfile.Node, role supervise.Role) (Signal, bool) {
	v, ok := yamlfile.Read(node, b.Resolve)
	if i := slices.IndexFunc(b.bindings, func(x Binding) bool { return x.Variable.Offset == v.Offset }); ok && i >= 0 {
		v = b.bindings[i].Signal
	}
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

func (b *Build) readDemand(f *Function, demand yamlfile.Node) {
	for _, entry := range demand.Entries() {
		if signal, ok := b.readSignal(entry.Key, supervise.InputSignal); ok {
			value, _ := yamlfile.Read(entry.Value, func(text string) (supervise.Value, error) { return cell.Parse(signal.Type(), text) })
			f.Demand = append(f.Demand, Demand{signal, value})
		}
	}
	for _, input := range f.Inputs {
		if demand.Present() {
			return
		}
		if input.Type().Kind != fblocks.KindBool {
			f.key.Errorf("%s is a number, so say which values must trip %s, as in demand: {%[1]s: 20000}", input.Path(), f.Name)
			return
		}
		f.Demand = append(f.Demand, Demand{Signal: input})
	}
}

// Timing returns a connection's share of a response time, seen from this project's end.
func (b *Build) Timing(c *Connection) layer.Timing {
	t := c.Plan.Timing(layer.Delays{Cycle: b.Project.Cycle, Host: 2 * b.Project.Cycle, Channel: c.ChannelDelay, Device: c.DeviceDelay})
	if c.Role == channel.Device {
		t.In, t.Out = t.Out, t.In
	}
	return t
}

// assessFunctions holds what is declared against the logic and the watchdogs.
func (b *Build) assessFunctions() {
	// declared has the inputs that the functions name for each output.
	declared := map[Signal][]Signal{}
	for _, f := range b.Functions {
		for _, output := range f.Outputs {
			declared[output] = append(declared[output], f.Inputs...)
		}
	}
	for _, f := range b.Functions {
		var paths []response.Path
		for _, output := range f.Outputs {
			causes := b.Causes(output)
			b.compareFlow(f, output, causes.Inputs, declared)
			for _, input := range f.Inputs {
				paths = append(paths, response.Path{
					Input: input.Connection.Name, In: b.Timing(input.Connection).In,
					Output: output.Connection.Name, Out: b.Timing(output.Connection).Out,
					Sensor: f.SensorDelay, Actuator: f.ActuatorDelay,
					Logic: time.Duration(2+causes.SkippedScans)*b.Project.Cycle + f.LogicDelay,
				})
			}
		}
		f.Response = response.Of(paths...)
		b.judgeResponse(f)
	}
	b.judgeWatchdogs()
}

func (b *Build) compareFlow(f *Function, output Signal, actual []Signal, declared map[Signal][]Signal) {
	for _, input := range f.Inputs {
		if !slices.Contains(actual, input) {
			f.key.Warnf("%s names %s, but in the logic %s does not depend on it", f.Name, input.Path(), output.Path())
		}
	}
	var unnamed []string
	for _, input := range actual {
		if !input.Connection.Plain() && !slices.Contains(declared[output], input) {
			unnamed, declared[output] = append(unnamed, input.Path()), append(declared[output], input)
		}
	}
	if len(unnamed) > 0 {
		f.key.Warnf("in the logic %s depends on %s, but no function names them together; add to a function's inputs, or declare another function",
			output.Path(), strings.Join(unnamed, ", "))
	}
}

func (b *Build) judgeResponse(f *Function) {
	switch t := f.Response; {
	case t.Standard > f.ProcessSafetyTime:
		longest := slices.MaxFunc(t.Parts, func(x, y response.Part) int { return int(x.Duration - y.Duration) })
		b.Unmet = append(b.Unmet, f.key.Diagnostic(
			"%s can take %v to respond, which is more than its process safety time of %v; the longest part is %s, with %v. Shorten a watchdog or the cycle",
			f.Name, t.Standard, f.ProcessSafetyTime, longest.Name, longest.Duration))
	case t.Slowed > f.ProcessSafetyTime:
		f.key.Warnf("%s responds in %v by the standards' formulas, but a channel that slows down unnoticed makes that %v, "+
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
