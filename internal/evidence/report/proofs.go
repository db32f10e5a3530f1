package report

import (
	"context"
	"fmt"

	"github.com/fplc-runtime/fplc/internal/evidence/prove"
)

// Proofs is what the prover found.
type Proofs struct {
	Properties  List[Proof]  `json:"properties"`
	Assumptions List[string] `json:"assumptions"`
}

// Proof is one property. Its Scenario is the text of a counterexample, or empty.
type Proof struct {
	Name        string        `json:"name"`
	Verdict     prove.Verdict `json:"verdict"`
	Claim       string        `json:"claim"`
	Reason      string        `json:"reason"`
	Assumptions List[string]  `json:"assumptions"`
	Scenario    string        `json:"scenario"`
}

// Status is the verdict as that of a check.
func (p Proof) Status() Status {
	return map[prove.Verdict]Status{prove.Proved: Passed, prove.Refuted: Failed, prove.Unknown: Incomplete}[p.Verdict]
}

func (g *gatherer) runProofs(ctx context.Context, config prove.Config) error {
	result, err := prove.Run(ctx, g.build, config)
	if err != nil {
		return err
	}
	g.Proofs.Assumptions = result.Assumptions
	for _, p := range result.Properties {
		g.Proofs.Properties = append(g.Proofs.Properties, Proof{oneLine(p.Name), p.Verdict, oneLine(p.Claim), g.message(p.Reason), p.Assumptions, p.Counterexample})
	}
	return nil
}

func (g *gatherer) checkProofs() (Status, string) {
	with := func(status Status) string {
		return some(selected(g.Proofs.Properties, func(p Proof) (string, bool) { return p.Name, p.Status() == status }))
	}
	switch {
	case with(Failed) != "":
		return Failed, "Refuted: " + with(Failed) + "."
	case with(Incomplete) != "":
		return Incomplete, "Neither proved nor refuted: " + with(Incomplete) + "."
	}
	return Passed, fmt.Sprintf("%s proved for every sequence of inputs, under the stated assumptions.", count(len(g.Proofs.Properties), "claim"))
}
