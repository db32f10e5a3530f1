package report

import (
	"context"
	"fmt"

	"github.com/fplc-runtime/fplc/internal/evidence/campaign"
)

// Memory is the memory campaign. It leaves out how each safe flip ended: whether
// damaged code crashes depends on addresses, and a report must repeat exactly.
type Memory struct {
	Execution  string           `json:"execution"`
	Twin       bool             `json:"twin"`
	Situations int              `json:"situations"`
	Flips      int              `json:"flips"`
	Dangerous  int              `json:"dangerous"`
	Parts      List[MemoryPart] `json:"parts"`
	Findings   List[string]     `json:"findings"`
	Undecided  string           `json:"undecided,omitempty"`
}

// MemoryPart is the flips in the data, the safety layers or the code.
type MemoryPart struct {
	Name      string `json:"name"`
	Sampled   bool   `json:"sampled"`
	Flips     int    `json:"flips"`
	Dangerous int    `json:"dangerous"`
}

// flipBits runs only after a campaign, which has shown that the project can be brought to run.
func (g *gatherer) flipBits(ctx context.Context, run func(context.Context) (*campaign.MemoryResult, error)) error {
	if run == nil || g.Campaign == nil {
		return nil
	}
	r, err := run(ctx)
	if err != nil {
		g.noMemory = g.message(err.Error())
		return ctx.Err()
	}
	g.Memory = &Memory{
		Execution: r.Execution, Twin: r.Kernels > 1, Situations: len(r.Situations), Flips: r.Flips.Flips, Dangerous: r.Dangerous, Findings: r.Findings,
		Undecided: r.Undecided,
	}
	for _, part := range r.Parts {
		g.Memory.Parts = append(g.Memory.Parts, MemoryPart{part.Name, part.Sampled, part.Flips.Flips, part.Dangerous})
	}
	return nil
}

// checkFaults adds the flipped bits to the verdict on the communication errors.
func (g *gatherer) checkFaults() (Status, string) {
	status, summary := g.checkCampaign()
	flipped := Passed
	switch m := g.Memory; {
	case g.noMemory != "":
		flipped, summary = Incomplete, summary+" No bits were flipped: "+g.noMemory+"."
	case m != nil:
		summary += fmt.Sprintf(" Of %s in memory, %d dangerous.", count(m.Flips, "flipped bit"), m.Dangerous)
		if !m.Twin {
			flipped, summary = Review, summary+" The project runs without a twin."
		} else if m.Dangerous > 0 {
			flipped = Failed
		} else if m.Undecided != "" {
			flipped, summary = Incomplete, summary+" But "+m.Undecided+"."
		}
	}
	if status == Passed || flipped == Failed {
		status = flipped
	}
	return status, summary
}
