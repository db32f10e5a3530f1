package engine

import "iter"

// flow follows data from the outputs back to the inputs, through the logic and the bindings.
type flow struct {
	build *Build
	// source maps each bound place to where its value comes from.
	source map[int]int
}

func (b *Build) newFlow() flow {
	f := flow{b, map[int]int{}}
	for _, binding := range b.bindings {
		from, to := binding.ends()
		f.source[to.Offset] = from.Offset
	}
	return f
}

// upstream yields the offsets of all that the value at offset depends on, nearest first. One may come twice.
func (f flow) upstream(offset int) iter.Seq[int] {
	return func(yield func(int) bool) {
		if from, bound := f.source[offset]; bound {
			if offset = from; !yield(from) {
				return
			}
		}
		for at := range f.build.Program.Upstream(offset) {
			from, bound := f.source[at]
			if !yield(at) || bound && !yield(from) {
				return
			}
		}
	}
}

// Upstream yields the offsets of all that a variable depends on, nearest first.
func (b *Build) Upstream(v Variable) iter.Seq[int] { return b.newFlow().upstream(v.Offset) }
