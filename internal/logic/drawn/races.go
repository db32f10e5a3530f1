package drawn

import (
	"fmt"
	"slices"
	"sort"
	"strings"

	"github.com/fplc-runtime/fplc/internal/logic/diagram"
	"github.com/fplc-runtime/fplc/internal/logic/ir"
	"github.com/fplc-runtime/fplc/internal/logic/source"
)

// MaxComparisons bounds the search for places where the order matters.
const MaxComparisons = 20_000_000

// use is an access by one of the steps.
type use struct {
	access
	step int
}

// uses returns the accesses to each of the POU's own variables and to the globals, in the order of their first use.
func (l *Lowered) uses(s *Session, effects Effects, aliases Aliases, pou *ir.POU, start source.Pos) (lists [][]use) {
	index, seen := map[access]int{}, map[use]bool{}
	for _, statement := range pou.Body {
		step := l.stepAt(statement.Position() - start)
		add := func(a access) {
			key := access{v: a.v}
			if a.v.Type.Class == ir.External {
				key.path, _, _ = strings.Cut(a.path, "/") // a connection is never used whole
			}
			if _, listed := index[key]; !listed {
				index[key], lists = len(lists), append(lists, nil)
			}
			if u := (use{a, step}); !seen[u] {
				seen[u], lists[index[key]] = true, append(lists[index[key]], u)
			}
		}
		walker{session: s, effects: effects, note: func(a access) {
			if step >= 0 && (a.v.Owner == nil || a.v.Owner == pou) {
				aliases.expand(s, a, add)
			}
		}}.statements([]ir.Stmt{statement})
	}
	return lists
}

// stepAt returns the step that an offset in the part's text belongs to, or -1.
func (l *Lowered) stepAt(offset source.Pos) int { return sort.SearchInts(l.starts, int(offset)+1) - 1 }

// WarnOfOrder reports each pair of elements that share a variable, where one writes it and another rule would swap them.
// The POU is the checked body, whose text is at start.
func (s *Session) WarnOfOrder(l *Lowered, effects Effects, aliases Aliases, pou *ir.POU, start source.Pos) {
	if l.body.Sequential || slices.ContainsFunc(l.body.Elements, isJump) || len(l.steps) == 0 {
		return
	}
	r := &race{Session: s, Lowered: l, others: map[Order]map[step]int{}, lastUse: l.lastUses(), warned: map[int]bool{}}
	for _, order := range otherOrders {
		if r.others[order] = map[step]int{}; !l.ordered {
			for i, step := range schedule(l.body, l.networks, order) {
				r.others[order][step] = i
			}
		}
	}
	for _, list := range l.uses(s, effects, aliases, pou, start) {
		for i, writer := range list {
			if !writer.writes || s.comparisons >= MaxComparisons {
				continue
			}
			s.comparisons += len(list)
			for j, other := range list {
				if j > i {
					r.compare(writer, other)
				} else if !other.writes {
					r.compare(other, writer)
				}
			}
		}
	}
	if s.comparisons >= MaxComparisons {
		s.Warnf(l.steps[0].Pos, "cannot decide where the order of execution matters in %s: too many elements share variables", pou.Type.Name)
	}
}

var otherOrders = []Order{Classic, Document, Merged}

type race struct {
	*Session
	*Lowered
	// others has the place of each step in each other order. It is empty if the project has chosen.
	others  map[Order]map[step]int
	lastUse map[step]int
	warned  map[int]bool
}

// compare takes the earlier use first.
func (r *race) compare(a, b use) {
	if a.step == b.step || !a.overlaps(b.access) || r.warned[a.step] {
		return
	}
	message := r.swap(a, b)
	if message == "" && r.openPLC && !a.writes {
		message = r.reread(a, b)
	}
	if message != "" {
		r.warned[a.step] = true
		r.Warnf(r.steps[a.step].Pos, "%s", message)
	}
}

// mark returns the marks of a coil or an output.
func (s step) mark() diagram.Modifier {
	if s.acts && s.Kind != diagram.Coil {
		return s.In[0].Modifier
	}
	return s.Modifier
}

func (r *race) swap(a, b use) string {
	first, second := r.steps[a.step], r.steps[b.step]
	if m := first.mark(); first.acts && second.acts && (m.Set || m.Reset) && m == second.mark() {
		return ""
	}
	var swapping []string
	for _, order := range otherOrders {
		if r.others[order][first] > r.others[order][second] {
			swapping = append(swapping, string(order))
		}
	}
	if swapping == nil {
		return ""
	}
	verbs := map[bool]string{true: "writes", false: "reads"}
	return fmt.Sprintf("the order matters: this %s %s before %s, in network %d, %s it, but after it in the order %s; "+
		"choose with logic_order: in the project file", verbs[a.writes], source.Clip(a.name()), second.describe(), second.network.number, verbs[b.writes],
		strings.Join(swapping, " or "))
}

func (a access) name() string {
	return strings.TrimSuffix(a.v.Name+"."+strings.ReplaceAll(a.path, "/", "."), ".")
}

// reread explains a variable that is written while a wire still holds its old value.
func (r *race) reread(a, b use) string {
	reader, writer := r.steps[a.step], r.steps[b.step]
	if reader.acts || isBlock(reader.Element) || b.step >= r.lastUse[reader] || r.comparisons >= MaxComparisons || r.onlySealsIn(reader, b.step) {
		return ""
	}
	return fmt.Sprintf("%s is read once, but OpenPLC reads it again after %s has written it; if that is meant, draw it twice",
		source.Clip(a.name()), writer.describe())
}

// onlySealsIn reports whether a contact reaches the later steps only by way of the power of the coil
// that writes its variable. That power is the same when it is worked out again.
func (r *race) onlySealsIn(contact step, writes int) bool {
	coil := r.steps[writes]
	if contact.Kind != diagram.Contact || contact.Modifier != (diagram.Modifier{}) || coil.Kind != diagram.Coil || coil.Modifier != (diagram.Modifier{}) {
		return false
	}
	seen := map[*Element]bool{coil.Element: true}
	var search func(*Element)
	search = func(e *Element) {
		for _, in := range e.In {
			r.comparisons += len(in.Links)
			if slices.EqualFunc(in.Links, coil.In[0].Links, func(a, b Link) bool { return a.From == b.From && a.Pin == b.Pin }) {
				continue
			}
			for _, link := range in.Links {
				if from := link.From; from.passes() && !seen[from] {
					seen[from] = true
					search(from)
				}
			}
		}
		if e.connector != nil {
			search(e.connector)
		}
	}
	for _, later := range r.steps[writes+1 : r.lastUse[contact]+1] {
		r.comparisons++
		search(later.Element)
	}
	return !seen[contact.Element]
}

// lastUses returns the last step that needs each one's value, with no block in between.
func (l *Lowered) lastUses() map[step]int {
	last := map[step]int{}
	for i, s := range slices.Backward(l.steps) {
		if !s.acts && s.Kind == diagram.InOut {
			continue
		}
		if !s.acts && s.passes() {
			i = max(i, last[s])
		}
		s.sources(func(from *Element) { last[step{from, false}] = max(last[step{from, false}], i) })
	}
	return last
}
