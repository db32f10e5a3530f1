package model

import (
	"context"
	"maps"
	"math/bits"
	"slices"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/evidence/prove/aig"
	"github.com/fplc-runtime/fplc/internal/kernel"
	"github.com/fplc-runtime/fplc/internal/kernel/flatmem"
	"github.com/fplc-runtime/fplc/internal/project/plan"
)

// scan makes the circuit, in the order of kernel.Begin and kernel.Finish.
type scan struct {
	*Model
	*knowledge
	*numbers
	ctx   context.Context
	g     *aig.Graph
	build *plan.Build
	plan  *kernel.Plan

	memory *memory
	// found has the octets that are latches, and state their offsets in order.
	found map[int]octet
	state []int
	// sources has, for each timer, what the origins of its stamps stand for.
	sources map[int][]source
	// delaysOf has the timers' delays by their stamps.
	delaysOf map[int][]*Delay
}

func newScan(ctx context.Context, build *plan.Build, known *knowledge) *scan {
	g := aig.New()
	s := &scan{
		Model: &Model{
			Graph: g, Clocks: map[aig.Lit]int{}, Seams: map[aig.Lit]int{}, Stamps: map[int][]Stamp{},
			given: map[int]octet{}, after: map[int]octet{}, holds: map[*plan.Property]aig.Lit{},
			due: map[uint64]aig.Lit{0: aig.True, 1: aig.True},
		},
		knowledge: known, numbers: newNumbers(g, known.tables), ctx: ctx, g: g, build: build, plan: &build.Kernel,
		found: map[int]octet{}, sources: map[int][]source{}, delaysOf: map[int][]*Delay{},
	}
	s.memory = newMemory(len(known.image), s.find, func(offset int) {
		if !known.written[offset] {
			known.written[offset], known.grew = true, true
		}
	})
	return s
}

func (s *scan) find(offset int) octet {
	o, known := s.found[offset]
	if known {
		return o
	}
	if o = octet(aig.Const(uint64(s.image[offset]), 8)); s.written[offset] {
		for i, initial := range o {
			o[i] = s.g.Latch(initial == aig.True)
		}
		s.found[offset], s.state = o, append(s.state, offset)
	}
	return o
}

func (s *scan) run(keepAll bool) {
	s.advanceClocks()
	free := s.build.FreeVariables()
	for _, v := range free {
		s.setFree(v)
	}
	links, signalBack := s.receive()
	s.stepResource(signalBack)
	s.runLogic()
	for _, l := range links {
		l.send()
	}
	s.finishDelays()
	for _, p := range s.build.Properties {
		s.holds[p] = s.judge(p)
	}

	keep := func(offset, size int) {
		for i := range size {
			s.after[offset+i] = s.memory.octet(offset + i)
		}
	}
	if keep(0, s.plan.Code.Reserved); keepAll {
		keep(0, s.plan.Code.Values+s.plan.Code.Shadow)
	}
	for _, v := range free {
		keep(v.Offset, v.Type.Size())
	}
	for _, b := range s.plan.Blocks {
		if b.Type == onDelay {
			keep(b.Offset+PinOf(b.Type, "IN").Offset, 1)
			keep(b.Offset+PinOf(b.Type, "Q").Offset, 1)
		}
	}
	for _, offset := range s.state {
		latches := s.found[offset]
		s.g.SetNextWord(latches[:], s.memory.load(offset, 1))
	}
	s.Guesses = s.guesses
}

// PinOf returns a pin that a block type is known to have.
func PinOf(t *fblocks.Type, name string) *fblocks.Pin {
	return &t.Pins[slices.IndexFunc(t.Pins, func(pin fblocks.Pin) bool { return pin.Name == name })]
}

// isDue counts the scans for the tasks of an interval. The count of a long one lies behind a cut.
func (s *scan) isDue(every uint64) aig.Lit {
	const longestCounted = 8
	if _, known := s.due[every]; !known {
		phase := s.g.Register(every - 1)
		s.g.SetNextWord(phase, s.g.Choose(s.g.Is(phase, every-1), aig.Const(0, len(phase)), s.g.Count(phase, aig.True)))
		due := s.g.Is(phase, 0)
		if every > longestCounted {
			cut := s.cut(due, -int(every))
			due = s.g.Or(cut, s.g.Previous(aig.True).Not())
			s.Delays = append(s.Delays, &Delay{Every: every, Ends: cut, Runs: due.Not(), Begins: due, Scans: every - 1})
		}
		s.due[every] = due
	}
	return s.due[every]
}

func (s *scan) cut(exact aig.Lit, clock int) aig.Lit {
	cut := s.g.Cut(exact)
	s.Clocks[cut] = clock
	return cut
}

// scansSince returns whether at least so many scans have gone by since the start, or since one in which an event held.
func (s *scan) scansSince(event aig.Lit, least uint64) aig.Lit {
	count := s.g.Register(least)
	reached := s.g.Is(count, least)
	s.g.SetNextWord(count, s.g.Choose(event, aig.Const(0, len(count)), s.g.Count(count, reached.Not())))
	return reached
}

func (s *scan) stepResource(signalBack aig.Lit) {
	g, m, at := s.g, s.memory, s.plan.Blocks[0].Offset
	s.scramble(m, at, fblocks.ResourceType, "BLACK_CHANNEL_FAILURE", "CRC_ERRORS", "TIMEOUTS")
	pin := PinOf(fblocks.ResourceType, "CLR_FSTATE")
	doubtAt, _ := pin.DoubtOffset()

	// This is connections.Button.
	down, doubt := m.bit(at+pin.Offset), m.load(at+doubtAt, 1)[:7]
	certain, lost := g.Is(doubt, 0), g.Is(doubt, uint64(fblocks.Lost))
	wasUp := g.And(g.Previous(down).Not(), g.Or(g.Previous(certain.Not()).Not(), g.And(g.Previous(lost), s.scansSince(signalBack, s.plan.Passage))))
	m.setBit(at+pin.Offset, g.All(wasUp, down, certain, s.scansSince(aig.False, s.plan.Passage+1)))
	s.step(m, fblocks.ResourceType, at)
	m.setBit(at+pin.Offset, down)
}

func (s *scan) runLogic() {
	code := s.plan.Code
	for _, t := range s.plan.Inputs {
		if good := s.transfer(t); code.Shadow != 0 && !t.To.Type.Signal {
			s.memory.store(code.Shadow+t.To.Offset, doubtUnless(good))
		}
	}
	l := &lifter{scan: s, code: code, faults: map[uint32]aig.Lit{}, turns: map[int]int{}}
	for _, entry := range code.Entries {
		due := s.isDue(entry.Every)
		s.memory.merge(s.g, due, l.call(entry.Start, 0, due, s.memory.fork()))
	}
	for _, instruction := range slices.Sorted(maps.Keys(l.faults)) {
		s.Faults = append(s.Faults, Fault{code.PositionOf(instruction), l.faults[instruction]})
	}
	for _, b := range s.plan.Blocks {
		if b.Watch != nil {
			s.runWatcher(b)
		}
	}
	for _, t := range s.plan.Outputs {
		s.transfer(t)
	}
}

func (s *scan) runWatcher(b kernel.Block) {
	overrides := s.watch(s.memory, b.Type, b.Offset, s.isDue(b.Watch.Every).Not())
	if overrides == aig.False {
		return
	}
	m := s.memory.fork()
	for _, wire := range b.Watch.Wires {
		m.store(wire.To, m.load(wire.From, wire.Size))
	}
	for _, gate := range b.Watch.Gates {
		m.setBit(gate.To, s.g.And(m.bit(gate.From), m.bit(gate.To)))
	}
	s.memory.merge(s.g, overrides, m)
}

func (s *scan) transfer(t kernel.Transfer) (good aig.Lit) {
	size, status := t.From.Type.Kind.Size(), statusWord(fblocks.Good)
	if t.From.Type.Signal {
		status = s.memory.load(t.From.Offset+size, 1)
	}
	good = IsGood(s.g, status)
	if s.memory.store(t.To.Offset, s.orZero(good, s.memory.load(t.From.Offset, size))); t.To.Type.Signal {
		s.memory.store(t.To.Offset+size, status)
	}
	return good
}

func (s *scan) judge(p *plan.Property) aig.Lit {
	code := p.Program.Code()
	m := newMemory(len(code.Image), func(offset int) octet { return octet(aig.Const(uint64(code.Image[offset]), 8)) }, func(int) {})
	for _, v := range p.Operands {
		m.store(v.Copy, s.memory.load(v.Offset, v.Type.Size()))
	}
	l := &lifter{scan: s, code: code, faults: map[uint32]aig.Lit{}, turns: map[int]int{}}
	holds := l.call(code.Entries[0].Start, 0, aig.True, m).bit(p.Result)
	for _, instruction := range slices.Sorted(maps.Keys(l.faults)) {
		holds = s.g.And(holds, l.faults[instruction].Not())
	}
	return holds
}

func statusWord(status fblocks.Status) aig.Word { return aig.Const(uint64(status), 8) }

// IsGood is fblocks.Status.IsGood.
func IsGood(g *aig.Graph, status aig.Word) aig.Lit {
	return g.And(status.Sign(), g.Is(status[2:], uint64(fblocks.InitiateFaultState>>2)).Not())
}

func doubtUnless(good aig.Lit) aig.Word {
	return slices.Repeat(aig.Word{good.Not()}, bits.Len8(uint8(fblocks.Lost))).Resize(8, false)
}

// setFree lets a variable have any value of its type in each scan.
func (s *scan) setFree(v plan.Variable) {
	kind := v.Type.Kind
	value := s.newValue(&Lever{Variable: v})
	fits := aig.True
	if bounds := v.Symbol.Subrange; bounds != nil {
		fits = s.g.Within(value, uint64(bounds[0]), uint64(bounds[1]-bounds[0]))
	}
	if v.Type.Enum != nil {
		fits = aig.False
		for _, code := range v.Type.Enum.Values {
			fits = s.g.Or(fits, s.g.Is(value, uint64(code.Value)))
		}
	}
	s.memory.store(v.Offset, s.choose(fits, value, s.memory.load(v.Offset, kind.Size())[:len(value)]))
	if v.Type.Signal {
		s.memory.store(v.Offset+kind.Size(), aig.Each(s.lever(Rare, plan.Signal{}, 8), statusWord(fblocks.Good), s.g.Xor))
	}
	for i := range v.Type.Size() {
		s.given[v.Offset+i] = s.memory.octet(v.Offset + i)
	}
}

// newValue adds a lever for a variable. Arithmetic on a wide one is exact for its rest, and for some further values.
func (s *scan) newValue(lever *Lever, notable ...uint64) aig.Word {
	kind := lever.Variable.Type.Kind
	lever.Bits, lever.Rest = s.g.Fresh(widthOf(kind)), flatmem.LoadBits(s.image[lever.Variable.Offset:], kind.Size())
	s.Levers = append(s.Levers, lever)
	value := aig.Each(lever.Bits, aig.Const(lever.Rest, len(lever.Bits)), s.g.Xor)
	s.note(value, append(notable, lever.Rest))
	return value
}

func (s *scan) lever(kind LeverKind, signal plan.Signal, width int) aig.Word {
	s.Levers = append(s.Levers, &Lever{Kind: kind, Signal: signal, Bits: s.g.Fresh(width)})
	return s.Levers[len(s.Levers)-1].Bits
}

// scramble frees pins that only tell how a connection is doing.
func (s *scan) scramble(m *memory, at int, t *fblocks.Type, names ...string) {
	for _, name := range names {
		pin := PinOf(t, name)
		lever := &Lever{Kind: Diagnosis, Bits: s.g.Fresh(widthOf(pin.Type.Kind))}
		lever.Variable.Offset, lever.Variable.Type = at+pin.Offset, pin.Type
		s.Levers = append(s.Levers, lever)
		m.store(at+pin.Offset, lever.Bits)
	}
}
