// Package profisafecrc is the arithmetic of PROFIsafe's three CRCs. All shift the most
// significant bit first and have no final XOR.
//
// A register is held in the top bits of 32, so that one routine serves every width.
package profisafecrc

import (
	"encoding/binary"
	"math/bits"
)

// Polynomial is a generator with its tables.
type Polynomial struct {
	// slices[k][b] is the register after octet b and k zero octets.
	slices    [8][256]uint32
	generator uint32
	unused    uint8
}

// The generators.
var (
	CRC16 = newPolynomial(0x4EAB, 16)
	CRC24 = newPolynomial(0x5D6DCB, 24)
	CRC32 = newPolynomial(0xF4ACFB13, 32)
)

func newPolynomial(generator uint32, width uint8) *Polynomial {
	p := &Polynomial{generator: generator << (32 - width), unused: 32 - width}
	for octet := range 256 {
		r := uint32(octet) << 24
		for k := range p.slices {
			for range 8 {
				r = r<<1 ^ r>>31*p.generator
			}
			p.slices[k][octet] = r
		}
	}
	return p
}

// Forward returns the CRC of data, first octet first.
func (p *Polynomial) Forward(seed uint32, data []byte) uint32 {
	r := seed << p.unused
	for _, octet := range data {
		r = r<<8 ^ p.slices[0][byte(r>>24)^octet]
	}
	return r >> p.unused
}

// Backward returns the CRC of head, as four big-endian octets, followed by
// data, taking the last octet first. That is how CRC2 covers a monitoring
// number and a PDU.
func (p *Polynomial) Backward(seed, head uint32, data []byte) uint32 {
	t := &p.slices
	unused := p.unused & 31
	r := seed << unused
	// The odd octets go first: a wide load across flags that were just stored would stall.
	for len(data)&3 != 0 {
		rest := len(data) - 1
		r = r<<8 ^ t[0][byte(r>>24)^data[rest]]
		data = data[:rest]
	}
	// A little-endian load puts the last octet on top, which is the order needed.
	for len(data) >= 8 {
		rest := len(data) - 8
		w := binary.LittleEndian.Uint64(data[rest:])
		r ^= uint32(w >> 32)
		r = t[3][byte(w>>24)] ^ t[2][byte(w>>16)] ^ t[1][byte(w>>8)] ^ t[0][byte(w)] ^
			t[7][r>>24] ^ t[6][byte(r>>16)] ^ t[5][byte(r>>8)] ^ t[4][byte(r)]
		data = data[:rest]
	}
	if len(data) == 4 {
		r ^= binary.LittleEndian.Uint32(data)
		r = t[3][byte(head)] ^ t[2][byte(head>>8)] ^ t[1][byte(head>>16)] ^ t[0][head>>24] ^
			t[7][r>>24] ^ t[6][byte(r>>16)] ^ t[5][byte(r>>8)] ^ t[4][byte(r)]
		return r >> unused
	}
	r ^= bits.ReverseBytes32(head)
	return (t[3][r>>24] ^ t[2][byte(r>>16)] ^ t[1][byte(r>>8)] ^ t[0][byte(r)]) >> unused
}

// Head returns the one head, no wider than the CRC, for which Backward gives crc.
func (p *Polynomial) Head(seed uint32, data []byte, crc uint32) uint32 {
	r := (crc ^ p.Backward(seed, 0, data)) << p.unused
	// A generator's lowest bit is 1, so that bit tells whether a step applied it.
	for range 32 {
		applied := r >> p.unused & 1
		r = (r^applied*p.generator)>>1 | applied<<31
	}
	return bits.ReverseBytes32(r)
}

// NonZero applies the profile's rule that a CRC of 0 is sent as 1.
func NonZero(crc uint32) uint32 { return max(crc, 1) }
