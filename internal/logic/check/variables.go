package check

import (
	"cmp"

	"github.com/fplc-runtime/fplc/internal/logic/ir"
	"github.com/fplc-runtime/fplc/internal/logic/source"
	"github.com/fplc-runtime/fplc/internal/logic/syntax"
)

type pendingVar struct {
	declaration *syntax.VarDecl
	scope       *scope
	resolving   bool
}

var (
	sections = map[string]ir.Section{
		"VAR_INPUT": ir.Input, "VAR_OUTPUT": ir.Output, "VAR_IN_OUT": ir.InOut, "VAR_TEMP": ir.Temporary, "VAR_GLOBAL": ir.Global,
	}
	pouKinds = map[string]ir.POUKind{"PROGRAM": ir.Program, "FUNCTION_BLOCK": ir.FunctionBlock, "FUNCTION": ir.Function}
)

// declareVar adds a variable to names, and returns nil if its name is taken.
func (c *checker) declareVar(d *syntax.VarDecl, names map[string]*ir.Var) *ir.Var {
	if old := names[d.Name.Key]; old != nil {
		c.Errorf(d.Name.From, "%s is already declared, at %s", d.Name.Text, c.Place(old.Pos, d.Name.From))
		return nil
	}
	v := &ir.Var{Name: d.Name.Text, Pos: d.Name.From, Section: sections[d.Section], Retain: d.Retain && !d.Constant}
	if v.Section == ir.Local || v.Section == ir.Global {
		v.Constant = d.Constant
	} else {
		v.ReadOnly = d.Constant
	}
	names[d.Name.Key], c.pending[v] = v, &pendingVar{declaration: d, scope: c.scope}
	return v
}

func (c *checker) declareGlobals(declarations []*syntax.VarDecl) {
	for _, d := range declarations {
		if v := c.declareVar(d, c.globals); v != nil {
			c.unit.Roots, c.unit.Globals = append(c.unit.Roots, v), append(c.unit.Globals, v)
			c.lists[v] = d.List
		}
	}
}

func (c *checker) declarePOU(d *syntax.POU) *scope {
	t := &ir.Type{Class: ir.Block, Name: d.Name.Text, Members: newMembers(), Content: ir.HoldsInstance}
	t.POU = &ir.POU{Kind: pouKinds[d.Keyword], Pos: d.Name.From, Type: t, BodyFrom: d.BodyText.From, BodyTo: d.BodyText.To}
	c.unit.POUs = append(c.unit.POUs, t.POU)
	c.declareType(d.Name, &namedType{t: t})
	s := &scope{pou: t.POU, vars: map[string]*ir.Var{}}
	defer c.enter(s)()
	add := func(declaration *syntax.VarDecl) *ir.Var {
		v := c.declareVar(declaration, s.vars)
		if v != nil && declaration.Section != "VAR_EXTERNAL" {
			v.Owner = t.POU
			addMember(t.Members, v)
		}
		return v
	}
	if d.Result != nil {
		t.POU.Result = add(&syntax.VarDecl{Name: d.Name, Type: d.Result})
	}
	for _, declaration := range d.Vars {
		// Nothing calls a program, so its in-outs have no caller's variable to stand for.
		if v := add(declaration); v != nil && t.POU.Kind == ir.Program && v.Section == ir.InOut {
			v.Section = ir.Input
		}
	}
	if d.MentionsENO && s.vars["ENO"] == nil {
		t.POU.ENO = add(&syntax.VarDecl{
			Section: "VAR_OUTPUT", Name: &syntax.Name{Span: d.Name.Span, Text: "ENO", Key: "ENO"}, Type: &syntax.Name{Key: "BOOL"},
		})
		t.POU.ENO.Assigned = true
	}
	return s
}

// completePOU reads the types of a POU's variables. Its Depth is zero before, and negative meanwhile.
func (c *checker) completePOU(t *ir.Type, use source.Pos) *ir.Type {
	if t.Depth < 0 {
		c.Errorf(use, "%s contains an instance of itself; recursion is refused, because its memory and time have no bound. "+
			"Use an ARRAY of instances and a FOR loop", t.Name)
		return invalid
	}
	if t.Depth == 0 {
		t.Depth = -1
		for _, v := range t.Fields {
			c.resolveVar(v, use)
		}
		t.Depth, t.Values, t.Fields = 1, 1, c.withFlags(t.Fields)
		for _, v := range t.Fields {
			include(t, v)
		}
	}
	return c.bounded(t, t.POU.Pos)
}

// resolveVar reads a variable's declaration, if that has not been done.
func (c *checker) resolveVar(v *ir.Var, use source.Pos) *ir.Var {
	p := c.pending[v]
	if p == nil {
		return v
	}
	if p.resolving {
		c.Errorf(use, "the declaration of %s depends on itself", v.Name)
		v.Type = invalid
		return v
	}
	d := p.declaration
	if c.tooDeep(use) {
		d = &syntax.VarDecl{Name: d.Name}
	}
	defer c.enter(p.scope)()
	p.resolving = true
	if first := c.shared[d.Type]; first != nil {
		v.Type, v.Init = first.Type, first.Init
	} else {
		t := c.typeOf(d.Type, d.Name.Text)
		v.Type, v.Init = t, c.initial(d.Init, t)
	}
	if delete(c.pending, v); d.Shared {
		c.shared[d.Type] = v
	}
	c.checkPlacement(v)
	c.planFlag(v, d.Name.Key)
	if d.Location != nil && d.Section != "VAR_EXTERNAL" {
		c.locate(v, d.Location)
	}
	v.Drives = v.Section == ir.Output && v.Owner != nil && v.Owner.Kind == ir.Program && !v.Type.Holds(ir.HoldsInstance)
	return v
}

func (c *checker) checkPlacement(v *ir.Var) {
	fleeting := v.Section == ir.Temporary || v.Owner != nil && v.Owner.Kind == ir.Function
	switch {
	case v.Section == ir.InOut:
	case v.Type.Holds(ir.HoldsInstance) && v.Section == ir.Input:
		c.Errorf(v.Pos, "an instance of a block cannot be copied into an input; declare %s as VAR_IN_OUT", v.Name)
	case v.Type.Holds(ir.HoldsInstance) && (fleeting || v.Constant):
		c.Errorf(v.Pos, "%s must keep its state between calls; declare it as VAR of a FUNCTION_BLOCK or a PROGRAM", v.Name)
	case v.Retain && fleeting:
		c.Warnf(v.Pos, "%s starts afresh in each call, so RETAIN has no effect", v.Name)
	case v.Retain && v.Type.Holds(ir.HoldsSafetyBlock):
		c.Warnf(v.Pos, "RETAIN has no effect on the safety block in %s: it starts afresh, so that nothing restarts by itself", v.Name)
	}
}

// linkExternals replaces each VAR_EXTERNAL with its global.
func (c *checker) linkExternals(pou *syntax.POU) {
	for _, d := range pou.Vars {
		local := c.scope.vars[d.Name.Key]
		if d.Section != "VAR_EXTERNAL" || local.Pos != d.Name.From {
			continue
		}
		c.resolveVar(local, local.Pos)
		global := c.globals[d.Name.Key]
		switch {
		case global == nil && c.env.Cycle == 0 && !c.configured:
			c.Warnf(local.Pos, "no VAR_GLOBAL declares %s here, so another file of the project must", local.Name)
			local.Section, local.Constant, local.ReadOnly = ir.Global, false, false
			c.unit.Globals = append(c.unit.Globals, local)
			if flag := c.eno.flagOf[local]; flag != nil {
				flag.Section, c.unit.Globals = ir.Global, append(c.unit.Globals, flag)
			}
		case global == nil:
			c.Errorf(local.Pos, "no VAR_GLOBAL declares %s%s", local.Name, c.suggest(local.Name, namesOf(c.globals)))
			local.Type = invalid
		case !identical(global.Type, local.Type):
			c.Errorf(local.Pos, "%s is %s at %s, not %s", local.Name, global.Type.Name, c.Place(global.Pos, local.Pos), local.Type.Name)
			fallthrough
		default:
			c.scope.vars[d.Name.Key] = global
		}
		if v := c.scope.vars[d.Name.Key]; d.Constant {
			if c.scope.unchanged == nil {
				c.scope.unchanged = map[*ir.Var]bool{}
			}
			c.scope.unchanged[cmp.Or(v.Alias, v)] = true
		}
	}
}

// lookup finds a variable from the inside out, or returns nil.
func (c *checker) lookup(name *syntax.Name) *ir.Var {
	v := c.scope.vars[name.Key]
	if p := c.pending[v]; v == nil || p != nil && p.declaration.Section == "VAR_EXTERNAL" {
		v = c.globals[name.Key]
	}
	if v == nil {
		return c.externals[name.Key]
	}
	return c.resolveVar(v, name.From)
}

// listed returns the global that x names with its list, as in GVL.name, or nil if x names no global.
func (c *checker) listed(x *syntax.Member, list *syntax.Name) ir.Expr {
	global := c.globals[x.Name.Key]
	switch actual, isListed := c.lists[global]; {
	case !isListed:
		return nil
	case actual != list.Key:
		return c.bad(list, "%s is not declared, and the global %s is in the list %s, which has the name of its file; write %[2]s alone",
			list.Text, global.Name, actual)
	}
	return c.ref(x, c.resolveVar(global, x.From))
}

func namesOf(maps ...map[string]*ir.Var) func(func(string) bool) {
	return func(yield func(string) bool) {
		for _, vars := range maps {
			for _, v := range vars {
				if !yield(v.Name) {
					return
				}
			}
		}
	}
}
