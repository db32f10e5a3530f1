package prove

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/fplc-runtime/fplc/internal/project/plan"
)

// interlock is one output of a function.
type interlock struct {
	*plan.Function
	output plan.Signal
	// budget is how many scans the output may stay on, from the first that sees a demand.
	budget uint64
	// others are the function's signals apart from the output itself.
	others []plan.Signal
	// bystanders are the function's inputs that no demand names. They may suspend one, as muting sensors do.
	bystanders []plan.Signal
	// buttons may end a trip, and debouncers are the timers that only they start.
	buttons    []plan.Variable
	debouncers []debouncer
	// slowest is the interval, in scans, of the slowest task that the buttons and the inputs may wait for.
	slowest uint64
	// contacts are the feedback contacts that the output depends on, also through the outputs of others.
	contacts []contact
	// retained are the RETAIN variables that the output depends on.
	retained []string
}

func (p *prover) newInterlock(f *plan.Function, output plan.Signal, free map[int]plan.Variable) *interlock {
	b := p.build
	i := &interlock{Function: f, output: output, budget: p.budgetOf(f, output), buttons: f.Resets}
	isDemanded := func(s plan.Signal) bool {
		return slices.ContainsFunc(slices.Concat(f.Demands...), func(l plan.Level) bool { return l.Signal == s })
	}
	i.others, i.contacts = signalsBeside(f, output), contactsBehind(b, output, nil)
	for _, input := range f.Inputs {
		if !isDemanded(input) && contactOf(input) == nil && !f.IsReset(input.Cell().Offset) {
			i.bystanders = append(i.bystanders, input)
		}
	}
	behind := b.Causes(output).Offsets
	for _, offset := range behind {
		signal, isSignal := b.SignalAt(offset)
		switch v, isFree := free[offset]; {
		case len(f.Resets) > 0:
		case isFree:
			i.buttons = append(i.buttons, v)
		case isSignal && signal.IsInput() && !slices.Contains(f.Inputs, signal) && !isDemanded(signal) && i.outputBehind(signal) == nil:
			v, _ = b.Resolve(signal.Path()) // every signal has its path
			i.buttons = append(i.buttons, v)
		}
	}
	i.slowest = b.SlowestInterval(f, i.buttons, output)
	for _, s := range p.retained {
		if slices.Contains(behind, s.Offset) {
			i.retained = append(i.retained, s.Path)
		}
	}
	if p.model != nil {
		p.findDebouncers(i, behind, free)
	}
	return i
}

func signalsBeside(f *plan.Function, output plan.Signal) (others []plan.Signal) {
	for _, s := range slices.Concat(f.Inputs, signalsOf(slices.Concat(f.Demands...)), f.Outputs) {
		if s != output && !slices.Contains(others, s) {
			others = append(others, s)
		}
	}
	return others
}

// of returns the interlock with another of its function's outputs in view.
func (i interlock) of(output plan.Signal) *interlock {
	i.output, i.others = output, signalsBeside(i.Function, output)
	return &i
}

func contactsBehind(b *plan.Build, output plan.Signal, found []contact) []contact {
	for _, offset := range b.Causes(output).Offsets {
		if signal, isSignal := b.SignalAt(offset); isSignal {
			if c := contactOf(signal); c != nil && !slices.Contains(found, *c) {
				found = contactsBehind(b, c.output, append(found, *c))
			}
		}
	}
	return found
}

func (i *interlock) delayAssumptions(cycle time.Duration) []string {
	if i.budget == 0 {
		return nil
	}
	return []string{fmt.Sprintf("For the first %v of a demand, %s may still be switched on.", time.Duration(i.budget)*cycle, i.output.Path())}
}

func (i *interlock) retainAssumptions() []string {
	const mostNamed = 5
	if len(i.retained) == 0 {
		return nil
	}
	names := strings.Join(i.retained[:min(len(i.retained), mostNamed)], ", ")
	if len(i.retained) > mostNamed {
		names += fmt.Sprintf(" and %d more", len(i.retained)-mostNamed)
	}
	return []string{"A start with other than the initial values in these RETAIN variables is not covered: " + names + "."}
}

func (i *interlock) feedbackAssumptions() (assumptions []string) {
	for _, level := range slices.Concat(i.Demands...) {
		if wired := i.outputBehind(level.Signal); wired != nil {
			assumptions = append(assumptions, fmt.Sprintf("The feedback contact %s demands only while %s is on, or has stopped for it.", level.Path(), wired.Path()))
		}
	}
	return assumptions
}

// outputBehind returns the function's output of which an input is the feedback contact, or nil.
func (i *interlock) outputBehind(input plan.Signal) *plan.Signal {
	if c := contactOf(input); c != nil && slices.Contains(i.Outputs, c.output) {
		return &c.output
	}
	return nil
}

func (i *interlock) outputsBehind(d plan.Demand) (outputs []plan.Signal) {
	for _, level := range d {
		if wired := i.outputBehind(level.Signal); wired != nil {
			outputs = append(outputs, *wired)
		}
	}
	return outputs
}

// budgetOf returns the logic's share of the response time, without the two cycles that pass up to the end of the
// first scan. Where the function is too slow, it is what the process safety time leaves.
func (p *prover) budgetOf(f *plan.Function, output plan.Signal) uint64 {
	cycle := p.build.Project.Cycle
	share := time.Duration(p.build.SkippedScans(f, output))*cycle + f.LogicDelay
	for _, part := range f.Response.Parts {
		if part.Name == "logic" {
			share = min(share, part.Duration-2*cycle+f.ProcessSafetyTime-f.Response.Standard)
		}
	}
	return uint64(max(share, 0) / cycle)
}

// contact is an input that the simulation wires to an output, as a contactor's feedback contact is.
type contact struct {
	input, output plan.Signal
	inverted      bool
}

func contactOf(input plan.Signal) *contact {
	for _, wire := range input.Connection.Feedback {
		if wire.Input == input.Index {
			return &contact{input, plan.Signal{Connection: input.Connection, Index: wire.Output}, wire.Inverted}
		}
	}
	return nil
}

func (i *interlock) buttonNames() (names []string) {
	for _, v := range i.buttons {
		names = append(names, v.Path)
	}
	return names
}
