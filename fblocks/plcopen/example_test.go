package plcopen_test

import (
	"fmt"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/fblocks/plcopen"
)

func ExampleEmergencyStop() {
	cycle := &fblocks.Cycle{OnReport: func(_ fblocks.Block, _ fblocks.Report, reason string) {
		fmt.Println("journal:", reason)
	}}
	var stop plcopen.EmergencyStop
	stop.Activate = true

	scan := func(what string, contact, reset bool) {
		stop.In, stop.Reset = contact, reset
		stop.Step(cycle)
		fmt.Printf("%-8s %04X %v\n", what, stop.DiagCode, stop.Out)
	}
	for range 3 {
		scan("power on", true, false)
	}
	scan("reset", true, true)
	scan("pressed", false, false)
	scan("released", true, false)
	scan("reset", true, true)
	// Output:
	// power on 8001 false
	// power on 8002 false
	// power on 8003 false
	// reset    8000 true
	// journal: The emergency stop is pressed, or its input has failed
	// pressed  8004 false
	// released 8005 false
	// journal: The emergency stop is released; operation is permitted
	// reset    8000 true
}
