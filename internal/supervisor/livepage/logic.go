package livepage

import (
	"cmp"
	"html/template"
	"slices"
	"strconv"
	"strings"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/kernel/flatmem"
	"github.com/fplc-runtime/fplc/internal/logic/diagram"
	"github.com/fplc-runtime/fplc/internal/logic/drawing"
	"github.com/fplc-runtime/fplc/internal/text/literal"
	"github.com/fplc-runtime/fplc/supervise"
)

const networksPerPage = 10

// logicView is the part of the page that shows one unit.
type logicView struct {
	// Drawn says that the project has drawings, and LeftOut how many units are past the limits.
	Drawn   bool
	LeftOut int
	// Called says that the unit is no program, and so runs only when it is called.
	Called   bool
	Tabs     list[tab]
	File     string
	Key      []drawing.KeyEntry
	Networks list[network]
	Lines    list[listedLine]
}

type tab struct {
	Path, POU, Address string
	Chosen             bool
}

type network struct {
	Number       int
	Title, Label string
	// Idle says why the network does not run.
	Idle string
	// Picture is empty if the network is too large.
	Picture template.HTML
	// Asked is the variable that the viewer has asked about, and Answer what holds it off.
	Asked  string
	Answer []stop
}

// link leads to a place in the logic.
type link struct{ Text, Address string }

func readingOf(t fblocks.DataType, sample supervise.Sample) drawing.Reading {
	r := drawing.Reading{Text: literal.Format(t, sample.Value), Power: t.Kind == fblocks.KindBool}
	if flatmem.IsFloat(t.Kind) {
		r.Text = strconv.FormatFloat(sample.Value.Float(), 'g', 6, 64)
	}
	if r.On = r.Power && sample.Value.Bool(); t.Signal && !sample.Status.IsGood() {
		r.Text, r.On = "bad", false
	}
	return r
}

func (v *viewer) logicView() *logicView {
	units := v.logic.units
	if v.search != "" {
		known := map[string]bool{}
		units = slices.DeleteFunc(slices.Clone(units), func(u *unit) bool {
			if _, done := known[u.pou]; !done {
				known[u.pou] = v.mentions(u)
			}
			return !known[u.pou] && !v.matches(u.path, u.pou)
		})
	}
	if len(units) == 0 {
		return nil
	}
	chosen := units[max(slices.Index(units, v.logic.unitAt(v.values.Get("pou"))), 0)]
	view := &logicView{Drawn: len(v.logic.Drawings) > 0, LeftOut: v.logic.LeftOut, Called: !chosen.program}
	view.Tabs = section[*unit, tab]{
		name: "units", size: 12, matches: func(*unit) bool { return true },
		row: func(u *unit) tab {
			return tab{u.path, u.pou, u.address("logic", "q", v.search, "units", v.values.Get("units")), u == chosen}
		},
	}.list(v.query, units)
	if chosen.listing != nil {
		view.File, view.Lines = chosen.listing.File, v.lines(chosen)
	} else {
		view.Key, view.Networks = drawing.Key(true), v.networks(chosen)
	}
	return view
}

// mentions reports whether the search is anywhere in a unit's logic.
func (v *viewer) mentions(u *unit) bool {
	if u.listing != nil {
		return v.matches(u.listing.Text)
	}
	return slices.ContainsFunc(u.drawing.Networks, v.networkMatches)
}

func (v *viewer) networkMatches(n diagram.Network) bool {
	return v.matches(n.Title, n.Label) || slices.ContainsFunc(n.Elements, func(e diagram.Element) bool { return v.matches(e.Text, e.Instance) })
}

func indexes(count int) []int {
	all := make([]int, count)
	for i := range all {
		all[i] = i
	}
	return all
}

func (v *viewer) networks(u *unit) list[network] {
	var answer []stop
	asked, isAsked := v.logic.spotAt(v.values.Get("why"))
	if isAsked && running(v.status) {
		answer = v.trace(asked)
	}
	return section[int, network]{
		name: "networks", size: networksPerPage,
		matches: func(n int) bool { return v.matches(u.path, u.pou) || v.networkMatches(u.drawing.Networks[n]) },
		row: func(n int) network {
			declared := &u.drawing.Networks[n]
			shown := network{Number: declared.Number, Title: strings.TrimSpace(declared.Title), Label: declared.Label}
			if asked.unit == u && asked.network == n && isAsked && len(answer) > 0 {
				shown.Asked, shown.Answer = cmp.Or(asked.what().Instance, asked.what().Text), answer
			}
			if why := v.whyIdle(u, n); why != nil {
				shown.Idle = why.String()
			}
			if figure := u.drawing.figures[n](); figure != nil {
				shown.Picture = figure.SVG(v.live(u, n, answer))
			}
			return shown
		},
	}.list(v.query, indexes(len(u.drawing.Networks)))
}

func (v *viewer) live(u *unit, n int, answer []stop) drawing.Live {
	if !running(v.status) {
		return drawing.Live{}
	}
	live := drawing.Live{
		Read:   func(id diagram.ProbeID) drawing.Reading { return v.reading(u, id) },
		Link:   func(e int) string { return v.leadsTo(spot{u, n, e}) },
		Blamed: map[int]bool{},
	}
	if v.whyIdle(u, n) != nil {
		live.Read = func(diagram.ProbeID) drawing.Reading { return drawing.Reading{} }
	}
	for _, s := range answer {
		if s.spot.unit == u && s.spot.network == n {
			live.Blamed[s.spot.element] = true
		}
	}
	return live
}

// leadsTo makes a coil ask why it is off, a contact lead to its coil, and a block to its own logic.
func (v *viewer) leadsTo(s spot) string {
	switch e := s.what(); {
	case writes(e):
		return s.address(s)
	case e.Kind == diagram.Block && e.Instance != "":
		if inner := v.logic.unitAt(s.unit.path + "." + e.Instance); inner != nil {
			return inner.address("logic")
		}
	case e.Kind == diagram.Contact || e.Kind == diagram.Input:
		if point, ok := v.logic.variable(s); ok && len(v.logic.writers[point]) > 0 {
			writer := v.logic.writers[point][0]
			return writer.address(writer)
		}
	}
	return ""
}

// placesOf says where in the logic an output is held off, or at least where it is written.
func (v *viewer) placesOf(output int) (stops []stop, places []link) {
	if !running(v.status) {
		return nil, nil
	}
	if writers := v.logic.writers[output]; len(writers) > 0 {
		var last spot
		for _, last = range slices.Backward(writers) {
			if !v.mayOnlyRead(last, writers) {
				break
			}
		}
		if stops = v.trace(last); len(stops) == 0 {
			places = append(places, link{last.where(), last.address(last)})
		}
	}
	for _, l := range v.logic.assignments[output] {
		places = append(places, link{l.unit.path + ", line " + strconv.Itoa(l.number), l.address()})
	}
	return stops[:min(len(stops), maxNames)], places[:min(len(places), maxReasons)]
}
