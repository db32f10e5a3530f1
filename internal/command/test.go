package command

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"time"

	"github.com/spf13/cobra"

	"github.com/fplc-runtime/fplc/internal/evidence/scenario"
	"github.com/fplc-runtime/fplc/internal/project/plan"
	"github.com/fplc-runtime/fplc/internal/supervisor/console"
	"github.com/fplc-runtime/fplc/internal/text/diag"
)

func init() { subcommands = append(subcommands, newTestCommand) }

type tester struct {
	junit, traces string
	fullCoverage  bool
	out           io.Writer
	build         *plan.Build
	coverage      *scenario.Coverage
}

func newTestCommand() *cobra.Command {
	var t tester
	cmd := &cobra.Command{
		Use:   "test DIR",
		Short: "Run a project's scenarios in virtual time",
		Long: `Test runs each NAME.test.yaml in the project's folder from a fresh start, against
simulated devices, and reports the branches and block states that none reached.
Name a scenario's file in place of the folder to run only that one.`,
		Args: arguments(1, 1),
		RunE: func(cmd *cobra.Command, args []string) error {
			t.out = cmd.OutOrStdout()
			return t.run(cmd, args[0])
		},
	}
	cmd.Flags().StringVar(&t.junit, "junit", "", "write the results as JUnit XML to `FILE`")
	cmd.Flags().StringVar(&t.traces, "vcd", "", "write a trace of each scenario, NAME.vcd, into `DIR`")
	cmd.Flags().BoolVar(&t.fullCoverage, "coverage", false, "list all that no scenario reached, error states too")
	return cmd
}

func (t *tester) run(cmd *cobra.Command, dir string) (err error) {
	warnings := cmd.ErrOrStderr()
	var paths []string
	if scenario.IsScenario(dir) {
		paths, dir = []string{dir}, filepath.Dir(dir)
	}
	if t.build, err = load(cmd, plan.Config{Dir: dir, Simulate: true, Coverage: true}); err != nil {
		return err
	}
	printDiagnostics(warnings, scenario.Strays(t.build.Project.Dir))
	scenarios, err := loadScenarios(t.build, paths)
	if err != nil {
		return err
	}
	if len(scenarios) == 0 {
		return diag.Errorf(diag.Pos{File: t.build.Project.File.Path}, "the project has no scenario; add a file NAME.test.yaml to its folder")
	}
	t.coverage = scenario.NewCoverage(t.build)
	results, failed := make([]scenario.Result, len(scenarios)), 0
	for i, s := range scenarios {
		printDiagnostics(warnings, s.Warnings)
		if results[i], err = t.runOne(s); err != nil {
			return err
		}
		if t.printResult(results[i]); results[i].Failure != nil {
			failed++
		}
	}
	printCoverage(t.out, t.coverage, t.fullCoverage)
	fmt.Fprintf(t.out, "%d passed, %d failed\n", len(results)-failed, failed)
	if t.junit != "" {
		err = writeTo(t.junit, func(w io.Writer) error { return scenario.WriteJUnit(w, t.build.Project.Name, results) })
	}
	if err == nil && failed > 0 {
		return errFailed
	}
	return err
}

func (t *tester) runOne(s *scenario.Scenario) (result scenario.Result, err error) {
	if t.traces == "" {
		return s.Run(t.coverage)
	}
	err = writeTo(filepath.Join(t.traces, s.Name+".vcd"), func(w io.Writer) error {
		trace := scenario.NewTrace(w, t.build)
		result, err = s.Run(t.coverage, trace)
		return errors.Join(err, trace.Finish())
	})
	return result, err
}

// writeTo makes a file, and the folders above it.
func writeTo(path string, write func(io.Writer) error) error {
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		return fmt.Errorf("cannot write %s: %w", path, err)
	}
	file, err := os.Create(path)
	if err != nil {
		return fmt.Errorf("cannot write %s: %w", path, err)
	}
	return errors.Join(write(file), file.Close())
}

func (t *tester) printResult(r scenario.Result) {
	name := diag.Printable(r.Scenario.Name)
	if r.Failure == nil {
		fmt.Fprintf(t.out, "ok    %s (%v)\n", name, r.Elapsed)
		if r.UnexpectedFault != "" {
			fmt.Fprintf(t.out, "    warning: it ended in the fault state, which no step expects: %s\n", diag.Printable(r.UnexpectedFault))
		}
		return
	}
	fmt.Fprintf(t.out, "FAIL  %s\n%v\n    the last events:\n", name, r.Failure)
	for _, e := range r.Events {
		fmt.Fprintf(t.out, "    %9v  %s\n", e.Time.Sub(time.Time{}), console.EventLine(e))
	}
}
