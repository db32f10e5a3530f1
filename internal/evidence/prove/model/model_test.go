package model

import (
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/evidence/prove/aig"
	"github.com/fplc-runtime/fplc/internal/evidence/prove/circuits"
	"github.com/fplc-runtime/fplc/internal/kernel/scalar"
)

func exactOperations() (list []operation) {
	for kind := fblocks.KindSInt; kind <= fblocks.KindTime; kind++ {
		for op := scalar.Add; op <= scalar.Abs; op++ {
			if scalar.IsFloat(kind) && !op.Compares() || op == scalar.Pow || op == scalar.Atan2 {
				continue
			}
			list = append(list, binaryOf(op, kind, false), binaryOf(op, kind, true))
		}
		for to := fblocks.KindBool; to <= fblocks.KindTime && !scalar.IsFloat(kind); to++ {
			if !scalar.IsFloat(to) {
				list = append(list, operation{conversion, kind, to, true})
			}
		}
	}
	return append(list, operation{conversion, fblocks.KindReal, fblocks.KindLReal, true}, binaryOf(scalar.Neg, fblocks.KindReal, false))
}

func TestArithmeticIsTheMachines(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, op := range exactOperations() {
		g, width := aig.New(), widthOf(op.from)
		x, y := g.Fresh(width), g.Fresh(width)
		if op.Shifts() {
			y = g.Fresh(64)
		}
		result := newNumbers(g, nil).apply(op, x, y)
		run, operands := aig.NewRun(g), [2][64]uint64{}
		for side, w := range []aig.Word{x, y} {
			for lane := range 64 {
				top := uint64(1) << (len(w) - 1)
				operands[side][lane] = []uint64{0, 1, top, top - 1, 2*top - 1, random.Uint64() >> random.IntN(64), random.Uint64(), uint64(random.IntN(70))}[lane>>(3*side)&7] & (2*top - 1)
			}
			for i, l := range w {
				var lanes uint64
				for lane, value := range operands[side] {
					lanes |= value >> i & 1 << lane
				}
				run.SetAll(l, lanes)
			}
		}
		run.Step()
		for lane := range 64 {
			a, b := operands[0][lane], operands[1][lane]
			want, trouble := op.of(a, b)
			if op.Shifts() {
				shifted, _ := scalar.Binary(op.Op, op.from, scalar.Wrap(op.from, scalar.Value(a)), scalar.Value(b), false)
				want = scalar.Bits(op.to, shifted)
			}
			var got uint64
			for i, l := range result.Word {
				got |= run.All(l) >> lane & 1 << i
			}
			require.Equal(t, trouble != 0, run.All(result.fails)>>lane&1 != 0, "%+v of %#x, %#x", op, a, b)
			if isNaN := op.from == fblocks.KindReal && math.IsNaN(float64(math.Float32frombits(uint32(a)))); trouble == 0 && (!isNaN || op.Compares()) {
				require.Equal(t, want, got, "%+v of %#x, %#x", op, a, b)
			}
		}
	}
}

// stepWords is a block's Step on its fields as they are, with no stamps and with its cache.
func stepWords(g *aig.Graph, block *circuits.Block, fields []aig.Word, now aig.Word) []aig.Word {
	c, words := &call{scan: &scan{g: g}}, make([]aig.Word, len(block.Step.Nodes))
	for i, n := range block.Step.Nodes {
		switch n.Op {
		case circuits.Const:
			words[i] = aig.Const(n.K, n.Width)
		case circuits.Own:
			words[i] = fields[n.K]
		case circuits.Now:
			words[i] = now
		case circuits.If:
			words[i] = g.Choose(words[n.A][0], words[n.B], words[n.C])
		default:
			words[i] = c.compute(n, words[n.A], words[n.B])
		}
	}
	fields = slices.Clone(fields)
	for _, store := range block.Step.Own {
		fields[store.Field] = words[store.Node]
	}
	return fields
}

// After a call that fills the cache, the next gives the same with it as without. A call that
// it answers leaves the state machine as it is, so that holds for all later ones too.
func TestPeerABCProvesThatTheBlocksCacheChangesNothing(t *testing.T) {
	if os.Getenv("FPLC_PEERS") == "" {
		t.Skip("set FPLC_PEERS to test against berkeley-abc")
	}
	caches := 0
	for _, blockType := range circuits.Types() {
		block, g := circuits.Of(blockType), aig.New()
		cache := slices.IndexFunc(block.Fields, func(f circuits.Field) bool { return f.IsCache })
		if cache < 0 {
			continue
		}
		caches++
		anything := func() (fields []aig.Word) {
			for _, f := range block.Fields {
				fields = append(fields, g.Fresh(map[bool]int{true: 1, false: 8 * f.Size}[f.IsBool]))
			}
			fields[cache] = aig.Const(0, 64)
			return fields
		}
		first, with := stepWords(g, block, anything(), g.Fresh(64)), anything()
		// The state machine's own fields lie between the common pins and the stamp after the cache.
		for i := slices.IndexFunc(block.Fields, func(f circuits.Field) bool { return f.Name == "row" }); i <= cache+1; i++ {
			if block.Fields[i].Name != "activate" {
				with[i] = first[i]
			}
		}
		without, now := slices.Clone(with), g.Fresh(64)
		without[cache] = aig.Const(0, 64)
		with, without = stepWords(g, block, with, now), stepWords(g, block, without, now)
		with[cache] = without[cache]
		abc := exec.CommandContext(t.Context(), "berkeley-abc", "-c", "read differs.aig; dsat")
		abc.Dir = t.TempDir()
		differs := g.Equal(slices.Concat(with...), slices.Concat(without...)).Not()
		require.NoError(t, os.WriteFile(filepath.Join(abc.Dir, "differs.aig"), g.AIGER(differs), 0o644))
		output, err := abc.CombinedOutput()
		require.NoError(t, err)
		require.Contains(t, string(output), "UNSATISFIABLE", blockType.Name)
	}
	require.Equal(t, 20, caches)
}
