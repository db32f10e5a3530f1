package report

import (
	"context"
	"fmt"
	"strings"

	"github.com/fplc-runtime/fplc/internal/evidence/campaign"
	"github.com/fplc-runtime/fplc/internal/evidence/scenario"
	"github.com/fplc-runtime/fplc/internal/text/diag"
)

func (g *gatherer) runScenarios(ctx context.Context, scenarios []*scenario.Scenario) error {
	coverage := scenario.NewCoverage(g.build)
	for _, s := range scenarios {
		if err := ctx.Err(); err != nil {
			return err
		}
		result, err := s.Run(coverage)
		if err != nil {
			return err
		}
		g.warn(s.Warnings...)
		listed := Scenario{Name: oneLine(s.Name), Description: oneLine(s.Description), Status: Passed, Elapsed: result.Elapsed}
		if f := result.Failure; f != nil {
			failure := g.remark(f.Pos, fmt.Sprintf("step %d (%s) failed at %v: %s", f.Step, f.Action, f.Time, strings.Join(f.Wrong, "; ")))
			listed.Status, listed.Failure = Failed, &failure
		} else if result.UnexpectedFault != "" {
			g.warn(diag.Errorf(diag.Pos{File: s.Path}, "the scenario ended in the fault state, which no step expects: %s", result.UnexpectedFault))
		}
		g.Scenarios = append(g.Scenarios, listed)
	}
	g.listCoverage(coverage)
	return nil
}

func (g *gatherer) listCoverage(coverage *scenario.Coverage) {
	c := &g.Coverage
	missed, total := coverage.Branches()
	c.Branches = Tally{total - len(missed), total}
	for _, branch := range missed {
		c.MissedBranches = append(c.MissedBranches, g.remark(branch.Pos, branch.Label))
	}
	for _, pin := range coverage.Pins {
		listed := PinCoverage{Name: pin.Path}
		for _, state := range pin.Missed() {
			listed.Missed = append(listed.Missed, State{state.Name, state.Meaning, state.Ordinary})
		}
		listed.States = Tally{len(pin.States) - len(listed.Missed), len(pin.States)}
		c.States = Tally{c.States.Reached + listed.States.Reached, c.States.Total + listed.States.Total}
		c.Pins = append(c.Pins, listed)
	}
}

// runCampaign takes a project that cannot be brought to run as a gap in the evidence.
func (g *gatherer) runCampaign(ctx context.Context, config *campaign.Config) error {
	if config == nil {
		g.noCampaign = "it was left out on request"
		return nil
	}
	result, err := campaign.Run(ctx, g.build, *config)
	if err != nil {
		g.noCampaign = g.message(err.Error())
		return ctx.Err()
	}
	g.worst, g.Campaign = result.Worst, &Campaign{Seed: result.Seed, Phases: config.Phases, Cases: result.Cases, Violations: result.Failed()}
	c := g.Campaign
	if config.Start != nil {
		c.Start = oneLine(config.Start.Name)
	}
	for _, connection := range result.Connections {
		c.Connections = append(c.Connections, connection.Name)
	}
	for _, row := range result.Rows {
		fault := Fault{Name: row.Name, Clause: row.Clause, Description: row.What}
		for _, counts := range row.Cells {
			fault.Cells = append(fault.Cells, Cell(counts))
		}
		c.Faults = append(c.Faults, fault)
	}
	for i, e := range result.Exercises {
		c.Functions = append(c.Functions, Exercises{oneLine(g.build.Functions[i].Name), e.Cases, e.Violations, oneLine(e.Undecided)})
	}
	for _, v := range result.Violations {
		c.Findings = append(c.Findings, Finding{oneLine(v.Case), g.message(v.Problem), v.Scenario})
	}
	return nil
}
