package logic

import (
	"errors"
	"fmt"
	"iter"
	"strconv"
	"strings"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/logic/check"
	"github.com/fplc-runtime/fplc/internal/logic/ir"
	"github.com/fplc-runtime/fplc/internal/logic/source"
	"github.com/fplc-runtime/fplc/internal/text/diag"
)

// SymbolKind says what a Symbol names.
type SymbolKind uint8

// The kinds of symbol.
const (
	// Scalar is an elementary value, an enumeration or a signal.
	Scalar SymbolKind = iota
	Structure
	Array
	// Instance is an instance of a function block, native or written in ST.
	Instance
	// ProgramInstance is an instance of a PROGRAM.
	ProgramInstance
)

// Section is where a variable is declared.
type Section = ir.Section

// The sections. A native block's pins are in the section that matches their direction.
const (
	Local     = ir.Local
	Input     = ir.Input
	Output    = ir.Output
	InOut     = ir.InOut
	Parameter = ir.Parameter
	Global    = ir.Global
)

// Symbol is something in memory that keeps its value between scans.
type Symbol struct {
	// Name is the last part of Path, as declared: "estop", or "[2]" in an array.
	Name string
	// Path is "main.estop.DiagCode" or "main.level[2]"; a global's is its bare name.
	Path    string
	Kind    SymbolKind
	Section Section
	Pos     diag.Pos
	// TypeName is the type as a programmer would write it.
	TypeName string
	// Type is a Scalar's type.
	Type fblocks.DataType
	// Offset and Size are its place in memory, where it lies as the Go value would.
	Offset, Size int
	// Block is a native Instance's type, and Pin is a native pin's declaration.
	Block *fblocks.Type
	Pin   *fblocks.Pin
	// Retain and Constant hold for a symbol's children too, and are set in them.
	Retain, Constant bool
	// Location is a located variable's address in upper case, such as "%IX0.1".
	Location string
	// Subrange holds the bounds of a subrange type, and is nil otherwise.
	Subrange *[2]int64

	// v is the variable or member that the symbol is, or is an element of.
	v   *ir.Var
	t   *ir.Type
	set *source.Set
}

func (s *Symbol) withType(t *ir.Type) *Symbol {
	s.t, s.TypeName, s.Type, s.Size, s.Block, s.Subrange = t, t.Name, t.Data, t.Size, t.Native, t.Subrange
	switch {
	case t.Class == ir.Array:
		s.Kind = Array
	case t.Class == ir.Struct:
		s.Kind = Structure
	case t.POU != nil && t.POU.Kind == ir.Program:
		s.Kind = ProgramInstance
	case t.Class != ir.Scalar:
		s.Kind = Instance
	}
	// A safety block that came back in its old state would restart by itself.
	s.Retain = s.Retain && (t.Native == nil || !t.Native.Safety)
	return s
}

func (s *Symbol) member(v *ir.Var) *Symbol {
	child := &Symbol{
		Name: v.Name, Path: v.Name, Section: v.Section, Pos: s.Pos, Offset: s.Offset + v.Offset, Pin: v.Pin,
		Retain: s.Retain || v.Retain, Constant: s.Constant || v.Constant, Location: v.Location, v: v, set: s.set,
	}
	if s.Path != "" {
		child.Path = s.Path + "." + v.Name
	}
	if v.Pin == nil {
		child.Pos = s.set.Position(v.Pos)
	}
	if s.Kind == Structure {
		child.Section = s.Section
	}
	if v.Alias != nil {
		child.Offset, child.v, child.Constant = v.Alias.Offset, v.Alias, child.Constant || v.Alias.Constant
	}
	return child.withType(v.Type)
}

func (s *Symbol) element(i int64) *Symbol {
	name := "[" + strconv.FormatInt(s.t.Low+i, 10) + "]"
	child := &Symbol{
		Name: name, Path: s.Path + name, Section: s.Section, Pos: s.Pos, Offset: s.Offset + int(i)*s.t.Element.Size,
		Retain: s.Retain, Constant: s.Constant, v: s.v, set: s.set,
	}
	return child.withType(s.t.Element)
}

// Children yields the members or elements, with their places in the order. They are made on each call.
func (s *Symbol) Children() iter.Seq2[int, *Symbol] {
	return func(yield func(int, *Symbol) bool) {
		for i := range s.t.Length {
			if !yield(int(i), s.element(i)) {
				return
			}
		}
		if s.Kind == Scalar || s.Kind == Array {
			return
		}
		for i, v := range s.t.Fields {
			if v.IsStored() && v.Wire == nil && !yield(i, s.member(v)) {
				return
			}
		}
	}
}

// Roots returns the global variables and the program instances.
func (p *Program) Roots() []*Symbol { return p.roots }

// find returns the symbols that match, and looks only inside those that may hold one.
func (p *Program) find(matches, mayHold func(*Symbol) bool) (found []*Symbol) {
	var visit func(*Symbol)
	visit = func(s *Symbol) {
		if matches(s) {
			found = append(found, s)
		} else if mayHold(s) {
			for _, child := range s.Children() {
				visit(child)
			}
		}
	}
	for _, root := range p.roots {
		visit(root)
	}
	return found
}

// Natives returns the instances of blocks that are written in Go.
func (p *Program) Natives() []*Symbol {
	return p.find(func(s *Symbol) bool { return s.Block != nil }, func(s *Symbol) bool { return s.t.Holds(ir.HoldsNative) })
}

// Located returns the variables that are declared AT an address.
func (p *Program) Located() []*Symbol { return p.located() }

// LocatedAt returns the first variable at an address, or nil. One that spells it alike comes before the others.
func (p *Program) LocatedAt(address string) *Symbol {
	if s := p.addresses()[strings.ToUpper(address)]; s != nil {
		return s
	}
	return p.addresses()[check.NormalAddress(address)]
}

// Retained returns the scalars that outlast a restart.
func (p *Program) Retained() []*Symbol {
	return p.find(func(s *Symbol) bool { return s.Kind == Scalar && s.Retain && !s.Constant },
		func(s *Symbol) bool { return s.Retain || s.t.Holds(ir.HoldsRetained) })
}

// Lookup finds a symbol by its path, in any letter case.
func (p *Program) Lookup(path string) (*Symbol, error) {
	steps := strings.Split(strings.NewReplacer(" ", "", "[", ".[", ",", "].[").Replace(path), ".")
	s := p.rootNamed[strings.ToUpper(steps[0])]
	if s == nil {
		return nil, errors.New("there is no " + steps[0] + p.suggestRoot(steps[0]))
	}
	var parent *Symbol
	for _, step := range steps[1:] {
		child, err := s.child(step)
		if err != nil {
			if child = parent.beside(s.Name + "." + step); child == nil {
				return nil, err
			}
		}
		parent, s = s, child
	}
	return s, nil
}

// beside finds what lies next to an instance in s, and is named as that instance's member: the ENO of a block that has no such pin.
func (s *Symbol) beside(name string) *Symbol {
	if s == nil || s.Kind == Array {
		return nil
	}
	for _, v := range s.t.Fields {
		if v.IsStored() && strings.EqualFold(v.Name, name) {
			return s.member(v)
		}
	}
	return nil
}

func (p *Program) suggestRoot(name string) string {
	for _, root := range p.roots {
		if root.Kind == ProgramInstance && root.t.ByKey[strings.ToUpper(name)] != nil {
			return "; did you mean " + root.Name + "." + name + "?"
		}
		if root.Kind == ProgramInstance && strings.EqualFold(root.TypeName, name) {
			return "; did you mean its instance, " + root.Name + "?"
		}
	}
	return diag.Suggest(name, func(yield func(string) bool) {
		for _, root := range p.roots {
			yield(root.Name)
		}
	})
}

func (s *Symbol) child(step string) (*Symbol, error) {
	if s.Kind == Array {
		index, err := strconv.ParseInt(strings.TrimSuffix(strings.TrimPrefix(step, "["), "]"), 10, 64)
		if high := s.t.Low + s.t.Length - 1; err != nil || index < s.t.Low || index > high {
			return nil, fmt.Errorf("%s has the elements [%d] to [%d], and no %s", s.Path, s.t.Low, high, step)
		}
		return s.element(index - s.t.Low), nil
	}
	if s.Kind == Scalar {
		return nil, fmt.Errorf("%s is %s, which has no %s", s.Path, s.TypeName, step)
	}
	v := s.t.ByKey[strings.ToUpper(step)]
	if v == nil {
		return nil, fmt.Errorf("%s has no %s%s", s.Path, step, diag.Suggest(step, func(yield func(string) bool) {
			for _, field := range s.t.Fields {
				yield(field.Name)
			}
		}))
	}
	if !v.IsStored() {
		return nil, fmt.Errorf("%s.%s exists only during a call", s.Path, v.Name)
	}
	return s.member(v), nil
}
