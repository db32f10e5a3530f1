package sis

import "github.com/fplc-runtime/fplc/fblocks"

// FaultAction is what an [Output] does in its fault state.
type FaultAction uint8

// The fault-state options.
const (
	DeEnergise FaultAction = iota
	Energise
	Hold
)

var faultActions = enum("SR_FSTATE_OPT", []fblocks.Code{
	DeEnergise: {Name: "DE_ENERGISE", Meaning: "Switch the output off"},
	Energise:   {Name: "ENERGISE", Meaning: "Switch the output on"},
	Hold:       {Name: "HOLD", Meaning: "Keep the output as it is"},
})

// Enum implements [fblocks.Enumerated].
func (FaultAction) Enum() *fblocks.Enum { return faultActions }

// OutputState says what an [Output] is doing.
type OutputState uint8

// The states of an output block.
const (
	OutputNotRun OutputState = iota
	OutputPermitted
	OutputDelaying
	OutputTripped
	OutputLatched
	OutputAwaitingReset
)

var outputStates = enum("SR_DO_STATE", []fblocks.Code{
	OutputNotRun:    {Name: "NOT_RUN", Meaning: "Not executed yet"},
	OutputPermitted: {Name: "PERMITTED", Meaning: "Operation is permitted"},
	OutputDelaying: {Name: "DELAYING", Meaning: "A fault is present, and the fault-state time is running",
		Advice: "Remove the cause before the time is over."},
	OutputTripped: {Name: "TRIPPED", Meaning: "Tripped, with no latch",
		Advice: "Remove the cause. The output then comes back by itself."},
	OutputLatched: {Name: "LATCHED", Meaning: "Latched, and a cause is still present",
		Advice: "Remove the cause, then reset the block."},
	OutputAwaitingReset: {Name: "AWAITING_RESET", Meaning: "Latched; the cause is gone",
		Advice: "Make sure that it is safe to restart. Then give RESET_IN a rising edge, or clear the latch."},
})

// Enum implements [fblocks.Enumerated].
func (OutputState) Enum() *fblocks.Enum { return outputStates }

// String returns the state's name in Structured Text.
func (s OutputState) String() string { return nameIn(outputStates, uint8(s)) }

// Cause says why an [Output] does not permit operation.
type Cause uint8

// The causes: the rows of Table 4, then those that lie beyond the block.
const (
	NoCause Cause = iota
	CauseBadStatus
	CauseInitiateFaultState
	CauseOperator
	CauseDemand
	CauseBlackChannel
	CauseDeviceFailure
	CauseStaleData
	CausePassivated
	CauseOutOfService
	// CauseNotStored is only ever a first cause: that of [Output.SetLatch].
	CauseNotStored
	// CauseStartUp is only ever a first cause too.
	CauseStartUp
)

var causes = enum("SR_CAUSE", []fblocks.Code{
	NoCause:        {Name: "NONE", Meaning: "No cause"},
	CauseBadStatus: {Name: "BAD_STATUS", Meaning: "The status of CAS_IN is not good", Advice: adviceUpstream},
	CauseInitiateFaultState: {Name: "INITIATE_FSTATE", Meaning: "The source of CAS_IN asks for the fault state",
		Advice: "Look at the device or the logic solver that sends CAS_IN."},
	CauseOperator: {Name: "OPERATOR", Meaning: "The resource's fault state is set",
		Advice: "Find out who set it and why. Then clear all latches, or give resource_block.CLR_FSTATE a rising edge."},
	CauseDemand: {Name: "DEMAND", Meaning: "The logic demands a trip",
		Advice: "Follow CAS_IN back to the condition that is FALSE. In the modes AUTO and MAN, look at SP."},
	CauseBlackChannel: {Name: "BLACK_CHANNEL", Meaning: "The connection behind CAS_IN has lost time synchronisation",
		Advice: "Check the network and both clocks, then acknowledge the connection."},
	CauseDeviceFailure: {Name: "DEVICE_FAILURE", Meaning: "The output channel or its device has failed",
		Advice: "Check the actuator, its wiring and its supply, then acknowledge the channel."},
	CauseStaleData: {Name: "STALE_DATA", Meaning: "The block was not executed within STALE_TIME",
		Advice: "Call the block in every scan, or make STALE_TIME longer than its task's interval."},
	CausePassivated: {Name: "PASSIVATED", Meaning: "The output channel is passivated, or its connection has not started",
		Advice: "Look at the connection of CHANNEL, remove its fault, and acknowledge it."},
	CauseOutOfService: {Name: "OUT_OF_SERVICE", Meaning: "Out of service", Advice: adviceInService},
	CauseNotStored: {Name: "NOT_STORED", Meaning: "It is not known whether the block was latched before the restart",
		Advice: "Treat it as a trip: make sure that it is safe to restart, then reset the block."},
	CauseStartUp: {Name: "START_UP", Meaning: "A latching output starts latched",
		Advice: "Make sure that it is safe to start, then reset the block."},
})

// Enum implements [fblocks.Enumerated].
func (Cause) Enum() *fblocks.Enum { return causes }

// String returns the cause's name in Structured Text.
func (c Cause) String() string { return nameIn(causes, uint8(c)) }

// reaction is one row of Table 4 or Table A.1.
type reaction struct {
	// delayed causes wait for the fault-state time; faultState ones obey the fault-state option.
	delayed, faultState bool
	// off causes de-energise whatever is configured.
	off, alwaysLatches bool
	// feedback is the status of BKCAL_OUT.
	feedback fblocks.Status
	// tripped and latched are for the journal.
	tripped, latched string
}

func (r reaction) because(reason string) reaction {
	r.tripped, r.latched = "tripped: "+reason, "tripped and latched: "+reason
	return r
}

var reactions = [...]reaction{
	NoCause:                 reaction{feedback: fblocks.GoodCascade}.because("the latch was set before the restart"),
	CauseBadStatus:          reaction{delayed: true, faultState: true}.because("the input's status is bad"),
	CauseInitiateFaultState: reaction{delayed: true, faultState: true}.because("the input's source asks for the fault state"),
	CauseOperator:           reaction{faultState: true, feedback: fblocks.GoodCascade}.because("the resource's fault state is set"),
	CauseDemand:             reaction{feedback: fblocks.GoodCascade}.because("the logic demands it"),
	CauseBlackChannel: reaction{delayed: true, faultState: true, feedback: fblocks.BadBlackChannel}.
		because("the input's connection has lost time synchronisation"),
	CauseDeviceFailure: reaction{off: true, alwaysLatches: true, feedback: fblocks.BadDeviceFailure}.
		because("the output channel or its device has failed"),
	CauseStaleData: reaction{off: true, alwaysLatches: true, feedback: fblocks.BadDeviceFailure}.
		because("the block was not executed in time"),
	CausePassivated:   reaction{off: true, feedback: fblocks.BadNoCommunication}.because("the output channel is passivated"),
	CauseOutOfService: reaction{off: true, feedback: fblocks.BadOutOfService}.because("the block is out of service"),
	CauseNotStored:    reaction{}.because("a trip may not have been stored"),
	CauseStartUp:      reaction{}.because("the block has not been reset since start-up"),
}
