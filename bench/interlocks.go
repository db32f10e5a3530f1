//go:build linux

package main

import (
	"encoding/json"
	"fmt"
	"math"
	"path/filepath"

	"github.com/fplc-runtime/fplc/internal/evidence/timing"
)

const interlocksDir = "bench/interlocks"

// interlocks lets the two take turns, so that both meet the same machine, and takes each one's best median.
func (b *bench) interlocks() error {
	const rounds = 15
	native := filepath.Join(b.dir, "interlocks_native")
	if _, err := output("gcc", "-O2", "-o", native, filepath.Join(interlocksDir, "interlocks_native.c")); err != nil {
		return err
	}
	// The scenario expects the totals that nativeScan does.
	if _, err := output(b.fplc, "test", interlocksDir); err != nil {
		return err
	}
	inC, inST, allocations := math.Inf(1), math.Inf(1), 0.0
	for range rounds {
		nanoseconds, err := nativeScan(native)
		if err != nil {
			return err
		}
		result, err := b.benchCommand(interlocksDir)
		if err != nil {
			return err
		}
		inC, inST, allocations = min(inC, nanoseconds), min(inST, float64(result.ScanNs.P50)), max(allocations, result.AllocsPerScan)
	}
	b.figure("scan in C (gcc -O2)", inC/1e3, "µs")
	b.figure("scan in fplc, with the snapshot", inST/1e3, "µs")
	b.target("fplc against C", inST/inC, "times", 12)
	b.target("allocations a scan", allocations, "", 0)
	return nil
}

func nativeScan(binary string) (nanoseconds float64, err error) {
	text, err := output(binary)
	if err != nil {
		return 0, err
	}
	if _, err := fmt.Sscanf(text, "%f 600 15000\n", &nanoseconds); err != nil {
		return 0, fmt.Errorf("the C program gives other totals: %s", text)
	}
	return nanoseconds, nil
}

func (b *bench) benchCommand(dir string) (result timing.Result, err error) {
	text, err := output(b.fplc, "bench", dir, "--json")
	if err == nil {
		err = json.Unmarshal([]byte(text), &result)
	}
	if err == nil && len(result.NotRunning) > 0 {
		err = fmt.Errorf("%d connections were not running", len(result.NotRunning))
	}
	return result, err
}
