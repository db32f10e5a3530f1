package command

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/fplc-runtime/fplc/internal/evidence/residual"
)

func init() { subcommands = append(subcommands, newCalcCommand) }

func newCalcCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "calc",
		Short: "Calculate residual error probabilities and rates (IEC 61784-3)",
		// Without these, cobra answers a misspelt subcommand with help and status 0.
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return cmd.Help() },
	}
	cmd.PersistentFlags().Bool("json", false, "print JSON")
	cmd.AddCommand(newCalcCRCCommand(), newCalcApproxCommand(), newCalcImplicitCommand(),
		newCalcConnectionCommand(), newCalcRateCommand(), newCalcExplicitCommand(), newCalcBudgetCommand())
	return cmd
}

// calcResult is an answer that has a JSON form, and writes its text as rows of cells between tabs.
type calcResult interface{ writeText(io.Writer) }

// calcVerdict is an answer that can be a failure.
type calcVerdict interface{ failed() bool }

// calculation completes a subcommand of calc.
func calculation[R calcResult](cmd *cobra.Command, calculate func() (R, error), required ...string) *cobra.Command {
	cmd.Args = arguments(0, 0)
	cmd.Flags().SortFlags = false
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		for _, name := range required {
			if !cmd.Flags().Changed(name) {
				return fmt.Errorf("--%s is missing; for example:\n%s", name, cmd.Example)
			}
		}
		result, err := calculate()
		if err == nil {
			err = printCalculation(cmd, result)
		}
		if verdict, ok := calcResult(result).(calcVerdict); err == nil && ok && verdict.failed() {
			return errFailed
		}
		return err
	}
	return cmd
}

func printCalculation(cmd *cobra.Command, result calcResult) error {
	if asJSON, _ := cmd.Flags().GetBool("json"); asJSON {
		encoder := json.NewEncoder(cmd.OutOrStdout())
		encoder.SetIndent("", "  ")
		return encoder.Encode(result)
	}
	table := tabwriter.NewWriter(cmd.OutOrStdout(), 0, 0, 2, ' ', 0)
	result.writeText(table)
	return table.Flush()
}

// boundedFlag is a number that is refused outside its range.
type boundedFlag[T int | float64] struct {
	value       *T
	least, most T
}

// boundedVar adds such a flag, whose default is the variable's value.
func boundedVar[T int | float64](cmd *cobra.Command, value *T, name string, least, most T, usage string) {
	cmd.Flags().Var(boundedFlag[T]{value, least, most}, name, usage)
}

func (f boundedFlag[T]) Type() string   { return "number" }
func (f boundedFlag[T]) String() string { return fmt.Sprint(*f.value) }

func (f boundedFlag[T]) Set(text string) error {
	n, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
	if err != nil || math.IsNaN(n) || n < float64(f.least) || n > float64(f.most) {
		return fmt.Errorf("expected a number from %v to %v", f.least, f.most)
	}
	if float64(T(n)) != n {
		return fmt.Errorf("expected a whole number from %v to %v", f.least, f.most)
	}
	*f.value = T(n)
	return nil
}

// hexFlag takes hexadecimal only, since 11021 could be meant either way.
type hexFlag uint64

func (h *hexFlag) Type() string { return "hex" }

func (h *hexFlag) String() string {
	if *h == 0 {
		return ""
	}
	return fmt.Sprintf("0x%X", uint64(*h))
}

func (h *hexFlag) Set(text string) error {
	digits, marked := strings.CutPrefix(strings.ToLower(strings.TrimSpace(text)), "0x")
	n, err := strconv.ParseUint(digits, 16, 64)
	if !marked || err != nil {
		return errors.New("expected up to 16 hexadecimal digits after 0x, such as 0x14EAB")
	}
	*h = hexFlag(n)
	return nil
}

// countingBar shows nothing for a count of up to 2^24 words, which is quick.
func countingBar(w io.Writer, dimension int) residual.Progress {
	const quick = 24
	if dimension <= quick {
		return nil
	}
	return progressBar(w, fmt.Sprintf("counting 2^%d words", dimension))
}
