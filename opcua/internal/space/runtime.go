package space

import (
	"time"

	"github.com/gopcua/opcua/id"
	"github.com/gopcua/opcua/ua"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/supervisor/uauser"
	"github.com/fplc-runtime/fplc/opcua/internal/live"
	"github.com/fplc-runtime/fplc/supervise"
)

// Runtime is the path of the object that stands for the runtime itself.
const Runtime = "runtime"

var runtimeState = &fblocks.Enum{Name: "RuntimeState", Values: []fblocks.Code{
	{Value: int64(supervise.Stop), Name: "Stop", Meaning: "No logic runs, and fail-safe values are sent."},
	{Value: int64(supervise.Run), Name: "Run", Meaning: "The logic runs."},
	{Value: int64(supervise.Fault), Name: "Fault", Meaning: "Stopped by a runtime error, until an operator restarts it."},
}}

var statusVariables = [live.FirstPoint]struct{ name, description string }{
	live.SlotOnline:           {"Online", "The controller is scanning. If it is not, every value from it is bad."},
	live.SlotCause:            {"Cause", "Why the runtime is offline, stopped or faulted."},
	live.SlotState:            {"State", "Whether the logic runs."},
	live.SlotScan:             {"Scan", "The number of scans since the controller was loaded."},
	live.SlotScanTime:         {"ScanTime", "How long the last scan took."},
	live.SlotMaxScanTime:      {"MaxScanTime", "How long the longest scan took."},
	live.SlotOverruns:         {"Overruns", "The number of missed cycles."},
	live.SlotUnlocked:         {"Unlocked", "The write-lock is off, so block parameters can be written."},
	live.SlotConfiguringInRun: {"ConfiguringInRun", "The connections may use their second watchdog time."},
}

func (s *Space) addRuntime() {
	s.addEnum(runtimeState)
	runtime := &Node{
		ID: Own(Runtime), Class: ua.NodeClassObject, Name: ownName(Runtime), Notifier: true,
		Description: "The runtime as a whole.",
	}
	link(s.standard(id.ObjectsFolder), id.Organizes, runtime.typed(Standard(id.BaseObjectType)))
	link(s.standard(id.Server), id.HasNotifier, runtime)
	for _, kind := range []supervise.EventKind{supervise.RuntimeFault, supervise.SystemFault, Offline} {
		link(runtime, id.HasCondition, s.built[TypeOf(kind).ID()])
	}
	variable := func(name, description string, dataType ID) *Node {
		n := &Node{
			ID: Own(Runtime + "." + name), Class: ua.NodeClassVariable, Name: ownName(name), Description: description,
			DataType: dataType, ValueRank: scalar,
		}
		return runtime.attach(n.typed(Standard(id.BaseDataVariableType)))
	}
	for slot, v := range statusVariables {
		kind := live.StatusKinds[slot]
		n := variable(v.name, v.description, s.dataType(fblocks.DataType{Kind: kind}))
		n.View = &live.View{Slot: slot, Discrete: kind != fblocks.KindTime && kind != fblocks.KindULInt}
		switch slot {
		case live.SlotCause:
			n.DataType = Standard(id.String)
		case live.SlotState:
			n.DataType = s.enums[runtimeState]
		}
	}
	variable("Name", "The project's name.", Standard(id.String)).Value = constant(s.model.Name)
	variable("Signature", "It changes with any safety-relevant change to the project.", Standard(id.String)).Value = constant(s.model.Signature)
	variable("Cycle", "The time from one scan to the next.", Standard(id.Duration)).Value = constant(float64(s.model.Cycle) / float64(time.Millisecond))
	variable("Simulated", "Simulated devices stand behind the stations.", Standard(id.Boolean)).Value = constant(s.model.Simulated)
	addRuntimeMethods(runtime)
	s.add(runtime)
}

func addRuntimeMethods(runtime *Node) {
	runtime.method("Acknowledge", supervise.Acknowledge, uauser.Operator, "Reintegrates a connection or channel whose fault is gone.",
		argument("Target", id.String, "The path of a connection or channel, or empty for all."))
	runtime.method("ClearLatch", supervise.ClearLatch, uauser.Operator, "Clears a block's latch, if its cause is gone.",
		argument("Target", id.String, "The path of a block, or empty to clear the resource's fault state."))
	runtime.method("SetFaultState", supervise.SetFaultState, uauser.Operator, "Sends every output block to its fault state.")
	runtime.method("Stop", supervise.Halt, uauser.Operator, "Stops the logic, and sends fail-safe values.")
	runtime.method("Restart", supervise.Restart, uauser.Operator, "Leaves the stop or the fault state.")
	runtime.method("Lock", supervise.Lock, uauser.Engineer, "Sets the write-lock.")
	runtime.method("Unlock", supervise.Unlock, uauser.Engineer, "Lifts the write-lock, unless a key switch holds it.")
	runtime.method("ConfigureInRun", supervise.ConfigureInRun, uauser.Engineer, "Begins or ends Configure in Run for all connections.",
		argument("Active", id.Boolean, "True begins it, and false ends it."))
}

// method gives n a method that sends a command.
func (n *Node) method(name string, action supervise.Action, role uauser.Role, description string, arguments ...*ua.Argument) *Node {
	method := &Node{
		ID: n.ID.member(name), Class: ua.NodeClassMethod, Name: ownName(name), Description: description,
		Action: action, Role: role, Arguments: arguments,
	}
	if len(arguments) > 0 {
		inputs := constantly(structures(arguments))
		method.property(ua.QualifiedName{Name: "InputArguments"}, id.Argument, inputs).ValueRank = oneArray
	}
	return n.attach(method)
}
