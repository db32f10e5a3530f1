package report

import (
	"slices"

	"github.com/fplc-runtime/fplc/internal/evidence/campaign"
	"github.com/fplc-runtime/fplc/internal/evidence/residual"
	"github.com/fplc-runtime/fplc/internal/project/plan"
	"github.com/fplc-runtime/fplc/internal/text/literal"
)

func (g *gatherer) listFunctions() {
	for i, f := range g.build.Functions {
		listed := Function{
			Name: oneLine(f.Name), Description: oneLine(f.Description), RequiredSIL: f.SIL, Restart: "manual",
			Inputs: paths(f.Inputs), Outputs: paths(f.Outputs), ProcessSafetyTime: f.ProcessSafetyTime,
			Response: Response{Calculated: f.Response.Standard}, SlowedResponse: Response{Calculated: f.Response.Slowed},
		}
		if f.RestartsItself {
			listed.Restart = "automatic"
		}
		for _, demand := range f.Demands {
			var levels List[Property]
			for _, level := range demand {
				named := Property{level.Path(), literal.Format(level.Type(), level.Value)}
				if levels = append(levels, named); !slices.Contains(listed.Demand, named) {
					listed.Demand = append(listed.Demand, named)
				}
			}
			listed.Demands = append(listed.Demands, levels)
		}
		for _, reset := range f.Resets {
			listed.Resets = append(listed.Resets, reset.Path)
		}
		for _, c := range f.Connections() {
			listed.Connections = append(listed.Connections, c.Name)
		}
		for _, part := range f.Response.Parts {
			listed.Parts = append(listed.Parts, Part(part))
		}
		if g.worst != nil {
			listed.Response.Measured, listed.SlowedResponse.Measured = measured(g.worst[i].Abrupt), measured(g.worst[i].Slowed)
		}
		listed.TimeStatus, listed.Budget = listed.judgeTime(), g.budgetOf(listed)
		g.Functions = append(g.Functions, listed)
	}
}

func paths(signals []plan.Signal) (list List[string]) {
	for _, signal := range signals {
		list = append(list, signal.Path())
	}
	return list
}

func measured(m campaign.Measured) *Measured {
	if m.Time == 0 {
		return nil
	}
	return &Measured{m.Time, oneLine(m.Case)}
}

// judgeTime agrees with fplc check. A response that the campaign finds too slow is one of its violations.
func (f Function) judgeTime() Status {
	switch {
	case f.Response.Calculated > f.ProcessSafetyTime:
		return Failed
	case f.SlowedResponse.Calculated > f.ProcessSafetyTime:
		return Review
	}
	return Passed
}

func (g *gatherer) budgetOf(f Function) Budget {
	allowed, _ := residual.BudgetFor(f.RequiredSIL) // the project's loader has checked the SIL
	b := Budget{Limit: allowed.ConnectionPFH, Status: Passed}
	for _, c := range g.Connections {
		if slices.Contains(f.Connections, c.Name) {
			b.Highest, b.Sum = max(b.Highest, c.Safety.Rate), b.Sum+c.Safety.Rate
		}
	}
	if !allowed.Allows(b.Highest) {
		b.Status = Failed
	} else if !allowed.Allows(b.Sum) {
		b.Status = Review
	}
	return b
}
