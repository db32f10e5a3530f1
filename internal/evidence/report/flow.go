package report

import (
	"slices"

	"github.com/fplc-runtime/fplc/internal/project/plan"
)

// traceFlow lists the safe signals before the plain ones, and the links by output and then by input.
func (g *gatherer) traceFlow() {
	var safe, plain, inputs []plan.Signal
	for i := range g.build.Connections {
		if c := &g.build.Connections[i]; c.Plain() {
			plain = append(plain, c.List()...)
		} else {
			safe = append(safe, c.List()...)
		}
	}
	signals := slices.Concat(safe, plain)
	for _, s := range signals {
		if s.IsInput() {
			inputs, g.Flow.Inputs = append(inputs, s), append(g.Flow.Inputs, Signal{s.Path(), !s.Connection.Plain()})
		}
	}
	for _, s := range signals {
		if !s.IsInput() {
			g.Flow.Outputs = append(g.Flow.Outputs, Signal{s.Path(), !s.Connection.Plain()})
			g.linkTo(s, inputs)
		}
	}
}

func (g *gatherer) linkTo(output plan.Signal, inputs []plan.Signal) {
	actual, resets, declared := map[plan.Signal]bool{}, map[plan.Signal]bool{}, map[plan.Signal]List[string]{}
	for _, input := range g.build.Causes(output).Inputs {
		actual[input] = true
	}
	for _, f := range g.build.Functions {
		if slices.Contains(f.Outputs, output) {
			for _, input := range f.Inputs {
				declared[input] = append(declared[input], oneLine(f.Name))
			}
			for _, reset := range g.build.ResetSignals(f) {
				resets[reset] = true
			}
		}
	}
	for _, input := range inputs {
		var kind LinkKind
		switch named := len(declared[input]) > 0; {
		case named && actual[input]:
			kind = Declared
		case named:
			kind = Missing
		case !actual[input]:
			continue
		case len(declared) > 0 && !input.Connection.Plain() && !resets[input]:
			kind = Undeclared
		default:
			kind = Other
		}
		g.Flow.Links = append(g.Flow.Links, Link{input.Path(), output.Path(), kind, slices.Compact(declared[input])})
	}
}
