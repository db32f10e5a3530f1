package main

import (
	"go/constant"
	"go/token"
	"go/types"
	"math"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/fplc-runtime/fplc/internal/evidence/prove/circuits"
)

func (x *executor) operands(p *path, list []ssa.Value) (values []value) {
	for _, v := range list {
		values = append(values, x.operand(p, v))
	}
	return values
}

func (x *executor) term(p *path, v ssa.Value) *term { return x.operand(p, v)[0].(*term) }

func (x *executor) reference(p *path, v ssa.Value) reference { return x.operand(p, v)[0].(reference) }

func (x *executor) operand(p *path, v ssa.Value) value {
	switch v := v.(type) {
	case *ssa.Function:
		return value{&closure{function: v}}
	case *ssa.Global:
		if x.globals[v] == nil {
			x.globals[v] = &object{data: x.zero(pointee(v.Type()))}
			if !x.initialising {
				panic("nothing is known of " + v.String())
			}
		}
		return value{x.pointer(x.globals[v])}
	case *ssa.Const:
		switch t := v.Type(); {
		case v.Value == nil || has(t, types.IsString):
			return x.zero(t)
		case has(t, types.IsBoolean):
			return value{x.truth(constant.BoolVal(v.Value))}
		case has(t, types.IsFloat):
			return value{x.constant(math.Float64bits(v.Float64()), widthOf(t))}
		case isSigned(t):
			return value{x.constant(uint64(v.Int64()), widthOf(t))}
		}
		return value{x.constant(v.Uint64(), widthOf(v.Type()))}
	}
	return p.values[v]
}

func (x *executor) evaluate(p *path, v ssa.Value) value {
	switch in := v.(type) {
	case *ssa.Alloc:
		return value{x.pointer(&object{data: x.zero(pointee(in.Type()))})}
	case *ssa.MakeSlice:
		return value{x.newSlice(in.Type(), x.count(p, in.Len), x.count(p, in.Cap))}
	case *ssa.MakeClosure:
		return value{&closure{in.Fn.(*ssa.Function), x.operands(p, in.Bindings)}}
	case *ssa.MakeInterface, *ssa.ChangeInterface:
		return value{nil}
	case *ssa.ChangeType:
		return x.operand(p, in.X)
	case *ssa.Field:
		return x.part(p, in.X, in.Field)
	case *ssa.Extract:
		return x.part(p, in.Tuple, in.Index)
	case *ssa.FieldAddr:
		field := slices.Clone(x.reference(p, in.X))
		for i := range field {
			field[i].at += x.size(parts(pointee(in.X.Type()))[:in.Field]...)
		}
		return value{field}
	case *ssa.IndexAddr:
		return value{x.element(x.elements(p, in.X), x.term(p, in.Index), pointee(in.Type()))}
	case *ssa.Index:
		array := span{object: &object{data: x.operand(p, in.X)}, length: int(in.X.Type().Underlying().(*types.Array).Len())}
		return x.load(p.memory, x.element(reference{{x.truth(true), array}}, x.term(p, in.Index), in.Type()), in.Type())
	case *ssa.Slice:
		return value{x.slice(p, in)}
	case *ssa.UnOp:
		return x.unary(p, in)
	case *ssa.BinOp:
		return value{x.binary(in.Op, in.X.Type(), x.operand(p, in.X), x.operand(p, in.Y))}
	case *ssa.Convert:
		if from, to := in.X.Type(), in.Type(); has(from, types.IsInteger) && has(to, types.IsInteger) {
			return value{x.resize(x.term(p, in.X), widthOf(to), isSigned(from))}
		} else if types.Identical(from.Underlying(), to.Underlying()) {
			return x.operand(p, in.X)
		}
	}
	return x.unknown(x.size(v.Type()))
}

func (x *executor) part(p *path, of ssa.Value, index int) value {
	list := parts(of.Type())
	return x.operand(p, of)[x.size(list[:index]...):][:x.size(list[index])]
}

func (x *executor) count(p *path, v ssa.Value) int {
	t := x.term(p, v)
	if !t.isConstant() {
		panic("a size is no constant")
	}
	return int(t.k)
}

func elementOf(slice types.Type) types.Type { return slice.Underlying().(*types.Slice).Elem() }

func (x *executor) newSlice(t types.Type, length, capacity int) reference {
	return reference{{x.truth(true), span{&object{data: slices.Repeat(x.zero(elementOf(t)), capacity)}, 0, length, capacity}}}
}

// elements takes a pointer to an array for a slice of it.
func (x *executor) elements(p *path, v ssa.Value) reference {
	r := slices.Clone(x.reference(p, v))
	if pointer, ok := v.Type().Underlying().(*types.Pointer); ok {
		length := int(pointer.Elem().Underlying().(*types.Array).Len())
		for i := range r {
			r[i].length, r[i].capacity = length, length
		}
	}
	return r
}

func (x *executor) element(slice reference, index *term, t types.Type) (r reference) {
	size := x.size(t)
	for _, s := range slice {
		for i := range s.length {
			r = x.with(r, x.and(s.when, x.equals(index, i)), span{object: s.object, at: s.at + i*size})
		}
	}
	return r
}

func (x *executor) slice(p *path, in *ssa.Slice) (r reference) {
	is := func(bound ssa.Value, i, otherwise int) *term {
		if bound == nil {
			return x.truth(i == otherwise)
		}
		return x.equals(x.term(p, bound), i)
	}
	size := x.size(elementOf(in.Type()))
	for _, s := range x.elements(p, in.X) {
		if in.Max != nil {
			s.capacity = x.count(p, in.Max)
		}
		for high := range s.capacity + 1 {
			for low := range high + 1 {
				when := x.and(s.when, x.and(is(in.Low, low, 0), is(in.High, high, s.length)))
				r = x.with(r, when, span{s.object, s.at + low*size, high - low, s.capacity - low})
			}
		}
	}
	return r
}

func (x *executor) unary(p *path, in *ssa.UnOp) value {
	switch operand := x.operand(p, in.X)[0].(type) {
	case reference:
		return x.load(p.memory, operand, in.Type())
	case *term:
		if in.Op != token.SUB {
			return value{x.not(operand)}
		}
		if has(in.Type(), types.IsInteger) {
			return value{x.apply(circuits.Sub, operand.width, x.constant(0, operand.width), operand, false)}
		}
	}
	return x.unknown(x.size(in.Type()))
}

var (
	integerOps = map[token.Token]circuits.Op{
		token.AND: circuits.And, token.OR: circuits.Or, token.XOR: circuits.Xor, token.ADD: circuits.Add, token.SUB: circuits.Sub,
		token.MUL: circuits.Mul, token.SHL: circuits.ShiftLeft, token.SHR: circuits.ShiftRight, token.EQL: circuits.Equal, token.LSS: circuits.Less,
	}
	floatOps = map[token.Token]circuits.Op{
		token.ADD: circuits.FloatAdd, token.SUB: circuits.FloatSub, token.MUL: circuits.FloatMul, token.QUO: circuits.FloatDiv,
		token.EQL: circuits.FloatEqual, token.LSS: circuits.FloatLess, token.LEQ: circuits.FloatAtMost,
	}
)

func (x *executor) binary(op token.Token, t types.Type, left, right value) leaf {
	isFloat := has(t, types.IsFloat)
	switch {
	case slices.Contains(left, nil) || slices.Contains(right, nil):
		return nil
	case op == token.NEQ:
		return x.not(x.binary(token.EQL, t, left, right).(*term))
	case op == token.GTR:
		return x.binary(token.LSS, t, right, left)
	case op == token.GEQ:
		return x.binary(token.LEQ, t, right, left)
	case op == token.LEQ && !isFloat:
		return x.not(x.binary(token.LSS, t, right, left).(*term))
	case op == token.AND_NOT:
		return x.binary(token.AND, t, left, value{x.not(right[0].(*term))})
	case !has(t, types.IsBoolean|types.IsNumeric):
		return x.alike(t, left, right)
	}
	a, b := left[0].(*term), right[0].(*term)
	width := a.width
	if op == token.EQL || op == token.LSS || op == token.LEQ {
		width = 1
	}
	if known, ok := floatOps[op]; ok && isFloat && a.width == 64 {
		return x.make(term{op: known, width: width, a: a, b: b})
	}
	if known, ok := integerOps[op]; ok && !isFloat {
		return x.apply(known, width, a, b, isSigned(t))
	}
	return x.unknown(1)[0]
}

// alike compares structs, arrays or references.
func (x *executor) alike(t types.Type, left, right value) *term {
	list := parts(t)
	if array, ok := t.Underlying().(*types.Array); ok {
		list = slices.Repeat([]types.Type{array.Elem()}, int(array.Len()))
	}
	alike := x.truth(list != nil)
	for _, part := range list {
		size := x.size(part)
		alike, left, right = x.and(alike, x.binary(token.EQL, part, left[:size], right[:size]).(*term)), left[size:], right[size:]
	}
	if list != nil {
		return alike
	}
	for _, a := range left[0].(reference) {
		for _, b := range right[0].(reference) {
			if a.object == b.object && (a.at == b.at || a.object == nil) {
				alike = x.or(alike, x.and(a.when, b.when))
			}
		}
	}
	return alike
}

func (x *executor) builtin(p *path, name string, in *ssa.Call, arguments []value) value {
	first, isSlice := arguments[0][0].(reference)
	switch {
	case isSlice && (name == "len" || name == "cap"):
		size := x.over(first, func(s span) value {
			return value{x.constant(uint64(map[string]int{"len": s.length, "cap": s.capacity}[name]), 64)}
		})
		if size == nil {
			return x.zero(in.Type())
		}
		return size
	case (name == "min" || name == "max") && has(in.Type(), types.IsInteger):
		best := arguments[0]
		for _, other := range arguments[1:] {
			best = x.merge(x.binary(map[string]token.Token{"min": token.LSS, "max": token.GTR}[name], in.Type(), other, best).(*term), other, best)
		}
		return best
	case isSlice && name == "append" && x.initialising:
		return value{x.extend(p.memory, in.Type(), first[0].span, arguments[1][0].(reference)[0].span)}
	case name == "ssa:wrapnilchk":
		return arguments[0]
	case name == "copy" || name == "clear":
		panic(name + " is not understood")
	}
	return x.unknown(x.size(in.Type()))
}

func (x *executor) extend(m memory, t types.Type, slice, more span) reference {
	size, length := x.size(elementOf(t)), slice.length+more.length
	put := func(to span, index int, from span) {
		if from.length > 0 {
			m.write(span{object: to.object, at: to.at + index*size}, m.of(from.object)[from.at:][:from.length*size])
		}
	}
	extended := slice
	if length > slice.capacity {
		extended = x.newSlice(t, length, length)[0].span
		put(extended, 0, slice)
	}
	put(extended, slice.length, more)
	extended.length = length
	return reference{{x.truth(true), extended}}
}
