package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/fplc-runtime/fplc/internal/evidence/residual"
)

// The chart's geometry, in the units of its viewBox, and the decades of its axes.
const (
	chartLeft, chartWidth = 58.0, 500.0
	chartTop, chartHeight = 10.0, 180.0
	leastPeDecade         = -4
	lowestDecade          = -40
	// mostCurves is how many dash patterns can be told apart.
	mostCurves = 4
)

// family is the connections that share a profile and a CRC, and so a chart and their assumptions.
type family struct {
	Title string
	// Members have the highest residual error probability first.
	Members     []Residual
	Comparisons []comparison
	Assumptions []string
	Chart       chart
}

// comparison is the highest that one figure gets in a family, and the connections that have it.
type comparison struct {
	residual.Comparison
	Connections List[string]
}

type chart struct {
	Curves         []curve
	XTicks, YTicks []tick
	// StandardPe is where the standard's bit error probability lies.
	StandardPe float64
}

type curve struct {
	Label, Points string
	LegendY       float64
}

func families(residuals []Residual) (list []family) {
	for _, r := range residuals {
		c := r.Assessment.Connection
		title := fmt.Sprintf("%s with a CRC of %d bits", profileName(c.Profile), c.CRCBits)
		i := slices.IndexFunc(list, func(f family) bool { return f.Title == title })
		if i < 0 {
			i, list = len(list), append(list, family{Title: title})
		}
		list[i].Members = append(list[i].Members, r)
	}
	for i := range list {
		f := &list[i]
		slices.SortStableFunc(f.Members, func(x, y Residual) int { return cmp.Compare(y.Assessment.Residual, x.Assessment.Residual) })
		f.Chart = drawChart(f.Members)
		for _, member := range f.Members {
			f.include(member)
		}
	}
	return list
}

func (f *family) include(member Residual) {
	for _, assumption := range member.Assessment.Assumptions {
		if !slices.Contains(f.Assumptions, assumption) {
			f.Assumptions = append(f.Assumptions, assumption)
		}
	}
	for _, c := range member.Assessment.Comparisons {
		if i := slices.IndexFunc(f.Comparisons, func(known comparison) bool { return known.What == c.What }); i < 0 {
			f.Comparisons = append(f.Comparisons, comparison{c, member.Connections})
		} else if c.Ours > f.Comparisons[i].Ours {
			f.Comparisons[i] = comparison{c, member.Connections}
		}
	}
}

// plotted returns one assessment for each size of data: of too many, the worst few and the best.
func plotted(members []Residual) (list []*residual.Assessment) {
	for _, member := range members {
		a := member.Assessment
		if !slices.ContainsFunc(list, func(b *residual.Assessment) bool { return a.Connection.DataOctets == b.Connection.DataOctets }) {
			list = append(list, a)
		}
	}
	if len(list) > mostCurves {
		list = slices.Delete(list, mostCurves-1, len(list)-1)
	}
	return list
}

func drawChart(members []Residual) (c chart) {
	const decadesATick = 5
	x := func(pe float64) float64 {
		return tenths(chartLeft + chartWidth*(math.Log10(pe)-leastPeDecade)/(math.Log10(0.5)-leastPeDecade))
	}
	y := func(decade float64) float64 { return tenths(chartTop + chartHeight*decade/lowestDecade) }
	for decade := leastPeDecade; decade < 0; decade++ {
		c.XTicks = append(c.XTicks, tick{x(math.Pow10(decade)), fmt.Sprint(math.Pow10(decade))})
	}
	c.XTicks, c.StandardPe = append(c.XTicks, tick{x(0.5), "0.5"}), x(residual.StandardPe)
	for decade := 0; decade >= lowestDecade; decade -= decadesATick {
		c.YTicks = append(c.YTicks, tick{y(float64(decade)), strings.TrimSuffix(scientific(math.Pow10(decade)), "e0")})
	}
	for i, a := range plotted(members) {
		var points []string
		for _, p := range a.Curve {
			// The margin keeps the first point, whose Pe is not exact.
			if p.Pe > 0.99*math.Pow10(leastPeDecade) && p.Residual >= math.Pow10(lowestDecade) {
				points = append(points, fmt.Sprintf("%v,%v", x(p.Pe), y(math.Log10(p.Residual))))
			}
		}
		c.Curves = append(c.Curves, curve{count(a.Connection.DataOctets, "octet"), strings.Join(points, " "), chartTop + 10 + 18*float64(i)})
	}
	return c
}
