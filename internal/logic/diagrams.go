package logic

import (
	"cmp"
	"slices"
	"sync"

	"github.com/fplc-runtime/fplc/internal/logic/diagram"
	"github.com/fplc-runtime/fplc/internal/logic/drawn"
	"github.com/fplc-runtime/fplc/internal/logic/ir"
	"github.com/fplc-runtime/fplc/internal/logic/source"
)

// MaxShownInstances bounds the instances that a diagram lists.
const MaxShownInstances = 1000

// Diagrams returns the POUs that are drawn, in the order of the files.
func (p *Program) Diagrams() []diagram.Body { return p.diagrams() }

// FollowsOpenPLC returns the paths of the sources whose TIME conversions and counters are OpenPLC's.
func (p *Program) FollowsOpenPLC() []string { return p.openPLC }

// Order returns the order of execution of the drawings.
func (p *Program) Order() Order { return p.order }

// finishDrawings needs a program that is checked and laid out.
func (p *Program) finishDrawings(l *loader) {
	pous, effects := map[source.Pos]*ir.POU{}, drawn.Effects{}
	for _, pou := range p.unit.POUs {
		pous[pou.Pos] = pou
	}
	var aliases drawn.Aliases
	if len(l.drawings) > 0 {
		aliases = drawn.AliasesIn(p.unit.POUs)
	}
	bodies, index := make([]diagram.Body, len(l.drawings)), map[*ir.POU]int{}
	for i, d := range l.drawings {
		pou := pous[d.name]
		l.CheckBoxes(d.Lowered, pou, d.start, l.names)
		l.WarnOfOrder(d.Lowered, effects, aliases, pou, d.start)
		bodies[i], index[pou] = d.Picture, i
		for _, name := range d.Wires {
			var probe diagram.Probe
			if v := pou.Wires[name]; v != nil && v.Type.Class == ir.Scalar {
				probe = diagram.Probe{Type: v.Type.Data, Stored: true, Offset: v.Offset, Safe: v.Wire.Safe}
			}
			bodies[i].Probes = append(bodies[i].Probes, probe)
		}
		if pou.Kind == ir.Function {
			bodies[i].Instances = []diagram.Instance{{Path: pou.Type.Name, Offset: pou.Frame}}
		}
	}
	p.openPLC, p.order = l.openPLC, cmp.Or(l.config.Order, drawn.Drawing)
	p.diagrams = sync.OnceValue(func() []diagram.Body {
		if len(bodies) == 0 {
			return nil
		}
		p.find(func(s *Symbol) bool {
			if i, isDrawn := index[s.t.POU]; isDrawn && len(bodies[i].Instances) < MaxShownInstances {
				bodies[i].Instances = append(bodies[i].Instances, diagram.Instance{Path: s.Path, Offset: s.Offset})
			}
			return false
		}, func(s *Symbol) bool { return s.t.Holds(ir.HoldsInstance) })
		return slices.Clip(bodies)
	})
}

// labelOf gives the ways through a contact or a coil the names that they have in the drawing.
func (p *Program) labelOf(branch ir.Branch) string {
	spot := p.set.Generated(branch.Pos)
	switch {
	case spot == nil || spot.Ways[0] == "":
		return branch.Label
	case branch.Label == "IF":
		return `the branch "` + spot.Ways[0] + `"`
	}
	return `the branch "` + spot.Ways[1] + `"`
}
