package flow

import (
	"slices"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/kernel/flatmem"
	"github.com/fplc-runtime/fplc/internal/logic/ir"
)

// traits say what a value may do between power-on and the first reset. With none it stays zero, as it did in the first release.
type traits uint16

const (
	on traits = 1 << iota
	// sensed may start in doubt, as all that comes from a signal does.
	sensed
	// bare is sensed, but has a good status while its signals have not.
	bare
	// skewed is sensed, and need not read as zero while its signals are bad.
	skewed
	// spontaneous can rise although no signal does.
	spontaneous
	// lessened may be off where the first release had it on. So may driven, which a block
	// has written back to an in-out pin, and which changes nothing when it comes in there again.
	lessened
	driven
	// exceeds may also be on where the first release had it off.
	exceeds
	// unleashed exceeds because a block may permit more, and not only because one is inverted or diagnosed.
	unleashed

	differs = lessened | driven
	unknown = ^traits(0)
)

func (v traits) has(some traits) bool { return v&some != 0 }

// computed has the traits of any function of the value.
func (v traits) computed() traits {
	if v.has(sensed) {
		v |= skewed
	}
	if v.has(differs) {
		v |= exceeds
	}
	return v | on | spontaneous
}

// Surroundings have the values that do not come from the logic alone.
type Surroundings struct {
	// Inputs and Outputs are signals. Diagnoses are the outputs of connections and stations.
	Inputs, Outputs, Diagnoses []flatmem.Cell
	// Shared are the resource block's outputs. Blocks change them by ways that are not in the logic.
	Shared []flatmem.Cell
	// Retained values outlast a restart, and Writable ones are set from outside.
	Retained, Writable []flatmem.Cell
	// Copies are made by the runtime in each scan.
	Copies []Copy
	// ClearsLatches is the offset of the resource block's CLR_FSTATE.
	ClearsLatches int
}

// Copy is a binding's transfer.
type Copy struct{ From, To flatmem.Cell }

// PowerOn knows which values the corrections since the first release may change before the first reset.
// That release took the signals' bad start for real values, which left many blocks in an error or a demand.
// What PowerOn cannot show to be unchanged, it counts as changed.
type PowerOn struct {
	image         []byte
	usage         *Usage
	retained      map[int]bool
	clearsLatches int
	// values has the traits that each scalar is given, by its offset, and fleeting has those past the memory. They only grow.
	values   []traits
	fleeting map[int]traits
	// readers and writers save a pass from going through a region again and again.
	readers, writers map[region]traits
	grew             bool
	steps            int
}

// A variable that is read before it is written takes one more pass. Past both limits, that is given up.
const minPasses, maxPowerOnSteps = 4, MaxSteps / 2

// NewPowerOn traces a program whose initial memory is image, until it learns no more. It returns nil if that takes too long.
func NewPowerOn(unit *ir.Unit, image []byte, usage *Usage, around Surroundings) *PowerOn {
	p := &PowerOn{
		image: image, usage: usage, retained: map[int]bool{}, clearsLatches: around.ClearsLatches,
		values: make([]traits, len(image)), fleeting: map[int]traits{},
	}
	p.seed(around)
	for pass := 0; pass < minPasses || p.steps < maxPowerOnSteps; pass++ {
		p.grew, p.readers, p.writers = false, map[region]traits{}, map[region]traits{}
		t := &tracer{listener: p, unused: len(image)}
		for _, c := range around.Copies {
			p.add(c.To.Offset, p.value(c.From.Offset, c.From.Type.Kind))
		}
		if t.scan(unit); !p.grew {
			return p
		}
		p.steps += t.steps + len(around.Copies)
	}
	return nil
}

func (p *PowerOn) seed(around Surroundings) {
	give := func(v traits, cells []flatmem.Cell) {
		for _, cell := range cells {
			if p.add(cell.Offset, v); cell.Type.Signal {
				p.add(cell.Offset, sensed) // its status does not start good
			}
		}
	}
	give(on|sensed, around.Inputs)
	give(sensed|bare, around.Outputs)
	give(sensed.computed(), around.Diagnoses)
	give(unknown&^unleashed, around.Shared)
	give(on|spontaneous, around.Retained)
	give(on, around.Writable)
	for _, cell := range around.Retained {
		p.retained[cell.Offset] = true
	}
}

// MayComeOn reports whether a value may be on where the first release had it off.
func (p *PowerOn) MayComeOn(c flatmem.Cell) bool { return p.mayHave(c, on|exceeds) }

// MayBePermitted is MayComeOn, but only through a block that may permit more.
func (p *PowerOn) MayBePermitted(c flatmem.Cell) bool { return p.mayHave(c, on|unleashed) }

// MayDiffer reports whether a value may differ from the first release's in either way.
func (p *PowerOn) MayDiffer(c flatmem.Cell) bool { return p.value(c.Offset, c.Type.Kind).has(differs) }

func (p *PowerOn) mayHave(c flatmem.Cell, all traits) bool {
	return p.value(c.Offset, c.Type.Kind)&all == all
}

// value has the traits of a scalar, with those of its initial value. The image lacks that for what is fleeting.
func (p *PowerOn) value(offset int, kind fblocks.Kind) traits {
	if offset >= len(p.image) || slices.Max(p.image[offset:][:kind.Size()]) != 0 {
		return p.given(offset) | on | spontaneous
	}
	return p.given(offset)
}

// given leaves out the initial value, and so serves only for what is then computed.
func (p *PowerOn) given(offset int) traits {
	if offset < len(p.values) {
		return p.values[offset]
	}
	return p.fleeting[offset]
}

func (p *PowerOn) add(offset int, v traits) {
	switch p.steps++; {
	case v&^p.given(offset) == 0:
		return
	case offset < len(p.values):
		p.values[offset] |= v
	default:
		p.fleeting[offset] |= v
	}
	p.grew = true
}
