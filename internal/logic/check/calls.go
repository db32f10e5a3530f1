package check

import (
	"slices"
	"strings"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/kernel/scalar"
	"github.com/fplc-runtime/fplc/internal/logic/ir"
	"github.com/fplc-runtime/fplc/internal/logic/syntax"
)

const notCallable = "%s is a PROGRAM, which only the scheduler runs; make it a FUNCTION_BLOCK to call it"

func isCallable(t *ir.Type) bool {
	return t.Class == ir.Block || t.Class == ir.Native || t.Class == ir.External
}

// call prefers an instance, so a variable that only shares a function's name does not hide the function.
func (c *checker) call(x *syntax.Call, hint *ir.Type) ir.Expr {
	if name, isName := x.Callee.(*syntax.Name); isName {
		v := c.lookup(name)
		if v == nil || !isCallable(v.Type) {
			if result := c.function(x, name, hint); result != nil {
				return result
			}
		}
		if v == nil {
			return c.unknownCallee(x, name)
		}
	}
	instance := c.target(x.Callee)
	switch t := instance.Type(); {
	case isBad(instance):
	case !isCallable(t):
		c.bad(x.Callee, "%s is %s, which cannot be called", c.text(x.Callee), t.Name)
	case t.POU != nil && t.POU.Kind == ir.Program:
		c.bad(x.Callee, notCallable, c.text(x.Callee))
	default:
		return c.recordENO(x, instance, c.enabled(x, t, hint, func(args []syntax.Arg) ir.Expr { return c.bind(x, args, t, instance) }))
	}
	return c.skipArguments(x)
}

// function returns nil if there is no function of the name.
func (c *checker) function(x *syntax.Call, name *syntax.Name, hint *ir.Type) ir.Expr {
	if n := c.types[name.Key]; n != nil && n.t != nil && n.t.POU != nil && n.t.POU.Kind == ir.Function {
		t := c.completePOU(n.t, name.From)
		if t.Class == ir.Invalid {
			return poisoned(x)
		}
		return c.enabled(x, t, hint, func(args []syntax.Arg) ir.Expr { return c.bind(x, args, t, nil) })
	}
	if f, ok := standardFunctions[name.Key]; ok {
		return c.enabled(x, nil, hint, func(args []syntax.Arg) ir.Expr { return c.standard(x, args, f, hint) })
	}
	if how, ok := c.conversionNamed(name.Key); ok {
		return c.enabled(x, nil, hint, func(args []syntax.Arg) ir.Expr {
			if inputs := c.ordered(x, args, standardFunction{inputs: one}); inputs != nil {
				return c.explicit(x, how, inputs[0])
			}
			return poisoned(x)
		})
	}
	return nil
}

func (c *checker) unknownCallee(x *syntax.Call, name *syntax.Name) ir.Expr {
	if n := c.types[name.Key]; n != nil && n.t != nil && n.t.POU != nil && n.t.POU.Kind == ir.Program {
		c.bad(name, notCallable, name.Text)
		return c.skipArguments(x)
	} else if n != nil && n.t != nil && isCallable(n.t) {
		c.bad(name, "%s is a type of block; declare an instance, as in VAR first : %[1]s; END_VAR, and call that", name.Text)
		return c.skipArguments(x)
	}
	if refusal := refusalOf(name.Key); refusal != "" {
		// A variable of such a type has been refused where it is declared.
		if !slices.ContainsFunc(x.Args, func(a syntax.Arg) bool { return a.Value != nil && isBad(c.reference(a.Value, nil)) }) {
			c.bad(name, "%s", refusal)
		}
		return poisoned(x)
	}
	c.bad(name, "there is no function or instance %s%s", name.Text, c.suggest(name.Text, func(yield func(string) bool) {
		for name := range namesOf(c.scope.vars, c.globals) {
			yield(name)
		}
		for _, pou := range c.unit.POUs {
			yield(pou.Type.Name)
		}
		for name := range standardFunctions {
			yield(name)
		}
		for from := fblocks.KindBool; from <= fblocks.KindTime; from++ {
			yield(from.String() + "_TO_SAFE" + from.String())
			for to := fblocks.KindBool; to <= fblocks.KindTime; to++ {
				yield(from.String() + "_TO_" + to.String())
			}
		}
	}))
	return c.skipArguments(x)
}

var textFunctions = []string{"LEN", "LEFT", "RIGHT", "MID", "CONCAT", "INSERT", "DELETE", "REPLACE", "FIND"}

// refusalOf explains a standard function that is missing because its types are.
func refusalOf(key string) string {
	from, to, converts := strings.Cut("_"+key, "_TO_")
	switch from = strings.TrimPrefix(from, "_"); {
	case slices.Contains(textFunctions, key), converts && (strings.HasSuffix(from, "STRING") || strings.HasSuffix(to, "STRING")):
		return syntax.NoText
	case converts && (slices.Contains(calendarTypes, from) || slices.Contains(calendarTypes, to)):
		return noCalendar
	}
	return ""
}

// skipArguments still looks for errors in the arguments of a call that has been reported.
func (c *checker) skipArguments(x *syntax.Call) ir.Expr {
	for _, arg := range x.Args {
		if name, bare := arg.Value.(*syntax.Name); arg.Value != nil && (!bare || c.enumValues[name.Key] == nil) {
			c.reference(arg.Value, nil)
		}
	}
	return poisoned(x)
}

// enabled takes EN and ENO out of a call, unless the callee declares pins of those names itself.
func (c *checker) enabled(x *syntax.Call, callee, hint *ir.Type, build func([]syntax.Arg) ir.Expr) ir.Expr {
	var en, eno *syntax.Arg
	var rest []syntax.Arg
	for i, arg := range x.Args {
		implicit := arg.Name != nil && (callee == nil || callee.ByKey[arg.Name.Key] == nil || arg.Name.Key == "ENO" && callee.POU != nil && callee.POU.ENO != nil)
		switch {
		case implicit && arg.Name.Key == "EN" && !arg.Output && en == nil:
			en = &x.Args[i]
		case implicit && arg.Name.Key == "ENO" && arg.Output && eno == nil:
			eno = &x.Args[i]
		default:
			rest = append(rest, arg)
		}
	}
	if en == nil && eno == nil {
		return build(rest)
	}
	result := &ir.Enabled{X: build(rest)}
	if result.X.Type() != nil {
		result.X = c.typed(result.X, hint)
	}
	if result.Node = node(x, result.X.Type()); en != nil && en.Value != nil {
		result.EN = c.condition(en.Value, "EN")
	}
	if eno != nil && eno.Value != nil {
		c.bindENO(result, *eno)
	}
	return result
}

func (c *checker) bindENO(enabled *ir.Enabled, arg syntax.Arg) {
	flag := func(value bool) ir.Expr {
		return &ir.Const{Node: node(arg.Name, c.plain(fblocks.KindBool)), Value: scalar.FromBool(value)}
	}
	target := c.outputTarget(arg.Value)
	if call, ok := enabled.X.(*ir.Call); ok && call.Callee.POU != nil && call.Callee.POU.ENO != nil {
		call.Outputs = append(call.Outputs, c.output(arg, target, pinOf(call, call.Callee.POU.ENO, arg.Name)))
	} else {
		enabled.Done = []*ir.Assign{c.output(arg, target, flag(true))}
	}
	enabled.Skipped = []*ir.Assign{c.output(arg, target, flag(false))}
}

func pinOf(call *ir.Call, v *ir.Var, at syntax.Expr) ir.Expr {
	if call.Instance == nil {
		return &ir.Ref{Node: node(at, v.Type), Var: v}
	}
	return field(node(at, nil), call.Instance, v)
}

// outputTarget is where a call puts a result. A call within its index could overwrite that result first.
func (c *checker) outputTarget(x syntax.Expr) ir.Expr {
	target := c.target(x)
	if ir.HasEffect(target) {
		return c.bad(x, "the index of an output's variable cannot call a function; put the index into a variable first")
	}
	return target
}

func (c *checker) output(arg syntax.Arg, target, value ir.Expr) *ir.Assign {
	if arg.Negated {
		value = c.unary(arg.Name, scalar.Not, c.operand(value))
	}
	return c.assign(target, value)
}

// assign converts the value, and leaves its safety to package flow.
func (c *checker) assign(target, value ir.Expr) *ir.Assign {
	value = c.convert(value, target.Type(), c.text(spanOf(target)))
	if target.Type().Data.Safe {
		checkOverflow(value)
		c.checkWires(value)
	}
	return &ir.Assign{At: ir.At(target.Info().From), Target: target, Value: value}
}

// bind matches the arguments of a call to the pins of a block or a function.
func (c *checker) bind(x *syntax.Call, args []syntax.Arg, callee *ir.Type, instance ir.Expr) *ir.Call {
	call := &ir.Call{Node: node(x, nil), Callee: callee, Instance: instance}
	if instance == nil && callee.POU.Result != nil {
		call.T = callee.POU.Result.Type
	}
	if slices.ContainsFunc(args, func(arg syntax.Arg) bool { return c.isMistakenForNamed(arg, callee) }) {
		return call
	}
	given := make(map[*ir.Var]bool, len(args))
	positional := c.positionalPins(x, args, call)
	for i, arg := range args {
		var pin *ir.Var
		if arg.Name != nil {
			pin = c.memberOf(callee, arg.Name)
		} else if i < len(positional) {
			pin = positional[i]
			arg.Name, arg.Output = &syntax.Name{Span: arg.Value.Extent(), Text: pin.Name}, pin.Section == ir.Output
		}
		if pin != nil && given[pin] {
			c.bad(arg.Name, "%s is given twice", pin.Name)
		} else if pin != nil && arg.Value != nil {
			given[pin] = true
			c.bindPin(call, pin, arg)
		}
	}
	for _, pin := range c.inOutsOf(callee) {
		if !given[pin] {
			c.bad(x, "%s is a VAR_IN_OUT of %s, so every call must give it a variable", pin.Name, callee.Name)
		}
	}
	c.compareCall(call)
	return call
}

func (c *checker) inOutsOf(callee *ir.Type) []*ir.Var {
	pins, known := c.inOuts[callee]
	if !known {
		pins = slices.DeleteFunc(slices.Clone(callee.Fields), func(pin *ir.Var) bool { return !pin.IsReference() || c.eno.isFlag[pin] })
		c.inOuts[callee] = pins
	}
	return pins
}

// isMistakenForNamed reports PIN = value, where the pin's name means nothing else.
func (c *checker) isMistakenForNamed(arg syntax.Arg, callee *ir.Type) bool {
	equality, ok := arg.Value.(*syntax.Binary)
	if !ok || arg.Name != nil || equality.Op != "=" {
		return false
	}
	name, ok := equality.X.(*syntax.Name)
	if !ok || callee.ByKey[name.Key] == nil || c.lookup(name) != nil {
		return false
	}
	c.Errorf(equality.OpPos, "= compares; write %s := to give the pin its value", name.Text)
	return true
}

// positionalPins returns the pins that the arguments without names go to.
func (c *checker) positionalPins(x *syntax.Call, args []syntax.Arg, call *ir.Call) (pins []*ir.Var) {
	count := slices.IndexFunc(args, func(a syntax.Arg) bool { return a.Name != nil })
	if count < 0 {
		count = len(args)
	}
	if i := slices.IndexFunc(args[count:], func(a syntax.Arg) bool { return a.Name == nil }); i >= 0 {
		c.bad(args[count+i].Value, "after a named argument, the others need their names too")
	}
	if count == 0 {
		return nil
	}
	var all []*ir.Var
	for _, pin := range call.Callee.Fields {
		if c.eno.isFlag[pin] {
			continue
		}
		if pin.Section == ir.Input || pin.Section == ir.InOut || pin.Section == ir.Parameter {
			pins, all = append(pins, pin), append(all, pin)
		} else if pin.Section == ir.Output && (call.Callee.POU == nil || pin != call.Callee.POU.ENO) {
			all = append(all, pin)
		}
	}
	switch {
	case count == len(all):
		return all
	case count > len(pins) || count < len(pins) && count == len(args):
		c.bad(x, "%s has %d inputs, but this call gives %d; give all, or name those that you give", call.Callee.Name, len(pins), count)
	}
	return pins[:min(count, len(pins))]
}

func (c *checker) bindPin(call *ir.Call, pin *ir.Var, arg syntax.Arg) {
	place := pinOf(call, pin, arg.Name)
	isInput := pin.Section == ir.Input || pin.Section == ir.Parameter
	isOutput := pin.Section == ir.Output
	if call.Callee.Class == ir.External {
		isInput, isOutput = !pin.ReadOnly, true
	}
	switch {
	case arg.Output && (isOutput || pin.Section == ir.InOut && pin.Pin != nil):
		c.compareOutput(arg.Name.From, call.Callee, pin)
		call.Outputs = append(call.Outputs, c.output(arg, c.outputTarget(arg.Value), place))
	case arg.Output:
		c.bad(arg.Name, "%s is not an output of %s; give it a value with :=", pin.Name, call.Callee.Name)
	case isInput:
		call.Inputs = append(call.Inputs, c.assign(place, c.expression(arg.Value, pin.Type)))
	case isOutput:
		c.bad(arg.Name, "%s is an output of %s; read it with =>", pin.Name, call.Callee.Name)
	case pin.Section != ir.InOut:
		c.bad(arg.Name, "%s is private to %s", pin.Name, call.Callee.Name)
	case pin.Pin != nil:
		target := c.outputTarget(arg.Value)
		call.Inputs, call.Outputs = append(call.Inputs, c.assign(place, target)), append(call.Outputs, c.assign(target, place))
	default:
		c.bindReference(call, pin, arg.Value)
	}
}

func (c *checker) bindReference(call *ir.Call, pin *ir.Var, x syntax.Expr) {
	target := c.target(x)
	if _, isBit := target.(*ir.Bit); isBit {
		c.bad(x, "a single bit cannot be a VAR_IN_OUT; copy it to a BOOL")
	} else if !identical(target.Type(), pin.Type) {
		c.bad(x, "%s is a VAR_IN_OUT, so it needs a variable of exactly its type, %s, but %s is %s", pin.Name, pin.Type.Name, c.text(x), target.Type().Name)
	}
	call.References = append(call.References, ir.Reference{Var: pin, Place: target})
	if flag, own := c.eno.flagOf[pin], c.flagBeside(target); flag != nil && own != nil {
		call.References = append(call.References, ir.Reference{Var: flag, Place: own})
	}
}
