package residual

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestApproximationsByHand(t *testing.T) {
	b := Block{Bits: 4, CRCBits: 2, Distance: 3}
	const three, four = 0.1 * 0.1 * 0.1 * 0.9, 0.1 * 0.1 * 0.1 * 0.1
	assert.InEpsilon(t, 4*three+four, b.UpperLimit(0.1), 1e-12)
	assert.InEpsilon(t, (4*three+four)/4, b.Approximate(0.1), 1e-12)
	assert.InEpsilon(t, (4*three*three+four*four)/4, b.Doubled(0.1), 1e-12)
	assert.Zero(t, b.Approximate(0))
	assert.InEpsilon(t, math.Ldexp(1, -32), Block{MaxBits, 32, 4}.Approximate(0.5), 1e-9)
}

// IEC 61784-3-1 labels Table 16 with a Pe of 0.01, but its figures are those for 0.5.
func TestFFSISTable16(t *testing.T) {
	for n, want := range map[int]float64{
		32: 5.42e-20, 64: 1.26e-29, 96: 2.94e-39, 128: 6.84e-49, 160: 1.59e-58, 192: 3.70e-68,
		224: 8.63e-78, 256: 2.01e-87, 288: 4.68e-97, 320: 1.09e-106, 352: 2.54e-116,
	} {
		assert.InEpsilon(t, want, Block{n, 32, 1}.Doubled(0.5), 5e-3, n)
	}
}

func TestBudgetsOfTables3And4(t *testing.T) {
	for _, want := range []Budget{{1, 1e-5, 1e-7, 1e-1, 1e-3}, {2, 1e-6, 1e-8, 1e-2, 1e-4}, {3, 1e-7, 1e-9, 1e-3, 1e-5}, {4, 1e-8, 1e-10, 1e-4, 1e-6}} {
		got, err := BudgetFor(want.SIL)
		require.NoError(t, err)
		assert.Equal(t, want, got)
		assert.False(t, got.Allows(want.ConnectionPFH), "the limit itself is too much")
		assert.True(t, got.Allows(0.99*want.ConnectionPFH))
	}
}

func TestAnnexFByHand(t *testing.T) {
	e := Explicit{
		Integrity: 0.5, Samples: 1000, Uniqueness: Uniqueness([]Field{{1, 2}, {2, 8}}), Other: 0.25,
		CRCBits: 1, AddressBits: 2, SequenceBits: 4, RepeatedBits: 3, Window: 2,
		Misdirected: 3, OutOfSequence: 5, Masqueraded: 7,
	}
	assert.Equal(t, Rates{Integrity: 500.0 / 32, Authenticity: 3.0 / 32, Timeliness: 5.0 / 32, Masquerade: 7.0 / 4096}, e.Rates())
	assert.Equal(t, 508.0/32+7.0/4096, e.Rates().Total())
	e.OutOfSequence = 1e9
	assert.Equal(t, 1000.0/32, e.Rates().Timeliness, "no more PDUs are out of sequence than are sampled")
	assert.InEpsilon(t, 1.0/65536/24, ParameterRate(16), 1e-15)
}

func TestIncorrectDelivery(t *testing.T) {
	assert.Equal(t, 0.25, IncorrectDelivery(10, 15, 100))
	assert.Equal(t, 1.0, IncorrectDelivery(90, 15, 100))
}
