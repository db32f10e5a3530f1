package logic

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/fplc-runtime/fplc/internal/logic/ir"
	"github.com/fplc-runtime/fplc/internal/logic/monitor"
	"github.com/fplc-runtime/fplc/internal/logic/source"
)

// Listings returns the POUs that are written as text, and how many more are past the limit. It needs what ForgetUpstream frees.
func (p *Program) Listings() (listings []monitor.Listing, leftOut int) {
	drawn, room := map[string]bool{}, monitor.MaxText
	for _, body := range p.Diagrams() {
		drawn[strings.ToUpper(body.POU)] = true
	}
	for _, pou := range p.unit.POUs {
		if len(pou.Body) == 0 || drawn[strings.ToUpper(pou.Type.Name)] {
			continue
		}
		start, text := p.set.Lines(pou.BodyFrom, pou.BodyTo)
		if len(text) > room {
			leftOut++
			continue
		}
		room -= len(text)
		l := lister{program: p, start: start, end: pou.BodyTo}
		l.statements(pou.Body)
		slices.SortStableFunc(l.uses, func(a, b monitor.Use) int { return cmp.Compare(a.End, b.End) })
		at := p.set.Position(start)
		listings = append(listings, monitor.Listing{
			POU: pou.Type.Name, File: at.File, Function: pou.Kind == ir.Function, FirstLine: at.Line, Text: text,
			Uses: slices.CompactFunc(l.uses, func(a, b monitor.Use) bool { return a.End == b.End }),
		})
	}
	return listings, leftOut
}

// lister finds the variables that one body names.
type lister struct {
	program    *Program
	start, end source.Pos
	uses       []monitor.Use
}

func (l *lister) statements(list []ir.Stmt) {
	for _, s := range list {
		switch s := s.(type) {
		case *ir.Assign:
			l.use(s.Target, true)
			l.read(s.Value)
		case *ir.Evaluate:
			l.read(s.X)
		case *ir.If:
			l.arms(s.Arms)
		case *ir.Case:
			l.read(s.Selector)
			l.arms(s.Arms)
		case *ir.For:
			l.statements(s.Body)
		}
	}
}

func (l *lister) arms(arms []ir.Arm) {
	for _, arm := range arms {
		if arm.Condition != nil {
			l.read(arm.Condition)
		}
		l.statements(arm.Body)
	}
}

func (l *lister) read(x ir.Expr) { l.use(x, false) }

func (l *lister) use(x ir.Expr, written bool) {
	if call, ok := x.(*ir.Call); ok {
		for _, r := range call.References {
			l.use(r.Place, true)
		}
		for _, a := range call.Outputs {
			l.use(a.Target, true)
		}
		// These come last, so that an in-out counts as written. A pin has the value of its argument, which need not stand there twice.
		for _, a := range call.Inputs {
			l.read(a.Value)
		}
		return
	}
	path := l.path(x)
	if to := x.Info().To; path == "" {
		ir.Operands(x, l.read)
	} else if x.Type().Class == ir.Scalar && l.start < to && to <= l.end {
		l.uses = append(l.uses, monitor.Use{End: int(to - l.start), Path: path, Written: written})
	}
}

// path is empty unless x is always the same variable, and that lasts.
func (l *lister) path(x ir.Expr) string {
	switch x := x.(type) {
	case *ir.Ref:
		return l.rootPath(x)
	case *ir.Field:
		of := l.path(x.Of)
		if of == "" || x.Of.Type().IsSignal() {
			return of
		}
		return of + "." + x.Var.Name
	case *ir.Index:
		if index, fixed := x.Index.(*ir.Const); fixed {
			if of := l.path(x.Of); of != "" {
				return of + "[" + strconv.FormatInt(int64(index.Value), 10) + "]"
			}
		}
	}
	return ""
}

func (l *lister) rootPath(x *ir.Ref) string {
	switch v := x.Var; {
	case x.Counter || !v.IsStored() || v.Owner != nil && v.Owner.Kind == ir.Function:
		return ""
	case v.Owner != nil:
		return "." + v.Name
	case v.Location == "":
		return v.Name
	}
	if s := l.program.LocatedAt(x.Var.Location); s != nil {
		return s.Path
	}
	return ""
}
