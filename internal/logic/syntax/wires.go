package syntax

// These start the names that the text of a drawing uses without declaring them. A number follows.
// They mean nothing in what a user has written.
const (
	// ValueWire has the type of what is assigned to it, and PowerWire is a BOOL.
	ValueWire = "__W"
	PowerWire = "__P"
	// OutputWire takes an output in a call.
	OutputWire = "__O"
	// LoopWire is read before it is assigned, so its first use gives it its type.
	LoopWire = "__L"
	// Again, before the name of a wire, reads the variable behind it afresh.
	Again = "__A"
	// Cover is called with a wire whose two values count as branches.
	Cover = "__COVER"
)
