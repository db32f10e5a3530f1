//go:build linux

package main

import (
	"errors"
	"fmt"
	"math"
	"path/filepath"

	"github.com/fplc-runtime/fplc/internal/kernel"
)

const interlocksDir = "bench/interlocks"

// interlocks lets C and each execution take turns, so that all meet the same machine, and takes each one's best median.
func (b *bench) interlocks() error {
	const rounds = 15
	floor := filepath.Join(b.dir, "interlocks_native")
	if _, err := output("gcc", "-O2", "-o", floor, filepath.Join(interlocksDir, "interlocks_native.c")); err != nil {
		return err
	}
	// The scenario expects the totals that scanInC does.
	if _, err := output(b.fplc, "test", interlocksDir); err != nil {
		return err
	}
	inC, scans := math.Inf(1), newScanTimes()
	for range rounds {
		nanoseconds, err := scanInC(floor)
		if err := errors.Join(err, scans.measure(b, interlocksDir)); err != nil {
			return err
		}
		inC = min(inC, nanoseconds)
	}
	b.figure("scan in C (gcc -O2)", inC/1e3, "µs")
	for _, execution := range kernel.Executions {
		b.figure(fmt.Sprintf("scan, %s, with the snapshot", execution), scans.least[execution]/1e3, "µs")
	}
	b.target("native against C", scans.least[kernel.Native]/inC, "times", 3.5)
	b.figure("interpreted against C", scans.least[kernel.Interpreted]/inC, "times")
	b.target("twin against interpreted", scans.twinCost(), "times", 1.5)
	b.target("allocations a scan", scans.allocations, "", 0)
	return nil
}

func scanInC(binary string) (nanoseconds float64, err error) {
	text, err := output(binary)
	if err != nil {
		return 0, err
	}
	if _, err := fmt.Sscanf(text, "%f 600 15000\n", &nanoseconds); err != nil {
		return 0, fmt.Errorf("the C program gives other totals: %s", text)
	}
	return nanoseconds, nil
}
