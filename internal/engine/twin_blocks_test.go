package engine

import (
	"math/rand/v2"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/kernel/flatmem"
	"github.com/fplc-runtime/fplc/internal/project/plan"
	"github.com/fplc-runtime/fplc/supervise"
)

//go:noinline
func soilStack(octet byte) byte {
	var stack [2048]byte
	for i := range stack {
		stack[i] = octet
	}
	return stack[octet]
}

// A block that copied a struct's padding from the stack would trip a healthy twin.
func TestNoBlockLeavesOctetsOfTheStackInItsInstance(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, block := range plan.Libraries() {
		var instances [2][]byte
		var resources [2]fblocks.Resource
		for i := range instances {
			instances[i] = flatmem.NewMemory(len(block.Initial()))
			copy(instances[i], block.Initial())
		}
		for scan := range time.Duration(1000) {
			pin := block.Pins[random.IntN(len(block.Pins))]
			sample := supervise.Sample{Value: supervise.Value(min(random.IntN(3), 1)), Status: []fblocks.Status{fblocks.Good, fblocks.Good, 0}[random.IntN(3)]}
			for i, instance := range instances {
				if pin.Direction != fblocks.Out {
					flatmem.Cell{Offset: pin.Offset, Type: pin.Type}.Store(instance, sample)
				}
				stepping, scan := block.At(instance), &fblocks.Cycle{Now: scan * cycle, Resource: &resources[i]}
				soilStack(0x55 << i)
				stepping.Step(scan)
			}
			require.Equal(t, instances[0], instances[1], block.Name)
		}
	}
}
