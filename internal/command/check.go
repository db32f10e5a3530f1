package command

import (
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/fplc-runtime/fplc/internal/evidence/campaign"
	"github.com/fplc-runtime/fplc/internal/evidence/scenario"
	"github.com/fplc-runtime/fplc/internal/logic"
	"github.com/fplc-runtime/fplc/internal/project"
	"github.com/fplc-runtime/fplc/internal/project/plan"
	"github.com/fplc-runtime/fplc/internal/text/diag"
	"github.com/fplc-runtime/fplc/internal/text/textfile"
)

func init() { subcommands = append(subcommands, newCheckCommand) }

func newCheckCommand() *cobra.Command {
	var strict bool
	cmd := &cobra.Command{
		Use:   "check DIR-or-FILE...",
		Short: "Compile and validate projects or files of logic",
		Long: `Check compiles and validates each project, with its scenarios, and lists every
conversion from a plain to a safe value.

Files are PLCopen XML, OpenPLC's .ld, .fbd and project.json, or else Structured
Text whatever their extension, and need hold no PROGRAM. They are compiled
together; files that declare the same name are checked one by one.`,
		Args: arguments(1, math.MaxInt),
		RunE: func(cmd *cobra.Command, args []string) error {
			c := checker{loader: loaderOf(cmd), out: cmd.OutOrStdout(), problems: cmd.ErrOrStderr()}
			if err := c.check(args); err != nil {
				return err
			}
			if c.failed || strict && c.warned {
				return errFailed
			}
			return nil
		},
	}
	cmd.Flags().BoolVar(&strict, "strict", false, "exit 1 if there is any warning")
	return cmd
}

type checker struct {
	loader         *loader
	out, problems  io.Writer
	warned, failed bool
}

func (c *checker) check(args []string) error {
	var problems []error
	var sources []logic.Source
	for _, arg := range args {
		if info, err := os.Stat(arg); err == nil && info.IsDir() || strings.EqualFold(filepath.Base(arg), project.FileName) {
			problems = append(problems, c.checkProject(arg))
		} else if text, err := textfile.Read(arg, project.MaxSourceSize); err != nil {
			problems = append(problems, err)
		} else {
			sources = append(sources, logic.Source{Path: arg, Text: text})
		}
	}
	if len(sources) > 0 {
		problems = append(problems, c.checkFiles(sources))
	}
	return errors.Join(problems...)
}

func (c *checker) checkProject(dir string) error {
	build, err := c.loader.project(plan.Config{Dir: dir, Simulate: true})
	if err != nil {
		return err
	}
	warnings := slices.Concat(build.Warnings, build.UnknownChannels(), scenario.Strays(build.Project.Dir))
	if warnings.HasErrors() {
		return warnings
	}
	scenarios, err := loadScenarios(build, nil)
	if err != nil {
		printDiagnostics(c.problems, warnings)
		return err
	}
	for _, s := range scenarios {
		warnings = append(warnings, s.Warnings...)
	}
	warnings = append(warnings, campaign.Warnings(build, scenarios)...)
	for _, f := range build.Functions {
		fmt.Fprintf(c.out, "%s: %s responds within %v, of a process safety time of %v\n",
			diag.Printable(dir), diag.Printable(f.Name), f.Response.Standard, f.ProcessSafetyTime)
	}
	if len(build.Unmet) > 0 {
		printDiagnostics(c.problems, append(warnings, build.Unmet...))
		c.failed = true
		return nil
	}
	c.report(dir, build.Program, warnings, fmt.Sprintf("%s, %s, %s, signature %.12s, ", count(len(build.Connections), "connection"),
		count(len(build.Program.Natives()), "library block"), count(len(scenarios), "scenario"), build.Signature))
	return nil
}

// checkFiles serves both a program with its libraries, and a heap of unrelated programs.
func (c *checker) checkFiles(sources []logic.Source) error {
	program, together := c.loader.files(sources)
	if program != nil {
		paths := make([]string, len(sources))
		for i, source := range sources {
			paths[i] = source.Path
		}
		c.report(strings.Join(paths, ", "), program, together, "")
		return nil
	}
	if len(sources) == 1 {
		return together
	}
	programs, lists := make([]*logic.Program, len(sources)), make([]diag.List, len(sources))
	errorsAlone := 0
	for i := range sources {
		programs[i], lists[i] = c.loader.files(sources[i : i+1])
		errorsAlone += countSeverity(lists[i], diag.Error)
	}
	if errorsAlone >= countSeverity(together, diag.Error) {
		return together
	}
	var problems []error
	for i, source := range sources {
		if programs[i] == nil {
			problems = append(problems, lists[i])
		} else {
			c.report(source.Path, programs[i], lists[i], "")
		}
	}
	return errors.Join(problems...)
}

func countSeverity(list diag.List, severity diag.Severity) (n int) {
	for _, d := range list {
		if d.Severity == severity {
			n++
		}
	}
	return n
}

func (c *checker) report(name string, program *logic.Program, warnings diag.List, summary string) {
	printDiagnostics(c.problems, warnings)
	for _, conversion := range program.Conversions() {
		fmt.Fprintf(c.out, "%s: note: a plain value is made safe by %s\n", conversion.Pos, diag.Printable(conversion.Text))
	}
	for _, path := range program.FollowsOpenPLC() {
		fmt.Fprintf(c.out, "%s: note: it is read as OpenPLC's: TIME converts as seconds, and counters stop at PV and 0\n", diag.Printable(path))
	}
	if bodies := len(program.Diagrams()); bodies > 0 {
		summary += fmt.Sprintf("%s in the order %s, ", count(bodies, "drawn POU"), program.Order())
	}
	warned := countSeverity(warnings, diag.Warning)
	c.warned = c.warned || warned > 0
	fmt.Fprintf(c.out, "%s: ok (%s%s, %s to safe)\n", diag.Printable(name), summary,
		count(warned, "warning"), count(len(program.Conversions()), "conversion"))
}

// loadScenarios loads the named scenarios, or all of the project's, and reports the problems of all.
func loadScenarios(build *plan.Build, paths []string) ([]*scenario.Scenario, error) {
	if paths == nil {
		var err error
		if paths, err = scenario.Find(build.Project.Dir); err != nil {
			return nil, err
		}
	}
	scenarios, problems := make([]*scenario.Scenario, len(paths)), make([]error, len(paths))
	for i, path := range paths {
		scenarios[i], problems[i] = scenario.Load(path, build)
	}
	return scenarios, errors.Join(problems...)
}
