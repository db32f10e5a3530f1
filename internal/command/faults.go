package command

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/fplc-runtime/fplc/internal/evidence/campaign"
	"github.com/fplc-runtime/fplc/internal/evidence/scenario"
	"github.com/fplc-runtime/fplc/internal/project/plan"
	"github.com/fplc-runtime/fplc/internal/text/diag"
)

func init() { subcommands = append(subcommands, newFaultsCommand) }

// campaignFlags are shared by the commands that run a campaign.
type campaignFlags struct {
	start  string
	seed   uint64
	phases int
}

func (f *campaignFlags) add(flags *pflag.FlagSet) {
	flags.StringVar(&f.start, "start", "", "the `SCENARIO` that brings the project to its running state (default: start, if there is one)")
	flags.Uint64Var(&f.seed, "seed", 1, "decides the moments and the bits of the faults")
	flags.IntVar(&f.phases, "phases", campaign.DefaultPhases, "how often each fault is tried")
}

func (f *campaignFlags) config(build *plan.Build, progress io.Writer) (campaign.Config, error) {
	const mostPhases = 10_000
	if f.phases < 1 || f.phases > mostPhases {
		return campaign.Config{}, fmt.Errorf("--phases must be from 1 to %d", mostPhases)
	}
	config := campaign.Config{Seed: f.seed, Phases: f.phases, Progress: progressBar(progress, "injecting faults")}
	name := f.start
	if name == "" {
		name = "start"
	}
	path, err := scenario.Named(build.Project.Dir, name)
	if err == nil {
		config.Start, err = scenario.Load(path, build)
	} else if f.start == "" {
		err = nil
	}
	return config, err
}

func newFaultsCommand() *cobra.Command {
	var flags campaignFlags
	var memory memoryFlags
	var folder string
	cmd := &cobra.Command{
		Use:   "faults DIR",
		Short: "Inject every communication error into every connection, in virtual time",
		Long: `Faults brings the project to its running state, and injects each error of
IEC 61784-3 into each connection: in both directions, at many moments, and with
and without a demand of each safety function. It checks that no wrong value
arrives, that the outputs are safe in time, that unrelated outputs stay on, and
that nothing restarts by itself or by an acknowledgement. It then tries each
function's demands and resets, and watches past the timers in its logic.
A violation is written out as a scenario.

With --memory it flips bits instead, one at a time: each bit of the data, and
samples of the safety layers' state and of the code, in the running state and
during each function's demand. It exits 1 if an output is then wrongly on.`,
		Args: arguments(1, 1),
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := memory.refuseStray(cmd.Flags()); err != nil {
				return err
			}
			build, err := load(cmd, plan.Config{Dir: args[0], Simulate: true})
			if err != nil {
				return err
			}
			printDiagnostics(cmd.ErrOrStderr(), build.Unmet)
			config, err := flags.config(build, cmd.ErrOrStderr())
			if err != nil {
				return err
			}
			if memory.asked {
				return memory.run(cmd, build, flags, config)
			}
			result, err := campaign.Run(cmd.Context(), build, config)
			if err != nil {
				return err
			}
			printMatrix(cmd.OutOrStdout(), result)
			printResponses(cmd.OutOrStdout(), build, result)
			decided := printExercises(cmd.OutOrStdout(), build, result)
			if folder == "" {
				folder = build.Project.Dir
			}
			if err := printViolations(cmd.OutOrStdout(), result, folder); err != nil || decided && len(result.Violations)+len(build.Unmet) == 0 {
				return err
			}
			return errFailed
		},
	}
	flags.add(cmd.Flags())
	memory.add(cmd.Flags())
	cmd.Flags().StringVar(&folder, "out", "", "write violations into `DIR` (default: the project's folder)")
	return cmd
}

// printMatrix breaks a wide matrix into several, so that each fits a terminal.
func printMatrix(out io.Writer, r *campaign.Result) {
	const columns = 6
	for first := 0; first < len(r.Connections); first += columns {
		last := min(first+columns, len(r.Connections))
		table := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
		for _, c := range r.Connections[first:last] {
			fmt.Fprintf(table, "\t%s", c.Name)
		}
		for _, row := range r.Rows {
			fmt.Fprintf(table, "\n%s", row.Name)
			for _, cell := range row.Cells[first:last] {
				if cell.Violations > 0 {
					fmt.Fprintf(table, "\tFAIL %d of %d", cell.Violations, cell.Cases)
				} else {
					fmt.Fprintf(table, "\tok %d/%d", cell.Passivated, cell.Cases)
				}
			}
		}
		fmt.Fprint(table, "\n\n")
		table.Flush()
	}
	fmt.Fprintln(out, "ok P/N: all N cases were safe. In P of them signals were passivated; the others were ridden through.")
}

func printResponses(out io.Writer, build *plan.Build, r *campaign.Result) {
	if len(build.Functions) == 0 {
		fmt.Fprintln(out, "The project declares no functions, so no response time was checked.")
		return
	}
	table := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "\nfunction\tworst response\tcalculated\ton a slowed channel\tcalculated\tprocess safety time")
	for i, f := range build.Functions {
		fmt.Fprintf(table, "%s\t%s\t%v\t%s\t%v\t%v\n", diag.Printable(f.Name), measured(r.Worst[i].Abrupt.Time), f.Response.Standard,
			measured(r.Worst[i].Slowed.Time), f.Response.Slowed, f.ProcessSafetyTime)
	}
	table.Flush()
}

// printExercises reports whether every case could be watched to its end.
func printExercises(out io.Writer, build *plan.Build, r *campaign.Result) (decided bool) {
	if len(build.Functions) == 0 {
		return true
	}
	decided = true
	table := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "\nfunction\tdemands and restarts")
	for i, f := range build.Functions {
		e := r.Exercises[i]
		verdict := "ok, " + count(e.Cases, "case")
		switch {
		case e.Violations > 0:
			verdict = fmt.Sprintf("FAIL %d of %d", e.Violations, e.Cases)
		case e.Undecided != "":
			verdict, decided = "UNDECIDED: "+e.Undecided, false
		case !f.RestartsItself && len(f.Resets) == 0:
			verdict += "; declare its reset: to have stuck and other buttons tried"
		}
		fmt.Fprintf(table, "%s\t%s\n", diag.Printable(f.Name), diag.Printable(verdict))
	}
	table.Flush()
	return decided
}

func measured(d time.Duration) string {
	if d == 0 {
		return "none"
	}
	return d.String()
}

func printViolations(out io.Writer, r *campaign.Result, folder string) error {
	const written = 5
	problems := map[string]bool{}
	for _, v := range r.Violations {
		// One cause shows in many cells, and one scenario of it is enough.
		_, problem, _ := strings.Cut(v.Problem, ", ")
		if problems[problem] || len(problems) == written {
			continue
		}
		problems[problem] = true
		path := filepath.Join(folder, v.Name+".test.yaml")
		fmt.Fprintf(out, "\nVIOLATION: %s\n    %s\n", diag.Printable(v.Case), diag.Printable(v.Problem))
		if err := os.MkdirAll(folder, 0o777); err != nil {
			return err
		}
		if err := os.WriteFile(path, []byte(v.Scenario), 0o666); err != nil {
			return err
		}
		fmt.Fprintf(out, "    written as %s\n", diag.Printable(path))
	}
	fmt.Fprintf(out, "\n%s, %s (seed %d)\n", count(r.Cases, "case"), count(r.Failed(), "violation"), r.Seed)
	return nil
}
