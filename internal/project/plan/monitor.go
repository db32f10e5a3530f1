package plan

import (
	"cmp"
	"path/filepath"
	"slices"

	"github.com/fplc-runtime/fplc/internal/kernel/flatmem"
	"github.com/fplc-runtime/fplc/internal/logic/monitor"
)

// Probe is a value in a drawing. It is no point, so only the live page sees it.
type Probe struct {
	flatmem.Cell
	// Number is what an update calls it.
	Number int
}

// ProbesIn returns the probes that may lie in a line of memory.
func (v *View) ProbesIn(line int) []Probe {
	const largest = 16
	first := func(offset int) int {
		i, _ := slices.BinarySearchFunc(v.Probes, offset, func(p Probe, offset int) int { return cmp.Compare(p.Offset, offset) })
		return i
	}
	return v.Probes[first(line*LineSize-largest):first((line+1)*LineSize)]
}

func (v *View) describeLogic() {
	logic := monitor.Logic{Same: v.samePoints()}
	logic.Listings, logic.LeftOut = v.build.Program.Listings()
	for i := range logic.Listings {
		logic.Listings[i].File = filepath.Base(logic.Listings[i].File)
	}
	for _, body := range v.build.Program.Diagrams() {
		drawing := monitor.Drawing{Body: body}
		for _, instance := range body.Instances {
			if v.ProbeNumbers+len(body.Probes) > monitor.MaxProbes {
				break
			}
			drawing.FirstProbe = append(drawing.FirstProbe, v.ProbeNumbers)
			for _, p := range body.Probes {
				if p.Stored {
					v.Probes = append(v.Probes, Probe{flatmem.Cell{Offset: instance.Offset + p.Offset, Type: p.Type}, v.ProbeNumbers})
				}
				v.ProbeNumbers++
			}
		}
		drawing.Instances = body.Instances[:len(drawing.FirstProbe)]
		logic.Drawings, logic.LeftOut = append(logic.Drawings, drawing), logic.LeftOut+len(body.Instances)-len(drawing.Instances)
	}
	slices.SortFunc(v.Probes, func(a, b Probe) int { return cmp.Compare(a.Offset, b.Offset) })
	if len(logic.Drawings)+len(logic.Listings)+logic.LeftOut > 0 {
		v.model.Logic = logic.Encode()
	}
}

func (v *View) samePoints() map[int]int {
	signals := map[int]int{}
	for _, binding := range v.build.bindings {
		if signal := v.pointAt(binding.Signal.Offset); signal >= 0 {
			signals[binding.Variable.Offset] = signal
		}
	}
	same := map[int]int{}
	for point := v.FirstLogicPoint; point < len(v.Cells); point++ {
		other, bound := signals[v.Cells[point].Offset]
		if !bound {
			other = v.pointAt(v.Cells[point].Offset)
		}
		if other != point {
			same[point] = other
		}
	}
	return same
}
