package command

import (
	"fmt"
	"io"
	"math"
	"math/big"

	"github.com/spf13/cobra"

	"github.com/fplc-runtime/fplc/internal/evidence/residual"
)

func peFlag(cmd *cobra.Command) *float64 {
	pe := residual.StandardPe
	boundedVar(cmd, &pe, "pe", 0, 0.5, "the bit error probability")
	return &pe
}

// codeFlags adds the flags that describe a code, and returns what analyses it.
func codeFlags(cmd *cobra.Command) func() (*residual.Analysis, error) {
	var code residual.Code
	cmd.Flags().Var((*hexFlag)(&code.Polynomial), "poly", "the polynomial, with its top bit")
	boundedVar(cmd, &code.Bits, "bits", 2, residual.MaxBits, "the bits of a block, with its CRC")
	boundedVar(cmd, &code.Gap, "gap", 0, residual.MaxBits, "bits that enter the CRC after the data, but are not sent")
	return func() (*residual.Analysis, error) {
		return code.Analyse(cmd.Context(), countingBar(cmd.ErrOrStderr(), code.Dimension()))
	}
}

// approximations are the standard's estimates for one block.
type approximations struct {
	UpperLimit  float64 `json:"upper_limit"`
	Approximate float64 `json:"approximation"`
	Doubled     float64 `json:"doubled"`
}

func approximate(b residual.Block, pe float64) approximations {
	return approximations{b.UpperLimit(pe), b.Approximate(pe), b.Doubled(pe)}
}

func (a approximations) writeText(w io.Writer) {
	fmt.Fprintf(w, "upper limit (B.2)\t%.4e\napproximation (B.4)\t%.4e\nsent twice, approximation (D.1)\t%.4e\n", a.UpperLimit, a.Approximate, a.Doubled)
}

type crcResult struct {
	Polynomial uint64         `json:"polynomial"`
	CRCBits    int            `json:"crc_bits"`
	Bits       int            `json:"bits"`
	Gap        int            `json:"gap"`
	Pe         float64        `json:"pe"`
	Distance   int            `json:"hamming_distance"`
	Lightest   *big.Int       `json:"patterns_at_distance"`
	Residual   float64        `json:"residual"`
	Proper     bool           `json:"proper"`
	Worst      residual.Point `json:"worst"`
	approximations
}

func (r crcResult) writeText(w io.Writer) {
	fmt.Fprintf(w, "polynomial\t0x%X: a CRC of %d bits, in blocks of %d\n", r.Polynomial, r.CRCBits, r.Bits)
	fmt.Fprintf(w, "Hamming distance\t%d (undetected patterns of that weight: %v)\n", r.Distance, r.Lightest)
	fmt.Fprintf(w, "residual error probability (B.3)\t%.4e at Pe %v\n", r.Residual, r.Pe)
	fmt.Fprintf(w, "proper at this length\t%s\n", r.properness())
	fmt.Fprintf(w, "worst case\t%.4e at Pe %.4g\n", r.Worst.Residual, r.Worst.Pe)
	r.approximations.writeText(w)
}

func (r crcResult) properness() string {
	if r.Proper {
		return "yes"
	}
	if excess := math.Ldexp(r.Worst.Residual, r.CRCBits) - 1; excess > 0 {
		return fmt.Sprintf("no: the curve peaks %.3g %% above 2^-%d", 100*excess, r.CRCBits)
	}
	return "no: the curve falls in places, though it stays within its value at Pe 0.5"
}

func newCalcCRCCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "crc --poly HEX --bits N",
		Short: "A CRC's exact Hamming distance and residual error probability, and whether it is proper",
		Long: `Counts the weights of the dual code, which has 2^r words for a CRC of r bits.
Above 24 bits that takes a while: it runs on all cores, with a progress bar on standard error.`,
		Example: "  fplc calc crc --poly 0x14EAB --bits 48 --pe 0.01",
	}
	analyse, pe := codeFlags(cmd), peFlag(cmd)
	return calculation(cmd, func() (crcResult, error) {
		a, err := analyse()
		if err != nil {
			return crcResult{}, err
		}
		proper, worst := a.Shape()
		return crcResult{a.Polynomial, a.Degree(), a.Bits, a.Gap, *pe, a.Distance, a.Lightest, a.Residual(*pe), proper, worst, approximate(a.Block(), *pe)}, nil
	}, "poly", "bits")
}

func newCalcApproxCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "approx --crc-bits R --bits N --distance D",
		Short:   "The estimates B.2, B.4 and D.1, from a Hamming distance",
		Example: "  fplc calc approx --crc-bits 32 --bits 1024 --distance 6 --pe 0.01",
	}
	const longestCRC, longestBlock = 128, 1 << 20
	var b residual.Block
	boundedVar(cmd, &b.CRCBits, "crc-bits", 1, longestCRC, "the bits of the CRC")
	boundedVar(cmd, &b.Bits, "bits", 1, longestBlock, "the bits of a block, with its CRC")
	boundedVar(cmd, &b.Distance, "distance", 1, longestCRC+1, "the Hamming distance")
	pe := peFlag(cmd)
	return calculation(cmd, func() (approximations, error) {
		if b.Bits < b.CRCBits || b.Distance > min(b.CRCBits+1, b.Bits) {
			return approximations{}, fmt.Errorf("no block of %d bits, including a CRC of %d, has a distance of %d", b.Bits, b.CRCBits, b.Distance)
		}
		return approximate(b, *pe), nil
	}, "crc-bits", "bits", "distance")
}

type implicitResult struct {
	PID       float64 `json:"pid"`
	Passes    float64 `json:"passes"`
	Integrity float64 `json:"integrity"`
	Residual  float64 `json:"residual"`
	// Rate is nil unless the messages per hour are given.
	Rate *float64 `json:"rate,omitempty"`
}

func (r implicitResult) writeText(w io.Writer) {
	fmt.Fprintf(w, "a PDU is delivered incorrectly (PID)\t%.4e\nsuch a PDU is accepted\t%.4e\n", r.PID, r.Passes)
	fmt.Fprintf(w, "corruption alone (B.3)\t%.4e\nresidual error probability (G.5)\t%.4e\n", r.Integrity, r.Residual)
	if r.Rate != nil {
		fmt.Fprintf(w, "residual error rate\t%.4e /h\n", *r.Rate)
	}
}

func newCalcImplicitCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "implicit --poly HEX --bits N (--pid P | --messages V)",
		Short: "The residual error probability when addresses or sequence numbers only enter the CRC (Annex G)",
		Long: `Takes the error in the implicit data as uniformly distributed (G.4), or with
--difference as always the same (G.3 and G.5).`,
		Example: "  fplc calc implicit --poly 0x14EAB --bits 32 --pid 0.01 --difference 0x1157",
	}
	analyse, pe := codeFlags(cmd), peFlag(cmd)
	var r implicitResult
	var difference hexFlag
	var messages float64
	misdirected, outOfSequence := residual.DeviceFailureRate, residual.DeviceFailureRate
	cmd.Flags().Var(&difference, "difference", "the exclusive or of the sender's and the receiver's implicit data")
	boundedVar(cmd, &r.PID, "pid", 0, 1, "the probability of incorrect delivery; otherwise it follows from the rates (G.6)")
	messagesFlag(cmd, &messages)
	deliveryFlags(cmd, &misdirected, &outOfSequence)
	cmd.MarkFlagsOneRequired("pid", "messages")
	cmd.MarkFlagsMutuallyExclusive("pid", "misdirected")
	cmd.MarkFlagsMutuallyExclusive("pid", "out-of-sequence")
	return calculation(cmd, func() (implicitResult, error) {
		a, err := analyse()
		if err != nil {
			return r, err
		}
		r.Passes, r.Integrity = a.UniformPasses(), a.Residual(*pe)
		if cmd.Flags().Changed("difference") {
			m, err := a.Misdeliver(cmd.Context(), uint64(difference), countingBar(cmd.ErrOrStderr(), a.Degree()-1))
			if err != nil {
				return r, err
			}
			r.Passes = m.Passes(*pe)
		}
		if !cmd.Flags().Changed("pid") {
			r.PID = residual.IncorrectDelivery(misdirected, outOfSequence, messages)
		}
		if r.Residual = residual.Implicit(r.PID, r.Passes, r.Integrity); messages > 0 {
			r.Rate = new(r.Residual * messages)
		}
		return r, nil
	}, "poly", "bits")
}
