package livepage

import (
	"fmt"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/supervise"
)

// card is a connection, a station, a block or a program, with its points.
type card struct {
	*supervise.Object
	Reason                 reason
	Channels, Spares, Pins []row
	// More counts the points that are left out.
	More int
}

// row is one point.
type row struct {
	Name, Doc, Role, Value string
	// Note is the status in words, or the meaning of a code.
	Note string
	Tone tone
	// High marks a BOOL that is TRUE.
	High bool
}

var roleNames = map[supervise.Role]string{
	supervise.Input: "in", supervise.Output: "out", supervise.Parameter: "param", supervise.InputSignal: "in", supervise.OutputSignal: "out",
}

func (v *viewer) row(point int) row {
	p, status := &v.model.Points[point], v.samples[point].Status
	r := row{Name: p.Name, Doc: p.Doc, Role: roleNames[p.Role], Value: v.text(point), High: p.Type.Kind == fblocks.KindBool && v.isOn(point)}
	switch code := v.code(point); {
	case status == fblocks.BadUnacknowledged:
		r.Note, r.Tone = status.String(), waiting
	case !status.IsGood():
		r.Note, r.Tone = status.String(), bad
	case code != nil:
		r.Note = code.Meaning
	case isSignal(p) || p.Type.Signal:
		r.Note, r.Tone = status.String(), good
	}
	return r
}

// isFolded keeps a spare out of sight, unless it is searched for.
func (v *viewer) isFolded(point int) bool { return v.model.Points[point].Spare && v.search == "" }

func (v *viewer) card(object int) card {
	points, more := v.shownPoints(object)
	c := card{Object: &v.model.Objects[object], More: more, Reason: reason{Tone: idle}}
	for _, point := range points {
		switch p := &v.model.Points[point]; {
		case !isSignal(p):
			c.Pins = append(c.Pins, v.row(point))
		case v.isFolded(point) && (v.samples[point].Status.IsGood() || !v.carriesValues(object)):
			c.Spares = append(c.Spares, v.row(point))
		default:
			c.Channels = append(c.Channels, v.row(point))
		}
	}
	return c
}

func (v *viewer) connectionCard(connection int) card {
	c := v.card(connection)
	c.Reason = v.offered(v.connectionReason(connection))
	if count := v.badChannels(connection); count > 0 && c.Reason.Tone == good {
		c.Reason.Tone, c.Reason.Meaning = waiting, fmt.Sprintf("%s; channels passivated: %d", c.Reason.Meaning, count)
	}
	return c
}

func (v *viewer) stationCard(station int) card {
	c := v.card(station)
	c.Reason = reason{Tone: bad, Meaning: "Not connected"}
	if point, ok := v.pin(station, "Connected"); ok && v.isOn(point) {
		c.Reason = reason{Tone: good, Meaning: "Connected"}
	}
	return c
}

func (v *viewer) blockCard(block int) card {
	c := v.card(block)
	c.Reason = v.blockReason(block)
	if !running(v.status) {
		c.Reason = reason{Tone: idle, Meaning: "Not running; the pins are as the last scan left them"}
	}
	return c
}
