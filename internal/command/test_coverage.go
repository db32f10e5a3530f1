package command

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/fplc-runtime/fplc/internal/evidence/scenario"
)

// printCoverage lists what no scenario reached. Unless all is set, that is the first few
// branches and ordinary states: the error states are many, and mostly the library's concern.
func printCoverage(out io.Writer, coverage *scenario.Coverage, all bool) {
	const briefLines = 8
	missedBranches, branches := coverage.Branches()
	var lines []string
	for _, branch := range missedBranches {
		lines = append(lines, fmt.Sprintf("%s: %s is never taken", branch.Pos, branch.Label))
	}
	var states, missedStates, unlisted int
	for _, pin := range coverage.Pins {
		missed := pin.Missed()
		states, missedStates = states+len(pin.States), missedStates+len(missed)
		if !all {
			ordinary := slices.DeleteFunc(slices.Clone(missed), func(s scenario.State) bool { return !s.Ordinary })
			missed, unlisted = ordinary, unlisted+len(missed)-len(ordinary)
		}
		if len(missed) > 0 {
			lines = append(lines, fmt.Sprintf("%s: %s is never%s", pin.Pos, pin.Path, listStates(missed, all)))
		}
	}
	if branches+states == 0 {
		return
	}
	fmt.Fprintf(out, "coverage: %s\n", strings.Join(slices.Concat(
		share(branches-len(missedBranches), branches, "branches"), share(states-missedStates, states, "block states")), ", "))
	switch {
	case !all && len(lines) > briefLines:
		lines = append(lines[:briefLines], "--coverage lists the rest")
	case unlisted > 0:
		lines = append(lines, fmt.Sprintf("--coverage lists %s of error or maintenance that no scenario reached", count(unlisted, "state")))
	}
	for _, line := range lines {
		fmt.Fprintln(out, "   ", line)
	}
}

func share(part, whole int, noun string) []string {
	if whole == 0 {
		return nil
	}
	return []string{fmt.Sprintf("%d of %d %s", part, whole, noun)}
}

func listStates(states []scenario.State, all bool) string {
	if !all {
		first := fmt.Sprintf(" %s (%s)", states[0].Name, states[0].Meaning)
		if len(states) > 1 {
			return first + " or " + count(len(states)-1, "other")
		}
		return first
	}
	var text strings.Builder
	for _, state := range states {
		fmt.Fprintf(&text, "\n        %s (%s)", state.Name, state.Meaning)
	}
	return text.String()
}
