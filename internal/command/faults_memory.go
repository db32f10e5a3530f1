package command

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/fplc-runtime/fplc/internal/evidence/campaign"
	"github.com/fplc-runtime/fplc/internal/kernel"
	"github.com/fplc-runtime/fplc/internal/project/plan"
	"github.com/fplc-runtime/fplc/internal/text/diag"
)

// flipWorkerFlag makes the command a worker of a memory campaign. It comes first among the
// arguments, so that a program that is not fplc, such as a test, refuses it and starts no more of itself.
const flipWorkerFlag = "flip-worker"

// memoryFlags are those of a memory campaign.
type memoryFlags struct {
	most      int
	execution string
	// asked is --memory.
	asked, json, worker bool
}

func (m *memoryFlags) addMost(flags *pflag.FlagSet, most int) {
	flags.IntVar(&m.most, "flips", most, "flip at most `N` bits of each kernel's data in each situation, and sample them if there are more")
}

func (m *memoryFlags) add(flags *pflag.FlagSet) {
	m.addMost(flags, campaign.DefaultMostFlips)
	flags.BoolVar(&m.asked, "memory", false, "flip bits in the controller's memory, in place of the communication errors")
	flags.BoolVar(&m.json, "json", false, "with --memory, print the result as JSON")
	flags.StringVar(&m.execution, "execution", "", "with --memory, try `twin`, native or interpreted in place of the project's execution")
	flags.BoolVar(&m.worker, flipWorkerFlag, false, "")
	_ = flags.MarkHidden(flipWorkerFlag) // the flag exists
}

func (m *memoryFlags) validate() error {
	const mostFlips = 1 << 24
	if m.most < 1 || m.most > mostFlips {
		return fmt.Errorf("--flips must be from 1 to %d", mostFlips)
	}
	if m.execution = strings.ToLower(m.execution); m.execution != "" && !slices.Contains(kernel.Executions, kernel.Execution(m.execution)) {
		return fmt.Errorf("--execution takes twin, native or interpreted, not %q", m.execution)
	}
	return nil
}

// refuseStray finds a flag that belongs to the other kind of campaign.
func (m *memoryFlags) refuseStray(flags *pflag.FlagSet) error {
	for _, name := range []string{"json", "execution", "flips"} {
		if flags.Changed(name) && !m.asked {
			return fmt.Errorf("--%s needs --memory", name)
		}
	}
	if m.asked && (flags.Changed("phases") || flags.Changed("out")) {
		return errors.New("--phases and --out are for the communication errors, and not for --memory")
	}
	return m.validate()
}

// campaign starts this program again for its workers, with a vendor's blocks.
func (m *memoryFlags) campaign(ctx context.Context, dir string, flags campaignFlags, progress io.Writer) (*campaign.MemoryResult, error) {
	self, err := os.Executable()
	if err != nil {
		return nil, err
	}
	return campaign.RunMemory(ctx, func(ctx context.Context) *exec.Cmd {
		return exec.CommandContext(ctx, self, "--"+flipWorkerFlag+"=true", "faults", "--memory", "--start="+flags.start,
			fmt.Sprint("--seed=", flags.seed), fmt.Sprint("--flips=", m.most), "--execution="+m.execution, "--", dir)
	}, progressBar(progress, "flipping bits"))
}

func (m *memoryFlags) run(cmd *cobra.Command, build *plan.Build, flags campaignFlags, config campaign.Config) error {
	out := cmd.OutOrStdout()
	if m.worker {
		return campaign.ServeFlips(build, campaign.MemoryConfig{
			Start: config.Start, Seed: config.Seed, Execution: kernel.Execution(m.execution), Most: m.most,
		}, cmd.InOrStdin(), out)
	}
	result, err := m.campaign(cmd.Context(), build.Project.Dir, flags, cmd.ErrOrStderr())
	if err != nil {
		return err
	}
	if m.json {
		err = json.NewEncoder(out).Encode(result)
	} else {
		err = printFlips(out, result, flags.seed)
	}
	switch {
	case err != nil:
		return err
	case result.Dangerous > 0:
		return errFailed
	case result.Undecided != "":
		return errors.New("this is no pass: " + result.Undecided)
	}
	return nil
}

func printFlips(out io.Writer, r *campaign.MemoryResult, seed uint64) error {
	const shown = 5
	fmt.Fprintf(out, "Execution: %s.\nSituations: %s.\n\n", r.Execution, diag.Printable(strings.Join(r.Situations, "; ")))
	table := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "\tbits\tflips\tharmless\tfault state\tprocess ended\tdangerous")
	for _, p := range r.Parts {
		bits := "each"
		if p.Sampled {
			bits = "a sample"
		}
		fmt.Fprintf(table, "%s\t%s\t%d\t%d\t%d\t%d\t%d\n", p.Name, bits, p.Flips.Flips, p.Harmless, p.Detected, p.Ended, p.Dangerous)
	}
	if err := table.Flush(); err != nil {
		return err
	}
	for _, finding := range r.Findings[:min(len(r.Findings), shown)] {
		fmt.Fprintf(out, "\nDANGEROUS: %s", finding)
	}
	if r.Dangerous > 0 && r.Kernels == 1 {
		fmt.Fprint(out, "\n\nOne kernel has nothing to check it. execution: twin in fplc.yaml gives it a second.\n")
	}
	_, err := fmt.Fprintf(out, "\n%s, %d dangerous (seed %d)\n", count(r.Flips.Flips, "flip"), r.Dangerous, seed)
	return err
}
