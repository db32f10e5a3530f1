package sis

import (
	"slices"

	"github.com/fplc-runtime/fplc/fblocks"
)

// Operation says how many inputs of a [Logic] must vote for a trip.
type Operation uint8

// The operations.
const (
	And Operation = iota
	Or
	MOutOfN
)

var operations = enum("SR_OPERATION", []fblocks.Code{
	And:     {Name: "AND_ALL", Meaning: "AND: one FALSE input trips"},
	Or:      {Name: "OR_ANY", Meaning: "OR: trips when all inputs are FALSE"},
	MOutOfN: {Name: "M_OUT_OF_N", Meaning: "Trips when at least M inputs are FALSE"},
})

// Enum implements [fblocks.Enumerated].
func (Operation) Enum() *fblocks.Enum { return operations }

// BadRule says how a [Logic] counts an input whose status is not good.
type BadRule uint8

// The rules for bad inputs.
const (
	BadVotesToTrip BadRule = iota
	BadIsLeftOut
)

var badRules = enum("SR_BAD_RULE", []fblocks.Code{
	BadVotesToTrip: {Name: "VOTES_TO_TRIP", Meaning: "A bad input counts as FALSE: 2oo3 becomes 1oo2, then trips"},
	BadIsLeftOut:   {Name: "LEFT_OUT", Meaning: "A bad input has no vote: 2oo3 becomes 2oo2, then 1oo1, then trips"},
})

// Enum implements [fblocks.Enumerated].
func (BadRule) Enum() *fblocks.Enum { return badRules }

// LogicState is the result of a [Logic]'s vote.
type LogicState uint8

// The states of a logic block.
const (
	LogicNotRun LogicState = iota
	LogicPermits
	LogicDegraded
	LogicDemand
	LogicBadInputs
	LogicBadParameters
	LogicOutOfService
)

var logicStates = enum("SR_LOGIC_STATE", []fblocks.Code{
	LogicNotRun:  {Name: "NOT_RUN", Meaning: "Not executed yet"},
	LogicPermits: {Name: "PERMITS", Meaning: "The vote permits operation"},
	LogicDegraded: {Name: "DEGRADED", Meaning: "The vote permits operation, but an input is bad or outvoted",
		Advice: "Repair that input before a second one fails."},
	LogicDemand: {Name: "VOTED_TRIP", Meaning: "Enough inputs demand a trip",
		Advice: "Find the inputs that are FALSE, and remove their cause."},
	LogicBadInputs: {Name: "BAD_INPUTS", Meaning: "Too many inputs are bad", Advice: adviceUpstream},
	LogicBadParameters: {Name: "BAD_PARAMETERS", Meaning: "N or M is unusable",
		Advice: "Set N to the number of inputs, 1 to 8, and wire none past it. Set M, 1 to N, for M_OUT_OF_N only."},
	LogicOutOfService: {Name: "OUT_OF_SERVICE", Meaning: "The resource is out of service", Advice: adviceResource},
})

// Enum implements [fblocks.Enumerated].
func (LogicState) Enum() *fblocks.Enum { return logicStates }

// String returns the state's name in Structured Text.
func (s LogicState) String() string { return nameIn(logicStates, uint8(s)) }

const maxVoters = 8

// Logic is SR_LOGIC: AND, OR, or M-out-of-N voting.
type Logic struct {
	In1       fblocks.Signal[bool] `fb:"in,IN1,safe" doc:"TRUE permits operation; FALSE votes for a trip"`
	In2       fblocks.Signal[bool] `fb:"in,IN2,safe" doc:"As IN1"`
	In3       fblocks.Signal[bool] `fb:"in,IN3,safe" doc:"As IN1"`
	In4       fblocks.Signal[bool] `fb:"in,IN4,safe" doc:"As IN1"`
	In5       fblocks.Signal[bool] `fb:"in,IN5,safe" doc:"As IN1"`
	In6       fblocks.Signal[bool] `fb:"in,IN6,safe" doc:"As IN1"`
	In7       fblocks.Signal[bool] `fb:"in,IN7,safe" doc:"As IN1"`
	In8       fblocks.Signal[bool] `fb:"in,IN8,safe" doc:"As IN1"`
	N         int16                `fb:"param,N,safe" doc:"How many inputs are in use, from IN1 on. It must be set"`
	M         int16                `fb:"param,M,safe" doc:"For M_OUT_OF_N, how many votes trip. Otherwise 0"`
	Operation Operation            `fb:"param,OPERATION,safe" doc:"How the votes are counted"`
	OnBad     BadRule              `fb:"param,ON_BAD,safe" doc:"How an input counts whose status is not good"`
	Out       fblocks.Signal[bool] `fb:"out,OUT,safe" doc:"TRUE while the vote permits operation"`
	State     LogicState           `fb:"out,STATE" doc:"Why OUT is what it is"`
	Demands   int16                `fb:"out,DEMANDS" doc:"How many inputs are good and FALSE"`
	BadInputs int16                `fb:"out,BAD_INPUTS" doc:"How many inputs are not good"`

	doubts       [maxVoters]fblocks.Doubt `doubt:"IN1,IN2,IN3,IN4,IN5,IN6,IN7,IN8"`
	doubt        fblocks.Doubt            `doubt:"*"`
	hasPermitted bool
	alarm        alarm
}

func logicType() *fblocks.Type {
	return fblocks.Must(fblocks.Declare(fblocks.Declaration{
		Name: "SR_LOGIC",
		Doc: "Combines up to eight signals by AND, OR or M-out-of-N voting. M counts votes for a trip, so 1oo2 is an AND. " +
			"A trip for which a good input voted is FALSE with a good status, which SR_DO takes as a demand. " +
			"A trip that bad inputs cause alone is FALSE with the status of the first of them.",
		Source: namedOnly,
		Safety: true,
	}, Logic{}))
}

// Step implements [fblocks.Block].
func (l *Logic) Step(c *fblocks.Cycle) {
	state, status := LogicOutOfService, fblocks.BadOutOfService
	l.doubt = 0
	if !outOfService(c) {
		state, status = l.vote()
	}
	if state != l.State {
		l.report(c, state)
		l.State = state
	}
	l.Out = fblocks.Signal[bool]{Value: state == LogicPermits || state == LogicDegraded, Status: status}
}

// votesToTrip returns 0 if the parameters are unusable.
func (l *Logic) votesToTrip() int16 {
	switch {
	case l.N < 1 || l.N > maxVoters || l.OnBad > BadIsLeftOut:
	case l.Operation == MOutOfN && l.M > 0 && l.M <= l.N:
		return l.M
	case l.Operation == And && l.M == 0:
		return 1
	case l.Operation == Or && l.M == 0:
		return l.N
	}
	return 0
}

func (l *Logic) vote() (LogicState, fblocks.Status) {
	inputs := [maxVoters]*fblocks.Signal[bool]{&l.In1, &l.In2, &l.In3, &l.In4, &l.In5, &l.In6, &l.In7, &l.In8}
	needed := l.votesToTrip()
	// An input past N that has a status is wired, and its demand would go unheard.
	if needed == 0 || slices.ContainsFunc(inputs[l.N:], func(in *fblocks.Signal[bool]) bool { return in.Status != 0 }) {
		l.Demands, l.BadInputs = 0, 0
		return LogicBadParameters, fblocks.BadConfiguration
	}
	var demands, doubted, bad int16
	var firstBad fblocks.Status
	var doubt fblocks.Doubt
	for i, in := range inputs[:l.N] {
		doubt |= doubtOf(in.Status, l.doubts[i])
		if !in.Status.IsGood() {
			if bad++; bad == 1 {
				firstBad = in.Status
			}
		} else if l.doubts[i] != 0 {
			demands, doubted = demands+1, doubted+1
		} else if !in.Value {
			demands++
		}
	}
	l.Demands, l.BadInputs = demands, bad

	trips := demands+bad >= needed
	if l.OnBad == BadIsLeftOut {
		trips = demands >= min(needed, l.N-bad)
	}
	// A trip is certain only if the certain votes are enough.
	if trips && demands-doubted < needed {
		l.doubt = doubt
	}
	switch {
	case trips && demands > 0:
		return LogicDemand, fblocks.Good
	case trips:
		return LogicBadInputs, firstBad
	// The inputs of an OR are alternatives, and need not agree.
	case bad > 0 || demands > 0 && l.Operation == MOutOfN:
		return LogicDegraded, fblocks.Good
	}
	return LogicPermits, fblocks.Good
}

// report says nothing of a vote that has never permitted operation: that is start-up, not a trip.
func (l *Logic) report(c *fblocks.Cycle, state LogicState) {
	switch {
	case state == LogicBadParameters:
		l.alarm.raise(c, l, "N or M is unusable")
	case state == LogicPermits || state == LogicDegraded:
		l.hasPermitted = true
		l.alarm.end(c, l, "the vote permits operation again")
		if state == LogicDegraded {
			c.Report(l, fblocks.Noted, "an input is bad or outvoted; the vote still permits operation")
		} else if l.State == LogicDegraded {
			c.Report(l, fblocks.Noted, "all inputs agree again")
		}
	case state == LogicDemand && l.hasPermitted:
		l.alarm.raise(c, l, "enough inputs demand a trip")
	case state == LogicBadInputs && l.hasPermitted:
		l.alarm.raise(c, l, "too many inputs are bad")
	}
}
