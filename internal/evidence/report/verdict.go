package report

import (
	"fmt"
	"slices"
	"strings"
)

const noFunctions = "The project declares no safety function."

var titles = map[string]string{
	"response_time": "Response times", "data_flow": "Cause and effect", "residual_error": "Residual error rates",
	"campaign": "Fault campaign", "scenarios": "Scenarios", "proofs": "Proofs", "conversions": "Plain to safe", "warnings": "Warnings",
}

// Title is the check's name for people.
func (c Check) Title() string { return titles[c.ID] }

// Word is the status for people.
func (s Status) Word() string {
	return map[Status]string{Passed: "pass", Review: "review", Incomplete: "missing", Failed: "FAIL"}[s]
}

// Headline is the verdict in a sentence.
func (r *Report) Headline() string {
	named := func(status Status) string {
		return strings.ToLower(some(selected(r.Checks, func(c Check) (string, bool) { return c.Title(), c.Status == status })))
	}
	switch {
	case r.Verdict == Failed:
		return "FAILED: " + named(Failed)
	case r.Verdict == Incomplete:
		return "Incomplete: nothing failed, but evidence is missing"
	case named(Review) != "":
		return "No check failed. To review: " + named(Review)
	}
	return "Every check passed"
}

func (g *gatherer) judge() {
	add := func(id string, check func() (Status, string)) {
		status, summary := check()
		g.Checks = append(g.Checks, Check{id, status, summary})
		if status == Failed || status == Incomplete && g.Verdict != Failed {
			g.Verdict = status
		}
	}
	g.Verdict = Passed
	add("response_time", g.checkTimes)
	add("data_flow", g.checkFlow)
	add("residual_error", g.checkBudgets)
	add("campaign", g.checkFaults)
	add("scenarios", g.checkScenarios)
	add("proofs", g.checkProofs)
	add("conversions", func() (Status, string) { return toReview(len(g.Conversions), "conversion") })
	add("warnings", func() (Status, string) { return toReview(len(g.Warnings), "warning") })
}

func (g *gatherer) checkTimes() (Status, string) {
	with := func(status Status) string {
		return some(selected(g.Functions, func(f Function) (string, bool) { return f.Name, f.TimeStatus == status }))
	}
	switch {
	case len(g.Functions) == 0:
		return Incomplete, noFunctions
	case with(Failed) != "":
		return Failed, "Slower than the process safety time: " + with(Failed) + "."
	case with(Review) != "":
		return Review, "In time by the standards' formulas, but not on a slowed channel: " + with(Review) + "."
	}
	return Passed, fmt.Sprintf("%s within the process safety time by calculation, on a slowed channel too.", count(len(g.Functions), "function"))
}

func (g *gatherer) checkFlow() (Status, string) {
	mismatches := selected(g.Flow.Links, func(l Link) (string, bool) {
		return l.Input + " to " + l.Output, l.Kind == Missing || l.Kind == Undeclared
	})
	switch {
	case len(g.Functions) == 0:
		return Incomplete, noFunctions
	case len(mismatches) > 0:
		return Review, "The logic and the declared functions differ: " + some(mismatches) + "."
	}
	return Passed, "The logic's data flow matches the declared functions."
}

func (g *gatherer) checkBudgets() (Status, string) {
	const condition = " This counts corruption only, and holds only under each profile's assumptions."
	with := func(status Status) string {
		return some(selected(g.Functions, func(f Function) (string, bool) { return f.Name, f.Budget.Status == status }))
	}
	switch {
	case len(g.Functions) == 0:
		return Incomplete, "The project declares no safety function, so there is no budget."
	case with(Failed) != "":
		return Failed, "A connection takes more than 1 % of the SIL's limit: " + with(Failed) + "."
	case with(Review) != "":
		return Review, "Each connection is within 1 % of the SIL's limit, but their sum is not: " + with(Review) + "." + condition
	}
	return Passed, "Each function's connections are within 1 % of its SIL's limit." + condition
}

func (g *gatherer) checkCampaign() (Status, string) {
	c := g.Campaign
	if c == nil {
		return Incomplete, "Not run: " + g.noCampaign + "."
	}
	summary := fmt.Sprintf("%s in %s on %s.", count(c.Violations, "violation"), count(c.Cases, "case"), count(len(c.Connections), "connection"))
	if c.Violations > 0 {
		return Failed, summary + " The first is " + c.Findings[0].Case + ": " + c.Findings[0].Problem + "."
	}
	if open := selected(c.Functions, func(e Exercises) (string, bool) { return e.Name + " (" + e.Undecided + ")", e.Undecided != "" }); len(open) > 0 {
		return Incomplete, summary + " Undecided: " + some(open) + "."
	}
	if bare := selected(g.Functions, func(f Function) (string, bool) { return f.Name, f.Restart == "manual" && len(f.Resets) == 0 }); len(bare) > 0 {
		summary += " Stuck and other buttons were not tried where no reset is declared: " + some(bare) + "."
	}
	return Passed, summary
}

func (g *gatherer) checkScenarios() (Status, string) {
	failed := selected(g.Scenarios, func(s Scenario) (string, bool) { return s.Name, s.Status == Failed })
	switch {
	case len(g.Scenarios) == 0:
		return Incomplete, "The project has no scenario."
	case len(failed) > 0:
		return Failed, fmt.Sprintf("%d of %d failed: %s.", len(failed), len(g.Scenarios), some(failed))
	}
	summary := count(len(g.Scenarios), "scenario") + " passed"
	if b := g.Coverage.Branches; b.Total > 0 {
		summary += fmt.Sprintf("; %d of %d branches taken", b.Reached, b.Total)
	}
	if s := g.Coverage.States; s.Total > 0 {
		summary += fmt.Sprintf("; %d of %d block states reached", s.Reached, s.Total)
	}
	return Passed, summary + "."
}

func toReview(n int, noun string) (Status, string) {
	if n == 0 {
		return Passed, "No " + noun + "s."
	}
	return Review, count(n, noun) + "."
}

// selected returns the names of the items that pick accepts.
func selected[T any](items []T, pick func(T) (string, bool)) (names []string) {
	for _, item := range items {
		if name, ok := pick(item); ok {
			names = append(names, name)
		}
	}
	return names
}

// some joins the first few names.
func some(names []string) string {
	const most = 7
	if len(names) > most {
		names = append(slices.Clone(names[:most-1]), fmt.Sprintf("and %d more", len(names)-most+1))
	}
	return strings.Join(names, ", ")
}

func count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprint(n, " ", noun)
}
