package main

import (
	"go/types"
	"maps"
	"slices"

	"golang.org/x/tools/go/ssa"
)

// leaf is a *term, a reference, a *closure, or nil for what no circuit may depend on, such as a string.
type leaf interface{ isLeaf() }

func (*term) isLeaf()     {}
func (reference) isLeaf() {}
func (*closure) isLeaf()  {}

// value is the leaves of any value, in the order of its fields and elements.
type value []leaf

type closure struct {
	function *ssa.Function
	bindings []value
}

// reference is a pointer or a slice: one of its targets, whose conditions exclude each other.
type reference []target

type target struct {
	when *term
	span
}

// span is a place in an object, which is nil for a nil reference. Its length and capacity count elements.
type span struct {
	object               *object
	at, length, capacity int
}

// object is a variable, with what it holds unless a memory says otherwise.
type object struct {
	data   value
	frozen bool
}

// memory has the objects that a way through the code has changed. It never changes the values that it holds.
type memory map[*object]value

func (m memory) of(o *object) value {
	if data, changed := m[o]; changed {
		return data
	}
	return o.data
}

func (m memory) write(to span, v value) {
	if to.object.frozen {
		panic("a block changes a global variable")
	}
	data := slices.Clone(m.of(to.object))
	copy(data[to.at:][:len(v)], v)
	m[to.object] = data
}

func pointee(t types.Type) types.Type { return t.Underlying().(*types.Pointer).Elem() }

func has(t types.Type, info types.BasicInfo) bool {
	basic, ok := t.Underlying().(*types.Basic)
	return ok && basic.Info()&info != 0
}

func isSigned(t types.Type) bool { return has(t, types.IsInteger) && !has(t, types.IsUnsigned) }

func widthOf(t types.Type) int {
	if has(t, types.IsBoolean) {
		return 1
	}
	return 8 * int(types.SizesFor("gc", "amd64").Sizeof(types.Default(t)))
}

// parts returns the types of a struct's fields or of a tuple's elements.
func parts(t types.Type) (list []types.Type) {
	switch t := t.Underlying().(type) {
	case *types.Struct:
		for field := range t.Fields() {
			list = append(list, field.Type())
		}
	case *types.Tuple:
		for v := range t.Variables() {
			list = append(list, v.Type())
		}
	}
	return list
}

func (x *executor) zero(list ...types.Type) (v value) {
	for _, t := range list {
		switch u := t.Underlying().(type) {
		case *types.Struct, *types.Tuple:
			v = append(v, x.zero(parts(u)...)...)
		case *types.Array:
			v = append(v, slices.Repeat(x.zero(u.Elem()), int(u.Len()))...)
		case *types.Pointer, *types.Slice:
			v = append(v, x.pointer(nil))
		default:
			if v = append(v, nil); has(t, types.IsBoolean|types.IsNumeric) {
				v[len(v)-1] = x.constant(0, widthOf(t))
			}
		}
	}
	return v
}

func (x *executor) size(list ...types.Type) int { return len(x.zero(list...)) }

func (x *executor) pointer(o *object) reference { return reference{{x.truth(true), span{object: o}}} }

// with adds a target, unless it cannot apply.
func (x *executor) with(r reference, when *term, to span) reference {
	if i := slices.IndexFunc(r, func(t target) bool { return t.span == to }); i >= 0 {
		r[i].when = x.or(r[i].when, when)
	} else if !when.is(0) {
		r = append(r, target{when, to})
	}
	return r
}

// merge returns then where the condition holds, and otherwise the other.
func (x *executor) merge(condition *term, then, otherwise value) value {
	merged := make(value, len(then))
	for i := range merged {
		switch a := then[i].(type) {
		case *term:
			if b, ok := otherwise[i].(*term); ok {
				merged[i] = x.choose(condition, a, b)
			}
		case reference:
			if b, ok := otherwise[i].(reference); ok {
				merged[i] = x.mergeReferences(condition, a, b)
			}
		case *closure:
			if b, _ := otherwise[i].(*closure); a == b {
				merged[i] = a
			}
		}
	}
	return merged
}

func (x *executor) mergeReferences(condition *term, then, otherwise reference) (merged reference) {
	if slices.Equal(then, otherwise) {
		return then
	}
	for _, t := range then {
		merged = x.with(merged, x.and(condition, t.when), t.span)
	}
	for _, t := range otherwise {
		merged = x.with(merged, x.and(x.not(condition), t.when), t.span)
	}
	return merged
}

func (x *executor) mergeMemories(condition *term, then, otherwise memory) memory {
	merged := maps.Clone(then)
	maps.Copy(merged, otherwise)
	for o := range merged {
		merged[o] = x.merge(condition, then.of(o), otherwise.of(o))
	}
	return merged
}

// over merges what each target gives. It returns nil if none gives anything.
func (x *executor) over(r reference, each func(span) value) (merged value) {
	for _, t := range r {
		if v := each(t.span); merged == nil {
			merged = v
		} else if v != nil {
			merged = x.merge(t.when, v, merged)
		}
	}
	return merged
}

// load gives zero where there is nothing to load, since the code panics there.
func (x *executor) load(m memory, from reference, t types.Type) value {
	zero := x.zero(t)
	loaded := x.over(from, func(s span) value {
		if s.object == nil {
			return nil
		}
		return m.of(s.object)[s.at:][:len(zero)]
	})
	if loaded == nil {
		return zero
	}
	return loaded
}

func (x *executor) store(m memory, to reference, v value) {
	for _, t := range to {
		if t.object == nil {
			continue
		}
		if len(to) == 1 {
			m.write(t.span, v)
		} else {
			m.write(t.span, x.merge(t.when, v, m.of(t.object)[t.at:]))
		}
	}
}
