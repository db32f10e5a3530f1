package command

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/fplc-runtime/fplc/internal/evidence/prove"
	"github.com/fplc-runtime/fplc/internal/project/plan"
	"github.com/fplc-runtime/fplc/internal/text/diag"
)

func init() { subcommands = append(subcommands, newProveCommand) }

// proofFlags are shared by the commands that run the prover.
type proofFlags struct {
	timeout time.Duration
	memory  uint32
}

func (f *proofFlags) add(flags *pflag.FlagSet, timeout time.Duration) {
	flags.DurationVar(&f.timeout, "timeout", timeout, "what is not proved or refuted after this `TIME` is unknown")
	flags.Uint32Var(&f.memory, "max-memory", prove.DefaultMemory>>20, "the same for this much memory, in `MiB`")
}

func (f *proofFlags) config(progress io.Writer) (prove.Config, error) {
	if f.timeout <= 0 || f.memory == 0 {
		return prove.Config{}, errors.New("--timeout and --max-memory must be more than 0")
	}
	return prove.Config{Timeout: f.timeout, Memory: uint64(f.memory) << 20, Progress: progressBar(progress, "proving")}, nil
}

type proveCommand struct {
	proofFlags
	asJSON        bool
	folder, aiger string
}

// provedProperty is a property with the file of its counterexample.
type provedProperty struct {
	*prove.Property
	Scenario string `json:"scenario"`
}

func newProveCommand() *cobra.Command {
	var p proveCommand
	cmd := &cobra.Command{
		Use:   "prove DIR",
		Short: "Prove a project's safety functions for every sequence of inputs, or find one that breaks them",
		Long: `Prove shows of each safety function that its demands and the loss of its inputs
switch its outputs off in time, that they stay off until a reset, and that they
can come on. It also shows that the logic cannot fault the runtime, and what the
project claims under properties. A counterexample is written out as a scenario.
It exits 0 only if everything is proved: unknown is no pass.`,
		Args: arguments(1, 1),
		RunE: func(cmd *cobra.Command, args []string) error { return p.run(cmd, args[0]) },
	}
	p.add(cmd.Flags(), prove.DefaultTimeout)
	cmd.Flags().BoolVar(&p.asJSON, "json", false, "print the verdicts as JSON")
	cmd.Flags().StringVar(&p.folder, "out", "", "write counterexamples into `DIR` (default: the project's folder)")
	cmd.Flags().StringVar(&p.aiger, "aiger", "", "write the circuits that were checked into `DIR`, for another model checker")
	return cmd
}

func (p *proveCommand) run(cmd *cobra.Command, dir string) error {
	config, err := p.config(cmd.ErrOrStderr())
	if err != nil {
		return err
	}
	build, err := load(cmd, plan.Config{Dir: dir, Simulate: true})
	if err != nil {
		return err
	}
	printDiagnostics(cmd.ErrOrStderr(), build.Unmet)
	config.Export = p.aiger != ""
	result, err := prove.Run(cmd.Context(), build, config)
	if err != nil {
		return err
	}
	properties, unwritten := p.write(result, cmp.Or(p.folder, build.Project.Dir))
	if p.asJSON {
		encoder := json.NewEncoder(cmd.OutOrStdout())
		encoder.SetIndent("", "  ")
		encoder.SetEscapeHTML(false)
		err = encoder.Encode(struct {
			Properties  []provedProperty `json:"properties"`
			Assumptions []string         `json:"assumptions"`
		}{properties, result.Assumptions})
	} else {
		err = printProofs(cmd.OutOrStdout(), result, properties)
	}
	if err := errors.Join(err, unwritten); err != nil || result.Count(prove.Proved) == len(properties) {
		return err
	}
	return errFailed
}

// write goes on after a file that it cannot write, so that the verdicts are not lost.
func (p *proveCommand) write(result *prove.Result, folder string) (properties []provedProperty, err error) {
	save := func(path string, data []byte) bool {
		failure := writeTo(path, func(w io.Writer) error { _, err := w.Write(data); return err })
		err = cmp.Or(err, failure)
		return failure == nil
	}
	for _, property := range result.Properties {
		name := strings.Map(func(r rune) rune {
			if strings.ContainsRune(`/\:*?"<>| `, r) {
				return '_'
			}
			return r
		}, diag.Printable(property.Name))
		path := filepath.Join(folder, "refuted-"+name+".test.yaml")
		if property.Counterexample == "" || !save(path, []byte(property.Counterexample)) {
			path = ""
		}
		for i, circuit := range property.Circuits {
			answer := map[bool]string{true: "reachable", false: "unreachable"}[circuit.Reachable]
			save(filepath.Join(p.aiger, fmt.Sprintf("%s.%d.%s.aig", name, i+1, answer)), circuit.AIGER)
		}
		properties = append(properties, provedProperty{property, path})
	}
	return properties, err
}

func printProofs(out io.Writer, result *prove.Result, properties []provedProperty) error {
	table := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	for _, p := range properties {
		word, lines := string(p.Verdict), append([]string{p.Claim}, p.Assumptions...)
		if p.Verdict != prove.Proved {
			word, lines = strings.ToUpper(word), []string{p.Reason}
		}
		if p.Scenario != "" {
			lines = append(lines, "see it with: fplc test "+p.Scenario)
		}
		fmt.Fprintf(table, "%s\t%s\t%s\n", word, diag.Printable(p.Name), diag.Printable(lines[0]))
		for _, line := range lines[1:] {
			fmt.Fprintf(table, "\t\t%s\n", diag.Printable(line))
		}
	}
	fmt.Fprintf(table, "\nAssumed:\n- %s\n\n%d proved, %d refuted, %d unknown\n",
		strings.Join(result.Assumptions, "\n- "), result.Count(prove.Proved), result.Count(prove.Refuted), result.Count(prove.Unknown))
	return table.Flush()
}
