package residual

import (
	"encoding/json"
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/profisafe"
)

func assess(t *testing.T, profile string, crcBits, octets, sil int) *Assessment {
	t.Helper()
	a, err := Assess(t.Context(), Connection{Profile: profile, CRCBits: crcBits, DataOctets: octets, MessagesPerHour: 360000, Connections: 3, SIL: sil})
	require.NoError(t, err)
	_, err = json.Marshal(a)
	require.NoError(t, err, "every figure is finite")
	assert.InEpsilon(t, 3*a.Rate, a.TotalRate, 1e-12)
	assert.InEpsilon(t, 360000*a.Residual, a.UnmonitoredRate, 1e-12)
	assert.Equal(t, 0.5, a.Curve[len(a.Curve)-1].Pe)
	return a
}

func TestPROFIsafeRestsOnItsMonitor(t *testing.T) {
	for _, c := range []struct {
		crcBits, octets, sil int
		hours                float64
		exact                bool
	}{{24, 0, 2, 10, true}, {24, 12, 3, 100, true}, {32, 1, 2, 1, true}, {32, 123, 3, 10, false}} {
		a := assess(t, "profisafe", c.crcBits, c.octets, c.sil)
		assert.InEpsilon(t, math.Ldexp(1/c.hours, -c.crcBits), a.Rate, 1e-3, "%+v", c)
		assert.Equal(t, c.exact, a.Exact)
		assert.True(t, a.WithinBudget)
	}
	a := assess(t, "profisafe", 24, 12, 4)
	assert.False(t, a.WithinBudget)
	assert.Greater(t, a.Comparisons[0].Ours, a.Comparisons[0].Claimed)
}

// The error patterns that the real driver accepts must be the code that is assessed.
func TestPROFIsafeCodeIsTheDrivers(t *testing.T) {
	for crcBits, seed := range map[int]profisafe.Seed{24: profisafe.Seed16, 32: profisafe.Seed32} {
		code, _, err := profisafeCode(Connection{CRCBits: crcBits, DataOctets: 1})
		require.NoError(t, err)
		sequence := profisafe.NewSequence(profisafe.Parameters{Source: 1, Destination: 2, Seed: seed})
		crcOf := func(data, status byte) (crc uint64) {
			pdu := append([]byte{data, status}, make([]byte, crcBits/8)...)
			sequence.Sign(profisafe.ToHost, pdu)
			for _, octet := range pdu[2:] {
				crc = crc<<8 | uint64(octet)
			}
			return crc
		}
		for bit, syndrome := range code.syndromes()[crcBits:] {
			pattern := 1 << bit
			assert.Equal(t, crcOf(1, 1)^crcOf(1^byte(pattern), 1^byte(pattern>>8)), syndrome, "bit %d", bit)
		}
	}
}

func TestFSoE(t *testing.T) {
	one := assess(t, "fsoe", 0, 2, 3)
	assert.InEpsilon(t, one.Residual/(1-math.Pow(0.99, 32))/5, one.Rate, 1e-9)
	assert.True(t, one.WithinBudget)
	assert.Equal(t, 24, assess(t, "fsoe", 0, 1, 3).Bits)
	assert.Less(t, assess(t, "fsoe", 16, 2048, 3).Rate, one.Rate, "the other blocks must all be intact")
}

// Two blocks under x^3+1 are one block under x^6+1, with the bits in another order.
func TestRepeatedBlocks(t *testing.T) {
	single, both := analyse(t, Code{Polynomial: 0x9, Bits: 9}), analyse(t, Code{Polynomial: 0x41, Bits: 18})
	for _, pe := range []float64{1e-12, 0.01, 0.5} {
		assert.InEpsilon(t, both.Residual(pe), repeated(single.Residual(pe), 9, 2, pe), 1e-12)
	}
}

func TestFFSIS(t *testing.T) {
	for _, octets := range []int{1, 119} {
		a := assess(t, "ffsis", 0, octets, 3)
		assert.Equal(t, a.UnmonitoredRate, a.Rate)
		assert.GreaterOrEqual(t, a.Residual, Block{8 * (octets + 9), 32, 5}.Doubled(0.01))
		assert.Less(t, a.Residual, a.Comparisons[0].Claimed)
	}
}

// distinctSums reports whether all patterns of up to size bits have different syndromes,
// which proves a distance above twice that size.
func distinctSums(c Code, size int) bool {
	var sums []uint32
	var extend func(sum uint64, rest []uint64, size int)
	extend = func(sum uint64, rest []uint64, size int) {
		sums = append(sums, uint32(sum))
		for i := 0; i < len(rest) && size > 0; i++ {
			extend(sum^rest[i], rest[i+1:], size-1)
		}
	}
	extend(0, c.syndromes(), size)
	slices.Sort(sums)
	return len(slices.Compact(sums)) == len(sums)
}

func TestTheDistancesThatApproximationsUse(t *testing.T) {
	if testing.Short() {
		t.Skip("sorts millions of syndromes")
	}
	assert.True(t, distinctSums(Code{Polynomial: ethernet32, Bits: 1024}, (ffsisDistance-1)/2))
	assert.False(t, distinctSums(Code{Polynomial: 0x14EAB, Bits: 131}, 2))
	// x+1 divides the polynomial, so a distance above 4 or 6 is at least 6 or 8.
	assert.True(t, divides(Code{Polynomial: 0x3, Bits: 33}, 0, profisafe32))
	assert.True(t, distinctSums(Code{Polynomial: profisafe32, Bits: 1024, Gap: 32}, 2))
	assert.True(t, distinctSums(Code{Polynomial: profisafe32, Bits: profisafe32Distance8}, 3))
}

func TestAssessRefuses(t *testing.T) {
	for want, change := range map[string]func(*Connection){
		"not \"plain\"":       func(c *Connection) { c.Profile = "plain" },
		"a SIL is from 1":     func(c *Connection) { c.SIL = 0 },
		"above 0, not NaN":    func(c *Connection) { c.MessagesPerHour = math.NaN() },
		"at least 1":          func(c *Connection) { c.Connections = -1 },
		"0 to 12 octets":      func(c *Connection) { c.DataOctets = 13 },
		"(F_CRC_Seed 1), not": func(c *Connection) { c.CRCBits = 16 },
		"16 bits, not 24":     func(c *Connection) { c.Profile = "fsoe" },
	} {
		c := Connection{Profile: "profisafe", CRCBits: 24, MessagesPerHour: 1, SIL: 3}
		change(&c)
		_, err := Assess(t.Context(), c)
		assert.ErrorContains(t, err, want)
	}
}
