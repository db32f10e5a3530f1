package sis

import "github.com/fplc-runtime/fplc/fblocks"

// InputState says where an input block's output comes from.
type InputState uint8

// The states of an input block.
const (
	InputNotRun InputState = iota
	InputGood
	InputBadChannel
	InputSimulated
	InputManual
	InputOutOfService
)

var inputStates = enum("SR_INPUT_STATE", []fblocks.Code{
	InputNotRun: {Name: "NOT_RUN", Meaning: "Not executed yet"},
	InputGood:   {Name: "LIVE", Meaning: "Follows its channel"},
	InputBadChannel: {Name: "BAD_CHANNEL", Meaning: "The channel's status is not good",
		Advice: "Check the sensor, its wiring and its connection, then acknowledge the channel."},
	InputSimulated: {Name: "SIMULATED", Meaning: "A simulated value stands in for the channel",
		Advice: "Set SIMULATE to FALSE, or lock the controller."},
	InputManual:       {Name: "MANUAL", Meaning: "The output is set by hand", Advice: adviceInService},
	InputOutOfService: {Name: "OUT_OF_SERVICE", Meaning: "Out of service", Advice: adviceInService},
})

// Enum implements [fblocks.Enumerated].
func (InputState) Enum() *fblocks.Enum { return inputStates }

// String returns the state's name in Structured Text.
func (s InputState) String() string { return nameIn(inputStates, uint8(s)) }

// InputControl is what the input blocks share: their mode and their simulation.
type InputControl struct {
	TargetMode   fblocks.Mode `fb:"param,MODE_TARGET" doc:"AUTO; or MAN or OOS while unlocked. Locking sets it back to AUTO"`
	Simulate     bool         `fb:"param,SIMULATE" doc:"A rising edge while unlocked puts SIMULATE_VALUE in the channel's place. Locking and power-on set it back to FALSE"`
	SimulateBad  bool         `fb:"param,SIMULATE_BAD" doc:"The simulated channel has a bad status"`
	Mode         fblocks.Mode `fb:"out,MODE" doc:"The actual mode"`
	Simulating   bool         `fb:"out,SIMULATING" doc:"Simulation is on"`
	State        InputState   `fb:"out,STATE" doc:"Where OUT comes from"`
	simulateIsOn bool
}

// live is the short way through for a locked block that follows its channel.
func (in *InputControl) live(c *fblocks.Cycle) bool {
	return in.Mode == fblocks.ModeAuto && in.TargetMode == fblocks.ModeAuto && !in.Simulate && !in.simulateIsOn && !outOfService(c)
}

// choose settles the mode and the simulation, and says which source has the
// output: InputGood stands for the channel.
func (in *InputControl) choose(c *fblocks.Cycle, b fblocks.Block) InputState {
	free := unlocked(c) && in.Mode != 0
	// The edge keeps logic that holds SIMULATE from starting a simulation at each unlocking.
	simulating := free && in.Simulate && (in.Simulating || !in.simulateIsOn)
	in.simulateIsOn, in.Simulate = in.Simulate, simulating
	if simulating != in.Simulating {
		in.Simulating = simulating
		reason := "simulation is off"
		if simulating {
			reason = "simulation is on: the block ignores its channel"
		}
		c.Report(b, fblocks.Noted, reason)
	}
	if !free || in.TargetMode != fblocks.ModeManual && in.TargetMode != fblocks.ModeOutOfService {
		in.TargetMode = fblocks.ModeAuto
	}
	mode := in.TargetMode
	if outOfService(c) {
		mode = fblocks.ModeOutOfService
	}
	if mode != in.Mode && in.Mode != 0 {
		c.Report(b, fblocks.Noted, modeReason(mode))
	}
	switch in.Mode = mode; {
	case mode == fblocks.ModeOutOfService:
		return InputOutOfService
	case mode == fblocks.ModeManual:
		return InputManual
	case simulating:
		return InputSimulated
	}
	return InputGood
}

func (in *InputControl) simulatedStatus() fblocks.Status {
	if in.SimulateBad {
		return fblocks.BadSensorFailure
	}
	return fblocks.Good
}

func modeReason(mode fblocks.Mode) string {
	switch mode {
	case fblocks.ModeOutOfService:
		return "out of service"
	case fblocks.ModeManual:
		return "in manual mode: the output is set by hand"
	case fblocks.ModeCascade:
		return "in cascade mode: the output follows the logic"
	}
	return "in automatic mode"
}

const inputSource = "IEC 61784-3-1, 6.2.2.2 and 6.2.3.2.1 for simulation and modes; read from the text alone. " +
	"The standard gives no pins, so those and the signal processing are our own design."

// DiscreteInput is SR_DI: it brings a discrete channel into the logic.
type DiscreteInput struct {
	Channel       fblocks.Signal[bool] `fb:"in,CHANNEL,safe" doc:"The input channel"`
	Invert        bool                 `fb:"param,INVERT,safe" doc:"Inverts a good value. A bad one still gives FALSE"`
	Out           fblocks.Signal[bool] `fb:"out,OUT,safe" doc:"The value with its status"`
	ManualValue   bool                 `fb:"param,MAN_VALUE" doc:"OUT in the mode MAN"`
	SimulateValue bool                 `fb:"param,SIMULATE_VALUE" doc:"The simulated channel's value, before inversion"`
	InputControl

	doubt fblocks.Doubt `doubt:"CHANNEL"`
}

func discreteInputType() *fblocks.Type {
	return fblocks.Must(fblocks.Declare(fblocks.Declaration{
		Name:   "SR_DI",
		Doc:    "Brings a discrete channel into the logic. A status that is not good is passed on, with the value FALSE.",
		Source: inputSource,
		Safety: true,
	}, DiscreteInput{InputControl: InputControl{TargetMode: fblocks.ModeAuto}}))
}

// Step implements [fblocks.Block].
func (d *DiscreteInput) Step(c *fblocks.Cycle) {
	in, state := trusted(d.Channel, d.doubt), InputGood
	if !d.live(c) {
		switch state = d.choose(c, d); state {
		case InputOutOfService:
			in.Status = fblocks.BadOutOfService
		case InputManual:
			in = fblocks.Signal[bool]{Value: d.ManualValue != d.Invert, Status: fblocks.Good}
		case InputSimulated:
			in = fblocks.Signal[bool]{Value: d.SimulateValue, Status: d.simulatedStatus()}
		}
	}
	good := in.Status.IsGood()
	if !good && state == InputGood {
		state = InputBadChannel
	}
	d.State, d.Out = state, fblocks.Signal[bool]{Value: good && in.Value != d.Invert, Status: in.Status}
}
