package sis_test

import (
	"fmt"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/fblocks/sis"
)

func good[T fblocks.Scalar](value T) fblocks.Signal[T] {
	return fblocks.Signal[T]{Value: value, Status: fblocks.Good}
}

// A valve closes on high pressure, and stays closed until it is reset.
func Example() {
	pressure := sis.AnalogInput{RawLow: 4, RawHigh: 20, Low: 0, High: 16}
	limit := sis.NewComparator()
	limit.HighLimit = 10
	valve := sis.NewOutput()
	valve.Latch = true

	var cycle fblocks.Cycle
	scan := func(milliamps float64, reset bool) {
		pressure.Channel = good(milliamps)
		pressure.Step(&cycle)
		limit.In = pressure.Out
		limit.Step(&cycle)
		valve.CascadeIn, valve.ResetIn = limit.Out, good(reset)
		valve.Step(&cycle)
		fmt.Println(pressure.Out.Value, "bar:", valve.Out.Value, valve.State, valve.Cause)
	}
	scan(12, false)
	scan(15, false)
	scan(12, false)
	scan(12, true)
	scan(0, false)
	// Output:
	// 8 bar: true PERMITTED NONE
	// 11 bar: false LATCHED DEMAND
	// 8 bar: false AWAITING_RESET NONE
	// 8 bar: true PERMITTED NONE
	// 0 bar: false LATCHED BAD_STATUS
}

// Two-out-of-three voting rides out one failed sensor, and then trips on one demand.
func ExampleLogic() {
	vote := sis.Logic{Operation: sis.MOutOfN, M: 2, N: 3, In1: good(true), In2: good(true)}
	vote.In3.Status = fblocks.BadSensorFailure
	vote.Step(&fblocks.Cycle{})
	fmt.Println(vote.Out.Value, vote.State)

	vote.In1 = good(false)
	vote.Step(&fblocks.Cycle{})
	fmt.Println(vote.Out.Value, vote.State)
	// Output:
	// true DEGRADED
	// false VOTED_TRIP
}
