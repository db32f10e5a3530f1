package command

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"time"

	"github.com/spf13/cobra"

	"github.com/fplc-runtime/fplc/internal/engine/realtime"
	"github.com/fplc-runtime/fplc/internal/project/plan"
	"github.com/fplc-runtime/fplc/scheduler"
)

const shortestTiming = 100 * time.Millisecond

func addRealTimeFlags(cmd *cobra.Command, config *scheduler.Config) {
	flags := cmd.Flags()
	flags.IntVar(&config.Priority, "priority", 0, "scan under SCHED_FIFO at priority `N`, from 1 to 99 (Linux)")
	flags.IntSliceVar(&config.CPUs, "cpu", nil, "pin the scan to CPU `N`, counted from 0 (Linux)")
	flags.BoolVar(&config.LockMemory, "lock-memory", false, "keep the scanning process from being paged out (Linux)")
}

// completeScheduler adds to what the flags have set, and checks it before anything has started.
func completeScheduler(config *scheduler.Config, build *plan.Build, warnings io.Writer) error {
	config.Cycle = build.Project.Cycle
	config.Warn = func(err error) { fmt.Fprintln(warnings, "warning:", err) }
	return config.Validate()
}

func printTiming(ctx context.Context, out io.Writer, meter *realtime.Meter, interval time.Duration) {
	timer := time.NewTimer(interval)
	for done := ctx.Done(); ; timer.Reset(interval) {
		meter.Start()
		select {
		case <-done:
			return
		case <-timer.C:
		}
		_ = json.NewEncoder(out).Encode(meter.Stop()) // a closed terminal does not stop the controller
	}
}
