// Package residual calculates how often a corrupted message passes a safety layer
// unnoticed, on the binary symmetric channel of IEC 61784-3, Annex B.
//
// [Assess] rates one connection of a profile. [Code.Analyse] is exact for any CRC.
package residual

import (
	"context"
	"fmt"
	"math/bits"
)

// The limits on a code.
const (
	MaxDegree = 32
	// MaxBits is more than an Ethernet frame has.
	MaxBits = 16384
)

// Code is a CRC over blocks of one length.
type Code struct {
	// Polynomial includes its top bit.
	Polynomial uint64
	// Bits is the length of a block as it is sent, with its CRC.
	Bits int
	// Gap counts the bits that enter the CRC after the data but are not sent, such
	// as PROFIsafe's monitoring number. They cannot be corrupted, but change the code.
	Gap int
}

// Degree returns the length of the CRC.
func (c Code) Degree() int { return bits.Len64(c.Polynomial) - 1 }

// Validate says what is wrong with the code, if anything.
func (c Code) Validate() error {
	switch r := c.Degree(); {
	case r < 1 || r > MaxDegree:
		return fmt.Errorf("the polynomial 0x%X must have a degree from 1 to %d", c.Polynomial, MaxDegree)
	case c.Polynomial&1 == 0:
		return fmt.Errorf("the polynomial 0x%X has no constant term; write it with its top and bottom bits, such as 0x14EAB for 16 bits", c.Polynomial)
	case c.Bits <= r || c.Bits > MaxBits:
		return fmt.Errorf("a block includes its CRC of %d bits, so it has %d to %d bits, not %d", r, r+1, MaxBits, c.Bits)
	case c.Gap < 0 || c.Gap > MaxBits:
		return fmt.Errorf("the gap must be from 0 to %d bits, not %d", MaxBits, c.Gap)
	}
	return nil
}

// shift multiplies a remainder by x^count, modulo the polynomial.
func (c Code) shift(remainder uint64, count int) uint64 {
	for range count {
		remainder <<= 1
		remainder ^= remainder >> c.Degree() * c.Polynomial
	}
	return remainder
}

// syndromes returns what an error in each bit does to the check: the CRC's bits, then the data's.
func (c Code) syndromes() []uint64 {
	all := make([]uint64, c.Bits)
	next := uint64(1)
	for i := range all {
		if i == c.Degree() {
			next = c.shift(next, c.Gap)
		}
		all[i], next = next, c.shift(next, 1)
	}
	return all
}

// checks returns a basis of the dual code: one parity check for each bit of the CRC.
func (c Code) checks() []word {
	rows := make([]word, c.Degree())
	syndromes := c.syndromes()
	for row := range rows {
		rows[row] = newWord(c.Bits)
		for i, syndrome := range syndromes {
			rows[row][i/64] |= syndrome >> row & 1 << (i % 64)
		}
	}
	return rows
}

// generators returns a basis of a code of at most 64 bits: each data bit with its CRC.
func (c Code) generators() []word {
	var rows []word
	for i, syndrome := range c.syndromes() {
		if i >= c.Degree() {
			rows = append(rows, word{1<<i | syndrome})
		}
	}
	return rows
}

// Dimension is the logarithm of the number of words that an analysis counts:
// those of the code or of its dual, whichever are fewer.
func (c Code) Dimension() int { return min(c.Degree(), c.Bits-c.Degree()) }

// Analyse counts the weights of up to 2^Degree words, on all cores. Progress may be nil.
func (c Code) Analyse(ctx context.Context, progress Progress) (*Analysis, error) {
	if err := c.Validate(); err != nil {
		return nil, err
	}
	short, basis := c.Dimension() < c.Degree(), c.checks()
	if short {
		basis = c.generators()
	}
	counts, err := countWeights(ctx, basis, c.Bits, progress)
	if err != nil {
		return nil, err
	}
	if short {
		dual := make([]int64, 0, len(counts))
		for _, count := range macWilliams(counts, c.Dimension()) {
			dual = append(dual, count.Int64())
		}
		counts = dual
	}
	return newAnalysis(c, counts), nil
}
