package profisafecrc

import (
	"encoding/binary"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
)

// bitwise is the CRC by its definition.
func bitwise(generator uint32, width int, seed uint32, data []byte) uint32 {
	r := uint64(seed)
	for _, octet := range data {
		for bit := 7; bit >= 0; bit-- {
			if r <<= 1; r>>width&1 != uint64(octet>>bit&1) {
				r ^= uint64(generator)
			}
			r &= 1<<width - 1
		}
	}
	return uint32(r)
}

func TestTablesAgreeWithTheDefinitionAtEveryLength(t *testing.T) {
	source := rand.NewChaCha8([32]byte{1})
	for _, c := range []struct {
		p         *Polynomial
		generator uint32
		width     int
	}{{CRC16, 0x4EAB, 16}, {CRC24, 0x5D6DCB, 24}, {CRC32, 0xF4ACFB13, 32}} {
		for size := range 130 {
			data := make([]byte, size)
			_, _ = source.Read(data)
			seed, head := uint32(source.Uint64()>>(64-c.width)), uint32(source.Uint64()>>(64-c.width))
			require.Equal(t, bitwise(c.generator, c.width, seed, data), c.p.Forward(seed, data))

			reversed := append(binary.BigEndian.AppendUint32(nil, head), data...)
			slices.Reverse(reversed)
			crc := c.p.Backward(seed, head, data)
			require.Equal(t, bitwise(c.generator, c.width, seed, reversed), crc)
			require.Equal(t, head, c.p.Head(seed, data, crc))
		}
	}
}
