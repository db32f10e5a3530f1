//go:build linux

package main

import (
	"cmp"
	"encoding/json"
	"fmt"
	"math"

	"github.com/fplc-runtime/fplc/internal/evidence/timing"
	"github.com/fplc-runtime/fplc/internal/kernel"
)

// scanTimes has a project's best median in each execution, in nanoseconds.
type scanTimes struct {
	least       map[kernel.Execution]float64
	allocations float64
}

func newScanTimes() *scanTimes { return &scanTimes{least: map[kernel.Execution]float64{}} }

// measure runs fplc bench once in each execution.
func (s *scanTimes) measure(b *bench, dir string) error {
	for _, execution := range kernel.Executions {
		text, err := output(b.fplc, "bench", dir, "--json", "--execution", string(execution))
		if err != nil {
			return err
		}
		var result timing.Result
		switch err := json.Unmarshal([]byte(text), &result); {
		case err != nil:
			return err
		case len(result.NotRunning) > 0:
			return fmt.Errorf("%d connections were not running", len(result.NotRunning))
		case result.NoNative != "":
			return fmt.Errorf("no native code ran: %s", result.NoNative)
		}
		s.least[execution] = min(cmp.Or(s.least[execution], math.Inf(1)), float64(result.ScanNs.P50))
		s.allocations = max(s.allocations, result.AllocsPerScan)
	}
	return nil
}

func (s *scanTimes) twinCost() float64 { return s.least[kernel.Twin] / s.least[kernel.Interpreted] }
