// Package plcopen holds twenty safety function blocks that follow the interface
// of PLCopen Safety, Part 1, version 1.0. The specification's text was not at
// hand, so no conformance is claimed: each declaration says how well its block
// is sourced.
//
// Every block is a state machine whose state is its DiagCode: 16#0000 is idle,
// 16#8xxx a status and 16#Cxxx an error. A call takes at most one transition and
// then sets every output from the new state. Call a block exactly once a scan,
// and keep its times constant while it is active.
//
// Reset acts on its rising edge. ISO 13849-1 asks for the release of the button:
// for that, feed Reset from a falling-edge detector.
//
// A lost signal is no evidence: it may switch a block off, but clears no error, makes
// no edge and is no release. The runtime tells the blocks of it; see [fblocks.Doubt].
//
// The zero value of each block is idle and ready to use. It lacks the two
// default inputs that are not zero, [Antivalent.NO] and [TestableSafetySensor.TestTime].
package plcopen

import "github.com/fplc-runtime/fplc/fblocks"

// Types returns the library's block types.
func Types() []*fblocks.Type {
	return []*fblocks.Type{
		equivalentType, antivalentType, modeSelectorType, emergencyStopType, espeType,
		guardMonitoringType, guardLockingType, twoHandIIType, twoHandIIIType, enableSwitchType,
		outControlType, edmType, safetyRequestType, safeStop1Type, safeStop2Type, safelyLimitedSpeedType,
		testableSensorType, mutingSeqType, mutingParType, mutingPar2SensorType,
	}
}

func declare[T any, P interface {
	*T
	fblocks.Block
}](name string, initial T, t *table, doc, sourcing string) *fblocks.Type {
	return fblocks.Must(fblocks.Declare[T, P](fblocks.Declaration{
		Name: name,
		Doc:  doc,
		Source: "Follows the PLCopen interface (Safety, Part 1, version 1.0), " +
			"whose text was not at hand. Sourcing: " + sourcing,
		Safety: true,
		Codes:  map[string][]fblocks.Code{"DiagCode": t.codes()},
	}, initial))
}
