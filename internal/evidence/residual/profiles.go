package residual

import (
	"context"
	"fmt"
	"math"
)

// profiles fill in an Assessment up to its Rate.
var profiles = map[string]func(context.Context, *Assessment) error{
	"profisafe": assessPROFIsafe, "fsoe": assessFSoE, "ffsis": assessFFSIS,
}

const (
	profisafe24 = 0x15D6DCB
	profisafe32 = 0x1F4ACFB13
	fsoe16      = 0x139B7
	ethernet32  = 0x104C11DB7

	// profisafe32 has a distance of at least 8 up to this length, gap included, and of 6 in any longer PDU.
	profisafe32Distance8 = 306
	// ffsisDistance is the least over all of its lengths.
	ffsisDistance = 5

	// quickDimension is the largest count that Assess makes without being asked.
	quickDimension = 24
	// sil3Rate is what all three profiles claim to stay below.
	sil3Rate = 1e-9
)

func (c Connection) check(crcBits, mostOctets int) error {
	switch {
	case c.CRCBits != 0 && c.CRCBits != crcBits:
		return fmt.Errorf("the CRC of %s has %d bits, not %d", c.Profile, crcBits, c.CRCBits)
	case c.DataOctets < 0 || c.DataOctets > mostOctets:
		return fmt.Errorf("%s with a CRC of %d bits carries 0 to %d octets of data, not %d", c.Profile, crcBits, mostOctets, c.DataOctets)
	}
	return nil
}

// profisafeCode returns CRC2 over the data and the status or control octet, and the time of Table 12.
func profisafeCode(c Connection) (code Code, monitorHours float64, err error) {
	// Four octets of monitoring number enter the CRC last.
	code = Code{Bits: 8*(c.DataOctets+1) + c.CRCBits, Gap: 32}
	switch c.CRCBits {
	case 24:
		code.Polynomial, monitorHours, err = profisafe24, 100, c.check(24, 12)
	case 32:
		code.Polynomial, monitorHours, err = profisafe32, 10, c.check(32, 123)
	default:
		err = fmt.Errorf("the CRC of profisafe has 24 bits (F_CRC_Seed 0) or 32 (F_CRC_Seed 1), not %d", c.CRCBits)
	}
	if c.SIL < 3 {
		monitorHours /= 10
	}
	return code, monitorHours, err
}

func assessPROFIsafe(ctx context.Context, a *Assessment) error {
	c := a.Connection
	code, hours, err := profisafeCode(c)
	if err != nil {
		return err
	}
	if code.Dimension() <= quickDimension || c.Exact {
		analysis, err := code.Analyse(ctx, c.Progress)
		if err != nil {
			return err
		}
		a.describe(code.Polynomial, analysis.Block(), true, "Exact (Equation B.3), for the PDU as it is sent, without the monitoring number.")
		a.plot(analysis.Residual)
	} else {
		block := Block{code.Bits, code.Degree(), 6}
		if code.Bits+code.Gap <= profisafe32Distance8 {
			block.Distance = 8
		}
		a.describe(code.Polynomial, block, false, fmt.Sprintf("An approximation: Equation B.4 from a distance of %d, "+
			"over the even weights, which are all that this polynomial lets pass.", block.Distance))
		a.plot(block.approximateEven)
	}
	share := max(code.UniformPasses(), undetectedShare(a.Curve, code.Bits, 0.5))
	a.MonitorHours, a.Rate = hours, share/hours
	a.Basis = fmt.Sprintf("One corrupted PDU in %v h, which goes unnoticed with a probability of %.3g: 2^-%d, or the curve's worst if that is more.", hours, share, c.CRCBits)
	a.Assumptions = append(a.Assumptions, fmt.Sprintf("The SIL monitor (IEC 61784-3-3, 7.2.6.1): at most one corrupted PDU in %v h. "+
		"fplc passivates at each and warns at the second; the operator must then have the cause removed, and not just acknowledge.", hours))
	a.Comparisons = []Comparison{{
		"Rate of one connection at this message rate, without the SIL monitor", a.UnmonitoredRate, sil3Rate, "IEC 61784-3-3, 9.5.1 (SIL 3)",
		"The standard counts one corrupted PDU in the monitor time, and not every PDU as Equation 1 does.",
	}}
	if c.CRCBits == 24 {
		a.Comparisons = append(a.Comparisons, Comparison{
			"Rate of the function's connections together", a.Rate * float64(c.Connections),
			sil3Rate + 4e-12*float64(max(c.Connections-100, 0)), "IEC 61784-3-3, Table 30 (Basic Protocol, SIL 3)",
			"The standard monitors a function's connections together. fplc warns for each alone, so we add their rates.",
		})
	}
	return nil
}

func assessFSoE(ctx context.Context, a *Assessment) error {
	const hours, mostOctets = 5, 2048
	c := a.Connection
	if err := c.check(16, mostOctets); err != nil {
		return err
	}
	// Each CRC covers one or two octets, followed by three zero octets that are not sent.
	code, blocks := Code{Polynomial: fsoe16, Bits: 32, Gap: 24}, (c.DataOctets+1)/2
	if c.DataOctets <= 1 {
		code.Bits, blocks = 24, 1
	}
	analysis, err := code.Analyse(ctx, nil)
	if err != nil {
		return err
	}
	a.describe(fsoe16, analysis.Block(), true, fmt.Sprintf("Exact (Equation B.3), for the PDU's data and CRCs: %d × %d bits.", blocks, code.Bits))
	a.plot(func(pe float64) float64 { return repeated(analysis.Residual(pe), code.Bits, blocks, pe) })
	share := undetectedShare(a.Curve, blocks*code.Bits, StandardPe)
	a.MonitorHours, a.Rate = hours, share/hours
	a.Basis = fmt.Sprintf("One corrupted PDU in %d h, which goes unnoticed with a probability of %.3g: the worst for Pe up to 0.01.", hours, share)
	a.Assumptions = append(a.Assumptions,
		"Every detected error resets the connection, and that happens at most once in 5 h (IEC 61784-3-12, 9.5.2). "+
			"fplc waits for an acknowledgement after each; keeping to the 5 h is the operator's duty.",
		"No credit is taken for the black channel's own check, nor for those of the command and the connection id.")
	const source = "IEC 61784-3-12, 9.5.2"
	a.Comparisons = []Comparison{
		{"Rate of one connection", a.Rate, sil3Rate, source, "The standard gives only a limit, for a PDU inside a frame with a check of its own."},
		{"Rate of one connection at this message rate, without the 5 h rule", a.UnmonitoredRate, sil3Rate, source,
			"Equation 1 counts every PDU, though at such a Pe the connection would not stay up."},
		{"Rate of one connection, if each corrupted PDU has one block of random bits", code.UniformPasses() / hours, sil3Rate, source,
			"IEC 61784-3, B.4.2 recommends 2^-r as the worst case. With 16 bits, the claim rests on the limit on Pe."},
	}
	return nil
}

// repeated returns the probability that, of several blocks, at least one is wrong
// and none is refused: (intact + residual)^blocks - intact^blocks.
func repeated(residual float64, bits, blocks int, pe float64) float64 {
	intact, count := math.Pow(1-pe, float64(bits)), float64(blocks)
	return math.Pow(intact+residual, count) * -math.Expm1(-count*math.Log1p(residual/intact))
}

func assessFFSIS(_ context.Context, a *Assessment) error {
	// Each copy has a status octet, a sequence number and the CRC.
	const overhead, mostOctets = 1 + 4 + 4, 119
	c := a.Connection
	if err := c.check(32, mostOctets); err != nil {
		return err
	}
	block := Block{8 * (c.DataOctets + overhead), 32, ffsisDistance}
	a.describe(ethernet32, block, false, "An approximation: Equation D.1 from a distance of 5, for two copies that are compared.")
	a.plot(block.Doubled)
	a.Rate, a.Basis = a.UnmonitoredRate, "Equation 1: the worst residual error probability for Pe up to 0.01, for every message."
	a.Assumptions = append(a.Assumptions,
		"The two copies in a PDU are corrupted independently, and the CRC is proper, as Equation D.1 supposes.",
		"There is no SIL monitor: a corrupted PDU is dropped, and counts only towards the stale limit.")
	const source = "IEC 61784-3-1, Table 15"
	a.Comparisons = []Comparison{
		{"Residual error probability", a.Residual, 5.42e-20, source,
			"The standard labels its figure Pe = 0.01, but it is Equation D.1 at Pe = 0.5, for 32 bits."},
		{"Rate of the function's connections together", a.Rate * float64(c.Connections), 1.04e-14, source,
			"The standard takes 6,000 messages an hour and 32 connections."},
	}
	return nil
}
