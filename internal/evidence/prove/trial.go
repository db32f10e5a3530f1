package prove

import (
	"context"
	"encoding/binary"
	"slices"
	"time"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/engine"
	"github.com/fplc-runtime/fplc/internal/evidence/prove/aig"
	"github.com/fplc-runtime/fplc/internal/evidence/prove/model"
	"github.com/fplc-runtime/fplc/internal/kernel"
	"github.com/fplc-runtime/fplc/internal/kernel/connections"
	"github.com/fplc-runtime/fplc/internal/kernel/flatmem"
	"github.com/fplc-runtime/fplc/internal/project/plan"
	"github.com/fplc-runtime/fplc/supervise"
)

// trial is a run of the real engine from power-on, under the monitors of some goals.
type trial struct {
	*engine.Controller
	graph *aig.Graph
	run   *aig.Run
	// before and after feed the monitors around each scan.
	before, after []probe
	happens       []aig.Lit

	// comparison is set if a monitor asks for one.
	comparison *comparison

	scans  int
	script script
	// over says that the first goal has happened, or that nothing more can.
	over, happened bool
	interrupt      func() error
}

type probe struct {
	bits aig.Word
	read func() uint64
}

func newTrial(build *plan.Build, interrupt func() error, goals ...*goal) *trial {
	c, err := engine.Open(build, engine.Options{Unobserved: true, Execution: kernel.Interpreted})
	if err != nil {
		panic(err) // the model has opened it before
	}
	t := &trial{Controller: c, graph: aig.New(), interrupt: interrupt}
	for _, g := range goals {
		m := &monitor{t.graph, t, terms{atRest: true}, build}
		if g.interlock != nil {
			m.budget = g.budget
		}
		t.happens = append(t.happens, g.happens(m))
	}
	t.run = aig.NewRun(t.graph)
	return t
}

func (t *trial) Close() {
	t.comparison.close()
	_ = t.Controller.Close() // simulated channels close without fail
}

func (t *trial) probe(list *[]probe, width int, read func() uint64) aig.Word {
	*list = append(*list, probe{t.graph.Fresh(width), read})
	return (*list)[len(*list)-1].bits
}

func (t *trial) flag(read func() bool) aig.Lit {
	return t.probe(&t.after, 1, func() uint64 { return uint64(aig.Bool(read())) })[0]
}

func (t *trial) After(offset, size int) aig.Word {
	return t.probe(&t.after, 8*size, func() uint64 { return flatmem.LoadBits(t.Memory()[offset:], size) })
}

func (t *trial) Given(offset, size int) aig.Word {
	return t.probe(&t.before, 8*size, func() uint64 { return flatmem.LoadBits(t.Memory()[offset:], size) })
}

func (t *trial) Holds(p *plan.Property) aig.Lit {
	judge := p.Judge()
	// A scan that faults is left half done, and is no business of a property's.
	return t.flag(func() bool { return t.faulted() && p.Always || !t.faulted() && judge(t.Memory()) })
}

func (t *trial) TaskRuns(every uint64) aig.Lit {
	return t.flag(func() bool { return uint64(t.scans)%every == 0 })
}

func (t *trial) Lasts(d *model.Delay) aig.Lit { return t.flag(func() bool { return !t.ends(d) }) }

func (t *trial) Begins(d *model.Delay) aig.Lit {
	return t.flag(func() bool { return t.age(d) == 0 })
}

func (t *trial) age(d *model.Delay) time.Duration {
	return t.now() - time.Duration(binary.NativeEndian.Uint64(t.Memory()[d.Stamp:]))
}

// ends reports whether a delay is over in the scan that is due.
func (t *trial) ends(delay *model.Delay) bool {
	if delay.Every != 0 {
		return uint64(t.scans)%delay.Every == 0
	}
	return t.age(delay) >= delay.Limit
}

func (t *trial) Faults(*model.Fault) aig.Lit { return t.flag(t.faulted) }

func (t *trial) faulted() bool { return t.Status().State != supervise.Run }

func (t *trial) state(c *plan.Connection) connections.State {
	return connections.State(t.Memory()[c.Place.Pins+statePin])
}

func (t *trial) awaitsAck(s plan.Signal) bool {
	if s.Index == connections.Whole {
		return t.state(s.Connection) == connections.AwaitingAck
	}
	return t.state(s.Connection) == connections.Running && s.Cell().Load(t.Memory()).Status == fblocks.BadUnacknowledged
}

func (t *trial) isOn(output plan.Signal) bool { return output.Cell().Load(t.Memory()).Value != 0 }

func (t *trial) feed(probes []probe) {
	for _, p := range probes {
		value := p.read()
		for i, bit := range p.bits {
			t.run.Set(bit, value>>i&1 != 0)
		}
	}
}

func (t *trial) now() time.Duration { return time.Duration(t.scans) * t.Build.Project.Cycle }

func (t *trial) scan() {
	if t.over {
		return
	}
	t.feed(t.before)
	t.Scan(t.now())
	t.feed(t.after)
	t.run.Step()
	t.scans++
	t.happened = t.run.Get(t.happens[0])
	t.over = t.happened || t.faulted() || t.scans%256 == 0 && t.interrupt() != nil
}

// do carries an action out, and notes it unless the controller refuses.
func (t *trial) do(a action) bool {
	if t.over || a.do(t.Controller) != nil {
		return false
	}
	a.scan = t.scans
	t.script = append(t.script, a)
	return true
}

// act carries out the actions that are due, and returns the others.
func (t *trial) act(s script) script {
	for ; len(s) > 0 && s[0].scan <= t.scans; s = s[1:] {
		t.do(s[0])
	}
	return s
}

// play follows a script for at most so many scans, calls each after every one, and returns what is left.
func (t *trial) play(s script, scans int, each func()) script {
	for t.scans < scans && !t.over {
		s = t.act(s)
		if t.scan(); each != nil {
			each()
		}
	}
	return s
}

// noGoal is that of a trial that only runs.
var noGoal = &goal{happens: func(*monitor) aig.Lit { return aig.False }}

// tryUsualStart presses each button in turn, a few times. That switches most outputs on, and far sooner than a search would.
func (p *prover) tryUsualStart(ctx context.Context, goals []*goal) {
	const warmUp, rounds, mostInTurn = 50, 3, 4
	watched := []*goal{noGoal}
	var presses script
	pause := 10 + int(p.build.Kernel.Passage)
	for _, g := range goals {
		if !g.wanted {
			continue
		}
		if watched = append(watched, g); g.interlock == nil {
			continue
		}
		buttons := slices.DeleteFunc(slices.Clone(g.buttons), func(v plan.Variable) bool { return !p.build.IsButton(v) || len(g.Resets) == 0 && v.Type.Safe })
		for i, v := range buttons {
			if signal, ok := p.build.SignalAt(v.Offset); ok {
				v.Offset, v.Type = signal.SimulatedCell().Offset, signal.SimulatedCell().Type
			}
			for round := range rounds {
				at := warmUp + 2*pause*(round*mostInTurn+i%mostInTurn)
				presses = append(presses, setting(v, 1).at(at), setting(v, 0).at(at+pause))
			}
		}
	}
	if len(watched) == 1 {
		return
	}
	slices.SortStableFunc(presses, func(a, b action) int { return a.scan - b.scan })
	t := newTrial(p.build, ctx.Err, watched...)
	defer t.Close()
	t.play(presses, warmUp+2*pause*rounds*mostInTurn, func() {
		for i, g := range watched {
			g.witnessed = g.witnessed || t.run.Get(t.happens[i]) && !t.faulted()
		}
	})
}
