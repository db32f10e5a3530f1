package residual

import (
	"cmp"
	"context"
	"fmt"
	"math"
)

// Connection is one direction of a safety connection. The one with more data is not always the worse.
type Connection struct {
	// Profile is "profisafe", "fsoe" or "ffsis".
	Profile string `json:"profile"`
	// CRCBits is 24 (F_CRC_Seed 0) or 32 (F_CRC_Seed 1) for PROFIsafe. The others need none.
	CRCBits int `json:"crc_bits"`
	// DataOctets leaves out what the safety layer adds.
	DataOctets int `json:"data_octets"`
	// MessagesPerHour is v: how often the receiver samples a PDU.
	MessagesPerHour float64 `json:"messages_per_hour"`
	// Connections is m, the logical connections of the safety function. 0 means 1.
	Connections int `json:"connections"`
	// SIL chooses the budget, and PROFIsafe's monitor time.
	SIL int `json:"sil"`
	// Exact asks for PROFIsafe's 32-bit CRC to be counted too, which is slow. Progress then reports.
	Exact    bool     `json:"-"`
	Progress Progress `json:"-"`
}

// Assessment is a connection's residual errors from corruption. Rates are per hour.
type Assessment struct {
	Connection Connection `json:"connection"`
	// Method says in words how Curve was obtained, and Exact that it is no approximation.
	Method string `json:"method"`
	Exact  bool   `json:"exact"`
	// Polynomial, Bits and Distance describe what one CRC covers. Distance is a lower bound unless Exact.
	Polynomial uint64 `json:"polynomial"`
	Bits       int    `json:"bits"`
	Distance   int    `json:"hamming_distance"`
	// Curve is a PDU's residual error probability, for Pe from 1e-5 to 0.5.
	Curve []Point `json:"curve"`
	// Residual is the curve's highest value for Pe up to 0.01.
	Residual float64 `json:"residual"`
	// UnmonitoredRate is Residual × v (Equation 1): the rate if operation went on however many errors were detected.
	UnmonitoredRate float64 `json:"unmonitored_rate"`
	// MonitorHours is the time in which the profile allows one detected error, or 0 if it sets none.
	MonitorHours float64 `json:"monitor_hours"`
	// Rate is one connection's, under the Assumptions. Basis says how it was obtained.
	Rate  float64 `json:"rate"`
	Basis string  `json:"basis"`
	// TotalRate is Rate × m (Equation 2), and Share is its part of the function's PFH limit.
	TotalRate float64 `json:"total_rate"`
	Share     float64 `json:"share"`
	Budget    Budget  `json:"budget"`
	// WithinBudget says that Rate is below Budget.ConnectionPFH. It is no claim of a SIL.
	WithinBudget bool         `json:"within_budget"`
	Assumptions  []string     `json:"assumptions"`
	Comparisons  []Comparison `json:"comparisons"`
}

// Comparison sets our figure beside the one that a profile's standard gives.
type Comparison struct {
	What    string  `json:"what"`
	Ours    float64 `json:"ours"`
	Claimed float64 `json:"claimed"`
	// Source names the claim's clause, and Remark says why the two may differ.
	Source string `json:"source"`
	Remark string `json:"remark"`
}

// Assess rates a connection.
func Assess(ctx context.Context, c Connection) (*Assessment, error) {
	c.Connections = cmp.Or(c.Connections, 1)
	budget, err := BudgetFor(c.SIL)
	if err != nil {
		return nil, err
	}
	p, known := profiles[c.Profile]
	switch {
	case !known:
		return nil, fmt.Errorf("the profile is profisafe, fsoe or ffsis, not %q", c.Profile)
	case !(c.MessagesPerHour > 0) || math.IsInf(c.MessagesPerHour, 0):
		return nil, fmt.Errorf("the messages per hour must be a number above 0, not %v", c.MessagesPerHour)
	case c.Connections < 1:
		return nil, fmt.Errorf("a safety function has at least 1 connection, not %d", c.Connections)
	}
	a := &Assessment{Connection: c, Budget: budget, Assumptions: []string{
		"Bits are corrupted independently, each with a probability of at most 0.01 (IEC 61784-3, B.2 and B.3).",
		"Only corruption is counted: not wrong addressing or timing, and not failures of the hardware or software at either end.",
	}}
	if err := p(ctx, a); err != nil {
		return nil, err
	}
	a.TotalRate = a.Rate * float64(c.Connections)
	a.Share, a.WithinBudget = a.TotalRate/budget.FunctionPFH, budget.Allows(a.Rate)
	if c.SIL > 3 {
		a.Assumptions = append(a.Assumptions, "The profile is specified for functions up to SIL 3 only, whatever the figures.")
	}
	return a, nil
}

// plot fills in what follows from a PDU's residual error probability.
func (a *Assessment) plot(residual func(pe float64) float64) {
	const perDecade = 20
	for step := -3 * perDecade; ; step++ {
		pe := min(StandardPe*math.Pow(10, float64(step)/perDecade), 0.5)
		point := Point{pe, residual(pe)}
		if a.Curve = append(a.Curve, point); pe <= StandardPe {
			a.Residual = max(a.Residual, point.Residual)
		}
		if pe == 0.5 {
			break
		}
	}
	a.UnmonitoredRate = a.Residual * a.Connection.MessagesPerHour
}

// undetectedShare returns the greatest share of corrupted blocks that goes unnoticed, for Pe up to most.
func undetectedShare(curve []Point, bits int, most float64) (share float64) {
	for _, p := range curve {
		if p.Pe <= most {
			share = max(share, p.Residual/corrupted(bits, p.Pe))
		}
	}
	return share
}

func (a *Assessment) describe(polynomial uint64, b Block, exact bool, method string) {
	a.Polynomial, a.Bits, a.Distance, a.Exact, a.Method = polynomial, b.Bits, b.Distance, exact, method
	a.Connection.CRCBits = b.CRCBits
}
