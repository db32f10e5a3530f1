package ir

import (
	"math/big"

	"github.com/fplc-runtime/fplc/internal/kernel/scalar"
	"github.com/fplc-runtime/fplc/internal/logic/source"
)

// Node is what every expression has.
type Node struct {
	From, To source.Pos
	T        *Type
}

// Info returns the node.
func (n *Node) Info() *Node { return n }

// Type returns the type of the expression.
func (n *Node) Type() *Type { return n.T }

// Expr is one of the expressions below. Ref, Field and Index are places.
type Expr interface {
	Info() *Node
	Type() *Type
}

type (
	// Const is a value that is known at load time. An Untyped integer is in Whole.
	Const struct {
		Node
		Value scalar.Value
		Whole *big.Int
		// Inverted marks an Untyped integer that NOT has made negative.
		Inverted bool
	}
	// Ref is a variable. Counter marks the variable of an enclosing FOR, which only the loop changes.
	Ref struct {
		Node
		Var     *Var
		Counter bool
	}
	// Field is a member of a structure, an instance or a signal.
	Field struct {
		Node
		Of  Expr
		Var *Var
	}
	// Index is an element of an array.
	Index struct {
		Node
		Of, Index Expr
	}
	// Bit is one bit of an integer or bit string.
	Bit struct {
		Node
		Of     Expr
		Number int
	}
	// Unary applies an operator to X. Checked makes an overflow a fault.
	Unary struct {
		Node
		Op      scalar.Op
		X       Expr
		Checked bool
	}
	// Binary applies an operator to X and Y. Lazy skips Y where X decides an And or Or.
	Binary struct {
		Node
		Op            scalar.Op
		OpPos         source.Pos
		X, Y          Expr
		Checked, Lazy bool
	}
	// Convert changes the kind of a scalar or a signal, and checks a subrange.
	Convert struct {
		Node
		X       Expr
		Checked bool
	}
	// Trust is the explicit conversion of a plain value to a safe one.
	Trust struct {
		Node
		X Expr
	}
	// Qualify makes a good signal of a value.
	Qualify struct {
		Node
		X Expr
	}
	// Good is whether a signal's status is good. AndValue also asks that it is TRUE.
	Good struct {
		Node
		Signal   Expr
		AndValue bool
	}
	// Select is SEL or MUX. Only the chosen option is evaluated.
	Select struct {
		Node
		Index   Expr
		Options []Expr
	}
	// Enabled is a call with EN or ENO. While EN is FALSE it skips X, and is zero.
	Enabled struct {
		Node
		// EN is nil if the call has none.
		EN, X Expr
		// Done is the assignment to ENO's variable after X, and Skipped the one in its place.
		Done, Skipped []*Assign
	}
	// Call runs a block or a function. Its type is nil unless it has a result.
	Call struct {
		Node
		// Callee is the type of the instance, or the function's.
		Callee *Type
		// Instance is nil for a function.
		Instance        Expr
		Inputs, Outputs []*Assign
		References      []Reference
	}
)

// Reference binds a VAR_IN_OUT to the caller's place.
type Reference struct {
	Var   *Var
	Place Expr
}

// Stmt is one of the statements below.
type Stmt interface{ Position() source.Pos }

// At is the position of a statement.
type At source.Pos

// Position implements Stmt.
func (a At) Position() source.Pos { return source.Pos(a) }

type (
	// Assign stores a value of the target's type. The target is a place or a Bit of one.
	Assign struct {
		At
		Target, Value Expr
	}
	// Evaluate is a call whose result, if it has one, is dropped.
	Evaluate struct {
		At
		X Expr
	}
	// If runs the first arm whose condition holds. The last arm has none.
	If struct {
		At
		Arms []Arm
	}
	// Case runs the arm whose labels hold the selector, or else the last, which has none.
	Case struct {
		At
		Selector Expr
		Arms     []Arm
	}
	// For counts from First to Last, at most Turns times.
	For struct {
		At
		Counter     *Ref
		First, Last Expr
		Step        int64
		Turns       uint64
		Body        []Stmt
	}
	// Jump leaves a loop, a turn of it, or the POU.
	Jump struct {
		At
		Kind JumpKind
	}
)

// JumpKind says where a Jump goes.
type JumpKind uint8

// The jumps.
const (
	Exit JumpKind = iota
	Continue
	Return
)

// Arm is one branch of an If or a Case.
type Arm struct {
	Condition Expr
	Labels    []Label
	Body      []Stmt
	// Branch indexes Unit.Branches.
	Branch int
}

// Label is a range of a CASE's selector, with both ends included.
type Label struct{ Low, High scalar.Value }

// Operands calls visit for each expression directly within x, in the order of evaluation.
func Operands(x Expr, visit func(Expr)) {
	switch x := x.(type) {
	case *Field:
		visit(x.Of)
	case *Index:
		visit(x.Of)
		visit(x.Index)
	case *Bit:
		visit(x.Of)
	case *Unary:
		visit(x.X)
	case *Binary:
		visit(x.X)
		visit(x.Y)
	case *Convert:
		visit(x.X)
	case *Trust:
		visit(x.X)
	case *Qualify:
		visit(x.X)
	case *Good:
		visit(x.Signal)
	case *Select:
		visit(x.Index)
		for _, option := range x.Options {
			visit(option)
		}
	case *Enabled:
		if x.EN != nil {
			visit(x.EN)
		}
		visit(x.X)
		visitAssigns(x.Done, visit)
	case *Call:
		if x.Instance != nil {
			visit(x.Instance)
		}
		visitAssigns(x.Inputs, visit)
		for _, reference := range x.References {
			visit(reference.Place)
		}
		visitAssigns(x.Outputs, visit)
	}
}

func visitAssigns(list []*Assign, visit func(Expr)) {
	for _, a := range list {
		visit(a.Value)
		visit(a.Target)
	}
}

// Any reports whether x, or an expression anywhere within it, passes the test.
func Any(x Expr, test func(Expr) bool) bool {
	found := test(x)
	Operands(x, func(operand Expr) { found = found || Any(operand, test) })
	return found
}

// HasEffect reports whether evaluating x may change a variable.
func HasEffect(x Expr) bool {
	return Any(x, func(x Expr) bool {
		switch x.(type) {
		case *Call, *Enabled:
			return true
		}
		return false
	})
}

// Whole returns the expression that x is a part of, or nil.
func Whole(x Expr) Expr {
	switch x := x.(type) {
	case *Field:
		return x.Of
	case *Index:
		return x.Of
	case *Bit:
		return x.Of
	}
	return nil
}

// Root returns the variable that x is or is a part of, or nil if x is no place.
func Root(x Expr) *Ref {
	for ; x != nil; x = Whole(x) {
		if ref, isRef := x.(*Ref); isRef {
			return ref
		}
	}
	return nil
}
