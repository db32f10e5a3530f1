package flow

import (
	"github.com/fplc-runtime/fplc/internal/logic/ir"
)

// node is a scalar, as its offset plus one, or if negative a junction. Zero is none.
type node int

// Graph says what each value depends on, through data and through conditions.
// It may say too much where an index is known only at run time, never too little.
type Graph struct {
	size    int
	sources map[node][]node
	// readers and writers are the junctions that stand for all the scalars of a region.
	readers, writers map[region]node
	junctions        node
	// waits has the junctions at which a value waits for a slow program.
	waits map[node]*slowProgram
}

// NewGraph traces a program that has been laid out in size octets.
func NewGraph(unit *ir.Unit, size int) *Graph {
	g := &Graph{size: size, sources: map[node][]node{}, readers: map[region]node{}, writers: map[region]node{}}
	(&tracer{listener: g, unused: size}).scan(unit)
	g.readers, g.writers = nil, nil
	return g
}

func (g *Graph) junction() node {
	g.junctions--
	return g.junctions
}

func (g *Graph) link(to node, sources ...node) {
	list := g.sources[to]
	for _, source := range sources {
		if source != 0 && source != to && (len(list) == 0 || list[len(list)-1] != source) {
			list = append(list, source)
		}
	}
	if len(list) > 0 {
		g.sources[to] = list
	}
}

func (g *Graph) join(first node, others ...node) node {
	if len(others) == 0 {
		return first
	}
	joined := g.junction()
	g.link(joined, others...)
	g.link(joined, first)
	return joined
}

func (g *Graph) nodeOf(r region, junctions map[region]node, tie func(junction, scalar node)) node {
	if r.t.Class == ir.Scalar {
		return node(r.whole + 1)
	}
	key := region{offset: r.offset, t: r.t}
	if junctions[key] == 0 {
		junction := g.junction()
		junctions[key] = junction
		eachScalar(r.offset, r.t, func(scalar node) { tie(junction, scalar) })
	}
	return junctions[key]
}

func eachScalar(offset int, t *ir.Type, visit func(node)) {
	switch t.Class {
	case ir.Scalar:
		visit(node(offset + 1))
	case ir.Array:
		for i := range int(t.Length) {
			eachScalar(offset+i*t.Element.Size, t.Element, visit)
		}
	default:
		for _, v := range t.Fields {
			if v.Pin != nil || v.IsStored() && v.Alias == nil {
				eachScalar(offset+v.Offset, v.Type, visit)
			}
		}
	}
}

func (g *Graph) addRead(sources *[]node, r region) {
	*sources = append(*sources, g.nodeOf(r, g.readers, func(junction, scalar node) { g.link(junction, scalar) }))
}

func (g *Graph) addWrite(r region, sources []node) {
	g.link(g.nodeOf(r, g.writers, func(junction, scalar node) { g.link(scalar, junction) }), sources...)
}

func (g *Graph) write(t *tracer, _ *ir.Assign, to region, sources []node) {
	g.addWrite(to, g.waitFor(t.slow, append(sources, t.guard, t.call.jumpGuard)))
}

func (g *Graph) standIn(t *tracer, array region, of *ir.Type) int {
	standIn := t.sharedStandIn(array, of)
	var all, own []node
	g.addRead(&all, array)
	g.addWrite(standIn, all)
	g.addRead(&own, standIn)
	g.addWrite(array, own)
	return standIn.offset
}

// callNative makes each output of a block depend on all its pins, so that its diagnosis is found too.
func (g *Graph) callNative(t *tracer, _ *ir.Call, instance region) {
	guards := []node{t.guard, t.call.jumpGuard}
	if t.slow != nil {
		g.addRead(&guards, instance)
		guards = g.waitFor(t.slow, guards)
	}
	g.addRead(&guards, instance)
	if instance.inexact {
		g.addWrite(instance, guards)
		return
	}
	for _, pin := range instance.t.Fields {
		if pin.Section == ir.Output || pin.Section == ir.InOut {
			g.link(node(instance.offset+pin.Offset+1), guards...)
		}
	}
}
