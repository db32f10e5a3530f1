package check

import (
	"strings"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/kernel/scalar"
	"github.com/fplc-runtime/fplc/internal/logic/ir"
	"github.com/fplc-runtime/fplc/internal/logic/source"
	"github.com/fplc-runtime/fplc/internal/logic/syntax"
)

// differs warns, in a text that comes from OpenPLC, of something that means something else there.
func (c *checker) differs(at source.Pos, format string, args ...any) {
	if c.Origin(at) == source.OpenPLC {
		c.Warnf(at, "in OpenPLC, which this file seems to come from, "+format+". Once the file is right for fplc, write {fplc} in it", args...)
	}
}

func (c *checker) compareConversion(call *syntax.Call, from, to fblocks.Kind) {
	if (from == fblocks.KindTime) != (to == fblocks.KindTime) && !c.FollowsOpenPLC(call.From) {
		c.differs(call.From, "%s counts seconds; here it counts milliseconds, so a time of 50 is 50 ms and not 50 s", c.text(call.Callee))
	}
}

func isLibraryBlock(t *ir.Type, names ...string) bool {
	if t.Class != ir.Native {
		return false
	}
	family, _, _ := strings.Cut(t.Native.Name, "_")
	for _, name := range names {
		if family == name {
			return true
		}
	}
	return false
}

// compareOutput is for each read of a pin. A counter that goes both ways has its warning where it is called.
func (c *checker) compareOutput(at source.Pos, block *ir.Type, pin *ir.Var) {
	switch {
	case pin.Name != "CV":
	case isLibraryBlock(block, "CTU"):
		c.differs(at, "CV stops at PV; here it counts on. Write MIN(CV, PV) for that")
	case isLibraryBlock(block, "CTD"):
		c.differs(at, "CV stops at 0; here it counts on. Write MAX(CV, 0) for that")
	}
}

func (c *checker) compareCall(call *ir.Call) {
	if isLibraryBlock(call.Callee, "CTUD") {
		c.differs(call.From, "this counter stays between 0 and PV; here it counts past both, and needs as many steps to come back")
	}
	for _, input := range call.Inputs {
		pin, isPin := input.Target.(*ir.Field)
		constant, isConstant := input.Value.(*ir.Const)
		switch {
		case !isPin:
		case pin.Var.Name == "PV" && !isConstant && isLibraryBlock(call.Callee, "CTU"):
			c.differs(pin.From, "this counter stops at PV, so Q goes off when PV is raised; here it counts on")
		case pin.Var.Name == "PT" && isConstant && constant.Value == 0 && isLibraryBlock(call.Callee, "TON", "TOF", "TP"):
			c.differs(pin.From, "a timer with a PT of 0 takes one scan; here it takes none")
		}
	}
}

func (c *checker) compareDivision(o operation, result ir.Expr) {
	b, ok := result.(*ir.Binary)
	if !ok || c.isFixed(b.Y) {
		return
	}
	switch {
	case b.Op == scalar.Mod, b.Op == scalar.Div && o.name == "DIV":
		c.differs(o.pos, "%s by zero gives 0; here it is a fault, so test %s first", o.name, c.text(spanOf(b.Y)))
	case b.Op == scalar.Div && isReal(b.T):
		c.differs(o.pos, "a real divided by zero is infinite; here it is a fault, so test %s first", c.text(spanOf(b.Y)))
	}
}

// compareWidth finds the operators whose result depends on whether an operand has wrapped.
func (c *checker) compareWidth(o operation, written syntax.Expr, operand ir.Expr) {
	b, ok := operand.(*ir.Binary)
	_, isOperator := written.(*syntax.Binary)
	if !ok || !isOperator || !isWhole(b.T) || b.T.Kind().Size() >= 4 || b.Op != scalar.Add && b.Op != scalar.Sub && b.Op != scalar.Mul {
		return
	}
	if o.op.Compares() || o.op == scalar.Div || o.op == scalar.Mod {
		c.differs(b.From, "%s is computed in 32 bits; here it stays within %s. Convert to DINT if it can overflow", c.text(written), b.T.Name)
	}
}

func (c *checker) compareSelection(o operation, index ir.Expr) {
	if o.name == "MUX" && !c.isFixed(index) {
		c.differs(o.pos, "MUX gives 0 for a selector out of range; here that is a fault")
	}
}
