package residual

import (
	"context"
	"errors"
	"math"
	"math/bits"
)

// IncorrectDelivery is P_ID (G.6): the share of the samples that are misdirected
// or out of sequence. Give 0 for the rate of a code that is sent and not implicit.
func IncorrectDelivery(misdirected, outOfSequence, samples float64) float64 {
	return min((misdirected+outOfSequence)/samples, 1)
}

// Implicit is RP_TOTAL (G.5). Passes is the probability that an incorrectly delivered
// PDU is accepted, and integrity the residual error probability of a correct delivery.
func Implicit(pid, passes, integrity float64) float64 { return pid*passes + (1-pid)*integrity }

// UniformPasses is Implicit's passes for a uniformly distributed error in the implicit data (G.4).
func (c Code) UniformPasses() float64 { return math.Ldexp(1, -c.Degree()) }

// Misdelivery is a code whose implicit data, which enter the CRC before the data,
// always differ in the same bits (G.3).
type Misdelivery struct {
	code Code
	// signed is the dual's weight distribution, where a word counts -1 if the difference fails its check.
	signed []int64
}

// Misdeliver analyses a difference: the exclusive or of the sender's and the receiver's implicit data.
func (a *Analysis) Misdeliver(ctx context.Context, difference uint64, progress Progress) (*Misdelivery, error) {
	if difference == 0 {
		return nil, errors.New("a difference of 0 in the implicit data is a correct delivery")
	}
	var syndrome uint64
	for bit := 63; bit >= 0; bit-- {
		syndrome = a.shift(syndrome, 1) ^ difference>>bit&1
	}
	if syndrome = a.shift(syndrome, a.Bits+a.Gap); syndrome == 0 {
		return &Misdelivery{a.Code, a.dual}, nil
	}
	// Half of the dual's words are checks that the syndrome passes.
	checks, pivot := a.checks(), bits.TrailingZeros64(syndrome)
	var passed []word
	for row, check := range checks {
		if row == pivot {
			continue
		}
		if syndrome>>row&1 != 0 {
			check.add(checks[pivot])
		}
		passed = append(passed, check)
	}
	signed, err := countWeights(ctx, passed, a.Bits, progress)
	if err != nil {
		return nil, err
	}
	for weight := range signed {
		signed[weight] = 2*signed[weight] - a.dual[weight]
	}
	return &Misdelivery{a.Code, signed}, nil
}

// Passes returns the exact probability that bit errors hide the difference.
func (m *Misdelivery) Passes(pe float64) float64 {
	// Errors in the CRC alone can hide any difference, so no more than r are needed.
	_, z := m.code.variables(pe, m.code.Degree())
	value, _ := evaluate(m.signed, z).Float64()
	return math.Ldexp(value, -m.code.Degree())
}
