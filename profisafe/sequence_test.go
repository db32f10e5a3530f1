package profisafe

import (
	"bytes"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/internal/kernel/profisafecrc"
)

func TestMonitoringNumbersOfTableA4(t *testing.T) {
	for destination, want := range map[uint16][]uint64{
		1: {0xCACFA720FA43BF62, 0x174EE7E3C6063E8F, 0xE21E8F04C049FDF1, 0xF96D76E886503C80},
		2: {0x444B59A4D64ABABB, 0xE91C8E94EEA2B915, 0x2D67E839C4ED73D0, 0x168476CEB3902CE5},
	} {
		p := Parameters{Source: 1, Destination: destination, WatchdogMillis: 150, Seed: Seed32}
		s := NewSequence(p)
		for range 2 {
			assert.Equal(t, p.LongCRC(), s.Number())
			for _, sum := range want {
				s.Advance()
				assert.Equal(t, sum, s.latest)
				assert.Equal(t, uint32(sum>>32), s.Number())
			}
			s.Reset()
		}
	}
}

func TestCounterWrapsPastZero(t *testing.T) {
	s := NewSequence(Parameters{})
	assert.EqualValues(t, 0xFFFFF0, s.Number())
	for range 15 {
		s.Advance()
	}
	assert.EqualValues(t, 0xFFFFFF, s.Number())
	s.Advance()
	assert.EqualValues(t, 1, s.Number())
	s.Reset()
	assert.Zero(t, s.Number())
}

func TestEveryBitOfAPDUIsProtected(t *testing.T) {
	for _, seed := range []Seed{Seed16, Seed32} {
		for _, size := range []int{0, 1, seed.MaxDataSize()} {
			s := NewSequence(Parameters{Source: 1, Destination: 2, Seed: seed})
			pdu := bytes.Repeat([]byte{0x5A}, size+seed.TrailerSize())
			s.Sign(ToHost, pdu)
			require.Equal(t, bytes.Repeat([]byte{0x5A}, size+1), pdu[:size+1])
			require.True(t, s.Verify(ToHost, pdu))
			assert.Equal(t, seed == Seed16, s.Verify(ToDevice, pdu), "only XP's CRC2 knows the direction")
			for bit := range 8 * len(pdu) {
				pdu[bit/8] ^= 1 << (bit % 8)
				require.False(t, s.Verify(ToHost, pdu))
				pdu[bit/8] ^= 1 << (bit % 8)
			}
			other := NewSequence(Parameters{Source: 1, Destination: 3, Seed: seed})
			assert.False(t, other.Verify(ToHost, pdu))
			s.Advance()
			assert.False(t, s.Verify(ToHost, pdu))
			assert.True(t, s.VerifyPrevious(ToHost, pdu))
		}
	}
}

func TestCRC2OfZeroBecomesOne(t *testing.T) {
	body := []byte{1, 2, 3}
	assert.EqualValues(t, 1, CRC2(Seed16, 7, ToHost, profisafecrc.CRC24.Head(7, body, 0), body))
	assert.EqualValues(t, 1, CRC2(Seed32, 7, ToDevice, profisafecrc.CRC32.Head(1, body, 0), body))
}
