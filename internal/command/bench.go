package command

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/fplc-runtime/fplc/internal/engine/realtime"
	"github.com/fplc-runtime/fplc/internal/evidence/timing"
	"github.com/fplc-runtime/fplc/internal/kernel"
	"github.com/fplc-runtime/fplc/internal/project/plan"
	"github.com/fplc-runtime/fplc/scheduler"
)

func init() { subcommands = append(subcommands, newBenchCommand) }

// fewestRealCycles is the least from which a verdict is given.
const fewestRealCycles = 10

type bencher struct {
	asJSON    bool
	execution kernel.Execution
	realTime  time.Duration
	scheduler scheduler.Config
}

func newBenchCommand() *cobra.Command {
	var b bencher
	cmd := &cobra.Command{
		Use:   "bench DIR",
		Short: "Measure a project's scan, and whether this machine can hold its cycle",
		Long: `Bench scans a project against simulated devices, in virtual time, once its
connections are running. The times include the snapshot for the supervisors, and
leave out the devices. No channel is opened.

With --realtime it then scans on the real clock, and says whether this machine
holds the cycle and the watchdogs. Give it the real-time flags that fplc run will get.`,
		Args: arguments(1, 1),
		RunE: func(cmd *cobra.Command, args []string) error { return b.run(cmd, args[0]) },
	}
	cmd.Flags().BoolVar(&b.asJSON, "json", false, "print JSON")
	cmd.Flags().StringVar((*string)(&b.execution), "execution", "", "measure this `WAY` to run the logic, not the project's: twin, native or interpreted")
	cmd.Flags().DurationVar(&b.realTime, "realtime", 0, "also scan on the real clock for `TIME`, such as 10s")
	addRealTimeFlags(cmd, &b.scheduler)
	return cmd
}

func (b *bencher) run(cmd *cobra.Command, dir string) error {
	build, err := load(cmd, plan.Config{Dir: dir, Simulate: true})
	if err != nil {
		return err
	}
	if err := errors.Join(completeScheduler(&b.scheduler, build, cmd.ErrOrStderr()), b.check(cmd)); err != nil {
		return err
	}
	build.Kernel.Execution = cmp.Or(b.execution, build.Kernel.Execution)
	result, err := timing.Scans(build)
	if errors.Is(err, timing.ErrFault) {
		fmt.Fprintln(cmd.ErrOrStderr(), "fplc:", err)
		return errFailed
	}
	if err == nil && b.realTime > 0 {
		result.RealTime, err = timing.Run(cmd.Context(), build, b.scheduler, b.realTime)
	}
	if err != nil {
		return err
	}
	if b.asJSON {
		return json.NewEncoder(cmd.OutOrStdout()).Encode(result)
	}
	printBench(cmd.OutOrStdout(), build.Project.Name, result)
	return nil
}

func (b *bencher) check(cmd *cobra.Command) error {
	given, least := cmd.Flags().Changed, fewestRealCycles*b.scheduler.Cycle
	switch {
	case given("execution") && !slices.Contains(kernel.Executions, b.execution):
		return fmt.Errorf("--execution is twin, native or interpreted, not %q", b.execution)
	case given("realtime") && b.realTime < least:
		return fmt.Errorf("--realtime takes at least %d of the project's cycles, which is %v", fewestRealCycles, least)
	case !given("realtime") && (given("priority") || given("cpu") || given("lock-memory")):
		return errors.New("--priority, --cpu and --lock-memory need --realtime")
	}
	return nil
}

func printBench(out io.Writer, name string, r timing.Result) {
	row := func(label string, s realtime.Spread, unit time.Duration) {
		fmt.Fprintf(out, "  %-12s p50 %v, p99 %v, max %v\n", label, time.Duration(s.P50)*unit, time.Duration(s.P99)*unit, time.Duration(s.Max)*unit)
	}
	fmt.Fprintf(out, "%s: %d scans, %s\n", name, r.Scans, count(r.Connections, "connection"))
	row("scan", r.ScanNs, time.Nanosecond)
	fmt.Fprintf(out, "  %-12s %g a scan\n", "allocations", r.AllocsPerScan)
	fmt.Fprintf(out, "  %-12s %s\n", "execution", r.Execution)
	if r.NoNative != "" {
		fmt.Fprintf(out, "  %-12s an interpreter stands in for native code, since %s\n", "", r.NoNative)
	}
	if len(r.NotRunning) > 0 {
		fmt.Fprintf(out, "  %-12s %s\n", "not running", strings.Join(r.NotRunning, ", "))
	}
	if r.RealTime != nil {
		row("wake-up", r.WakeUs, time.Microsecond)
		fmt.Fprintf(out, "  %-12s %d\n%s\n", "overruns", r.Overruns, strings.ReplaceAll(r.Verdict, ". ", ".\n"))
	}
}
