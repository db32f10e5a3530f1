package sis

import "github.com/fplc-runtime/fplc/fblocks"

// AnalogFault says why an [AnalogInput] refuses a value whose status was good.
type AnalogFault uint8

// The faults of an analog input.
const (
	AnalogNoFault AnalogFault = iota
	AnalogUnderRange
	AnalogOverRange
	AnalogNotANumber
	AnalogBadParameters
)

var analogFaults = enum("SR_AI_FAULT", []fblocks.Code{
	AnalogNoFault: {Name: "NONE", Meaning: "No fault found in the value"},
	AnalogUnderRange: {Name: "UNDER_RANGE", Meaning: "The raw value is below the valid range",
		Advice: "Look for a broken wire or a transmitter with no supply."},
	AnalogOverRange: {Name: "OVER_RANGE", Meaning: "The raw value is above the valid range",
		Advice: "Look for a short circuit, or a process beyond the transmitter's range."},
	AnalogNotANumber: {Name: "NOT_A_NUMBER", Meaning: "The value is not a finite number",
		Advice: "Check the transmitter, and the data type of its channel."},
	AnalogBadParameters: {Name: "BAD_PARAMETERS", Meaning: "The scale or the valid range is unusable",
		Advice: "Make RAW_HI greater than RAW_LO, EU_HI different from EU_LO, and VALID_HI greater than VALID_LO."},
})

// Enum implements [fblocks.Enumerated].
func (AnalogFault) Enum() *fblocks.Enum { return analogFaults }

// String returns the fault's name in Structured Text.
func (f AnalogFault) String() string { return nameIn(analogFaults, uint8(f)) }

var analogReasons = [...]string{
	AnalogUnderRange:    "the value is below its valid range",
	AnalogOverRange:     "the value is above its valid range",
	AnalogNotANumber:    "the value is not a finite number",
	AnalogBadParameters: "the scale or the valid range is unusable",
}

// AnalogInput is SR_AI: it checks and scales an analog channel.
type AnalogInput struct {
	Channel   fblocks.Signal[float64] `fb:"in,CHANNEL,safe" doc:"The input channel, in raw units"`
	RawLow    float64                 `fb:"param,RAW_LO,safe" doc:"The raw value that gives EU_LO"`
	RawHigh   float64                 `fb:"param,RAW_HI,safe" doc:"The raw value that gives EU_HI"`
	Low       float64                 `fb:"param,EU_LO,safe" doc:"OUT at RAW_LO. Above EU_HI, it inverts the signal"`
	High      float64                 `fb:"param,EU_HI,safe" doc:"OUT at RAW_HI"`
	ValidLow  float64                 `fb:"param,VALID_LO,safe" doc:"The lowest good raw value"`
	ValidHigh float64                 `fb:"param,VALID_HI,safe" doc:"The highest good raw value"`
	Out       fblocks.Signal[float64] `fb:"out,OUT,safe" doc:"The value in engineering units, with its status"`
	Fault     AnalogFault             `fb:"out,FAULT" doc:"Why the block itself made the status bad"`
	alarm     alarm
	doubt     fblocks.Doubt `doubt:"CHANNEL"`
	InputControl
	ManualValue   float64 `fb:"param,MAN_VALUE" doc:"OUT in the mode MAN"`
	SimulateValue float64 `fb:"param,SIMULATE_VALUE" doc:"The simulated channel's value, in raw units"`
}

func analogInputType() *fblocks.Type {
	return fblocks.Must(fblocks.Declare(fblocks.Declaration{
		Name: "SR_AI",
		Doc: "Checks and scales an analog channel. A value that is out of range, infinite or NaN becomes 0 with a bad status. " +
			"With the four RAW and EU pins at 0 the value is not scaled. With both VALID pins at 0 the valid range is RAW_LO to RAW_HI, " +
			"or every finite number if there is no scale.",
		Source: inputSource,
		Safety: true,
	}, AnalogInput{InputControl: InputControl{TargetMode: fblocks.ModeAuto}}))
}

// Step implements [fblocks.Block].
func (a *AnalogInput) Step(c *fblocks.Cycle) {
	in, state, fault := trusted(a.Channel, a.doubt), InputGood, AnalogNoFault
	if !a.live(c) {
		switch state = a.choose(c, a); state {
		case InputOutOfService:
			in.Status = fblocks.BadOutOfService
		case InputManual:
			in = fblocks.Signal[float64]{Value: a.ManualValue, Status: fblocks.Good}
		case InputSimulated:
			in = fblocks.Signal[float64]{Value: a.SimulateValue, Status: a.simulatedStatus()}
		}
	}
	switch {
	case !in.Status.IsGood():
		if in.Value = 0; state == InputGood {
			state = InputBadChannel
		}
	case state != InputManual:
		in.Value, fault = a.scale(in.Value)
	case !finite(in.Value):
		in.Value, fault = 0, AnalogNotANumber
	}
	if fault == AnalogBadParameters {
		in.Status = fblocks.BadConfiguration
	} else if fault != AnalogNoFault {
		in.Status = fblocks.BadSensorFailure
	}
	if fault != a.Fault {
		a.report(c, fault)
	}
	a.State, a.Fault, a.Out = state, fault, in
}

// scale words each check so that a NaN fails it.
func (a *AnalogInput) scale(raw float64) (float64, AnalogFault) {
	value, low, high := raw, a.ValidLow, a.ValidHigh
	limited := low != 0 || high != 0
	if a.RawHigh != 0 || a.RawLow != 0 || a.High != 0 || a.Low != 0 {
		rawSpan, span := a.RawHigh-a.RawLow, a.High-a.Low
		if !finite(rawSpan) || !finite(span) || rawSpan <= 0 || span == 0 {
			return 0, AnalogBadParameters
		}
		// The conversion forbids a fused multiply-add, so that every processor gives the same result.
		value = a.Low + float64((raw-a.RawLow)/rawSpan*span)
		if !limited {
			low, high, limited = a.RawLow, a.RawHigh, true
		}
	}
	switch ordered := low < high; {
	case limited && !ordered:
		return 0, AnalogBadParameters
	case !finite(value):
		return 0, AnalogNotANumber
	case limited && raw < low:
		return 0, AnalogUnderRange
	case limited && raw > high:
		return 0, AnalogOverRange
	}
	return value, AnalogNoFault
}

func (a *AnalogInput) report(c *fblocks.Cycle, fault AnalogFault) {
	if fault == AnalogNoFault {
		a.alarm.end(c, a, "the block finds no fault in the value now")
	} else {
		a.alarm.raise(c, a, analogReasons[fault])
	}
}
