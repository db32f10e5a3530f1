package drawn

import (
	"fmt"
	"slices"
	"sort"
	"strconv"
	"strings"

	"github.com/fplc-runtime/fplc/internal/logic/diagram"
	"github.com/fplc-runtime/fplc/internal/logic/ir"
	"github.com/fplc-runtime/fplc/internal/logic/source"
)

// MaxComparisons bounds the search for places where the order matters.
const MaxComparisons = 20_000_000

// access is a read or a write of a variable, or of the part of it that a path leads to.
type access struct {
	v *ir.Var
	// path ends each member, constant index and bit with a slash. It stops at an index that varies.
	path   string
	writes bool
}

func (a access) overlaps(b access) bool {
	return strings.HasPrefix(a.path, b.path) || strings.HasPrefix(b.path, a.path)
}

// Effects remembers what each POU does to global variables.
type Effects map[*ir.POU][]access

func (f Effects) of(s *Session, pou *ir.POU) []access {
	if _, known := f[pou]; !known {
		f[pou] = nil
		seen := map[access]bool{}
		w := walker{s, f, func(a access) {
			if a.v.Owner == nil && !seen[a] {
				seen[a], f[pou] = true, append(f[pou], a)
			}
		}}
		w.statements(pou.Body)
	}
	return f[pou]
}

type walker struct {
	session *Session
	effects Effects
	note    func(access)
}

func (w walker) statements(list []ir.Stmt) {
	for _, s := range list {
		switch s := s.(type) {
		case *ir.Assign:
			w.assign(s)
		case *ir.Evaluate:
			w.read(s.X)
		case *ir.If:
			w.arms(s.Arms)
		case *ir.Case:
			w.read(s.Selector)
			w.arms(s.Arms)
		case *ir.For:
			w.place(s.Counter, true)
			w.statements(s.Body)
		}
	}
}

func (w walker) arms(arms []ir.Arm) {
	for _, arm := range arms {
		if arm.Condition != nil {
			w.read(arm.Condition)
		}
		w.statements(arm.Body)
	}
}

func (w walker) assign(a *ir.Assign) {
	w.read(a.Value)
	w.place(a.Target, true)
}

func (w walker) place(x ir.Expr, writes bool) {
	a := access{v: ir.Root(x).Var, writes: writes}
	for ; x != nil; x = ir.Whole(x) {
		switch x := x.(type) {
		case *ir.Field:
			a.path = x.Var.Name + "/" + a.path
		case *ir.Bit:
			a.path = strconv.Itoa(x.Number) + "/" + a.path
		case *ir.Index:
			if constant, ok := x.Index.(*ir.Const); ok {
				a.path = strconv.FormatInt(int64(constant.Value), 10) + "/" + a.path
			} else {
				a.path = ""
				w.read(x.Index)
			}
		}
	}
	if a.v.Wire == nil {
		w.note(a)
	}
}

func (w walker) read(x ir.Expr) {
	call, isCall := x.(*ir.Call)
	switch {
	case ir.Root(x) != nil:
		w.place(x, false)
		return
	case !isCall:
		ir.Operands(x, w.read)
		return
	case call.Instance != nil && call.Callee.Class != ir.External:
		w.place(call.Instance, true)
	}
	for _, a := range slices.Concat(call.Inputs, call.Outputs) {
		w.assign(a)
	}
	for _, r := range call.References {
		w.place(r.Place, r.Var.Assigned)
	}
	if pou := call.Callee.POU; pou != nil && w.session.comparisons < MaxComparisons {
		// An access that is kept costs memory, and so weighs more than a comparison.
		const weight = 20
		for _, a := range w.effects.of(w.session, pou) {
			w.session.comparisons += weight
			w.note(a)
		}
	}
}

// use is an access by one of the steps.
type use struct {
	access
	step int
}

// uses returns the accesses to each of the POU's own variables and to the globals, in the order of their first use.
func (l *Lowered) uses(s *Session, effects Effects, pou *ir.POU, start source.Pos) (lists [][]use) {
	index, seen := map[*ir.Var]int{}, map[use]bool{}
	for _, statement := range pou.Body {
		step := sort.SearchInts(l.starts, int(statement.Position()-start)+1) - 1
		walker{s, effects, func(a access) {
			if u := (use{a, step}); step >= 0 && !seen[u] && (a.v.Owner == nil || a.v.Owner == pou) {
				if _, listed := index[a.v]; !listed {
					index[a.v], lists = len(lists), append(lists, nil)
				}
				seen[u], lists[index[a.v]] = true, append(lists[index[a.v]], u)
			}
		}}.statements([]ir.Stmt{statement})
	}
	return lists
}

// WarnOfOrder reports each pair of elements that share a variable, where one writes it and another rule would swap them.
// The POU is the checked body, whose text is at start.
func (s *Session) WarnOfOrder(l *Lowered, effects Effects, pou *ir.POU, start source.Pos) {
	if l.body.Sequential || slices.ContainsFunc(l.body.Elements, isJump) || len(l.steps) == 0 {
		return
	}
	others := map[Order]map[step]int{}
	for _, order := range []Order{Classic, Document, Merged} {
		if others[order] = map[step]int{}; !l.ordered {
			for i, step := range schedule(l.body, l.networks, order) {
				others[order][step] = i
			}
		}
	}
	lastUse, warned := l.lastUses(), map[int]bool{}
	for _, list := range l.uses(s, effects, pou, start) {
		if !slices.ContainsFunc(list, func(u use) bool { return u.writes }) {
			continue
		}
		s.comparisons += len(list) * len(list) / 2
		for i := 0; i < len(list) && s.comparisons < MaxComparisons; i++ {
			for _, b := range list[i+1:] {
				a := list[i]
				if !a.writes && !b.writes || a.step == b.step || warned[a.step] || !a.overlaps(b.access) {
					continue
				}
				message := l.swap(a, b, others)
				if message == "" && l.openPLC && b.step < lastUse[l.steps[a.step]] {
					message = l.reread(a, b)
				}
				if message != "" {
					warned[a.step] = true
					s.Warnf(l.steps[a.step].Pos, "%s", message)
				}
			}
		}
	}
	if s.comparisons >= MaxComparisons {
		s.Warnf(l.steps[0].Pos, "cannot decide where the order of execution matters in %s: too many elements share variables", pou.Type.Name)
	}
}

// mark returns the marks of a coil or an output.
func (s step) mark() diagram.Modifier {
	if s.acts && s.Kind != diagram.Coil {
		return s.In[0].Modifier
	}
	return s.Modifier
}

func (l *Lowered) swap(a, b use, others map[Order]map[step]int) string {
	first, second := l.steps[a.step], l.steps[b.step]
	if m := first.mark(); first.acts && second.acts && (m.Set || m.Reset) && m == second.mark() {
		return ""
	}
	var swapping []string
	for _, order := range []Order{Classic, Document, Merged} {
		if others[order][first] > others[order][second] {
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
func (l *Lowered) reread(a, b use) string {
	reader, writer := l.steps[a.step], l.steps[b.step]
	m := writer.mark()
	sealsIn := reader.Kind == diagram.Contact && reader.Modifier == diagram.Modifier{} && writer.Kind == diagram.Coil &&
		writer.network == reader.network && !m.Negated && !m.Reset
	if a.writes || reader.acts || isBlock(reader.Element) || sealsIn {
		return ""
	}
	return fmt.Sprintf("%s is read once, but OpenPLC reads it again after %s has written it; if that is meant, draw it twice",
		source.Clip(a.name()), writer.describe())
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
