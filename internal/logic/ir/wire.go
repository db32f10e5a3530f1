package ir

// Wire marks a variable that holds what is on a wire of a drawing. It has no name that a user could write.
type Wire struct {
	// Value is all that is ever assigned, and before any read. Without one, the wire is judged as any variable of its type.
	Value Expr
	// Safe says that plain values can at most switch it off. Package flow sets it.
	Safe bool
}

// WireOf returns the wire that x is, or nil if it is none or has no single Value.
func WireOf(x Expr) *Wire {
	if ref, ok := x.(*Ref); ok && ref.Var.Wire != nil && ref.Var.Wire.Value != nil {
		return ref.Var.Wire
	}
	return nil
}

// Source returns what a wire, or a chain of them, carries. Any other expression is its own source.
func Source(x Expr) Expr {
	for wire := WireOf(x); wire != nil; wire = WireOf(x) {
		x = wire.Value
	}
	return x
}
