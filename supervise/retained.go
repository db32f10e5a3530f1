package supervise

// Retained is what a controller gets back from its last run. The zero Retained is a first start.
type Retained struct {
	// Values holds, by path, the points marked Retain and the parameters that an
	// operator changed. A value that no longer fits its point is ignored.
	Values map[string]Value
	// Blobs holds the last [Blob] of each connection, by its name.
	Blobs map[string][]byte
	// Hold, if it is not empty, says why the controller must start in the fault
	// state, and wait for an operator's restart.
	// With a Hold, a latching block starts latched unless Values has its retain pins.
	Hold string
	// Doubtful says that a trip may be missing from Values, as after an unclean end.
	// Every latching block then starts latched, and every safety connection passivated.
	Doubtful bool
}

// Blob is a device's individual parameters, which the controller keeps for its replacement.
type Blob struct {
	Connection string
	// Data never changes, and may be kept.
	Data []byte
}
