package check

import (
	"slices"
	"strings"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/logic/ir"
	"github.com/fplc-runtime/fplc/internal/logic/syntax"
)

// MaxReread bounds the text, in octets, that wires make the checker read more than once.
const MaxReread = 2 << 20

// wire is checked at its first use, which hints at its type just as it would for a nested expression.
type wire struct {
	name  *syntax.Name
	value syntax.Expr
	// place is the variable behind the wire, if it carries nothing else.
	place syntax.Expr
	store *ir.Assign
	v     *ir.Var
	// constant stays untyped for each use. byReference marks an array, a structure or an instance.
	constant    *ir.Const
	byReference bool
	// overflows says that its arithmetic has been made to fault.
	overflows bool
}

// wiring is the wires of the POU that is being checked.
type wiring struct {
	named  map[string]*wire
	listed []*wire
	of     map[*ir.Var]*wire
	reread int
}

func (c *checker) wireName(x syntax.Expr) (*syntax.Name, bool) {
	name, ok := x.(*syntax.Name)
	return name, ok && strings.HasPrefix(name.Key, "__") && c.Generated(name.From) != nil && c.scope.vars[name.Key] == nil
}

// body checks the statements of a POU, and then the wires that nothing has used.
func (c *checker) body(list []syntax.Stmt) []ir.Stmt {
	c.wires = wiring{reread: c.wires.reread}
	body := c.statements(list)
	for _, w := range slices.Backward(c.wires.listed) {
		c.resolveWire(w, nil)
	}
	return body
}

func (c *checker) addWire(w *wire) *wire {
	if c.wires.named == nil {
		c.wires.named, c.wires.of, c.scope.pou.Wires = map[string]*wire{}, map[*ir.Var]*wire{}, map[string]*ir.Var{}
	}
	c.wires.named[w.name.Key] = w
	return w
}

func (c *checker) wireVar(w *wire, t *ir.Type) {
	pou := c.scope.pou
	w.v = &ir.Var{Name: w.name.Key, Pos: w.name.From, Type: t, Owner: pou, Assigned: true, Wire: &ir.Wire{}}
	pou.Type.Fields, c.wires.of[w.v] = append(pou.Type.Fields, w.v), w
}

// wireStatement takes the statements that only a drawing has.
func (c *checker) wireStatement(s syntax.Stmt) (result ir.Stmt, taken bool) {
	switch s := s.(type) {
	case *syntax.Call:
		if name, ok := c.wireName(s.Callee); ok && name.Key == syntax.Cover {
			return c.cover(s), true
		}
		c.declareOutputWires(s)
	case *syntax.Assign:
		name, ok := c.wireName(s.Target)
		if !ok {
			break
		}
		if strings.HasPrefix(name.Key, syntax.LoopWire) {
			return c.closeLoop(name, s.Value), true
		}
		if call, isCall := s.Value.(*syntax.Call); isCall {
			c.declareOutputWires(call)
		}
		w := c.addWire(&wire{name: name, value: s.Value, store: &ir.Assign{At: ir.At(s.From)}})
		if w.place = c.placeBehind(s.Value); strings.HasPrefix(name.Key, syntax.PowerWire) {
			w.place = nil
		}
		c.wires.listed = append(c.wires.listed, w)
		return w.store, true
	}
	return nil, false
}

func (c *checker) placeBehind(x syntax.Expr) syntax.Expr {
	if name, ok := c.wireName(x); ok {
		if w := c.wires.named[strings.TrimPrefix(name.Key, syntax.Again)]; w != nil {
			return w.place
		}
		return nil
	}
	switch x.(type) {
	case *syntax.Name, *syntax.Member, *syntax.Index, *syntax.Address, *syntax.Bit:
		return x
	}
	return nil
}

func (c *checker) cover(s *syntax.Call) ir.Stmt {
	if !c.env.Coverage {
		return nil
	}
	x := c.expression(s.Args[0].Value, nil)
	if _, known := x.(*ir.Const); known || x.Type().Class != ir.Scalar || x.Type().Kind() != fblocks.KindBool {
		return nil
	}
	return &ir.If{At: ir.At(s.From), Arms: []ir.Arm{{Condition: c.operand(x), Branch: c.branch(s.From, "IF")}, c.elseArm(s, nil)}}
}

// closeLoop keeps a value for the next scan.
func (c *checker) closeLoop(name *syntax.Name, value syntax.Expr) ir.Stmt {
	if c.wires.named[name.Key] == nil {
		c.expression(value, nil)
	}
	target := c.wireValue(name, nil)
	return c.assign(target, c.expression(value, target.Type()))
}

// declareOutputWires gives each wire after a => its pin's type. An ENO that the callee does not set is simply its EN.
func (c *checker) declareOutputWires(call *syntax.Call) {
	if c.Generated(call.To-1) == nil {
		return
	}
	var en syntax.Expr = &syntax.Literal{Span: call.Span, Value: "TRUE"}
	call.Args = slices.DeleteFunc(call.Args, func(arg syntax.Arg) bool {
		name, ok := c.wireName(arg.Value)
		if !ok || !arg.Output {
			if arg.Name != nil && arg.Name.Key == "EN" {
				en = arg.Value
			}
			return false
		}
		w, callee := c.addWire(&wire{name: name}), c.calleeOf(call)
		switch {
		case callee != nil && callee.ByKey[arg.Name.Key] != nil:
			c.wireVar(w, callee.ByKey[arg.Name.Key].Type)
		case arg.Name.Key == "ENO":
			w.value = en
			return true
		default:
			c.wireVar(w, invalid)
		}
		return false
	})
}

// calleeOf returns nil for a standard function.
func (c *checker) calleeOf(call *syntax.Call) *ir.Type {
	if name, ok := call.Callee.(*syntax.Name); ok {
		if v := c.lookup(name); v == nil || !isCallable(v.Type) {
			if n := c.types[name.Key]; n != nil && n.t != nil && n.t.POU != nil {
				return n.t
			}
			return nil
		}
	}
	if t := c.reference(call.Callee, nil).Type(); t != nil && isCallable(t) {
		return t
	}
	return nil
}

func (c *checker) resolveWire(w *wire, hint *ir.Type) {
	if w.v != nil {
		return
	}
	var value ir.Expr
	if strings.HasPrefix(w.name.Key, syntax.PowerWire) {
		value = c.condition(w.value, "this")
	} else {
		value = c.expression(w.value, hint)
	}
	if constant, ok := value.(*ir.Const); ok {
		w.constant, value = constant, c.typed(value, hint)
	}
	if w.byReference = value.Type().Class != ir.Scalar && w.place != nil && w.constant == nil; w.byReference || isBad(value) {
		value = &ir.Const{Node: node(w.name, c.plain(fblocks.KindBool))}
	}
	c.wireVar(w, value.Type())
	w.v.Wire.Value, w.store.Value, w.store.Target = value, value, &ir.Ref{Node: node(w.name, w.v.Type), Var: w.v}
	if !w.byReference {
		c.scope.pou.Wires[w.name.Key] = w.v
	}
}

// wireValue returns what a name of a wire reads.
func (c *checker) wireValue(name *syntax.Name, hint *ir.Type) ir.Expr {
	key, again := strings.CutPrefix(name.Key, syntax.Again)
	w := c.wires.named[key]
	switch {
	case w == nil && !strings.HasPrefix(key, syntax.LoopWire):
		// Its statement had a syntax error.
		return poisoned(name)
	case w == nil:
		if hint == nil || hint.Class != ir.Scalar {
			hint = c.bad(name, "nothing here says which type goes round this loop; put a variable into it").Type()
		}
		w = c.addWire(&wire{name: name})
		c.wireVar(w, hint)
	case again && w.place != nil:
		return c.expression(c.reread(w), hint)
	case w.store == nil && w.v == nil:
		return c.expression(w.value, hint)
	}
	switch c.resolveWire(w, hint); {
	case w.byReference:
		return c.expression(c.reread(w), hint)
	case w.constant != nil:
		constant := *w.constant
		constant.Node = node(name, constant.T)
		return &constant
	}
	return &ir.Ref{Node: node(name, w.v.Type), Var: w.v}
}

func (c *checker) reread(w *wire) syntax.Expr {
	span := w.place.Extent()
	if c.wires.reread += int(span.To - span.From); c.wires.reread > MaxReread {
		c.Errorf(span.From, "the variables that wires pass by reference have more than %d characters in all, which is the limit", MaxReread)
		return &syntax.Bad{Span: span}
	}
	return w.place
}

// behindWire returns the variable that a wire brings to a VAR_IN_OUT. Anything else stays as it is.
func (c *checker) behindWire(x syntax.Expr) syntax.Expr {
	name, ok := c.wireName(x)
	w := c.wires.named[nameKey(name)]
	switch {
	case !ok || w != nil && w.store == nil && strings.HasPrefix(name.Key, syntax.OutputWire):
		return x
	case w != nil && w.place != nil:
		return c.reread(w)
	}
	c.Errorf(name.From, "%s goes to a VAR_IN_OUT, which needs a variable; wire one straight to the pin", c.text(x))
	return &syntax.Bad{Span: name.Span}
}

func nameKey(name *syntax.Name) string {
	if name == nil {
		return ""
	}
	return name.Key
}

// checkWires is checkOverflow for the arithmetic that wires bring to x.
func (c *checker) checkWires(x ir.Expr) {
	if len(c.wires.of) == 0 || x.Type() == nil || x.Type().Kind() == fblocks.KindBool {
		return
	}
	switch x := x.(type) {
	case *ir.Ref:
		if w := c.wires.of[x.Var]; w != nil && !w.overflows && x.Var.Wire.Value != nil {
			w.overflows = true
			value := x.Var.Wire.Value
			if enabled, ok := value.(*ir.Enabled); ok {
				value = enabled.X
			}
			checkOverflow(value)
			c.checkWires(value)
		}
	case *ir.Unary, *ir.Binary, *ir.Convert, *ir.Select, *ir.Qualify:
		ir.Operands(x, c.checkWires)
	}
}
