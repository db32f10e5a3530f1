// Package check resolves the names of a syntax tree and gives it types. Whether
// plain values reach safe ones is left to package flow.
package check

import (
	"strings"
	"time"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/logic/ir"
	"github.com/fplc-runtime/fplc/internal/logic/source"
	"github.com/fplc-runtime/fplc/internal/logic/syntax"
)

// Environment is what exists before any source is read.
type Environment struct {
	Blocks []*fblocks.Type
	// Yielding are those of Blocks whose names a program may take without a warning.
	Yielding []*fblocks.Type
	// Externals have types of the class External.
	Externals []*ir.Var
	// Cycle is zero if the sources are checked apart from a project.
	Cycle time.Duration
	// Coverage makes branches of a drawing's contacts and coils.
	Coverage bool
}

type checker struct {
	*source.Set
	env  Environment
	unit *ir.Unit

	// Types, globals and the values of enumerations each have their own names.
	types       map[string]*namedType
	globals     map[string]*ir.Var
	externals   map[string]*ir.Var
	enumValues  map[string][]enumValue
	enumMembers map[enumMember]int64
	scalars     map[fblocks.DataType]*ir.Type
	// places has the global at each address in its normal spelling, and spelt at each as it is written.
	places, spelt map[string]*ir.Var
	// lists has the key of the list that each global belongs to.
	lists map[*ir.Var]string
	eno   enoFlags
	// pending holds the declarations of variables until they are needed, so that their order does not matter.
	pending map[*ir.Var]*pendingVar
	// fixed marks the expressions that consist of constants and FOR counters.
	fixed map[ir.Expr]bool
	// shared holds what several names declare at once, as in a, b : ARRAY [1..2] OF INT, so that it is read once.
	shared map[syntax.Type]*ir.Var
	// inOuts holds the VAR_IN_OUTs of each callee.
	inOuts map[*ir.Type][]*ir.Var
	// suggestions counts down the names that may still be compared with misspelt ones.
	suggestions int
	// depth measures the declarations and expressions that are being read within each other.
	depth int

	// configured says that there is a CONFIGURATION, so the sources are a whole.
	configured bool

	scope *scope
	loops []loop
	wires wiring
}

// scope is the names within one POU. The global scope has no POU.
type scope struct {
	pou  *ir.POU
	vars map[string]*ir.Var
	// unchanged has the globals that the POU declares as VAR_EXTERNAL CONSTANT.
	unchanged map[*ir.Var]bool
}

// Check returns the checked program. If it reports errors, parts of the result have the invalid type.
func Check(set *source.Set, tree *syntax.Unit, env Environment) *ir.Unit {
	if tree.TooLarge {
		return &ir.Unit{}
	}
	c := &checker{
		Set: set, env: env, unit: &ir.Unit{}, scope: &scope{}, suggestions: 1_000_000,
		types: map[string]*namedType{}, globals: map[string]*ir.Var{}, externals: map[string]*ir.Var{},
		enumValues: map[string][]enumValue{}, enumMembers: map[enumMember]int64{}, scalars: map[fblocks.DataType]*ir.Type{}, places: map[string]*ir.Var{},
		pending: map[*ir.Var]*pendingVar{}, fixed: map[ir.Expr]bool{},
		spelt: map[string]*ir.Var{}, lists: map[*ir.Var]string{},
		shared: map[syntax.Type]*ir.Var{}, inOuts: map[*ir.Type][]*ir.Var{},
	}
	c.declareBuiltIns()
	c.planENO(tree)
	named := c.declareTypes(tree.Types)
	scopes := make([]*scope, len(tree.POUs))
	for i, pou := range tree.POUs {
		scopes[i] = c.declarePOU(pou)
	}
	c.declareGlobals(tree.Globals)
	for _, n := range named {
		c.resolveNamed(n, n.pos)
	}
	for _, global := range c.unit.Roots {
		c.resolveVar(global, global.Pos)
	}
	c.unit.Globals = c.withFlags(c.unit.Globals)
	for _, s := range scopes {
		c.completePOU(s.pou.Type, s.pou.Pos)
	}
	schedule := c.declareInstances(tree)
	for i, pou := range tree.POUs {
		c.scope = scopes[i]
		c.linkExternals(pou)
		c.scope.pou.Body = c.body(pou.Body)
	}
	c.scope = &scope{}
	c.schedule(schedule)
	c.boundWatched(tree.Tokens)
	return c.unit
}

func (c *checker) declareBuiltIns() {
	for kind := fblocks.KindBool; kind <= fblocks.KindTime; kind++ {
		for _, data := range []fblocks.DataType{{}, {Safe: true}, {Signal: true}, {Safe: true, Signal: true}} {
			if data.Kind = kind; !data.Signal || kind != fblocks.KindTime {
				c.types[data.String()] = &namedType{t: c.scalar(data), builtIn: true}
			}
		}
	}
	c.types["LTIME"] = c.types["TIME"]
	for _, block := range c.env.Blocks {
		c.types[strings.ToUpper(block.Name)] = &namedType{t: c.native(block), builtIn: true}
	}
	for _, external := range c.env.Externals {
		c.externals[strings.ToUpper(external.Name)] = external
		for _, member := range external.Type.Fields {
			member.Type = c.pinType(member.Type.Data)
		}
	}
}

func (c *checker) native(block *fblocks.Type) *ir.Type {
	t := &ir.Type{Class: ir.Native, Name: block.Name, Native: block, Members: newMembers(), Content: ir.HoldsInstance | ir.HoldsNative, Depth: 1}
	if block.Safety {
		t.Content |= ir.HoldsSafetyBlock
	}
	sections := map[fblocks.Direction]ir.Section{fblocks.In: ir.Input, fblocks.Out: ir.Output, fblocks.InOut: ir.InOut, fblocks.Param: ir.Parameter}
	for i := range block.Pins {
		pin := &block.Pins[i]
		v := &ir.Var{Name: pin.Name, Type: c.pinType(pin.Type), Section: sections[pin.Direction], Pin: pin, Offset: pin.Offset, Retain: pin.Retain}
		if offset, ok := pin.DoubtOffset(); ok {
			v.Doubt = offset + 1
		}
		if addMember(t.Members, v); pin.Alias != "" {
			t.ByKey[strings.ToUpper(pin.Alias)] = v
		}
		include(t, v)
	}
	return t
}

// pinType also makes the enumeration of a library known by its name.
func (c *checker) pinType(data fblocks.DataType) *ir.Type {
	if enum := data.Enum; enum != nil && c.types[strings.ToUpper(enum.Name)] == nil {
		t := c.scalar(fblocks.DataType{Kind: data.Kind, Enum: enum})
		c.types[strings.ToUpper(enum.Name)] = &namedType{t: t, builtIn: true}
		c.declareEnumValues(t, true)
	}
	return c.scalar(data)
}

func newMembers() *ir.Members { return &ir.Members{ByKey: map[string]*ir.Var{}} }

func addMember(members *ir.Members, v *ir.Var) {
	members.Fields = append(members.Fields, v)
	members.ByKey[strings.ToUpper(v.Name)] = v
}

// include adds what a member holds to what its type holds.
func include(t *ir.Type, member *ir.Var) {
	t.Depth = max(t.Depth, member.Type.Depth+1)
	if member.IsReference() {
		return
	}
	t.Values = min(t.Values+member.Type.Values, MaxValues+1)
	t.Content |= member.Type.Content
	if member.Retain {
		t.Content |= ir.HoldsRetained
	}
	if member.Location != "" {
		t.Content |= ir.HoldsLocated
	}
}
