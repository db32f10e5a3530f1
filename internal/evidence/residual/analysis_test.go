package residual

import (
	"context"
	"math"
	"math/big"
	"math/bits"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"
)

func analyse(t require.TestingT, c Code) *Analysis {
	a, err := c.Analyse(context.Background(), nil)
	require.NoError(t, err)
	return a
}

// divides does the receiver's check by long division, and shares nothing with the code under test.
func divides(c Code, implicit, pattern uint64) bool {
	r := c.Degree()
	dividend := (implicit<<(c.Bits-r)|pattern>>r)<<(c.Gap+r) | pattern&(1<<r-1)
	for bits.Len64(dividend) > r {
		dividend ^= c.Polynomial << (bits.Len64(dividend) - 1 - r)
	}
	return dividend == 0
}

// bruteForce tries every error pattern, and counts by weight those that pass.
func bruteForce(c Code, implicit uint64) []float64 {
	counts := make([]float64, c.Bits+1)
	for pattern := range uint64(1) << c.Bits {
		if (pattern != 0 || implicit != 0) && divides(c, implicit, pattern) {
			counts[bits.OnesCount64(pattern)]++
		}
	}
	return counts
}

// equationB3 has only positive terms, so float64 is enough.
func equationB3(counts []float64, pe float64) (sum float64) {
	for weight, count := range counts {
		sum += count * math.Pow(pe, float64(weight)) * math.Pow(1-pe, float64(len(counts)-1-weight))
	}
	return sum
}

var smallCodes = rapid.Custom(func(t *rapid.T) Code {
	r := rapid.IntRange(1, 9).Draw(t, "degree")
	return Code{
		Polynomial: 1<<r | 1 | rapid.Uint64Range(0, 1<<r-1).Draw(t, "terms"),
		Bits:       rapid.IntRange(r+1, 14).Draw(t, "bits"),
		Gap:        rapid.IntRange(0, 20).Draw(t, "gap"),
	}
})

func TestAgainstBruteForce(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		c := smallCodes.Draw(t, "code")
		difference := rapid.Uint64Range(1, 0xFFFF).Draw(t, "difference")
		a, counts, hidden := analyse(t, c), bruteForce(c, 0), bruteForce(c, difference)
		assert.Equal(t, make([]float64, a.Distance), counts[:a.Distance])
		assert.EqualValues(t, counts[a.Distance], a.Lightest.Int64())
		m, err := a.Misdeliver(context.Background(), difference, nil)
		require.NoError(t, err)
		for _, pe := range []float64{1e-15, 1e-6, 0.01, 0.3, 0.5} {
			assert.InEpsilon(t, equationB3(counts, pe), a.Residual(pe), 1e-12)
			assert.InEpsilon(t, equationB3(hidden, pe), m.Passes(pe), 1e-12)
			assert.LessOrEqual(t, a.Residual(pe), a.Block().UpperLimit(pe)*(1+1e-9))
		}
	})
}

func TestKnownAnswers(t *testing.T) {
	for code, want := range map[Code]float64{{0x14EAB, 48, 0}: 2.8729e-10, {0x139B7, 32, 0}: 1.9372e-11} {
		a := analyse(t, code)
		assert.Equal(t, 6, a.Distance)
		assert.InEpsilon(t, want, a.Residual(0.01), 3e-5)
		assert.Zero(t, a.Residual(0))
	}
}

// The Golay code's weights are in every textbook.
func TestGolayCode(t *testing.T) {
	want := map[int]int64{0: 1, 7: 253, 8: 506, 11: 1288, 12: 1288, 15: 506, 16: 253, 23: 1}
	a := analyse(t, Code{Polynomial: 0xC75, Bits: 23})
	for weight, count := range macWilliams(a.dual, a.Degree()) {
		assert.Equal(t, want[weight], count.Int64(), weight)
	}
}

// A Hamming code's dual has one weight. At 20 bits the count is split among the workers.
func TestHammingCodeAndProgress(t *testing.T) {
	a := analyse(t, Code{Polynomial: 0x409, Bits: 1023})
	assert.Equal(t, big.NewInt(1023*1022/6), a.Lightest)
	assert.InEpsilon(t, (1+1023*math.Pow(0.98, 512))/1024-math.Pow(0.99, 1023), a.Residual(0.01), 1e-11)

	// With x^20+1 the block is 20 separate parity checks of 5 bits.
	var reported []float64
	a, err := Code{Polynomial: 1<<20 | 1, Bits: 100}.Analyse(t.Context(), func(f float64) { reported = append(reported, f) })
	require.NoError(t, err)
	assert.InEpsilon(t, math.Pow((1+math.Pow(0.98, 5))/2, 20)-math.Pow(0.99, 100), a.Residual(0.01), 1e-11)
	assert.Equal(t, []float64{0.25, 0.5, 0.75, 1}, reported)
}

// Table B.1 does not name its polynomial, but only this one and its mirror image fit its first and last rows.
func TestTableB1(t *testing.T) {
	for length, want := range map[int]int{17: 12, 18: 8, 22: 8, 23: 6, 130: 6, 131: 4, 258: 4, 259: 2} {
		assert.Equal(t, want, analyse(t, Code{Polynomial: 0x1F29F, Bits: length}).Distance, length)
	}
}

func TestShapeAgainstBruteForce(t *testing.T) {
	seen := map[bool]int{}
	for polynomial := uint64(0x41); polynomial < 0x80; polynomial += 2 {
		c := Code{Polynomial: polynomial, Bits: 14}
		counts := bruteForce(c, 0)
		rises, highest := true, 0.0
		for pe := 1.0; pe <= 2000; pe++ {
			residual := equationB3(counts, pe/4000)
			rises, highest = rises && residual >= highest, max(highest, residual)
		}
		proper, worst := analyse(t, c).Shape()
		assert.Equal(t, rises, proper, "%#x", polynomial)
		assert.InEpsilon(t, highest, worst.Residual, 1e-5, "%#x", polynomial)
		seen[proper]++
	}
	assert.Len(t, seen, 2)
}

// Annex G calls this polynomial proper. At 48 bits that is only nearly so.
func TestASlightPeakIsFound(t *testing.T) {
	proper, worst := analyse(t, Code{Polynomial: 0x14EAB, Bits: 48}).Shape()
	assert.False(t, proper)
	assert.InDelta(t, 1.000158, math.Ldexp(worst.Residual, 16), 1e-6)
}

// G.3 describes its figure's curves in words, without their length.
func TestFigureG3(t *testing.T) {
	a := analyse(t, Code{Polynomial: 0x14EAB, Bits: 32})
	exceeds := func(difference uint64, pid float64) bool {
		m, err := a.Misdeliver(t.Context(), difference, nil)
		require.NoError(t, err)
		for pe := 0.001; pe < 0.5; pe *= 1.1 {
			if Implicit(pid, m.Passes(pe), a.Residual(pe)) > 1.01*a.UniformPasses() {
				return true
			}
		}
		return false
	}
	assert.False(t, exceeds(0x1157, 0))
	assert.False(t, exceeds(0x1157, 1e-3))
	assert.True(t, exceeds(0x1157, 1e-2))
	assert.False(t, exceeds(0x0003, 1))
}

// G.4.2 is G.5 with every difference equally likely.
func TestUniformIsTheMeanOverAllDifferences(t *testing.T) {
	const pe = 0.01
	a := analyse(t, Code{Polynomial: 0x43, Bits: 20})
	sum := a.Residual(pe) + math.Pow(1-pe, 20)
	for difference := uint64(1); difference < 64; difference++ {
		m, err := a.Misdeliver(t.Context(), difference, nil)
		require.NoError(t, err)
		sum += m.Passes(pe)
	}
	assert.InEpsilon(t, sum/64, a.UniformPasses(), 1e-12)
}

func TestALongCountCanBeCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	_, err := Code{Polynomial: ethernet32, Bits: 1024}.Analyse(ctx, func(float64) { cancel() })
	assert.ErrorIs(t, err, context.Canceled)
}

func BenchmarkAnalyse24Bits(b *testing.B) {
	for b.Loop() {
		analyse(b, Code{Polynomial: profisafe24, Bits: 128}).Shape()
	}
}
