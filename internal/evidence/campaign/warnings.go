package campaign

import (
	"fmt"
	"slices"
	"strings"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/evidence/scenario"
	"github.com/fplc-runtime/fplc/internal/project/plan"
	"github.com/fplc-runtime/fplc/internal/text/diag"
)

// quickPatience is the most scans that Warnings watches after an acknowledgement.
const quickPatience = 100_000

// Warnings is the small part of the campaign that fplc check runs. It warns of each output of a function with manual
// restart that an acknowledgement alone switches on, and where it cannot tell. The build must simulate its devices.
func Warnings(build *plan.Build, scenarios []*scenario.Scenario) (warnings diag.List) {
	manual := slices.DeleteFunc(slices.Clone(build.Functions), func(f *plan.Function) bool { return f.RestartsItself })
	if len(manual) == 0 {
		return nil
	}
	var config Config
	if i := slices.IndexFunc(scenarios, func(s *scenario.Scenario) bool { return strings.EqualFold(s.Name, "start") }); i >= 0 {
		config.Start = scenarios[i]
	}
	p := newPlant(build, config)
	p.patience = quickPatience
	found := findings{}
	for _, r := range p.rounds(manual) {
		p.tryRound(r, found, (*script).lose, (*script).restore)
		if slices.ContainsFunc(r.losses, func(l loss) bool { return len(l.outputs) > 0 }) && p.hasTimes(r.outputs) {
			p.tryRound(r, found, (*script).loseBriefly, (*script).restoreAtOnce)
		}
	}
	said := map[string]bool{}
	for _, f := range manual {
		for _, o := range f.Outputs {
			if text := found[o].text; text != "" && !said[text] {
				warning := f.Key.Diagnostic("%s", text)
				warning.Severity, said[text] = diag.Warning, true
				warnings = append(warnings, warning)
			}
		}
	}
	return warnings
}

// findings has the most telling finding for each output.
type findings map[plan.Signal]finding

type finding struct {
	text     string
	restarts bool
}

func (found findings) undecided(outputs []plan.Signal, why string) {
	for _, o := range outputs {
		if found[o].text == "" {
			found[o] = finding{text: "cannot tell whether an acknowledgement alone would switch an output on: " + why}
		}
	}
}

// round is losses that are tried at once, which keeps a large project quick. None bears on the outputs of another.
type round struct {
	losses    []loss
	functions []*plan.Function
	// cause names the loss for each output.
	cause        map[plan.Signal]string
	outputs      []plan.Signal
	lost, needed map[*plan.Connection]bool
}

func (p *plant) rounds(functions []*plan.Function) (rounds []*round) {
	for _, f := range functions {
		needs := map[*plan.Connection]bool{}
		for _, o := range f.Outputs {
			causes := p.build.Causes(o)
			for _, signal := range slices.Concat(causes.Inputs, f.Inputs, f.Outputs) {
				needs[signal.Connection] = true
			}
			for _, c := range causes.Connections {
				needs[c] = true
			}
		}
		for _, l := range lossesOf(slices.Concat(f.Outputs, f.Inputs)) {
			i := slices.IndexFunc(rounds, func(r *round) bool { return r.fits(l, needs) })
			if i < 0 {
				i, rounds = len(rounds), append(rounds, &round{
					cause: map[plan.Signal]string{}, lost: map[*plan.Connection]bool{}, needed: map[*plan.Connection]bool{},
				})
			}
			rounds[i].add(f, l, needs)
		}
	}
	return rounds
}

func (r *round) has(l loss) bool {
	return r.lost[l.connection] && slices.ContainsFunc(r.losses, func(other loss) bool { return other.name == l.name })
}

func (r *round) fits(l loss, needs map[*plan.Connection]bool) bool {
	shared := r.has(l)
	for c := range needs {
		if r.lost[c] && (c != l.connection || !shared) {
			return false
		}
	}
	return shared || !r.needed[l.connection]
}

func (r *round) add(f *plan.Function, l loss, needs map[*plan.Connection]bool) {
	if !r.has(l) {
		r.losses, r.lost[l.connection] = append(r.losses, l), true
	}
	for c := range needs {
		r.needed[c] = true
	}
	r.functions = append(r.functions, f)
	for _, o := range f.Outputs {
		r.outputs, r.cause[o] = append(r.outputs, o), l.name
	}
}

// hasTimes reports whether a timer may lie behind the outputs, so that the length of a loss can matter.
func (p *plant) hasTimes(outputs []plan.Signal) bool {
	return slices.ContainsFunc(p.behind(outputs), func(v plan.Variable) bool { return v.Type.Kind == fblocks.KindTime })
}

func (p *plant) tryRound(r *round, found findings, lose, restore func(*script, ...loss)) {
	s, err := p.begin(nil)
	if err != nil {
		found.undecided(r.outputs, strings.Join(strings.Fields(err.Error()), " "))
		return
	}
	defer s.Close()
	if p.running = slices.Clone(s.Memory()); p.config.Start == nil {
		s.pressResets(r.functions)
	}
	var running []plan.Signal
	for _, o := range r.outputs {
		if s.isOn(o) {
			running = append(running, o)
		} else {
			found.undecided([]plan.Signal{o}, o.Path()+" does not come on; "+p.startCure())
		}
	}
	lose(s, r.losses...)
	tripped := slices.DeleteFunc(running, s.isOn)
	s.restarted = func(o plan.Signal) {
		if !found[o].restarts {
			found[o] = finding{fmt.Sprintf("%s comes back on with no reset, once %s has been lost, repaired and acknowledged; %s",
				o.Path(), r.cause[o], interlock), true}
		}
	}
	s.hold(tripped, unreset)
	restore(s, r.losses...)
	s.settle(p.behind(tripped))
	if s.problem != nil {
		found.undecided(tripped, s.problem.what)
	} else if s.undecided != "" {
		found.undecided(tripped, s.undecided)
	}
}

// pressResets stands in for a start scenario. It presses the first reset of every function at once, and then the second.
func (s *script) pressResets(functions []*plan.Function) {
	for i := 0; ; i++ {
		var buttons []button
		for _, f := range functions {
			if i < len(f.Resets) {
				buttons = append(buttons, s.buttonOf(f.Resets[i]))
			}
		}
		if len(buttons) == 0 {
			return
		}
		for _, b := range buttons {
			s.push(b)
		}
		s.wait(s.passage)
		for _, b := range buttons {
			s.release(b)
		}
		s.wait(s.passage)
	}
}
