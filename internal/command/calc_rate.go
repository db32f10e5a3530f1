package command

import (
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/fplc-runtime/fplc/internal/evidence/residual"
)

// mostPerHour is a message every nanosecond.
const mostPerHour = 3.6e12

func messagesFlag(cmd *cobra.Command, messages *float64) {
	boundedVar(cmd, messages, "messages", 1e-6, mostPerHour, "the PDUs sampled per hour (v); a cycle of 10 ms makes 360000")
}

func deliveryFlags(cmd *cobra.Command, misdirected, outOfSequence *float64) {
	boundedVar(cmd, misdirected, "misdirected", 0, mostPerHour, "misdirected PDUs per hour (RA)")
	boundedVar(cmd, outOfSequence, "out-of-sequence", 0, mostPerHour, "PDUs out of sequence per hour (RT)")
}

func functionFlags(cmd *cobra.Command, connections, sil *int) {
	*connections = 1
	boundedVar(cmd, connections, "connections", 1, 1_000_000, "the logical connections of the safety function (m)")
	boundedVar(cmd, sil, "sil", 1, 4, "the SIL whose budget the rate must keep")
}

// rateResult is a connection's rate, judged if a SIL is given.
type rateResult struct {
	Rate         float64          `json:"rate"`
	TotalRate    float64          `json:"total_rate"`
	Budget       *residual.Budget `json:"budget,omitempty"`
	WithinBudget *bool            `json:"within_budget,omitempty"`
}

func judgeRate(rate float64, connections, sil int) rateResult {
	r := rateResult{Rate: rate, TotalRate: rate * float64(connections)}
	if budget, err := residual.BudgetFor(sil); err == nil {
		r.Budget, r.WithinBudget = &budget, new(budget.Allows(rate))
	}
	return r
}

func (r rateResult) failed() bool { return r.Budget != nil && !*r.WithinBudget }

func (r rateResult) writeText(w io.Writer) {
	fmt.Fprintf(w, "rate of one connection\t%.4e /h\nrate of all connections\t%.4e /h\n", r.Rate, r.TotalRate)
	if b := r.Budget; b != nil {
		verdict := map[bool]string{true: "kept", false: "EXCEEDED"}[*r.WithinBudget]
		fmt.Fprintf(w, "budget of SIL %d\tbelow %.0e /h for one connection: %s\n", b.SIL, b.ConnectionPFH, verdict)
		fmt.Fprintf(w, "share of the function's PFH limit\t%.3g %%\n", 100*r.TotalRate/b.FunctionPFH)
	}
}

func newCalcRateCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "rate --residual R --messages V",
		Short:   "The residual error rate from a probability (5.8), against a SIL's budget",
		Example: "  fplc calc rate --residual 5.42e-20 --messages 6000 --connections 32 --sil 3",
	}
	var probability, messages float64
	var connections, sil int
	boundedVar(cmd, &probability, "residual", 0, 1, "the residual error probability of a PDU")
	messagesFlag(cmd, &messages)
	functionFlags(cmd, &connections, &sil)
	return calculation(cmd, func() (rateResult, error) {
		return judgeRate(probability*messages, connections, sil), nil
	}, "residual", "messages")
}

type explicitResult struct {
	residual.Rates
	Parameters float64 `json:"parameters"`
	rateResult
}

func (r explicitResult) writeText(w io.Writer) {
	fmt.Fprintf(w, "integrity (F.2)\t%.4e /h\nauthenticity (F.3)\t%.4e /h\n", r.Integrity, r.Authenticity)
	fmt.Fprintf(w, "timeliness (F.4)\t%.4e /h\nmasquerade (F.5)\t%.4e /h\n", r.Timeliness, r.Masquerade)
	r.rateResult.writeText(w)
	fmt.Fprintf(w, "daily parameter download (F.12.3)\t%.4e /h, not included above\n", r.Parameters)
}

func newCalcExplicitCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "explicit --residual R --messages V --crc-bits N --address-bits N --sequence-bits N",
		Short:   "The four rates of a protocol that sends its addresses and sequence numbers (Annex F)",
		Example: "  fplc calc explicit --residual 1e-16 --messages 360000 --crc-bits 32 --address-bits 16 --sequence-bits 32 --sil 3",
	}
	const longestField, failures = 512, residual.DeviceFailureRate
	e := residual.Explicit{Window: 1, Other: 1, Misdirected: failures, OutOfSequence: failures, Masqueraded: failures}
	var connections, sil int
	var fields []string
	boundedVar(cmd, &e.Integrity, "residual", 0, 1, "the residual error probability for data integrity (RPI)")
	messagesFlag(cmd, &e.Samples)
	boundedVar(cmd, &e.CRCBits, "crc-bits", 1, longestField, "the bits of the CRC (r)")
	boundedVar(cmd, &e.AddressBits, "address-bits", 0, longestField, "the bits of the connection's authentication (LA)")
	boundedVar(cmd, &e.SequenceBits, "sequence-bits", 0, longestField, "the bits of the sequence number or time stamp (LT)")
	boundedVar(cmd, &e.RepeatedBits, "repeated-bits", 0, residual.MaxBits, "the bits that are repeated and compared (LR)")
	boundedVar(cmd, &e.Window, "window", 1, 1<<64, "how many sequence numbers a receiver accepts (w)")
	cmd.Flags().StringArrayVar(&fields, "field", nil, "a field of which a receiver accepts only some values, as `ACCEPTED/ALL` (F.1); may be repeated")
	boundedVar(cmd, &e.Other, "other", 0, 1, "the residual error probability of the protocol's other measures (RPFSCP)")
	deliveryFlags(cmd, &e.Misdirected, &e.OutOfSequence)
	boundedVar(cmd, &e.Masqueraded, "masqueraded", 0, mostPerHour, "masqueraded PDUs per hour (RM)")
	functionFlags(cmd, &connections, &sil)
	return calculation(cmd, func() (explicitResult, error) {
		limited, err := parseLimitedFields(fields)
		e.Uniqueness = residual.Uniqueness(limited)
		rates := e.Rates()
		return explicitResult{rates, residual.ParameterRate(e.CRCBits), judgeRate(rates.Total(), connections, sil)}, err
	}, "residual", "messages", "crc-bits", "address-bits", "sequence-bits")
}

func parseLimitedFields(texts []string) ([]residual.Field, error) {
	var fields []residual.Field
	for _, text := range texts {
		first, second, _ := strings.Cut(text, "/")
		accepted, firstErr := strconv.ParseUint(first, 10, 64)
		all, secondErr := strconv.ParseUint(second, 10, 64)
		if firstErr != nil || secondErr != nil || accepted == 0 || accepted > all {
			return nil, fmt.Errorf("--field takes the accepted values out of all, such as 2/256, not %q", text)
		}
		fields = append(fields, residual.Field{Accepted: float64(accepted), Range: float64(all)})
	}
	return fields, nil
}

type budgetsResult struct {
	Budgets []residual.Budget `json:"budgets"`
}

func (r budgetsResult) writeText(w io.Writer) {
	fmt.Fprintln(w, "SIL\tFUNCTION PFH\tCONNECTION PFH\tFUNCTION PFD\tCONNECTION PFD")
	for _, b := range r.Budgets {
		fmt.Fprintf(w, "%d\t< %.0e /h\t< %.0e /h\t< %.0e\t< %.0e\n", b.SIL, b.FunctionPFH, b.ConnectionPFH, b.FunctionPFD, b.ConnectionPFD)
	}
}

func newCalcBudgetCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "budget", Short: "Each SIL's limits, and the 1 % that one connection may take"}
	return calculation(cmd, func() (r budgetsResult, err error) {
		r.Budgets = make([]residual.Budget, 4)
		for i := 0; i < len(r.Budgets) && err == nil; i++ {
			r.Budgets[i], err = residual.BudgetFor(i + 1)
		}
		return r, err
	})
}

type connectionResult struct{ *residual.Assessment }

func (r connectionResult) failed() bool { return !r.WithinBudget }

func (r connectionResult) writeText(w io.Writer) {
	distance := strconv.Itoa(r.Distance)
	if !r.Exact {
		distance += " or more"
	}
	fmt.Fprintf(w, "polynomial\t0x%X, in blocks of %d bits\nHamming distance\t%s\n", r.Polynomial, r.Bits, distance)
	fmt.Fprintf(w, "residual error probability\t%.4e, the worst for Pe up to 0.01\n", r.Residual)
	judgeRate(r.Rate, r.Connection.Connections, r.Connection.SIL).writeText(w)
	fmt.Fprintf(w, "\nProbability: %s\nRate: %s\n\nAssumptions\n", r.Method, r.Basis)
	for _, assumption := range r.Assumptions {
		fmt.Fprintln(w, "-", assumption)
	}
	fmt.Fprintln(w, "\nBeside the standard's figures")
	for _, c := range r.Comparisons {
		fmt.Fprintf(w, "- %s: %.3g; %s gives %.3g.\n  %s\n", c.What, c.Ours, c.Source, c.Claimed, c.Remark)
	}
}

func newCalcConnectionCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "connection --profile P --octets N --messages V --sil S",
		Short:   "The residual error rate of a PROFIsafe, FSoE or FF-SIS connection, with its assumptions",
		Example: "  fplc calc connection --profile profisafe --crc-bits 32 --octets 12 --messages 360000 --sil 3",
	}
	var c residual.Connection
	cmd.Flags().StringVar(&c.Profile, "profile", "", "profisafe, fsoe or ffsis")
	boundedVar(cmd, &c.CRCBits, "crc-bits", 16, 32, "for PROFIsafe: 24 (F_CRC_Seed 0) or 32 (F_CRC_Seed 1)")
	boundedVar(cmd, &c.DataOctets, "octets", 0, 65535, "the octets of safe data, in the direction that has more")
	messagesFlag(cmd, &c.MessagesPerHour)
	functionFlags(cmd, &c.Connections, &c.SIL)
	cmd.Flags().BoolVar(&c.Exact, "exact", false, "count PROFIsafe's 32-bit CRC exactly, which takes a while")
	return calculation(cmd, func() (connectionResult, error) {
		c.Profile = strings.ReplaceAll(strings.ToLower(c.Profile), "-", "")
		if c.Profile == "profisafe" && c.CRCBits == 0 {
			return connectionResult{}, fmt.Errorf("--crc-bits is missing: 24 for F_CRC_Seed 0, or 32 for F_CRC_Seed 1; for example:\n%s", cmd.Example)
		}
		if c.Exact {
			c.Progress = countingBar(cmd.ErrOrStderr(), min(c.CRCBits, 8*(c.DataOctets+1)))
		}
		a, err := residual.Assess(cmd.Context(), c)
		return connectionResult{a}, err
	}, "profile", "octets", "messages", "sil")
}
