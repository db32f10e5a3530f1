//go:build linux

package main

import (
	"fmt"
	"path/filepath"
)

const interlocksDir = "bench/interlocks"

func (b *bench) interlocks() error {
	const rounds = 100
	floor := filepath.Join(b.dir, "interlocks_native")
	if _, err := output("gcc", "-O2", "-o", floor, filepath.Join(interlocksDir, "interlocks_native.c")); err != nil {
		return err
	}
	// The scenario expects the totals that scanInC does.
	if _, err := output(b.fplc, "test", interlocksDir); err != nil {
		return err
	}
	var s scanners
	turns, err := s.open(interlocksDir)
	if err != nil {
		return err
	}
	all, err := s.race(rounds, append(turns, func() (float64, error) { return scanInC(floor) })...)
	if err != nil {
		return err
	}
	twin, native, interpreted, inC := all[0], all[1], all[2], all[3]
	b.figures("scan in C, gcc -O2", inC, "µs")
	b.figures("scan, twin", twin, "µs")
	b.figures("scan, native", native, "µs")
	b.figures("scan, interpreted", interpreted, "µs")
	b.targets("native against C", native.over(inC), "times", 3.5)
	b.figures("interpreted against C", interpreted.over(inC), "times")
	b.targets("twin against interpreted", twin.over(interpreted), "times", 1.5)
	b.target("allocations a scan", s.allocationsPerScan(), "", 0)
	return nil
}

func scanInC(binary string) (microseconds float64, err error) {
	text, err := output(binary)
	if err != nil {
		return 0, err
	}
	var nanoseconds float64
	if _, err := fmt.Sscanf(text, "%f 600 15000\n", &nanoseconds); err != nil {
		return 0, fmt.Errorf("the C program gives other totals: %s", text)
	}
	return nanoseconds / 1e3, nil
}
