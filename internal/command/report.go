package command

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/spf13/cobra"

	"github.com/fplc-runtime/fplc/internal/evidence/campaign"
	"github.com/fplc-runtime/fplc/internal/evidence/report"
	"github.com/fplc-runtime/fplc/internal/project/plan"
	"github.com/fplc-runtime/fplc/internal/text/diag"
)

func init() { subcommands = append(subcommands, newReportCommand) }

// reportFlips keeps a report to seconds.
const reportFlips = 512

type reporter struct {
	campaign         campaignFlags
	memory           memoryFlags
	proofs           proofFlags
	html, json, date string
	noFaults         bool
}

func newReportCommand() *cobra.Command {
	var r reporter
	cmd := &cobra.Command{
		Use:   "report DIR",
		Short: "Write a project's safety evidence as a printable page and as JSON",
		Long: `Report runs the project's scenarios, fault campaign and proofs, calculates its
response times and residual error rates, and writes them with its signature,
parameters and data flow. It exits 1, and still writes both files, if a scenario
fails, the campaign finds a violation, a property is refuted, or a function misses
its time or its budget. The report is evidence for an assessor, and no certification.`,
		Args: arguments(1, 1),
		RunE: func(cmd *cobra.Command, args []string) error { return r.run(cmd, args[0]) },
	}
	r.campaign.add(cmd.Flags())
	r.proofs.add(cmd.Flags(), time.Minute)
	r.memory.addMost(cmd.Flags(), reportFlips)
	cmd.Flags().StringVar(&r.html, "html", "", "write the page to `FILE` (default: report.html in the project's folder)")
	cmd.Flags().StringVar(&r.json, "json", "", "write the JSON to `FILE` (default: the page's name, with .json)")
	cmd.Flags().StringVar(&r.date, "date", "", "date the report `YYYY-MM-DD` (default: today)")
	cmd.Flags().BoolVar(&r.noFaults, "no-faults", false, "leave out the fault campaign, which makes the report incomplete")
	return cmd
}

func (r *reporter) run(cmd *cobra.Command, dir string) error {
	config, err := r.configure(cmd, dir)
	if err != nil {
		return err
	}
	page := cmp.Or(r.html, filepath.Join(config.Build.Project.Dir, "report.html"))
	data := cmp.Or(r.json, strings.TrimSuffix(page, filepath.Ext(page))+".json")
	if filepath.Clean(page) == filepath.Clean(data) {
		return fmt.Errorf("the page and the JSON would both be %s; give --html and --json different names", diag.Printable(page))
	}
	evidence, err := report.New(cmd.Context(), config)
	if err != nil {
		return err
	}
	if err := errors.Join(writeTo(page, evidence.WriteHTML), writeTo(data, evidence.WriteJSON)); err != nil {
		return err
	}
	table := tabwriter.NewWriter(cmd.OutOrStdout(), 0, 0, 2, ' ', 0)
	for _, check := range evidence.Checks {
		fmt.Fprintf(table, "%s\t%s\t%s\n", check.Status.Word(), check.Title(), check.Summary)
	}
	fmt.Fprintf(table, "\n%s.\nWrote %s and %s: evidence, not certification.\n", evidence.Headline(), diag.Printable(page), diag.Printable(data))
	if err := table.Flush(); err != nil || evidence.Verdict != report.Failed {
		return err
	}
	return errFailed
}

func (r *reporter) configure(cmd *cobra.Command, dir string) (config report.Config, err error) {
	stderr := cmd.ErrOrStderr()
	if config.Date = time.Now(); r.date != "" {
		if config.Date, err = time.Parse(time.DateOnly, r.date); err != nil {
			return config, fmt.Errorf("--date must be a day, as in 2030-01-31, not %q", r.date)
		}
	}
	if config.Proofs, err = r.proofs.config(stderr); err != nil {
		return config, err
	}
	if config.Build, err = load(cmd, plan.Config{Dir: dir, Simulate: true, Coverage: true}); err != nil {
		return config, err
	}
	printDiagnostics(stderr, config.Build.Unmet)
	if config.Scenarios, err = loadScenarios(config.Build, nil); err != nil || r.noFaults {
		return config, err
	}
	faults, err := r.campaign.config(config.Build, stderr)
	config.Campaign = &faults
	config.Memory = func(ctx context.Context) (*campaign.MemoryResult, error) {
		return r.memory.campaign(ctx, config.Build.Project.Dir, r.campaign, stderr)
	}
	return config, errors.Join(err, r.memory.validate())
}
