// Package model makes a circuit of one scan of a project: its bytecode, its blocks, the kernel around them,
// and connections that can do whatever real ones can. Each run of the real thing is a run of the circuit.
package model

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/fplc-runtime/fplc/internal/engine"
	"github.com/fplc-runtime/fplc/internal/evidence/prove/aig"
	"github.com/fplc-runtime/fplc/internal/kernel"
	"github.com/fplc-runtime/fplc/internal/kernel/vm"
	"github.com/fplc-runtime/fplc/internal/project/plan"
)

// Model is a project's circuit. A step of it is a scan. Past a fault it means nothing.
type Model struct {
	Graph  *aig.Graph
	Levers []*Lever
	Delays []*Delay
	Faults []Fault
	// Beyond holds in a scan that the model cannot follow, because a loop turns too often.
	Beyond aig.Lit
	// Clocks has, for each cut, a number that it shares with the others of its timer or task.
	Clocks map[aig.Lit]int
	// Seams has the outputs of the blocks, each with the offset of its instance.
	Seams map[aig.Lit]int
	// Stamps has the readings of the clock that each timer in Clocks keeps.
	Stamps  map[int][]Stamp
	Guesses []Guess
	// Opaque names the block types whose outputs are free.
	Opaque []string

	// due says for each interval whether its tasks run.
	due          map[uint64]aig.Lit
	given, after map[int]octet
	holds        map[*plan.Property]aig.Lit
}

// Stamp is a reading of the clock. In two runs it has the same age if it has the same origin, and that had the same age.
type Stamp struct {
	Offset int
	// Origin says where a scan has taken it from. It is Self if the scan has left it alone.
	Origin, Self aig.Word
}

// Guess is inputs that stand for a result which the model does not compute, or cuts. In two runs they
// are the same if the operands are, and for cuts the timer's age too.
type Guess struct{ Bits, Operands aig.Word }

// LeverKind is what a lever does.
type LeverKind uint8

// The kinds of lever.
const (
	// Value is the bits in which an input or a free variable differs from its rest.
	Value LeverKind = iota
	// Down is a fault of a connection, and Failed makes that a failure of its device.
	Down
	Failed
	// Broken is a fault of a channel.
	Broken
	Acknowledge
	// Slow keeps a connection or a channel from starting just yet.
	Slow
	// Rare is what real devices may do, and simulated ones cannot be made to.
	Rare
	// Diagnosis is a pin that tells how a connection is doing. It is its Variable.
	Diagnosis
)

// Lever is inputs by which the world acts on the model. They are false while it is at rest.
// An input that belongs to no lever stands for something that the model does not compute.
type Lever struct {
	Kind LeverKind
	Bits aig.Word
	// Signal is what it acts on, with the Index connections.Whole for a connection. A free variable has none.
	Signal plan.Signal
	// Variable is what a scenario sets for a Value, and Rest its bits at the start.
	Variable plan.Variable
	Rest     uint64
}

// Delay is a limit that a block's timer is compared with, or the wait of the slow tasks of one interval.
type Delay struct {
	// Stamp is the offset of the timer's reading of the clock, unless Every is set for a task.
	Stamp int
	Limit time.Duration
	Every uint64
	// Ends is a cut that says that the wait is over. Over holds from then on, as a scan finds the timer.
	Ends, Over aig.Lit
	// Runs holds in at most Scans scans from one in which Begins holds up to the next.
	Runs, Begins aig.Lit
	Scans        uint64
}

// Fault is an instruction that may fault the runtime.
type Fault struct {
	vm.Position
	When aig.Lit
}

// After returns size octets of memory at the end of a scan. The model keeps the runtime's own, the free
// variables and the timers' IN and Q, and all the others only if it is asked to.
func (m *Model) After(offset, size int) aig.Word { return wordAt(m.after, offset, size) }

// Given returns a free variable as a scan finds it.
func (m *Model) Given(offset, size int) aig.Word { return wordAt(m.given, offset, size) }

func wordAt(octets map[int]octet, offset, size int) (w aig.Word) {
	for i := range size {
		o, kept := octets[offset+i]
		if !kept {
			panic(fmt.Sprintf("the model does not keep the offset %d", offset+i))
		}
		w = append(w, o[:]...)
	}
	return w
}

// Holds returns a property's condition at the end of a scan.
func (m *Model) Holds(p *plan.Property) aig.Lit { return m.holds[p] }

// TaskRuns holds in the scans in which the tasks of one of the project's intervals run.
func (m *Model) TaskRuns(every uint64) aig.Lit { return m.due[every] }

// refusal is the panic for logic that the model cannot hold.
type refusal struct{ error }

// New makes the model of a build that simulates its devices.
func New(ctx context.Context, build *plan.Build, keepAll bool) (m *Model, err error) {
	if binary.NativeEndian.Uint16([]byte{1, 0}) != 1 {
		return nil, errors.New("the prover needs a little-endian processor")
	}
	c, err := engine.Open(build, engine.Options{Unobserved: true, Execution: kernel.Interpreted})
	if err != nil {
		return nil, err
	}
	known := &knowledge{image: slices.Clone(build.Kernel.Code.Image), written: map[int]bool{}, clocks: map[int]*clock{}, tables: map[tableKey]*table{}}
	copy(known.image, c.Memory())
	if err := c.Close(); err != nil {
		return nil, err
	}
	defer func() {
		cause := recover()
		if r, ok := cause.(refusal); ok {
			err = r.error
		} else if cause != nil {
			err = fmt.Errorf("the prover cannot model the logic: %v", cause)
		}
	}()
	for {
		known.grew = false
		s := newScan(ctx, build, known)
		if s.run(keepAll); !known.grew {
			s.reduce(ctx)
			return s.Model, nil
		}
	}
}

// knowledge is what must be known to make the circuit, and is found out by making it. So that is repeated until nothing is new.
type knowledge struct {
	image []byte
	// written has the octets that a scan may write. The others are constants, such as most parameters.
	written map[int]bool
	// clocks are by the offsets of their instances.
	clocks map[int]*clock
	tables map[tableKey]*table
	grew   bool
}

func (m *Model) reduce(ctx context.Context) {
	reduced, image := m.Graph.Reduce(ctx.Err)
	m.Graph = reduced
	update := func(lits ...*aig.Lit) {
		for _, l := range lits {
			*l = image.Of(*l)
		}
	}
	update(&m.Beyond)
	for every, l := range m.due {
		m.due[every] = image.Of(l)
	}
	for _, lever := range m.Levers {
		lever.Bits = lever.Bits.Map(image.Of)
	}
	for i, g := range m.Guesses {
		m.Guesses[i] = Guess{g.Bits.Map(image.Of), g.Operands.Map(image.Of)}
	}
	for _, stamps := range m.Stamps {
		for i, stamp := range stamps {
			stamps[i] = Stamp{stamp.Offset, stamp.Origin.Map(image.Of), stamp.Self.Map(image.Of)}
		}
	}
	for _, d := range m.Delays {
		update(&d.Ends, &d.Over, &d.Runs, &d.Begins)
	}
	for i := range m.Faults {
		update(&m.Faults[i].When)
	}
	for p, l := range m.holds {
		m.holds[p] = image.Of(l)
	}
	for _, octets := range []map[int]octet{m.given, m.after} {
		for offset, o := range octets {
			for i := range o {
				update(&o[i])
			}
			octets[offset] = o
		}
	}
	for _, marks := range []*map[aig.Lit]int{&m.Clocks, &m.Seams} {
		moved := map[aig.Lit]int{}
		for l, owner := range *marks {
			l = image.Of(l).Plain()
			if other, taken := moved[l]; reduced.Nodes[l.Node()].Kind >= aig.Gate && (!taken || owner < other) {
				moved[l] = owner
			}
		}
		*marks = moved
	}
}
