package report

import (
	"embed"
	"fmt"
	"html/template"
	"io"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"
)

//go:embed assets
var assets embed.FS

var pageTemplate = sync.OnceValue(func() *template.Template {
	return template.Must(template.New("page.html").Funcs(template.FuncMap{
		"time": formatTime, "sci": scientific, "share": share, "count": count, "profile": profileName,
		"join":     func(names List[string]) string { return strings.Join(names, ", ") },
		"some":     func(names List[string]) string { return some(names) },
		"number":   func(index int) int { return index + 1 },
		"timeline": drawTimeline,
	}).ParseFS(assets, "assets/*"))
})

// page is a report, arranged for reading.
type page struct {
	*Report
	Matrix   matrix
	Families []family
	Stations []station
}

// WriteHTML writes the report as a page that needs no other file and runs no script.
func (r *Report) WriteHTML(w io.Writer) error {
	return pageTemplate().Execute(w, page{r, newMatrix(r), families(r.Residuals), stations(r.Connections)})
}

// Check returns a line of the verdict by its id.
func (p page) Check(id string) Check {
	return p.Checks[slices.IndexFunc(p.Checks, func(c Check) bool { return c.ID == id })]
}

type station struct {
	Name, Channel, Role string
	Connections         []Connection
}

func stations(connections []Connection) (list []station) {
	for _, c := range connections {
		if len(list) == 0 || list[len(list)-1].Name != c.Station {
			list = append(list, station{Name: c.Station, Channel: c.Channel, Role: c.Role})
		}
		last := &list[len(list)-1]
		last.Connections = append(last.Connections, c)
	}
	return list
}

// Total adds up a fault's cells.
func (f Fault) Total() (sum Cell) {
	for _, c := range f.Cells {
		sum = Cell{sum.Cases + c.Cases, sum.Passivated + c.Passivated, sum.Violations + c.Violations}
	}
	return sum
}

// FirstFindings keeps a page short when one cause shows in many cells.
func (c *Campaign) FirstFindings() []Finding {
	const most = 12
	return c.Findings[:min(len(c.Findings), most)]
}

// Place returns file:line:column.
func (r Remark) Place() string { return fmt.Sprintf("%s:%d:%d", r.File, r.Line, r.Column) }

func profileName(profile string) string {
	return map[string]string{"profisafe": "PROFIsafe", "fsoe": "FSoE", "ffsis": "FF-SIS", "plain": "plain I/O"}[profile]
}

// formatTime keeps to one unit for the times that are compared, and never rounds.
func formatTime(d time.Duration) string {
	unit, name := time.Millisecond, "ms"
	if d >= 10*time.Second {
		unit, name = time.Second, "s"
	}
	return strconv.FormatFloat(float64(d)/float64(unit), 'f', -1, 64) + "\u00a0" + name
}

// scientific writes 2.3e-9, with no zero in the exponent and none after the point.
func scientific(x float64) string {
	if x == 0 {
		return "0"
	}
	mantissa, exponent, _ := strings.Cut(strconv.FormatFloat(x, 'e', 2, 64), "e")
	power, _ := strconv.Atoi(exponent)
	return fmt.Sprintf("%se%d", strings.TrimSuffix(strings.TrimRight(mantissa, "0"), "."), power)
}

// share writes a part of a whole in per cent.
func share(part, whole float64) string {
	switch percent := 100 * part / whole; {
	case percent < 0.01:
		return "<\u00a00.01\u00a0%"
	case percent < 10:
		return fmt.Sprintf("%.2f\u00a0%%", percent)
	default:
		return fmt.Sprintf("%.0f\u00a0%%", percent)
	}
}

// WorstMeasured returns the slowest response of all cases, or 0.
func (f Function) WorstMeasured() (worst time.Duration) {
	for _, m := range []*Measured{f.Response.Measured, f.SlowedResponse.Measured} {
		if m != nil {
			worst = max(worst, m.Time)
		}
	}
	return worst
}
