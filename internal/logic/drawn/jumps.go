package drawn

import (
	"slices"
	"strings"

	"github.com/fplc-runtime/fplc/internal/logic/diagram"
	"github.com/fplc-runtime/fplc/internal/logic/syntax"
)

// leap is a jump whose label is still to come.
type leap struct {
	label string
	taken *wire
}

// withJumps runs each network only while no jump is leading past it.
func (l *lowerer) withJumps(trailing []*Element) {
	if !l.checkJumps(trailing) {
		return
	}
	stepsOf := map[*network][]step{}
	for _, s := range l.steps {
		stepsOf[s.network] = append(stepsOf[s.network], s)
	}
	var open []leap
	var skipping *wire
	for _, n := range l.networks {
		l.e = n.top
		before := len(open)
		for _, label := range n.labels {
			open = slices.DeleteFunc(open, func(j leap) bool { return strings.EqualFold(j.label, label.Text) })
		}
		if len(open) < before {
			skipping = l.anyOf(open)
		}
		if skipping != nil {
			n.skipped = skipping.probe
			l.branch("run", "jumped over", own("IF NOT "), skipping, own(" THEN\n"))
		}
		if l.run(stepsOf[n]); skipping != nil {
			l.write(own("END_IF;\n"))
		}
		for _, s := range stepsOf[n] {
			if !isJump(s.Element) {
				continue
			}
			l.e = s.Element
			taken := l.enabled[s.Element]
			if skipping != nil {
				taken = l.define(syntax.PowerWire, s.describe(), own("NOT "), skipping, own(" AND "), taken)
			}
			if s.State = taken.probe; s.Kind == diagram.Return {
				l.branch("returning", "going on", own("IF "), taken, own(" THEN RETURN; END_IF;\n"))
			} else {
				open = append(open, leap{s.Text, taken})
				skipping = l.anyOf(open)
			}
		}
	}
}

func (l *lowerer) anyOf(open []leap) *wire {
	if len(open) == 0 {
		return nil
	}
	terms := []term{open[0].taken}
	for _, j := range open[1:] {
		terms = append(terms, own(" OR "), j.taken)
	}
	return l.define(syntax.PowerWire, "the jump", terms...)
}

func (l *lowerer) checkJumps(trailing []*Element) bool {
	errors, jumps, places := l.Errors(), those(l.body.Elements, isJump), map[string]int{}
	if !l.within(len(jumps), MaxJumps, jumps[len(jumps)-1].Pos, "jumps and returns in one POU") {
		return false
	}
	index := map[*network]int{}
	for i, n := range append(slices.Clone(l.networks), &network{labels: trailing}) {
		index[n] = i
		for _, label := range n.labels {
			if _, taken := places[strings.ToUpper(label.Text)]; taken {
				l.Errorf(label.Pos, "another label has this name")
			}
			places[strings.ToUpper(label.Text)] = i
		}
	}
	for _, e := range jumps {
		switch place, found := places[strings.ToUpper(e.Text)]; {
		case e.Kind == diagram.Jump && !found:
			l.Errorf(e.Pos, "there is no label of this name")
		case e.Kind == diagram.Jump && place <= index[e.network]:
			l.Errorf(e.Pos, "a backward jump is refused, because a scan with one may never end; write the loop as a FOR in Structured Text")
		case l.openPLC:
			l.Warnf(e.Pos, "OpenPLC ignores this; here it is carried out")
		}
	}
	return l.Errors() == errors
}
