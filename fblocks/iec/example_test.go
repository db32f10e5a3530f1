package iec_test

import (
	"fmt"
	"time"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/fblocks/iec"
)

func Example() {
	delay := iec.TON{In: true, PT: 20 * time.Millisecond}
	for scan := range time.Duration(4) {
		delay.Step(&fblocks.Cycle{Now: scan * 10 * time.Millisecond})
		fmt.Println(delay.Q, delay.ET)
	}
	// Output:
	// false 0s
	// false 10ms
	// true 20ms
	// true 20ms
}
