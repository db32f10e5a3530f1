// Package iec holds the standard function blocks of IEC 61131-3: timers, edge
// detectors, bistables and counters. The zero value of each is ready to use.
//
// None has safe pins of its own. In Structured Text an instance's outputs are
// safe if all that feeds it is safe.
package iec

import (
	"slices"

	"github.com/fplc-runtime/fplc/fblocks"
)

// Types returns the library's block types.
func Types() []*fblocks.Type { return slices.Clone(types) }

var types = slices.Concat(
	[]*fblocks.Type{
		declare[TON]("TON", "Delays a rising edge. Q rises once IN has been TRUE for PT, and falls with IN. "+
			"With a PT of zero or less, Q follows IN. Changing PT does not take back a Q that has risen."),
		declare[TOF]("TOF", "Delays a falling edge. Q rises with IN, and falls once IN has been FALSE for PT. "+
			"With a PT of zero or less, Q follows IN. Changing PT does not bring back a Q that has fallen."),
		declare[TP]("TP", "Makes a pulse. A rising edge of IN sets Q for PT; edges during the pulse are ignored. "+
			"With a PT of zero or less there is no pulse."),
		declare[RTrig]("R_TRIG", "Detects a rising edge. A CLK that is TRUE in the first call counts as one."),
		declare[FTrig]("F_TRIG", "Detects a falling edge. A CLK that is FALSE in the first call does not count as one, "+
			"although it does in the standard: a reset on release must not fire at power-on."),
		declare[SR]("SR", "Remembers a bit; set wins."),
		declare[RS]("RS", "Remembers a bit; reset wins."),
	},
	counters[int16](""), counters[int16]("_INT"), counters[int32]("_DINT"), counters[int64]("_LINT"),
	counters[uint16]("_UINT"), counters[uint32]("_UDINT"), counters[uint64]("_ULINT"),
)

func counters[T Count](suffix string) []*fblocks.Type {
	return []*fblocks.Type{
		declare[CTU[T]]("CTU"+suffix, "Counts rising edges up. It counts past PV, and stops at its type's largest value."),
		declare[CTD[T]]("CTD"+suffix, "Counts rising edges down. It stops at its type's smallest value."),
		declare[CTUD[T]]("CTUD"+suffix, "Counts rising edges up and down. It stops at its type's limits. "+
			"R outranks LD, and two edges in one call cancel out."),
	}
}

func declare[T any, P interface {
	*T
	fblocks.Block
}](name, doc string) *fblocks.Type {
	var zero T
	return fblocks.Must(fblocks.Declare[T, P](fblocks.Declaration{
		Name:          name,
		Doc:           doc,
		Source:        "IEC 61131-3 as it is commonly implemented; the standard's text was not at hand.",
		FollowsInputs: true,
	}, zero))
}
