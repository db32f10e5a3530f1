package flow

import (
	"slices"

	"github.com/fplc-runtime/fplc/internal/kernel/scalar"
	"github.com/fplc-runtime/fplc/internal/logic/ir"
)

// traits say what a value may do between power-on and the first reset. With none it stays zero, as it did in the first release.
type traits uint8

const (
	on traits = 1 << iota
	// sensed comes from a signal, and so starts in doubt.
	sensed
	// bare is sensed, but has a good status while its signals have not.
	bare
	// skewed is sensed, and need not read as zero while its signals are bad.
	skewed
	// spontaneous can rise although no signal does.
	spontaneous
	// differs may be off where the first release had it on.
	differs
	// exceeds may also be on where the first release had it off.
	exceeds
	// unleashed exceeds because a block may permit more, and not only because one is inverted or diagnosed.
	unleashed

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

// Surroundings have the offsets of the values that do not come from the logic alone.
type Surroundings struct {
	// Inputs are signals, and the variables that are bound to them. Outputs are the signals that are sent.
	Inputs, Outputs []int
	// Diagnoses are the runtime's outputs, such as a connection's state.
	Diagnoses []int
	// Retained values outlast a restart, and Writable ones are set by an operator.
	Retained, Writable []int
	// ClearsLatches is the resource block's CLR_FSTATE.
	ClearsLatches int
}

// PowerOn knows which values the corrections since the first release may change before the first reset.
// That release took the signals' bad start for real values, which left many blocks in an error or a demand.
// What PowerOn cannot show to be unchanged, it counts as changed.
type PowerOn struct {
	image         []byte
	usage         *Usage
	retained      map[int]bool
	clearsLatches int
	// values has the traits of each scalar, by its offset. They only grow.
	values []traits
	// readers and writers save a pass from going through a region again and again.
	readers, writers map[region]traits
	grew             bool
}

// maxPasses allows for so many variables in a row that are read before they are written.
const maxPasses = 16

// NewPowerOn traces a program whose initial memory is image, until it learns no more.
func NewPowerOn(unit *ir.Unit, image []byte, usage *Usage, around Surroundings) *PowerOn {
	p := &PowerOn{image: image, usage: usage, retained: map[int]bool{}, clearsLatches: around.ClearsLatches, values: make([]traits, len(image))}
	seed := func(v traits, offsets []int) {
		for _, offset := range offsets {
			p.add(offset, v)
		}
	}
	seed(on|sensed, around.Inputs)
	seed(sensed, around.Outputs)
	seed(sensed.computed(), around.Diagnoses)
	seed(on|spontaneous, around.Retained)
	seed(on, around.Writable)
	for _, offset := range around.Retained {
		p.retained[offset] = true
	}
	for range maxPasses {
		p.grew, p.readers, p.writers = false, map[region]traits{}, map[region]traits{}
		if (&tracer{listener: p, unused: len(image)}).scan(unit); !p.grew {
			break
		}
	}
	return p
}

// MayComeOn reports whether the value at an offset may be on where the first release had it off.
func (p *PowerOn) MayComeOn(offset int) bool { return p.mayHave(offset, on|exceeds) }

// MayBePermitted is MayComeOn, but only through a block that may permit more.
func (p *PowerOn) MayBePermitted(offset int) bool { return p.mayHave(offset, on|unleashed) }

// MayDiffer reports whether the value at an offset may differ from the first release's in either way.
func (p *PowerOn) MayDiffer(offset int) bool { return p.mayHave(offset, differs) }

// mayHave also says yes if the passes did not suffice.
func (p *PowerOn) mayHave(offset int, all traits) bool { return p.grew || p.at(offset)&all == all }

func (p *PowerOn) at(offset int) traits {
	if offset >= len(p.values) {
		return 0
	}
	return p.values[offset]
}

func (p *PowerOn) add(offset int, v traits) {
	if v&^p.at(offset) != 0 {
		p.values = append(p.values, make([]traits, max(offset+1-len(p.values), 0))...)
		p.values[offset], p.grew = p.values[offset]|v, true
	}
}

// stored includes the initial value of a scalar.
func (p *PowerOn) stored(offset int, t *ir.Type) traits {
	if offset >= len(p.image) || slices.Max(p.image[offset:][:t.Kind().Size()]) != 0 {
		return p.at(offset) | on | spontaneous
	}
	return p.at(offset)
}

func (p *PowerOn) addRead(sources *[]node, r region) {
	v, known := p.readers[r]
	if r.t.Class == ir.Scalar {
		v = p.at(r.whole)
	} else if !known {
		eachScalar(r.offset, r.t, func(scalar node) { v |= p.at(int(scalar) - 1) })
		p.readers[r] = v
	}
	*sources = append(*sources, node(v))
}

func (p *PowerOn) addWrite(r region, v traits) {
	if r.t.Class == ir.Scalar {
		p.add(r.whole, v)
	} else if v&^p.writers[r] != 0 {
		p.writers[r] |= v
		eachScalar(r.offset, r.t, func(scalar node) { p.add(int(scalar)-1, v) })
	}
}

func (*PowerOn) join(first node, others ...node) node {
	for _, other := range others {
		first |= node(traits(other).computed())
	}
	return first
}

func (p *PowerOn) tie(standIn, array region) {
	p.addWrite(standIn, unknown)
	p.addWrite(array, unknown)
}

// condition has the traits that the current statement passes on, since it may be skipped.
func condition(t *tracer) traits { return traits(t.guard|t.call.jumpGuard) &^ on }

func (p *PowerOn) write(t *tracer, a *ir.Assign, to region, sources []node) {
	// Evaluating reads the value again, which must not repeat a call.
	if isWholeScalar(a.Target, to) && !ir.HasEffect(a.Value) {
		p.addWrite(to, p.evaluate(t, a.Value)|condition(t))
	} else {
		p.addWrite(to, p.functionOf(sources)|condition(t))
	}
}

func (p *PowerOn) functionOf(sources []node) traits {
	return traits(p.join(node(on|spontaneous), sources...))
}

// isWholeScalar reports whether a place is one known scalar, and not a bit or a signal's value or status.
func isWholeScalar(x ir.Expr, r region) bool {
	whole := ir.Whole(x)
	return !r.inexact && r.t.Class == ir.Scalar && (whole == nil || whole.Type().Class != ir.Scalar)
}

// evaluate follows copies, AND and OR, which keep an off value off. Anything else may compute any value.
func (p *PowerOn) evaluate(t *tracer, x ir.Expr) traits {
	switch x := x.(type) {
	case *ir.Const:
		if x.Value == 0 {
			return 0
		}
		return on | spontaneous
	case *ir.Binary:
		if x.Op == scalar.And || x.Op == scalar.Or {
			left, right := p.evaluate(t, x.X), p.evaluate(t, x.Y)
			if x.Op == scalar.And && !(left & right).has(on) {
				return (left | right) & (sensed | differs)
			}
			return left | right
		}
	case *ir.Good:
		if x.AndValue {
			return p.evaluate(t, x.Signal)
		}
	case *ir.Qualify:
		v := p.evaluate(t, x.X)
		if v.has(sensed) {
			v |= bare
		}
		return v
	case *ir.Convert:
		if x.T.IsSignal() || x.T.Kind() == x.X.Type().Kind() {
			return p.evaluate(t, x.X)
		}
	case *ir.Trust:
		return p.evaluate(t, x.X)
	case *ir.Ref, *ir.Field, *ir.Index:
		// The image lacks the initial values of what does not last.
		if root := ir.Root(x); root != nil && root.Var.Section != ir.Temporary && !root.Counter {
			if r := t.place(x, new([]node)); isWholeScalar(x, r) {
				return p.stored(r.offset, r.t)
			}
		}
	}
	var sources []node
	t.read(x, &sources)
	return p.functionOf(sources)
}
