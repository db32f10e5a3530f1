package residual

import (
	"math"
	"math/big"
)

// Analysis is what the weights of a code's dual say about it. Its methods take a
// bit error probability from 0 to 0.5.
type Analysis struct {
	Code
	// Distance is the Hamming distance: the fewest wrong bits that can go unnoticed.
	Distance int
	// Lightest is the number of such patterns.
	Lightest *big.Int
	dual     []int64
}

func newAnalysis(c Code, dual []int64) *Analysis {
	a := &Analysis{Code: c, dual: dual}
	for weight, count := range macWilliams(dual, c.Degree()) {
		if weight > 0 && count.Sign() != 0 {
			a.Distance, a.Lightest = weight, count
			break
		}
	}
	return a
}

// Residual returns the residual error probability of Equation B.3, which over the
// dual's weights B is 2^-r Σ B(w) (1-2pe)^w - (1-pe)^n.
func (a *Analysis) Residual(pe float64) float64 {
	if pe == 0 {
		return 0
	}
	q, z := a.variables(pe, a.Distance)
	accepted := evaluate(a.dual, z)
	accepted.SetMantExp(accepted, -a.Degree())
	value, _ := accepted.Sub(accepted, power(q, a.Bits)).Float64()
	return value
}

// variables returns 1-pe and 1-2pe. Sums of their powers cancel down to about
// 2^-r pe^weight, so they get that many more digits than the answer needs.
func (c Code) variables(pe float64, weight int) (q, z *big.Float) {
	const spare = 192
	_, exponent := math.Frexp(pe)
	precision := uint(spare + c.Degree() + weight*(1-exponent))
	one := big.NewFloat(1)
	return new(big.Float).SetPrec(precision).Sub(one, big.NewFloat(pe)), new(big.Float).SetPrec(precision).Sub(one, big.NewFloat(2*pe))
}

// evaluate returns Σ coefficients[i] z^i. Most coefficients of a long code are 0.
func evaluate(coefficients []int64, z *big.Float) *big.Float {
	sum, term := new(big.Float).SetPrec(z.Prec()), new(big.Float)
	last := len(coefficients)
	for i := last - 1; i >= 0; i-- {
		if coefficients[i] != 0 || i == 0 {
			sum.Add(sum.Mul(sum, power(z, last-i)), term.SetInt64(coefficients[i]))
			last = i
		}
	}
	return sum
}

func power(base *big.Float, exponent int) *big.Float {
	result, square := big.NewFloat(1).SetPrec(base.Prec()), new(big.Float).Copy(base)
	for ; exponent > 0; exponent >>= 1 {
		if exponent&1 != 0 {
			result.Mul(result, square)
		}
		square.Mul(square, square)
	}
	return result
}

// Point is a residual error probability at one bit error probability.
type Point struct {
	Pe       float64 `json:"pe"`
	Residual float64 `json:"residual"`
}

// Shape reports whether the code is proper (B.4.2), which means that its residual
// error probability never falls as Pe rises to 0.5, and where that is highest.
//
// Below Pe = Distance/Bits every term of B.3 rises. Above, the sign of the exact
// slope is taken at 1,000 points, so "improper" is a proof and "proper" a search.
func (a *Analysis) Shape() (proper bool, worst Point) {
	const points = 1000
	falls := a.falls()
	proper, worst = true, Point{0.5, a.Residual(0.5)}
	from := min(float64(a.Distance)/float64(a.Bits), 0.5)
	previous, falling := from, false
	for i := 1.0; i <= points; i++ {
		pe := 0.5 * math.Pow(2*from, 1-i/points)
		wasFalling := falling
		if falling = falls(pe); falling && !wasFalling {
			proper = false
			peak := bisect(previous, pe, falls)
			if residual := a.Residual(peak); residual > worst.Residual {
				worst = Point{peak, residual}
			}
		}
		previous = pe
	}
	return proper, worst
}

// falls returns a test for a negative slope: n (1-pe)^(n-1) < 2^(1-r) Σ w B(w) (1-2pe)^(w-1).
func (a *Analysis) falls() func(pe float64) bool {
	derivative := make([]int64, a.Bits)
	for i := range derivative {
		derivative[i] = int64(i+1) * a.dual[i+1]
	}
	return func(pe float64) bool {
		q, z := a.variables(pe, a.Distance)
		down, up := evaluate(derivative, z), power(q, a.Bits-1)
		return up.Mul(up, big.NewFloat(float64(a.Bits))).Cmp(down.SetMantExp(down, 1-a.Degree())) < 0
	}
}

// bisect returns where a test, false at low and true at high, changes.
func bisect(low, high float64, test func(float64) bool) float64 {
	for range 30 {
		if middle := (low + high) / 2; test(middle) {
			high = middle
		} else {
			low = middle
		}
	}
	return low
}
