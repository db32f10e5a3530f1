package report

import (
	"context"
	"path/filepath"
	"strings"
	"time"

	"github.com/fplc-runtime/fplc/internal/command/version"
	"github.com/fplc-runtime/fplc/internal/evidence/campaign"
	"github.com/fplc-runtime/fplc/internal/evidence/prove"
	"github.com/fplc-runtime/fplc/internal/evidence/scenario"
	"github.com/fplc-runtime/fplc/internal/project/plan"
	"github.com/fplc-runtime/fplc/internal/text/diag"
)

const notice = "This report is evidence for an assessor. It is not a certification, and claims no SIL: fplc is not certified. " +
	"Every figure is calculated, or comes from simulated devices in virtual time."

// Config says what to examine.
type Config struct {
	// Build must simulate its devices and count its branches.
	Build     *plan.Build
	Scenarios []*scenario.Scenario
	// Campaign is nil to leave the fault campaign out.
	Campaign *campaign.Config
	// Memory runs the memory campaign. It is nil to leave that out.
	Memory func(context.Context) (*campaign.MemoryResult, error)
	Proofs prove.Config
	Date   time.Time
}

// gatherer fills in a report.
type gatherer struct {
	*Report
	build *plan.Build
	// worst has an entry for each function, unless noCampaign says why none was run.
	worst      []campaign.Worst
	noCampaign string
	// noMemory says why no bits could be flipped.
	noMemory string
}

// New runs the scenarios, the campaign, the prover and the calculations. What fails among them is in the report, and is no error.
func New(ctx context.Context, config Config) (*Report, error) {
	p := config.Build.Project
	g := &gatherer{build: config.Build, Report: &Report{
		Format: format, Date: config.Date.Format(time.DateOnly), Version: version.String(), Notice: notice,
		Project: Project{Name: oneLine(p.Name), Signature: config.Build.Signature, Cycle: p.Cycle, MaxCycle: p.MaxCycle},
	}}
	for _, source := range p.Sources {
		g.Project.Logic = append(g.Project.Logic, g.relative(source.Path))
	}
	for _, conversion := range g.build.Program.Conversions() {
		g.Conversions = append(g.Conversions, g.remark(conversion.Pos, conversion.Text))
	}
	g.warn(g.build.Warnings...)
	g.warn(campaign.Warnings(g.build, config.Scenarios)...)
	g.drawings = g.build.Program.Diagrams()
	g.listConnections()
	g.traceFlow()
	if err := g.rateConnections(ctx); err != nil {
		return nil, err
	}
	if err := g.runScenarios(ctx, config.Scenarios); err != nil {
		return nil, err
	}
	if err := g.runCampaign(ctx, config.Campaign); err != nil {
		return nil, err
	}
	if err := g.flipBits(ctx, config.Memory); err != nil {
		return nil, err
	}
	if err := g.runProofs(ctx, config.Proofs); err != nil {
		return nil, err
	}
	g.listFunctions()
	g.judge()
	return g.Report, nil
}

func (g *gatherer) warn(list ...*diag.Diagnostic) {
	for _, d := range list {
		g.Warnings = append(g.Warnings, g.remark(d.Pos, d.Message))
	}
}

func (g *gatherer) remark(at diag.Pos, text string) Remark {
	return Remark{g.relative(at.File), max(at.Line, 1), max(at.Column, 1), g.message(at.Introduce(text))}
}

// relative keeps the place of the project's folder out of the report.
func (g *gatherer) relative(path string) string {
	if inside, err := filepath.Rel(g.build.Project.Dir, path); err == nil {
		path = inside
	}
	return diag.Printable(filepath.ToSlash(path))
}

// message does the same for the paths in a text.
func (g *gatherer) message(text string) string {
	folder := filepath.Clean(g.build.Project.Dir) + string(filepath.Separator)
	return oneLine(strings.ReplaceAll(" "+text, " "+folder, " "))
}

// oneLine also takes out the characters that would reorder the text around them.
func oneLine(text string) string { return diag.Printable(strings.Join(strings.Fields(text), " ")) }
