// Package profisafe holds what the two ends of a PROFIsafe connection share:
// F-Parameters, the PDU, the CRCs, the monitoring number, the data types and the
// diagnosis codes. The state machines are in packages fhost and fdevice.
//
// It follows IEC 61784-3-3:2016 (FSCP 3/1, V2-mode), whose clause numbers the
// comments use. It is not certified and has passed no conformance test.
package profisafe

import "strconv"

// Transition is the number of a transition in the state tables: 1 to 20 for the
// F-Host (Table 9), 21 to 36 for the F-Device (Table 11).
type Transition uint8

// String returns the standard's name, such as "T17".
func (t Transition) String() string { return "T" + strconv.Itoa(int(t)) }

// Indicator is what a status LED shows (9.1).
type Indicator uint8

// The indicator states.
const (
	// IndicatorOff means that there is no safety communication.
	IndicatorOff Indicator = iota
	// IndicatorOn means that there is.
	IndicatorOn
	// IndicatorAcknowledge flashes at 0.5 Hz: the host waits for an operator.
	IndicatorAcknowledge
	// IndicatorCommissioning flashes at 2 Hz: test mode, or iParameters not yet saved.
	IndicatorCommissioning
)
