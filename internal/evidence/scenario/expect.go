package scenario

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/kernel/flatmem"
	"github.com/fplc-runtime/fplc/internal/project/plan"
	"github.com/fplc-runtime/fplc/internal/text/literal"
	"github.com/fplc-runtime/fplc/internal/text/yamlfile"
	"github.com/fplc-runtime/fplc/supervise"
)

type condition func(supervise.Sample) bool

// expectation is one entry of an expect step.
type expectation struct {
	name, expected string
	cell           flatmem.Cell
	holds          condition
	show           func(supervise.Sample) string
}

func (s *Scenario) readExpect(value yamlfile.Node, options yamlfile.Fields) step {
	var list []expectation
	for _, entry := range entriesOf(value, "{main.motor: true}") {
		list = append(list, s.readExpectation(entry))
	}
	return timed(options, func(p *Player) (wrong []string) {
		for _, e := range list {
			if sample := e.cell.Load(p.controller.Memory()); !e.holds(sample) {
				wrong = append(wrong, fmt.Sprintf("%s: expected %s, got %s", e.name, e.expected, e.show(sample)))
			}
		}
		return wrong
	})
}

func timed(options yamlfile.Fields, check func(*Player) []string) step {
	within, during := options.Get("within"), options.Get("during")
	if within.Present() {
		during.Errorf("give within or during, not both")
	}
	return step{check: check, waits: within.Present(), lasts: readTime(within.Or(during))}
}

func (*Scenario) readState(value yamlfile.Node, options yamlfile.Fields) step {
	expected, cause := value.Choice("run", "stop", "fault"), options.Get("cause").Text()
	return timed(options, func(p *Player) []string {
		status := p.controller.Status()
		p.faultExpected = p.faultExpected || expected == "fault"
		switch {
		case status.State.String() != expected:
			return []string{fmt.Sprintf("state: expected %s, got %s", expected, status.State)}
		case !strings.Contains(strings.ToLower(status.Cause), strings.ToLower(cause)):
			return []string{fmt.Sprintf("cause: expected %q, got %q", cause, status.Cause)}
		}
		return nil
	})
}

// resolveMember also knows the members of a signal: Value, Status and Good.
func (s *Scenario) resolveMember(path string) (v plan.Variable, member string, err error) {
	if dot := strings.LastIndex(path, "."); dot > 0 {
		member = strings.ToLower(path[dot+1:])
		if slices.Contains([]string{"value", "status", "good"}, member) {
			if v, err = s.build.Resolve(path[:dot]); err == nil && v.Type.Signal {
				return v, member, nil
			}
		}
	}
	v, err = s.build.Resolve(path)
	return v, "value", err
}

func (s *Scenario) readExpectation(entry yamlfile.Entry) expectation {
	v, member, err := s.resolveMember(entry.Name)
	if err != nil && slices.Contains(optionKeys, strings.ToLower(entry.Name)) {
		err = fmt.Errorf("%s belongs outside the braces: on a line of its own, starting under the e of expect", entry.Name)
	}
	if err != nil {
		entry.Key.Errorf("%v", err)
		return expectation{}
	}
	e := expectation{name: entry.Name, expected: entry.Value.Text(), cell: v.Cell()}
	e.show = func(sample supervise.Sample) string { return sample.Status.String() }
	switch {
	case e.expected == "":
	case member == "good":
		good := entry.Value.Bool()
		e.holds = func(sample supervise.Sample) bool { return sample.Status.IsGood() == good }
	case member == "status":
		e.holds, _ = yamlfile.Read(entry.Value, parseStatus)
	default:
		e.show = func(sample supervise.Sample) string { return describe(v, sample) }
		e.holds, _ = yamlfile.Read(entry.Value, func(text string) (condition, error) { return parseCondition(v.Type, text) })
		if exact, err := literal.Parse(v.Type, e.expected); err == nil {
			if len(v.Codes) > 0 && flatmem.Explain(v.Codes, exact) == nil {
				entry.Value.Warnf("%s has no code %s; write a hexadecimal one as in 16#8000", v.Path, literal.Format(v.Type, exact))
			}
			e.expected = describe(v, supervise.Sample{Value: exact, Status: fblocks.Good})
		}
	}
	return e
}

// describe writes a value with what it means.
func describe(v plan.Variable, sample supervise.Sample) string {
	text := literal.Format(v.Type, sample.Value)
	if code := flatmem.Explain(v.Codes, sample.Value); code != nil {
		text += " (" + code.Meaning + ")"
	}
	if !sample.Status.IsGood() {
		text += " (" + sample.Status.String() + ")"
	}
	return text
}

var statusNames = map[string]fblocks.Status{
	"configuration": fblocks.BadConfiguration, "device-failure": fblocks.BadDeviceFailure,
	"channel-failure": fblocks.BadSensorFailure, "communication-lost": fblocks.BadCommunicationLost,
	"no-communication": fblocks.BadNoCommunication, "out-of-service": fblocks.BadOutOfService,
	"black-channel": fblocks.BadBlackChannel, "unacknowledged": fblocks.BadUnacknowledged,
	"uncertain": fblocks.Uncertain, "initiate-fault-state": fblocks.InitiateFaultState,
}

func parseStatus(text string) (condition, error) {
	text = strings.ToLower(text)
	if text == "good" || text == "bad" {
		return func(s supervise.Sample) bool { return s.Status.IsGood() == (text == "good") }, nil
	}
	status, known := statusNames[text]
	if !known {
		number, err := literal.Parse(fblocks.DataType{Kind: fblocks.KindByte}, text)
		if err != nil {
			return nil, fmt.Errorf("%q is not good, bad, a number, or one of %s", text, strings.Join(slices.Sorted(maps.Keys(statusNames)), ", "))
		}
		status = fblocks.Status(number)
	}
	return func(s supervise.Sample) bool { return s.Status == status }, nil
}

// comparisons lists the longer operators first, with the results of compare that satisfy each.
var comparisons = []struct {
	operator string
	accepts  []int
}{{"<>", []int{-1, 1, unordered}}, {"<=", []int{-1, 0}}, {">=", []int{0, 1}}, {"<", []int{-1}}, {">", []int{1}}, {"", []int{0}}}

// parseCondition reads a value, a comparison such as "> 5", or a range such as 1..5.
func parseCondition(t fblocks.DataType, text string) (condition, error) {
	if from, to, isRange := strings.Cut(text, ".."); isRange && !strings.Contains(to, "..") {
		above, err := parseCondition(t, ">="+from)
		if err != nil {
			return nil, err
		}
		below, err := parseCondition(t, "<="+to)
		return func(s supervise.Sample) bool { return above(s) && below(s) }, err
	}
	i := 0
	for !strings.HasPrefix(text, comparisons[i].operator) {
		i++
	}
	limit, err := literal.Parse(t, text[len(comparisons[i].operator):])
	return func(s supervise.Sample) bool {
		return slices.Contains(comparisons[i].accepts, compare(t.Kind, s.Value, limit))
	}, err
}

// unordered is the result of comparing a number with NaN.
const unordered = 2

// compare takes floats as equal if they differ only by the rounding of a few operations.
func compare(kind fblocks.Kind, a, b supervise.Value) int {
	switch {
	case flatmem.IsSigned(kind):
		return cmp.Compare(a.Int(), b.Int())
	case !flatmem.IsFloat(kind):
		return cmp.Compare(a, b)
	}
	x, y, tolerance := a.Float(), b.Float(), 1e-6
	if kind == fblocks.KindLReal {
		tolerance = 1e-12
	}
	switch {
	case math.IsNaN(x) != math.IsNaN(y):
		return unordered
	case !math.IsInf(y, 0) && math.Abs(x-y) <= tolerance*math.Abs(y):
		return 0
	}
	return cmp.Compare(x, y)
}
