package residual

import "math"

// Block is what the standard's approximations need to know of a code.
type Block struct {
	// Bits includes the CRC's, and Distance is the Hamming distance.
	Bits, CRCBits, Distance int
}

// Block returns the code's outline.
func (a *Analysis) Block() Block { return Block{a.Bits, a.Degree(), a.Distance} }

// UpperLimit is Equation B.2: every pattern of Distance or more bits goes unnoticed.
func (b Block) UpperLimit(pe float64) float64 { return b.tail(pe, 1, 1) }

// Approximate is Equation B.4. It holds for proper polynomials, and can be below the exact figure.
func (b Block) Approximate(pe float64) float64 { return math.Ldexp(b.tail(pe, 1, 1), -b.CRCBits) }

// Doubled is Equation D.1, for a block that is sent twice and compared.
func (b Block) Doubled(pe float64) float64 { return math.Ldexp(b.tail(pe, 1, 2), -b.CRCBits) }

// approximateEven is B.4 for a polynomial with the factor x+1. That catches every
// odd number of errors, so an even number passes twice as often as B.4 supposes.
func (b Block) approximateEven(pe float64) float64 { return math.Ldexp(b.tail(pe, 2, 1), 1-b.CRCBits) }

// tail sums C(n,k) (pe^k (1-pe)^(n-k))^copies from k = Distance, in logarithms,
// since the factors alone overflow.
func (b Block) tail(pe float64, step int, copies float64) (sum float64) {
	logFactorial := func(n int) float64 {
		value, _ := math.Lgamma(float64(n + 1))
		return value
	}
	for k := b.Distance; k <= b.Bits; k += step {
		patterns := logFactorial(b.Bits) - logFactorial(k) - logFactorial(b.Bits-k)
		sum += math.Exp(patterns + copies*(float64(k)*math.Log(pe)+float64(b.Bits-k)*math.Log1p(-pe)))
	}
	return sum
}

// corrupted returns the probability that a block has any wrong bit.
func corrupted(bits int, pe float64) float64 { return -math.Expm1(float64(bits) * math.Log1p(-pe)) }
