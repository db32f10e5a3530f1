// Package prove decides whether a project's properties hold for every sequence of inputs.
//
// Package model makes a circuit of the project, and a monitor is added for each goal. Package ic3 then finds
// an invariant, which another solver checks, or a trace. A trace counts only once the real engine has done the same.
package prove

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"runtime/metrics"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/fplc-runtime/fplc/internal/evidence/prove/model"
	"github.com/fplc-runtime/fplc/internal/logic"
	"github.com/fplc-runtime/fplc/internal/project/plan"
)

// The limits that apply unless a Config has others.
const (
	DefaultTimeout = 10 * time.Minute
	DefaultMemory  = 2 << 30
)

// Config bounds a proof.
type Config struct {
	Timeout time.Duration
	// Memory is in octets.
	Memory uint64
	// Progress may be nil.
	Progress func(fraction float64)
	// Export keeps the circuits.
	Export bool
}

// Verdict is what became of a property.
type Verdict string

// The verdicts. Only Proved is a pass.
const (
	Proved  Verdict = "proved"
	Refuted Verdict = "refuted"
	Unknown Verdict = "unknown"
)

// Property is a claim with its verdict.
type Property struct {
	Name    string  `json:"name"`
	Verdict Verdict `json:"verdict"`
	Claim   string  `json:"claim"`
	// Reason says why it is not proved.
	Reason string `json:"reason,omitempty"`
	// Assumptions are those that it needs beyond the result's.
	Assumptions []string `json:"assumptions,omitempty"`
	// Counterexample is the text of a scenario that fails. A claim that something is possible has none.
	Counterexample string `json:"-"`
	// Circuits are the last that were checked for each of its goals.
	Circuits []Circuit `json:"-"`

	goals []*goal
}

// Circuit is an AIGER file, and whether the prover found that its output can become true.
type Circuit struct {
	AIGER     []byte
	Reachable bool
}

// Result has the built-in properties, and then the project's own.
type Result struct {
	Properties  []*Property `json:"properties"`
	Assumptions []string    `json:"assumptions"`
}

// Count returns how many properties have a verdict.
func (r *Result) Count(verdict Verdict) (n int) {
	for _, p := range r.Properties {
		if p.Verdict == verdict {
			n++
		}
	}
	return n
}

var assumptions = []string{
	"Every input may change in every scan, and every connection and channel may fail, return and be acknowledged at any moment.",
	"The safety layers deliver right values or passivate. Their delays, the sensors' and the actuators' are calculated, not proved.",
	"The run begins at power-on with nothing retained, and each scan comes one cycle after the last.",
	"Operators acknowledge and write writable variables. They change no parameter or mode, and do not unlock, clear latches, set the fault state, stop or restart.",
}

type prover struct {
	Config
	build *plan.Build
	model *model.Model
	// retained are the values that the logic declares RETAIN.
	retained []*logic.Symbol
	// turns holds a token for each goal that is being worked on.
	turns chan struct{}

	mutex      sync.Mutex
	properties []*Property
}

// Run proves the properties of a build that simulates its devices. What it cannot decide is unknown; its only error is that of ctx.
func Run(ctx context.Context, build *plan.Build, config Config) (*Result, error) {
	if config.Timeout == 0 {
		config.Timeout = DefaultTimeout
	}
	if config.Memory == 0 {
		config.Memory = DefaultMemory
	}
	bounded, stop := bound(ctx, config)
	defer stop()
	p := &prover{Config: config, build: build, turns: make(chan struct{}, runtime.GOMAXPROCS(0))}
	p.retained = slices.DeleteFunc(build.Program.Retained(), func(s *logic.Symbol) bool { return s.Pin != nil && s.Pin.Retain })
	result := &Result{Assumptions: slices.Clone(assumptions)}
	var err error
	p.model, err = model.New(bounded, build, false)
	goals := p.listGoals()
	if err != nil {
		for _, g := range goals {
			g.outcome = outcome{verdict: Unknown, reason: err.Error()}
		}
	} else {
		p.decideAll(bounded, goals)
		if opaque := p.model.Opaque; opaque != nil {
			result.Assumptions = append(result.Assumptions, fmt.Sprintf(
				"The prover does not have the code of %s. Their pins are free, and they are taken to leave the resource block alone.", strings.Join(opaque, ", ")))
		}
	}
	for _, property := range p.properties {
		property.conclude()
	}
	result.Properties = p.properties
	return result, ctx.Err()
}

// bound returns a context that ends when the time or the memory is used up.
func bound(ctx context.Context, config Config) (context.Context, func()) {
	ctx, stopClock := context.WithTimeoutCause(ctx, config.Timeout, fmt.Errorf("the time of %v ran out", config.Timeout))
	ctx, stop := context.WithCancelCause(ctx)
	go func() {
		ticker, live := time.NewTicker(50*time.Millisecond), []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
		defer ticker.Stop()
		for ctx.Err() == nil {
			// The collector lets the heap grow to twice what is live.
			if metrics.Read(live); 2*live[0].Value.Uint64() > config.Memory {
				stop(fmt.Errorf("the memory of %d MiB ran out", config.Memory>>20))
			}
			<-ticker.C
		}
	}()
	return ctx, func() { stop(nil); stopClock() }
}

func (p *prover) decideAll(ctx context.Context, goals []*goal) {
	p.tryUsualStart(ctx, goals)
	var working sync.WaitGroup
	done := 0
	for _, g := range goals {
		working.Go(func() {
			s := &search{prover: p, goal: g, ctx: ctx}
			if g.follows != nil {
				<-g.follows.taught
			}
			p.turns <- struct{}{}
			s.since = time.Now()
			result := s.decide()
			<-p.turns
			p.mutex.Lock()
			defer p.mutex.Unlock()
			s.teach(result.lesson)
			if g.outcome, done = result, done+1; p.Progress != nil {
				p.Progress(float64(done) / float64(len(goals)))
			}
		})
	}
	working.Wait()
}

var errMoot = errors.New("another goal has refuted the property")

// isMoot reports whether each property that has a goal is refuted by another. Unless the goal
// is hard, that must be an earlier one, so that which is reported does not depend on which ends first.
func (p *prover) isMoot(g *goal, hard bool) bool {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	return !slices.ContainsFunc(g.owners, func(owner *Property) bool {
		first := slices.IndexFunc(owner.goals, func(other *goal) bool { return other.verdict == Refuted })
		return first < 0 || !hard && first > slices.Index(owner.goals, g)
	})
}

func (p *Property) assume(assumptions ...string) {
	for _, a := range assumptions {
		if a != "" && !slices.Contains(p.Assumptions, a) {
			p.Assumptions = append(p.Assumptions, a)
		}
	}
}

func (p *Property) conclude() {
	p.Verdict = Proved
	for _, g := range p.goals {
		if g.circuit != nil {
			p.Circuits = append(p.Circuits, *g.circuit)
		}
		p.assume(g.assumption)
		if g.verdict == Refuted {
			p.Verdict, p.Reason, p.Counterexample, p.Assumptions = Refuted, g.reason, g.scenario, nil
			return
		}
		if g.verdict != Proved && p.Verdict == Proved {
			p.Verdict, p.Reason = Unknown, g.reason
		}
	}
}
