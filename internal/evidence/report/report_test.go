package report

import (
	"context"
	"encoding/json"
	"maps"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/internal/evidence/campaign"
	"github.com/fplc-runtime/fplc/internal/testkit/testproject"
)

const ms = time.Millisecond

func TestSoundProject(t *testing.T) {
	r := withCampaign(t, machine(t))
	assert.Equal(t, "Every check passed", r.Headline(), r.Checks)

	f := r.Functions[0]
	// 5 for the sensor, 20 + 70 for the input and its watchdog, 20 for the logic, 20 for the output, 40 for the actuator.
	assert.Equal(t, 175*ms, f.Response.Calculated)
	require.NotNil(t, f.Response.Measured)
	assert.Greater(t, f.Response.Measured.Time, (5+60+40)*ms, "a lost PDU costs a watchdog time")
	assert.LessOrEqual(t, f.Response.Measured.Time, f.Response.Calculated)

	io, out := r.Connections[0].Safety, r.Connections[1].Safety
	assert.Equal(t, []int{32, 16}, []int{io.CRCBits, out.CRCBits})
	assert.Equal(t, 50*ms, io.LeastWatchdog)
	assert.InEpsilon(t, 1.0/(1<<32)/10, io.Rate, 0.01, "one corrupted PDU in 10 h")
	assert.InEpsilon(t, 1e-9, f.Budget.Limit, 1e-9)
	assert.InEpsilon(t, io.Rate+out.Rate, f.Budget.Sum, 1e-9)
	assert.Nil(t, r.Connections[2].Safety)

	html, _ := written(t, r)
	for _, want := range []string{r.Project.Signature, "It is not a certification", "F_Par_CRC", "without the 5 h rule", "growing-latency", "16#C001"} {
		assert.Contains(t, html, want)
	}
}

func TestFailuresAreInTheHeadline(t *testing.T) {
	for name, test := range map[string]struct {
		edits    []string
		headline string
	}{
		"scenario": {[]string{"out.motor: true", "out.motor: false"}, "FAILED: scenarios"},
		"time":     {[]string{"500ms", "174ms"}, "FAILED: response times"},
	} {
		t.Run(name, func(t *testing.T) {
			r := withoutCampaign(t, machine(t, test.edits...))
			assert.Equal(t, Failed, r.Verdict)
			html, _ := written(t, r)
			assert.Contains(t, html, `<p class="headline">`+test.headline+"</p>")
		})
	}
}

func TestTimeAtItsLimit(t *testing.T) {
	r := withoutCampaign(t, machine(t, "500ms", "175ms"))
	assert.Equal(t, Review, r.Functions[0].TimeStatus, "only the slowed channel is too slow")
	assert.Equal(t, Review, checkOf(r, "response_time").Status)
}

func TestBudget(t *testing.T) {
	for _, test := range []struct {
		io, out float64
		want    Status
	}{{4e-10, 5e-10, Passed}, {6e-10, 6e-10, Review}, {1e-12, 1e-9, Failed}} {
		g := &gatherer{Report: withoutCampaign(t, machine(t))}
		g.Connections[0].Safety.Rate, g.Connections[1].Safety.Rate = test.io, test.out
		g.Functions[0].Budget, g.Checks = g.budgetOf(g.Functions[0]), nil
		g.judge()
		assert.Equal(t, test.want, checkOf(g.Report, "residual_error").Status)
		assert.Equal(t, test.want == Failed, g.Verdict == Failed)
	}
}

func TestSumOfConnectionsIsLeftToReview(t *testing.T) {
	r := withoutCampaign(t, machine(t, "profile: profisafe", "profile: profisafe\n        parameters: {Protocol: LP}",
		"profile: fsoe", "profile: profisafe, parameters: {Protocol: LP}, settings: {Filter: 9}"))
	assert.InEpsilon(t, 2.0/(1<<24)/100, r.Functions[0].Budget.Sum, 0.05, "each has one corrupted PDU in 100 h")
	assert.Equal(t, Review, r.Functions[0].Budget.Status)
	assert.Contains(t, r.Connections[1].Parameters, Property{"Setting Filter", "9"})
}

func TestTheWorseDirectionIsRated(t *testing.T) {
	oneOctet := withoutCampaign(t, machine(t)).Connections[1].Safety.Rate
	r := withoutCampaign(t, machine(t, "outputs: [motor]}", "outputs: [motor], inputs: [{name: far, at: 199.0}]}"))
	assert.Equal(t, 200, r.Connections[1].InputOctets)
	assert.Equal(t, oneOctet, r.Connections[1].Safety.Rate, "a long FSoE PDU has more CRCs to fail")
}

func TestViolation(t *testing.T) {
	r := withCampaign(t, machine(t, "out.motor := estop.S_EStopOut", "out.motor := io.estop"))
	assert.Equal(t, "FAILED: fault campaign, proofs", r.Headline())
	assert.Contains(t, r.Campaign.Findings[0].Scenario, "expect:")
	html, _ := written(t, r)
	assert.Contains(t, html, "out.motor restarted by itself")
	assert.Contains(t, html, `<td class="violated">✗`)
}

func TestCauseAndEffect(t *testing.T) {
	assert.Equal(t, List[Link]{{"io.estop", "out.motor", Declared, List[string]{"stop"}}, {"panel.reset", "out.motor", Other, nil}},
		withoutCampaign(t, machine(t)).Flow.Links)

	r := withoutCampaign(t, machine(t, "S_EStopIn := io.estop", "S_EStopIn := io.door"))
	assert.Equal(t, List[Link]{{"io.estop", "out.motor", Missing, List[string]{"stop"}}, {"io.door", "out.motor", Undeclared, nil}}, r.Flow.Links[:2])
	assert.Equal(t, Review, checkOf(r, "data_flow").Status)
	html, _ := written(t, r)
	assert.Contains(t, html, `io.estop</th><td class="missing">F1 ✗</td>`)
	assert.Contains(t, html, `io.door</th><td class="undeclared">!</td>`)
}

func TestConversionsAndBranches(t *testing.T) {
	r := withoutCampaign(t, machine(t, "END_VAR", "s : SAFEBOOL; b : BOOL; END_VAR\n  s := BOOL_TO_SAFEBOOL(b);\n  IF b THEN b := FALSE; END_IF;"))
	assert.Equal(t, List[Remark]{{"main.st", 3, 8, "BOOL_TO_SAFEBOOL(b)"}}, r.Conversions)
	assert.Equal(t, Review, checkOf(r, "conversions").Status)
	assert.Equal(t, Tally{1, 2}, r.Coverage.Branches)
	html, _ := written(t, r)
	assert.Contains(t, html, "<code>main.st:3:8</code></td><td>BOOL_TO_SAFEBOOL(b)")
}

func TestCautionsAboutPROFIsafe(t *testing.T) {
	for parameters, want := range map[string]string{
		"{F_iPar_CRC: 0}":                         "test mode",
		"{F_SIL: SIL2}":                           "requires SIL 3",
		"{F_WD_Time_2: 1s}":                       "Configure in Run",
		"{Protocol: BP}\n        outputs: [lamp]": "loop-back",
	} {
		r := withoutCampaign(t, machine(t, "watchdog: 60ms", "watchdog: 60ms\n        parameters: "+parameters))
		assert.True(t, slices.ContainsFunc(r.Warnings, func(w Remark) bool { return strings.Contains(w.Text, want) }), "%s: %v", want, r.Warnings)
	}
}

func TestMissingEvidenceIsNoPass(t *testing.T) {
	noScenarios := machine(t)
	delete(noScenarios, "start.test.yaml")
	for name, test := range map[string]struct {
		files   testproject.Files
		missing []string
	}{
		"functions": {machine(t, functionsText, ""), []string{"response_time", "data_flow", "residual_error"}},
		"scenarios": {noScenarios, []string{"campaign", "scenarios"}},
		"everything": {
			testproject.Files{"fplc.yaml": testproject.Header, "main.st": "PROGRAM main END_PROGRAM"},
			[]string{"response_time", "data_flow", "residual_error", "campaign", "scenarios"},
		},
	} {
		t.Run(name, func(t *testing.T) {
			r := withCampaign(t, test.files)
			assert.Equal(t, Incomplete, r.Verdict)
			assert.Equal(t, test.missing, selected(r.Checks, func(c Check) (string, bool) { return c.ID, c.Status == Incomplete }))
			html, data := written(t, r)
			assert.Contains(t, html, "evidence is missing")
			for _, null := range regexp.MustCompile(`"(\w+)": null`).FindAllStringSubmatch(data, -1) {
				assert.Contains(t, []string{"campaign", "measured", "safety", "failure"}, null[1], "an empty list is []")
			}
		})
	}
}

func TestSameBytesInAnyFolder(t *testing.T) {
	for _, files := range []testproject.Files{machine(t), machine(t, "out.motor: true", "out.motor: false", "500ms", "175ms")} {
		html, data := written(t, withCampaign(t, files))
		htmlAgain, dataAgain := written(t, withCampaign(t, files))
		assert.Equal(t, html, htmlAgain)
		assert.Equal(t, data, dataAgain)
	}
}

func TestInterruptedRunGivesNoReport(t *testing.T) {
	config := configure(t, machine(t))
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	config.Campaign = &campaign.Config{Start: config.Scenarios[0], Progress: func(float64) { cancel() }}
	_, err := New(ctx, config)
	assert.ErrorIs(t, err, context.Canceled)
}

// The names are frozen: one may be added to the list, and none changed or removed.
func TestJSONFields(t *testing.T) {
	files := machine(t, "out.motor := estop.S_EStopOut", "out.motor := io.estop",
		"END_VAR", "s : SAFEBOOL; b : BOOL; END_VAR s := BOOL_TO_SAFEBOOL(b); IF b THEN b := FALSE; END_IF;", "500ms", "200ms")
	files["wrong.test.yaml"] = "steps:\n  - state: fault\n"
	_, data := written(t, withCampaign(t, files))
	var tree any
	require.NoError(t, json.Unmarshal([]byte(data), &tree))
	found := map[string]bool{}
	collectFields(tree, "", found)
	want, err := os.ReadFile("testdata/fields.txt")
	require.NoError(t, err)
	assert.Equal(t, strings.Fields(string(want)), slices.Sorted(maps.Keys(found)))
}

func collectFields(node any, path string, found map[string]bool) {
	switch node := node.(type) {
	case map[string]any:
		for name, child := range node {
			found[path+name] = true
			collectFields(child, path+name+".", found)
		}
	case []any:
		for _, child := range node {
			collectFields(child, path, found)
		}
	}
}
