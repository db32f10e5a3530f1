package drawn

import (
	"slices"
	"strconv"
	"strings"

	"github.com/fplc-runtime/fplc/internal/logic/ir"
)

// access is a read or a write of a variable, or of the part of it that a path leads to.
type access struct {
	v *ir.Var
	// path ends each member, constant index and bit with a slash. It stops at an index that varies.
	path           string
	varies, writes bool
}

// accessWeight counts an access that is kept as many comparisons, since it costs memory.
const accessWeight = 20

func (a access) overlaps(b access) bool {
	return strings.HasPrefix(a.path, b.path) || strings.HasPrefix(b.path, a.path)
}

// Effects remembers what each POU does to global variables.
type Effects map[*ir.POU][]access

func (f Effects) of(s *Session, pou *ir.POU) []access {
	if _, known := f[pou]; !known {
		f[pou] = nil
		seen := map[access]bool{}
		w := walker{session: s, effects: f, note: func(a access) {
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
	// effects is nil for a walk that stays out of what is called.
	effects Effects
	note    func(access)
	called  func(*ir.Call)
}

// eachCall visits the calls in a POU.
func eachCall(pou *ir.POU, visit func(*ir.Call)) {
	walker{note: func(access) {}, called: visit}.statements(pou.Body)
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
	if a := accessTo(x, writes, w.read); a.v.Wire == nil {
		w.note(a)
	}
}

// accessTo hands the indexes that vary to read.
func accessTo(x ir.Expr, writes bool, read func(ir.Expr)) access {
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
				a.path, a.varies = "", true
				read(x.Index)
			}
		}
	}
	return a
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
	if w.called != nil {
		w.called(call)
	}
	for _, a := range slices.Concat(call.Inputs, call.Outputs) {
		w.assign(a)
	}
	for _, r := range call.References {
		w.place(r.Place, r.Var.Assigned)
	}
	if pou := call.Callee.POU; pou != nil && w.effects != nil && w.session.comparisons < MaxComparisons {
		for _, a := range w.effects.of(w.session, pou) {
			w.session.comparisons += accessWeight
			w.note(a)
		}
	}
}
