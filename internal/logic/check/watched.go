package check

import "github.com/fplc-runtime/fplc/internal/logic/ir"

const (
	// MaxWatched bounds the values and their holders that have a path of their own, and MaxPathText all
	// those paths. Each takes far more memory in the supervisors' model than in the program.
	MaxWatched  = 2_000_000
	MaxPathText = 128 << 20
	// MaxWeight bounds the tokens and the paths together, where a path weighs as much as pathWeight tokens.
	MaxWeight, pathWeight = 8_500_000, 4
	// MaxWatchedElements is how many of an array's plain values supervisors see, unless they are retained.
	MaxWatchedElements = 10_000
)

// paths counts those within one value, and their characters after the value's own path.
type paths struct{ count, text int64 }

func (p *paths) add(times int64, name int, inner paths) {
	p.count = min(p.count+times*(1+inner.count), MaxWatched+1)
	p.text = min(p.text+times*(int64(name)*(1+inner.count)+inner.text), MaxPathText+1)
}

type keptType struct {
	*ir.Type
	retained bool
}

type pathCounter map[keptType]paths

func (known pathCounter) within(t keptType) paths {
	p, done := known[t]
	switch {
	case done || t.Class == ir.Scalar || t.Class == ir.Invalid:
		return p
	case t.Class == ir.Array && t.Element.Class == ir.Scalar && !t.retained:
		p.add(min(t.Length, MaxWatchedElements), len("[1000]"), paths{})
	case t.Class == ir.Array:
		p.add(t.Length, len("[1000]"), known.within(keptType{t.Element, t.retained}))
	default:
		for _, v := range t.Fields {
			if v.IsStored() {
				p.add(1, len(v.Name)+1, known.within(keptType{v.Type, t.retained || v.Retain}))
			}
		}
	}
	known[t] = p
	return p
}

func (c *checker) boundWatched(tokens int) {
	most := min(MaxWatched, int64(MaxWeight-tokens)/pathWeight)
	var all paths
	known := pathCounter{}
	for _, root := range c.unit.Roots {
		if c.Failed() {
			return
		}
		switch all.add(1, len(root.Name), known.within(keptType{root.Type, root.Retain})); {
		case all.count > most:
			c.Errorf(root.Pos, "with %s there are more than %d variables, pins and instances to show, which is the limit for logic of this length; make its arrays smaller", root.Name, most)
		case all.text > MaxPathText:
			c.Errorf(root.Pos, "with %s the paths of all variables take more than %d MiB, which is the limit; shorten its names or its arrays", root.Name, MaxPathText>>20)
		}
	}
}
