package plcopen_test

import (
	"slices"
	"testing"
)

// BenchmarkStep times each block where it spends its life: operating, with nothing changing.
func BenchmarkStep(b *testing.B) {
	for _, name := range blockNames() {
		b.Run(name, func(b *testing.B) {
			r := newRig(b, name)
			script := walks[slices.IndexFunc(walks, func(w walk) bool { return w.block == name })].script
			r.playUntilOn(script)
			b.ReportAllocs()
			for b.Loop() {
				r.block.Step(&r.cycle)
			}
		})
	}
}
