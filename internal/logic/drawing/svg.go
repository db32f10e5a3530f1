package drawing

import (
	_ "embed"
	"fmt"
	"html"
	"html/template"
	"strconv"
	"strings"

	"github.com/fplc-runtime/fplc/internal/logic/diagram"
	"github.com/fplc-runtime/fplc/internal/text/diag"
)

// Style is the style sheet that the pictures need. A page may set its colours.
//
//go:embed drawing.css
var Style string

// wide is the width past which a picture is better scrolled than shrunk.
const wide = 1600

// Reading is the value of a probe.
type Reading struct {
	Text string
	// Power is for BOOLs alone, and On says that one is TRUE.
	Power, On bool
}

// Live is what a running controller adds to a picture. The zero Live gives a still one.
type Live struct {
	Read func(diagram.ProbeID) Reading
	// Link returns the address that an element leads to, or nothing.
	Link func(element int) string
	// Blamed has the elements that hold something off.
	Blamed map[int]bool
}

type painter struct {
	*Figure
	Live
	strings.Builder
}

// SVG draws the figure. All that comes from the user's files is escaped.
func (f *Figure) SVG(live Live) template.HTML {
	p := &painter{Figure: f, Live: live}
	width, height, class := f.high.X-f.low.X, f.high.Y-f.low.Y, "network"
	if live.Read != nil {
		class += " live"
	}
	if width > wide {
		class += " broad"
	}
	p.printf(`<svg class="%s" width="%.0f" height="%.0f" viewBox="%.0f %.0f %.0[2]f %.0[3]f" role="group" aria-label="Network %[6]d">`,
		class, width, height, f.low.X, f.low.Y, f.network.Number)
	p.paintWires()
	if f.rightRail != nil {
		p.paintRail(f.rightRail, "")
	}
	for i := range f.shapes {
		p.paintElement(i)
	}
	for i := range f.shapes {
		p.paintValues(i)
	}
	p.WriteString("</svg>")
	return template.HTML(p.String()) //nolint:gosec // every text goes through escape
}

func (p *painter) printf(format string, args ...any) { fmt.Fprintf(p, format, args...) }

func escape(text string) string { return html.EscapeString(diag.Printable(text)) }

func (p *painter) text(class string, x, y float64, text string) {
	if text != "" {
		p.printf(`<text class="%s" x="%.1f" y="%.1f">%s</text>`, class, x, y, escape(label(text)))
	}
}

func (p *painter) read(id diagram.ProbeID) Reading {
	if p.Read == nil || !p.probe(id).Stored {
		return Reading{}
	}
	return p.Read(id)
}

// state is the class of whatever shows a probe.
func (p *painter) state(id diagram.ProbeID) string {
	switch r := p.read(id); {
	case r.On:
		return " on"
	case r.Power:
		return " off"
	}
	return ""
}

// paintWires paints layer by layer, so that wires which meet look like one, and power shows on top.
func (p *painter) paintWires() {
	paths := map[string]*strings.Builder{}
	layers := []string{"sheath", "lining", "wire off", "wire", "wire on"}
	for _, layer := range layers {
		paths[layer] = &strings.Builder{}
	}
	for _, w := range p.wires {
		var path strings.Builder
		for i, corner := range w.route {
			fmt.Fprintf(&path, "%c%.1f %.1f", "ML"[min(i, 1)], corner.X, corner.Y)
		}
		state := p.state(w.value)
		if w.value == 0 && p.Read != nil {
			state = " off"
		}
		if paths["wire"+state].WriteString(path.String()); w.safe {
			paths["sheath"].WriteString(path.String())
			paths["lining"].WriteString(path.String())
		}
	}
	for _, layer := range layers {
		p.printf(`<path class="%s" d="%s"/>`, layer, paths[layer])
	}
	for _, at := range p.junctions {
		p.printf(`<path class="junction" d="M%.1f %.1fh0"/>`, at.X, at.Y)
	}
}

func (p *painter) paintRail(s *shape, state string) {
	p.printf(`<path class="rail%s" d="M%.1f %.1fv%.1f"/>`, state, s.at.X, s.at.Y, s.height)
}

func (p *painter) paintElement(i int) {
	e, s := &p.network.Elements[i], &p.shapes[i]
	if isRail(e) {
		state := ""
		if len(e.Outputs) > 0 {
			state = p.state(e.Outputs[0].Value)
		}
		p.paintRail(s, state)
		return
	}
	if p.Link != nil && p.Link(i) != "" {
		p.printf(`<a href="%s">`, html.EscapeString(p.Link(i)))
		defer p.WriteString("</a>")
	}
	class := string(e.Kind) + "-symbol" + p.state(e.State)
	if p.isSafe(e) {
		class += " safe"
	}
	p.printf(`<g class="%s"><title>%s</title>`, escape(class), escape(p.describe(e)))
	if p.Blamed[i] {
		p.paintBlame(e, s)
	}
	switch {
	case isSwitch(e):
		p.paintSwitch(e, s)
	case e.Kind == diagram.Block:
		p.paintBlock(e, s)
	default:
		p.paintBox(e, s)
	}
	p.text("name", s.at.X+s.width/2, s.at.Y-5, caption(e))
	if e.Order > 0 {
		p.text("order", s.at.X+s.width, s.at.Y+s.height+9, strconv.Itoa(e.Order))
	}
	p.WriteString("</g>")
}

func (p *painter) isSafe(e *diagram.Element) bool {
	switch {
	case isSwitch(e):
		return p.probe(e.State).Safe
	case e.Kind == diagram.Input && IsLiteral(e.Text):
		return false
	}
	for _, pin := range e.Outputs {
		if p.probe(pin.Value).Safe && pin.Name != "ENO" {
			return true
		}
	}
	return false
}

var stateWords = map[diagram.Kind]map[string]string{
	diagram.Contact: {" on": ": closed", " off": ": open"},
	diagram.Coil:    {" on": ": on", " off": ": off"},
}

// describe puts into words what the symbol shows.
func (p *painter) describe(e *diagram.Element) string {
	words := Name(e) + stateWords[e.Kind][p.state(e.State)]
	if p.isSafe(e) {
		return "safe " + words
	}
	return words
}

// Name is what to call an element in a sentence.
func Name(e *diagram.Element) string {
	return strings.Join(strings.Fields(string(e.Kind)+" "+e.Instance+" "+e.Text), " ")
}
