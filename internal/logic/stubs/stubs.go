// Package stubs has the empty declarations that let an editor draw with fplc's
// blocks and connections, and takes them out again when a file comes back.
package stubs

import (
	"slices"
	"strings"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/logic/source"
	"github.com/fplc-runtime/fplc/internal/logic/syntax"
)

const (
	// Marker is a variable that every stub has and sets. Unlike a comment, it outlasts all editors and generators.
	Marker = "FPLC_STUB"
	// ConnectionPrefix starts the name of the type of each connection.
	ConnectionPrefix = "FPLC_IO_"
)

// Remover knows the names that stubs can have.
type Remover struct {
	set           *source.Set
	blocks, types map[string]bool
}

// NewRemover returns a Remover for the real blocks, and the further types that the runtime's own members have.
func NewRemover(set *source.Set, blocks []*fblocks.Type, types []fblocks.DataType) *Remover {
	r := &Remover{set, map[string]bool{}, map[string]bool{}}
	for _, block := range blocks {
		r.blocks[strings.ToUpper(block.Name)] = true
	}
	for _, t := range Types(blocks, types) {
		r.types[strings.ToUpper(t.String())] = true
	}
	return r
}

// Types returns the types that an editor lacks: the SAFE ones, the signals, and the enumerations among the pins and the others.
func Types(blocks []*fblocks.Type, others []fblocks.DataType) (types []fblocks.DataType) {
	for kind := fblocks.KindBool; kind <= fblocks.KindTime; kind++ {
		if types = append(types, fblocks.DataType{Kind: kind, Safe: true}); kind != fblocks.KindTime {
			types = append(types, fblocks.DataType{Kind: kind, Signal: true}, fblocks.DataType{Kind: kind, Safe: true, Signal: true})
		}
	}
	others = slices.Clone(others)
	for _, block := range blocks {
		for _, pin := range block.Pins {
			others = append(others, pin.Type)
		}
	}
	for _, t := range others {
		if t.Enum != nil && !slices.ContainsFunc(types, func(known fblocks.DataType) bool { return known.String() == t.String() }) {
			types = append(types, t)
		}
	}
	return types
}

func isMarked(pou *syntax.POU) bool {
	return slices.ContainsFunc(pou.Vars, func(v *syntax.VarDecl) bool { return v.Name.Key == Marker })
}

// doesNothing also holds for the statement that only keeps an editor from refusing an empty body.
func doesNothing(s syntax.Stmt) bool {
	switch s := s.(type) {
	case *syntax.Jump:
		return true
	case *syntax.Assign:
		name, isName := s.Target.(*syntax.Name)
		return isName && name.Key == Marker
	}
	return false
}

func isEmpty(pou *syntax.POU) bool {
	return !slices.ContainsFunc(pou.Body, func(s syntax.Stmt) bool { return !doesNothing(s) })
}

// isStub reports a stub that cannot be replaced.
func (r *Remover) isStub(pou *syntax.POU, exported bool) bool {
	name := pou.Name
	switch {
	case !isMarked(pou):
		return exported && r.blocks[name.Key] && isEmpty(pou)
	case !isEmpty(pou):
		r.set.Errorf(name.From, "%s is a stub from fplc library, so the logic in it would never run; move that into a block of your own", name.Text)
	case !r.blocks[name.Key] && !strings.HasPrefix(name.Key, ConnectionPrefix):
		r.set.Errorf(name.From, "%s is a stub from fplc library, but this fplc has no such block; use the fplc that wrote it, or delete it", name.Text)
	}
	return true
}

func isConnection(v *syntax.VarDecl) bool {
	t, isName := v.Type.(*syntax.Name)
	return isName && t.Key == ConnectionPrefix+v.Name.Key
}

// Mark is how far a unit had got before a text was added to it.
type Mark struct{ Types, POUs, Globals, Configurations int }

// MarkOf returns how far a unit has got.
func MarkOf(unit *syntax.Unit) Mark {
	return Mark{len(unit.Types), len(unit.POUs), len(unit.Globals), len(unit.Configurations)}
}

func without[T syntax.TypeDecl | syntax.POU | syntax.VarDecl](list []*T, from int, test func(*T) bool) []*T {
	return list[:from+len(slices.DeleteFunc(list[from:], test))]
}

// Remove takes the stubs out of what follows the mark. Exported says that it is from an editor's
// own file. Other text is left alone unless it has a marked stub, and so means what it always has.
func (r *Remover) Remove(unit *syntax.Unit, from Mark, exported bool) {
	if !exported && !slices.ContainsFunc(unit.POUs[from.POUs:], isMarked) {
		return
	}
	unit.Types = without(unit.Types, from.Types, func(t *syntax.TypeDecl) bool { return r.types[t.Name.Key] })
	unit.POUs = without(unit.POUs, from.POUs, func(pou *syntax.POU) bool { return r.isStub(pou, exported) })
	unit.Globals = without(unit.Globals, from.Globals, isConnection)
	for _, pou := range unit.POUs[from.POUs:] {
		pou.Vars = without(pou.Vars, 0, isConnection)
	}
}
