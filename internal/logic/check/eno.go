package check

import (
	"slices"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/kernel/scalar"
	"github.com/fplc-runtime/fplc/internal/logic/ir"
	"github.com/fplc-runtime/fplc/internal/logic/syntax"
)

// enoFlags keeps the ENO of instances whose block has no such pin. Each is a BOOL beside
// its instance, or an array of them, so a block's own memory stays as Go declares it.
type enoFlags struct {
	// read has the names that stand before some .ENO.
	read map[string]bool
	// all says that a VAR_IN_OUT may give an instance another name, so every instance needs a flag.
	all    bool
	flagOf map[*ir.Var]*ir.Var
	isFlag map[*ir.Var]bool
}

func (c *checker) planENO(tree *syntax.Unit) {
	c.eno = enoFlags{read: tree.BeforeENO, flagOf: map[*ir.Var]*ir.Var{}, isFlag: map[*ir.Var]bool{}}
	c.eno.all = len(tree.BeforeENO) > 0 && slices.ContainsFunc(tree.POUs, func(pou *syntax.POU) bool {
		return slices.ContainsFunc(pou.Vars, func(d *syntax.VarDecl) bool {
			name, isName := d.Type.(*syntax.Name)
			elementary := isName && c.types[name.Key] != nil && c.types[name.Key].t.Class == ir.Scalar
			return d.Section == "VAR_IN_OUT" && !elementary
		})
	})
}

// planFlag makes the flag of a variable whose type is known, if it needs one.
func (c *checker) planFlag(v *ir.Var, key string) {
	if !c.eno.all && !c.eno.read[key] {
		return
	}
	if t := c.flagType(v.Type); t != nil {
		flag := &ir.Var{Name: v.Name + ".ENO", Pos: v.Pos, Type: t, Owner: v.Owner, Assigned: true}
		if v.Section == ir.Global || v.IsReference() {
			flag.Section = v.Section
		}
		c.eno.flagOf[v], c.eno.isFlag[flag] = flag, true
	}
}

func (c *checker) flagType(t *ir.Type) *ir.Type {
	if t.Class == ir.Array {
		element := c.flagType(t.Element)
		if element == nil {
			return nil
		}
		return &ir.Type{
			Class: ir.Array, Name: "ARRAY OF BOOL", Element: element, Low: t.Low, Length: t.Length,
			Depth: element.Depth + 1, Values: t.Length * element.Values,
		}
	}
	if t.Class != ir.Block && t.Class != ir.Native || t.ByKey["ENO"] != nil {
		return nil
	}
	return c.plain(fblocks.KindBool)
}

// withFlags appends the flags of the variables.
func (c *checker) withFlags(vars []*ir.Var) []*ir.Var {
	for _, v := range vars {
		if flag := c.eno.flagOf[v]; flag != nil {
			vars = append(vars, flag)
		}
	}
	return vars
}

// flagBeside returns the place of an instance's flag, or nil if it has none.
func (c *checker) flagBeside(instance ir.Expr) ir.Expr {
	switch x := instance.(type) {
	case *ir.Ref:
		if flag := c.eno.flagOf[x.Var]; flag != nil {
			return &ir.Ref{Node: retyped(x, flag.Type), Var: flag}
		}
	case *ir.Field:
		if flag := c.eno.flagOf[x.Var]; flag != nil {
			return &ir.Field{Node: retyped(x, flag.Type), Of: x.Of, Var: flag}
		}
	case *ir.Index:
		if of := c.flagBeside(x.Of); of != nil {
			return &ir.Index{Node: retyped(x, of.Type().Element), Of: of, Index: x.Index}
		}
	}
	return nil
}

// recordENO makes the call of an instance leave its ENO where it can be read.
func (c *checker) recordENO(x *syntax.Call, instance, call ir.Expr) ir.Expr {
	flag, own := c.flagBeside(instance), instance.Type().POU
	enabled, hasEN := call.(*ir.Enabled)
	if flag == nil && hasEN && len(c.eno.read) > 0 && own != nil && own.ENO != nil {
		flag = field(node(x.Callee, nil), instance, own.ENO)
	}
	if flag == nil {
		return call
	}
	if ir.HasEffect(instance) {
		c.Warnf(x.From, "the index of this instance calls a function, so its ENO is not kept; put the index into a variable first")
		return call
	}
	if !hasEN {
		enabled = &ir.Enabled{Node: node(x, nil), X: call}
	}
	set := func(value bool) *ir.Assign {
		return c.assign(flag, &ir.Const{Node: retyped(flag, flag.Type()), Value: scalar.FromBool(value)})
	}
	// The flag comes first, since the variable of ENO => may be part of its index.
	if own == nil || own.ENO == nil {
		enabled.Done = slices.Insert(enabled.Done, 0, set(true))
	}
	enabled.Skipped = slices.Insert(enabled.Skipped, 0, set(false))
	return enabled
}
