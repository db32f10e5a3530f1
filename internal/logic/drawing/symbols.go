package drawing

import "github.com/fplc-runtime/fplc/internal/logic/diagram"

func letterOf(m diagram.Modifier) (letters string) {
	for i, marked := range []bool{m.Negated, m.Rising, m.Falling, m.Set, m.Reset} {
		if marked {
			letters += "/PNSR"[i : i+1]
		}
	}
	return letters
}

// paintSwitch draws a contact or a coil at one size, however large the file makes it. It is filled while it is closed or on.
func (p *painter) paintSwitch(e *diagram.Element, s *shape) {
	const half, rise = 8.0, 8.5
	x, y := s.at.X+s.width/2, s.at.Y+s.height/2
	if len(s.inputs) > 0 {
		y = s.input(0).Y
		p.printf(`<path class="wire%s" d="M%.1f %.1fH%.1f"/>`, p.state(e.Inputs[0].Value), s.at.X, y, x-half)
	}
	if len(s.outputs) > 0 {
		p.printf(`<path class="wire%s" d="M%.1f %.1fH%.1f"/>`, p.state(e.Outputs[0].Value), x+half, y, s.at.X+s.width)
	}
	if e.Kind == diagram.Contact {
		p.printf(`<path class="gap" d="M%.1f %.1fh16v17h-16z"/><path class="bars" d="M%.1[1]f %.1[2]fv17m16 0v-17"/>`, x-half, y-rise)
	} else {
		p.printf(`<path class="gap" d="M%.1f %.1fa10 10 0 0 0 0 17h12a10 10 0 0 0 0-17z"/>`+
			`<path class="bars" d="M%.1[1]f %.1[2]fa10 10 0 0 0 0 17m12 0a10 10 0 0 0 0-17"/>`, x-6, y-rise)
	}
	if letters := letterOf(e.Modifier); letters == "/" {
		p.printf(`<path class="slash" d="M%.1f %.1fl9-13"/>`, x-4.5, y+6.5)
	} else {
		p.text("letter", x, y+4, letters)
	}
}

func (p *painter) paintBlock(e *diagram.Element, s *shape) {
	p.printf(`<rect class="body" x="%.1f" y="%.1f" width="%.1f" height="%.1f" rx="2"/>`, s.at.X, s.at.Y, s.width, s.height)
	p.text("type", s.at.X+s.width/2, s.at.Y+15, e.Text)
	for i, pin := range e.Inputs {
		p.text("pin", s.input(i).X+5, s.input(i).Y+4, pin.Name)
	}
	for i, pin := range e.Outputs {
		p.text("pin end", s.output(i).X-5, s.output(i).Y+4, pin.Name)
	}
	lines := codeLines(e)
	for i, line := range lines {
		p.text("pin", s.at.X+8, s.at.Y+s.height-8-textHeight*float64(len(lines)-1-i), line)
	}
	p.paintMarks(e, s)
}

// paintBox draws a variable as a box, and what leads elsewhere as an arrow.
func (p *painter) paintBox(e *diagram.Element, s *shape) {
	text := e.Text
	switch e.Kind {
	case diagram.Input, diagram.Output, diagram.InOut:
		p.printf(`<rect class="body" x="%.1f" y="%.1f" width="%.1f" height="%.1f" rx="3"/>`, s.at.X, s.at.Y, s.width, s.height)
	default:
		p.printf(`<path class="body" d="M%.1f %.1fh%.1fl7 %.1fl-7 %.1[4]fH%.1[1]fl5 -%.1[4]fz"/>`, s.at.X, s.at.Y, s.width-7, s.height/2)
	}
	if e.Kind == diagram.Return {
		text = "RETURN"
	}
	p.text("name", s.at.X+s.width/2, s.at.Y+s.height/2+4, text)
	p.paintMarks(e, s)
}

// paintMarks draws a ring at a negated pin, and a letter at one with an edge or a latch.
func (p *painter) paintMarks(e *diagram.Element, s *shape) {
	mark := func(m diagram.Modifier, at point, side float64) {
		if m.Negated {
			p.printf(`<circle class="ring" cx="%.1f" cy="%.1f" r="4"/>`, at.X+4*side, at.Y)
		}
		m.Negated = false
		// On the wire, since between two pins it could belong to either.
		p.text("letter at-pin", at.X+7*side, at.Y+4, letterOf(m))
	}
	for i, pin := range e.Inputs {
		mark(pin.Modifier, s.input(i), -1)
	}
	for i, pin := range e.Outputs {
		mark(pin.Modifier, s.output(i), 1)
	}
}

func (p *painter) paintBlame(e *diagram.Element, s *shape) {
	top, width := s.at.Y-5, max(s.width, textWidth(caption(e)))+10
	if caption(e) != "" {
		top -= textHeight - 2
	}
	p.printf(`<rect class="blame" x="%.1f" y="%.1f" width="%.1f" height="%.1f" rx="6"/>`, s.at.X+(s.width-width)/2, top, width, s.at.Y+s.height+5-top)
}

// paintValues writes each value above the wire that it starts.
func (p *painter) paintValues(i int) {
	e, s := &p.network.Elements[i], &p.shapes[i]
	for pin := range s.outputs {
		if value := e.Outputs[pin].Value; p.valueWidth(e, pin) > 0 {
			p.text("reading"+p.state(value), s.output(pin).X+4, s.output(pin).Y+s.baselines[pin], p.read(value).Text)
		}
	}
}
