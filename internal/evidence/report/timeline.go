package report

import (
	"math"
	"time"
)

// The timeline's geometry, in the units of its viewBox.
const (
	timelineLeft, timelineWidth = 150.0, 480.0
	firstBar, barPitch          = 22.0, 22.0
	// numberWidth is the room that a part's number needs.
	numberWidth = 10.0
)

// timeline draws a function's responses to scale, against its process safety time.
type timeline struct {
	Bars  []bar
	Ticks []tick
	Limit tick
	// LimitOff says that the process safety time lies beyond the drawing, which it would crush.
	LimitOff bool
}

type bar struct {
	Label, Value string
	Y, End       float64
	Segments     []segment
}

// segment is a stretch of a bar. Class picks its pattern, and Number is 0 if none fits.
type segment struct {
	X, Width, Middle float64
	Class            string
	Number           int
}

type tick struct {
	At    float64
	Label string
}

// tenths rounds a coordinate, so that the page is short and the same on every machine.
func tenths(x float64) float64 { return math.Round(10*x) / 10 }

// timeScale is the time that the drawing's width stands for.
type timeScale time.Duration

func (s timeScale) x(d time.Duration) float64 {
	return tenths(timelineLeft + timelineWidth*float64(d)/float64(s))
}

func (s timeScale) segment(from, to time.Duration, class string) segment {
	return segment{X: s.x(from), Width: tenths(s.x(to) - s.x(from)), Middle: s.x(from + (to-from)/2), Class: class}
}

func drawTimeline(f Function) (t timeline) {
	const mostSlack = 5
	longest := max(f.Response.longest(), f.SlowedResponse.longest())
	t.LimitOff = f.ProcessSafetyTime > mostSlack*longest
	scale := timeScale(max(longest, f.ProcessSafetyTime))
	if t.LimitOff {
		scale = timeScale(longest + longest/4)
	}
	t.Limit = tick{scale.x(min(f.ProcessSafetyTime, time.Duration(scale))), formatTime(f.ProcessSafetyTime)}
	for at, step := time.Duration(0), tickStep(time.Duration(scale)); at <= time.Duration(scale); at += step {
		t.Ticks = append(t.Ticks, tick{scale.x(at), formatTime(at)})
	}
	var parts []segment
	var end time.Duration
	for i, part := range f.Parts {
		s := scale.segment(end, end+part.Duration, map[bool]string{false: "part", true: "fault"}[part.Fault])
		if end += part.Duration; s.Width >= numberWidth {
			s.Number = i + 1
		}
		parts = append(parts, s)
	}
	t.addBar(scale, "Calculated", end, parts...)
	t.addMeasured(scale, "Worst measured", f.Response.Measured)
	t.addBar(scale, "Slowed: calculated", f.SlowedResponse.Calculated, scale.segment(0, f.SlowedResponse.Calculated, "part"))
	t.addMeasured(scale, "Slowed: worst measured", f.SlowedResponse.Measured)
	return t
}

func (t *timeline) addBar(scale timeScale, label string, d time.Duration, segments ...segment) {
	t.Bars = append(t.Bars, bar{label, formatTime(d), firstBar + barPitch*float64(len(t.Bars)), scale.x(d), segments})
}

func (t *timeline) addMeasured(scale timeScale, label string, m *Measured) {
	if m != nil {
		t.addBar(scale, label, m.Time, scale.segment(0, m.Time, "measured"))
		return
	}
	t.addBar(scale, label, 0)
	t.Bars[len(t.Bars)-1].Value = "not measured"
}

func (r Response) longest() time.Duration {
	if r.Measured == nil {
		return r.Calculated
	}
	return max(r.Calculated, r.Measured.Time)
}

// tickStep returns the round step that divides a span into at most seven.
func tickStep(span time.Duration) time.Duration {
	const mostSteps = 7
	for decade := time.Duration(1); ; decade *= 10 {
		for _, step := range []time.Duration{decade, 2 * decade, 5 * decade} {
			if span/mostSteps <= step {
				return step
			}
		}
	}
}
