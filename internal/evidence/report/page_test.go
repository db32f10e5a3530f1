package report

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/internal/testkit/testproject"
)

func TestUsersTextStaysText(t *testing.T) {
	const markup = `"</title></style><script>x</script><img src=x> \u202e&"`
	r := withCampaign(t, machine(t, "name: test", "name: "+strings.ReplaceAll(markup, `\u202e`, ""), "  stop:", "  "+markup+":\n    description: "+markup,
		"steps:", "description: "+markup+"\nsteps:"))
	html, _ := written(t, r)
	assert.Contains(t, html, "&lt;script&gt;x&lt;/script&gt;")
	for _, raw := range []string{"<script", "<img", "\u202e", "ZgotmplZ"} {
		assert.NotContains(t, html, raw)
	}
}

func TestPageIsSelfContained(t *testing.T) {
	html, _ := written(t, withCampaign(t, machine(t)))
	assert.NotRegexp(t, `<(script|link|img|iframe|object)|@import|src=|NaN|Inf\b|ZgotmplZ`, html)
	references := regexp.MustCompile(`(?:href="|url\()([^")]*)`).FindAllStringSubmatch(html, -1)
	require.NotEmpty(t, references)
	for _, reference := range references {
		id, inside := strings.CutPrefix(reference[1], "#")
		assert.True(t, inside && strings.Contains(html, `id="`+id+`"`), reference[1])
	}
}

func TestTimelineIsToScale(t *testing.T) {
	f := Function{
		ProcessSafetyTime: 480 * ms, Parts: List[Part]{{"sensor", 5 * ms, false}, {"watchdog", 195 * ms, true}},
		Response: Response{200 * ms, &Measured{Time: 150 * ms}}, SlowedResponse: Response{Calculated: 300 * ms},
	}
	drawn := drawTimeline(f)
	assert.Equal(t, []segment{{150, 5, 152.5, "part", 0}, {155, 195, 252.5, "fault", 2}}, drawn.Bars[0].Segments)
	assert.Equal(t, []float64{350, 300, 450, 630}, []float64{drawn.Bars[0].End, drawn.Bars[1].End, drawn.Bars[2].End, drawn.Limit.At})
	assert.Equal(t, "not measured", drawn.Bars[3].Value)

	f.ProcessSafetyTime = 100 * ms
	drawn = drawTimeline(f)
	assert.Equal(t, []float64{630, 310}, []float64{drawn.Bars[2].End, drawn.Limit.At}, "bars that are too long cross the limit")

	f.ProcessSafetyTime = time.Hour
	drawn = drawTimeline(f)
	assert.True(t, drawn.LimitOff)
	assert.Greater(t, drawn.Bars[2].End, 500.0)
}

func TestNumbers(t *testing.T) {
	assert.Equal(t, []string{"1e-9", "2.33e-10", "1.5e-5", "0"}, []string{scientific(1e-9), scientific(2.328e-10), scientific(1.5e-5), scientific(0)})
	assert.Equal(t, "0.25 ms, 12.5 s, 2.33 %, 119 %, < 0.01 %", strings.ReplaceAll(strings.Join([]string{
		formatTime(250 * time.Microsecond), formatTime(12500 * ms), share(2.33e-10, 1e-8), share(1.19, 1), share(1, 1e9),
	}, ", "), "\u00a0", " "))
}

// largePlant has an input connection, an output connection and a function for each of its machines.
func largePlant(machines int) testproject.Files {
	var stations, functions, logic strings.Builder
	for i := range machines {
		fmt.Fprintf(&stations, `  cabinet%[1]d:
    channel: udp://192.0.2.7:%[2]d
    connections:
      in%[1]d: {profile: ffsis, source: 1, destination: %[2]d, watchdog: 60ms, inputs: [ok, {name: spare, at: %[2]d.0}], simulate: {ok: true}}
      out%[1]d: {profile: fsoe, source: %[2]d, destination: %[2]d, watchdog: 60ms, outputs: [run]}
`, i, i+1)
		fmt.Fprintf(&functions, "  stop%[1]d: {inputs: [in%[1]d.ok], outputs: [out%[1]d.run], sil: 2, process_safety_time: 1s, restart: automatic}\n", i)
		fmt.Fprintf(&logic, "  out%[1]d.run := in%[1]d.ok;\n", i)
	}
	return testproject.Files{
		"fplc.yaml": testproject.Header + "stations:\n" + stations.String() + "functions:\n" + functions.String(),
		"main.st":   "PROGRAM main\n" + logic.String() + "END_PROGRAM\n",
	}
}

func TestHundredConnections(t *testing.T) {
	r := withoutCampaign(t, largePlant(50))
	require.Len(t, r.Connections, 100)
	rows := 0
	for _, s := range newMatrix(r).Sheets {
		assert.LessOrEqual(t, len(s.Outputs), sheetColumns)
		rows += len(s.Rows)
	}
	assert.Equal(t, 50, rows, "a sheet has only the inputs that bear on it")

	drawn := families(r.Residuals)
	require.Len(t, drawn, 2)
	assert.Len(t, drawn[0].Members, 50)
	assert.Len(t, drawn[0].Chart.Curves, mostCurves)
	worst := slices.MaxFunc(drawn[0].Members, func(x, y Residual) int { return cmp.Compare(x.Assessment.Residual, y.Assessment.Residual) })
	assert.Equal(t, count(worst.Assessment.Connection.DataOctets, "octet"), drawn[0].Chart.Curves[0].Label)
	assert.Equal(t, worst.Connections, drawn[0].Comparisons[0].Connections)
	assert.Len(t, drawn[1].Members, 1, "connections that are alike share a row")

	html, _ := written(t, r)
	for _, c := range r.Connections {
		assert.Contains(t, html, `<th scope="row">`+c.Name+"</th>")
	}
}
