package sis

import (
	"math"

	"github.com/fplc-runtime/fplc/fblocks"
)

// ComparatorState is a [Comparator]'s verdict.
type ComparatorState uint8

// The states of a comparator.
const (
	ComparatorNotRun ComparatorState = iota
	ComparatorWithin
	ComparatorHigh
	ComparatorLow
	ComparatorBadInput
	ComparatorBadParameters
	ComparatorOutOfService
)

var comparatorStates = enum("SR_CMP_STATE", []fblocks.Code{
	ComparatorNotRun: {Name: "NOT_RUN", Meaning: "Not executed yet"},
	ComparatorWithin: {Name: "WITHIN", Meaning: "The value is within its limits"},
	ComparatorHigh: {Name: "HIGH", Meaning: "The value has reached the high limit",
		Advice: "Bring the process below HI_LIM minus HYSTERESIS."},
	ComparatorLow: {Name: "LOW", Meaning: "The value has reached the low limit",
		Advice: "Bring the process above LO_LIM plus HYSTERESIS."},
	ComparatorBadInput: {Name: "BAD_INPUT", Meaning: "The input is bad, or not a finite number", Advice: adviceUpstream},
	ComparatorBadParameters: {Name: "BAD_PARAMETERS", Meaning: "The limits are unusable",
		Advice: "Set HI_LIM, LO_LIM or both. HYSTERESIS must be 0 or more, and less than the distance between them."},
	ComparatorOutOfService: {Name: "OUT_OF_SERVICE", Meaning: "The resource is out of service", Advice: adviceResource},
})

// Enum implements [fblocks.Enumerated].
func (ComparatorState) Enum() *fblocks.Enum { return comparatorStates }

// String returns the state's name in Structured Text.
func (s ComparatorState) String() string { return nameIn(comparatorStates, uint8(s)) }

// Comparator is SR_CMP: it demands a trip when a value reaches a limit.
type Comparator struct {
	In         fblocks.Signal[float64] `fb:"in,IN,safe" doc:"The value to watch"`
	HighLimit  float64                 `fb:"param,HI_LIM,safe" doc:"Trips at or above this value"`
	LowLimit   float64                 `fb:"param,LO_LIM,safe" doc:"Trips at or below this value"`
	Hysteresis float64                 `fb:"param,HYSTERESIS,safe" doc:"A trip ends once the value is more than this inside the limit"`
	Out        fblocks.Signal[bool]    `fb:"out,OUT,safe" doc:"TRUE while the value is good and within its limits"`
	State      ComparatorState         `fb:"out,STATE" doc:"Why OUT is what it is"`

	// verdict is the last one on a good value, so that a bad spell does not undo the hysteresis.
	verdict ComparatorState
	// unseen says that the value may have reached either limit since that verdict.
	unseen bool
	alarm  alarm
	doubt  fblocks.Doubt `doubt:"IN"`
}

// NewComparator returns a comparator with neither limit set.
func NewComparator() Comparator { return Comparator{HighLimit: math.Inf(1), LowLimit: math.Inf(-1)} }

func comparatorType() *fblocks.Type {
	return fblocks.Must(fblocks.Declare(fblocks.Declaration{
		Name: "SR_CMP",
		Doc: "Demands a trip when a value reaches a limit. Set one limit or both. " +
			"A bad input gives FALSE with the input's status, and does not end a trip that the hysteresis holds.",
		Source: namedOnly,
		Safety: true,
	}, NewComparator()))
}

// Step implements [fblocks.Block].
func (m *Comparator) Step(c *fblocks.Cycle) {
	state, status := ComparatorBadInput, trusted(m.In, m.doubt).Status
	usable := m.Hysteresis >= 0 && m.HighLimit-m.LowLimit > m.Hysteresis && (finite(m.HighLimit) || finite(m.LowLimit))
	switch {
	case outOfService(c):
		state, status = ComparatorOutOfService, fblocks.BadOutOfService
	case !usable:
		state, status = ComparatorBadParameters, fblocks.BadConfiguration
	case !status.IsGood():
		m.unseen = m.verdict != ComparatorNotRun
	case !finite(m.In.Value):
		status = fblocks.BadSensorFailure
	default:
		m.verdict, m.unseen = m.compare(m.In.Value), false
		state, status = m.verdict, fblocks.Good
	}
	if state != m.State {
		m.State = state
		m.report(c)
	}
	m.Out = fblocks.Signal[bool]{Value: state == ComparatorWithin, Status: status}
}

func (m *Comparator) compare(value float64) ComparatorState {
	switch {
	case value >= m.HighLimit:
		return ComparatorHigh
	case value <= m.LowLimit:
		return ComparatorLow
	case (m.unseen || m.verdict == ComparatorHigh) && value >= m.HighLimit-m.Hysteresis:
		return ComparatorHigh
	case (m.unseen || m.verdict == ComparatorLow) && value <= m.LowLimit+m.Hysteresis:
		return ComparatorLow
	}
	return ComparatorWithin
}

// report leaves a bad input to the block or connection that found it.
func (m *Comparator) report(c *fblocks.Cycle) {
	switch m.State {
	case ComparatorWithin:
		m.alarm.end(c, m, "the value is within its limits again")
	case ComparatorHigh:
		m.alarm.raise(c, m, "the value has reached its high limit")
	case ComparatorLow:
		m.alarm.raise(c, m, "the value has reached its low limit")
	case ComparatorBadParameters:
		m.alarm.raise(c, m, "the limits are unusable")
	}
}
