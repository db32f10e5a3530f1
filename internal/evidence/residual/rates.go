package residual

import (
	"fmt"
	"math"
)

// The values that IEC 61784-3 prescribes unless better ones are proven.
const (
	// StandardPe is the bit error probability (B.3).
	StandardPe = 0.01
	// DeviceFailureRate is how often in an hour one device of the black channel fails (F.4).
	DeviceFailureRate = 1e-3
	// ChangeRate is how often in an hour the parameters change (F.12.2).
	ChangeRate = 1.0 / 24
)

// Budget is what a SIL allows a safety function, and the 1 % of that which one
// logical connection may take (Tables 3 and 4). A figure must be below its limit.
type Budget struct {
	SIL           int     `json:"sil"`
	FunctionPFH   float64 `json:"function_pfh"`
	ConnectionPFH float64 `json:"connection_pfh"`
	FunctionPFD   float64 `json:"function_pfd"`
	ConnectionPFD float64 `json:"connection_pfd"`
}

// BudgetFor returns the limits of a SIL.
func BudgetFor(sil int) (Budget, error) {
	if sil < 1 || sil > 4 {
		return Budget{}, fmt.Errorf("a SIL is from 1 to 4, not %d", sil)
	}
	return Budget{sil, math.Pow10(-4 - sil), math.Pow10(-6 - sil), math.Pow10(-sil), math.Pow10(-2 - sil)}, nil
}

// Allows reports whether one connection may have this residual error rate.
func (b Budget) Allows(rate float64) bool { return rate < b.ConnectionPFH }

// Explicit is a protocol that sends its safety codes, with the terms of Annex F.
// Rates are per hour.
type Explicit struct {
	// Integrity is RP_I, and Samples is v.
	Integrity, Samples float64
	// Uniqueness is RP_U and Other is RP_FSCP. Each is 1 where no such measure exists.
	Uniqueness, Other float64
	// These are r, LA, LT and LR.
	CRCBits, AddressBits, SequenceBits, RepeatedBits int
	// Window is w, the number of sequence numbers that a receiver accepts.
	Window float64
	// These are R_A, R_T and R_M.
	Misdirected, OutOfSequence, Masqueraded float64
}

// Rates are one connection's residual errors per hour.
type Rates struct {
	Integrity    float64 `json:"integrity"`
	Authenticity float64 `json:"authenticity"`
	Timeliness   float64 `json:"timeliness"`
	Masquerade   float64 `json:"masquerade"`
}

// Rates applies Equations F.2 to F.5.
func (e Explicit) Rates() Rates {
	inWindow := math.Ldexp(e.Window, -e.SequenceBits)
	return Rates{
		Integrity:    e.Integrity * e.Samples * e.Uniqueness * e.Other,
		Authenticity: math.Ldexp(e.Integrity, -e.AddressBits) * e.Misdirected * e.Other,
		Timeliness:   inWindow * min(e.OutOfSequence, e.Samples) * e.Other,
		Masquerade:   math.Ldexp(inWindow, -e.AddressBits-e.CRCBits-e.RepeatedBits) * e.Uniqueness * e.Masqueraded,
	}
}

// Total is Equation F.6.
func (r Rates) Total() float64 { return r.Integrity + r.Authenticity + r.Timeliness + r.Masquerade }

// Field is a field of a PDU of which the receiver accepts only some values.
type Field struct{ Accepted, Range float64 }

// Uniqueness is Equation F.1.
func Uniqueness(fields []Field) float64 {
	product := 1.0
	for _, f := range fields {
		product *= f.Accepted / f.Range
	}
	return product
}

// ParameterRate is the residual error rate of downloading parameters under a proper CRC (F.12.3).
func ParameterRate(crcBits int) float64 { return math.Ldexp(ChangeRate, -crcBits) }
