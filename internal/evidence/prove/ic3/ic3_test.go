package ic3

import (
	"errors"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/internal/evidence/prove/aig"
)

func never() error { return nil }

func randomCircuit(random *rand.Rand) (g *aig.Graph, bad aig.Lit) {
	g = aig.New()
	lits := g.Fresh(2)
	for range 8 {
		lits = append(lits, g.Latch(false))
	}
	pick := func() aig.Lit { return lits[random.IntN(len(lits))].Flip(random.IntN(2) == 0) }
	for range 25 {
		lits = append(lits, g.If(pick(), pick(), g.And(pick(), pick())))
	}
	for _, latch := range g.Latches {
		g.SetNext(latch, pick())
	}
	bad = pick()
	for _, latch := range g.Latches[:5] {
		bad = g.And(bad, latch.Flip(random.IntN(3) == 0))
	}
	return g, bad
}

// reachable tries every input in every state.
func reachable(g *aig.Graph, bad aig.Lit) bool {
	seen := map[uint64]bool{0: true}
	for queue := []aig.Trace{nil}; len(queue) > 0; queue = queue[1:] {
		for inputs := range 4 {
			trace, found, next := append(queue[0][:len(queue[0]):len(queue[0])], []bool{inputs&1 != 0, inputs&2 != 0}), false, uint64(0)
			trace.Play(g, func(_ int, r *aig.Run) bool {
				found, next = r.Get(bad), r.Word(aig.Word(g.Latches).Map(g.Next))
				return true
			})
			if found {
				return true
			}
			if !seen[next] {
				seen[next], queue = true, append(queue, trace)
			}
		}
	}
	return false
}

func TestAgreesWithAnExhaustiveSearch(t *testing.T) {
	random, proofs := rand.New(rand.NewPCG(1, 2)), 0
	for range 600 {
		g, bad := randomCircuit(random)
		wrongHint := Cube{g.Latches[random.IntN(8)]}
		result, err := Check(g, bad, []Cube{wrongHint}, never)
		require.NoError(t, err)
		require.Equal(t, reachable(g, bad), result.Trace != nil)
		if reduced, image := g.Reduce(never); result.Trace != nil {
			require.NotNil(t, result.Trace.Until(reduced, image.Of(bad)))
			require.Error(t, Recheck(t.Context(), g, bad, []Cube{wrongHint}))
		} else {
			proofs++
			require.NoError(t, Recheck(t.Context(), g, bad, result.Unreachable))
			require.False(t, reachable(reduced, image.Of(bad)))
		}
	}
	require.InDelta(t, 300, proofs, 250)
}

func TestRecheckRefusesWhatIsNoInvariant(t *testing.T) {
	g := aig.New()
	first, second := g.Latch(false), g.Latch(false)
	g.SetNext(first, first)
	g.SetNext(second, first)
	require.NoError(t, Recheck(t.Context(), g, second, []Cube{{first}, {second}}))
	require.ErrorContains(t, Recheck(t.Context(), g, second, []Cube{{second}}), "breaks the invariant")
	require.ErrorContains(t, Recheck(t.Context(), g, second, []Cube{{first}}), "breaks the invariant")
	require.ErrorContains(t, Recheck(t.Context(), g, second, []Cube{{first}, {first.Not()}}), "at the start")
}

func TestALongCountIsInterruptedOrWanderedInto(t *testing.T) {
	g := aig.New()
	count := g.Register(1<<15 - 1)
	g.SetNextWord(count, g.Choose(g.Input(), aig.Const(0, 15), g.Count(count, g.Input())))
	enough, calls := errors.New("enough"), 0
	_, err := Check(g, g.All(count...), nil, func() error {
		if calls++; calls > 100 {
			return enough
		}
		return nil
	})
	require.ErrorIs(t, err, enough)
	require.NotNil(t, Wander(g, g.All(count...), 1e8, never).Until(g, g.All(count...)))
}
