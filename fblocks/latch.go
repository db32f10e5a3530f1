package fblocks

// LatchSetter is a block whose latch the runtime can set. It does so when it
// does not know whether the latch was set: after an unclean end, with a store
// that is lost, and for an instance that the last program did not have.
//
// For a [Latcher] without this method, the runtime finds out on a copy which
// values of its retain pins ClearLatch clears, and sets those.
type LatchSetter interface {
	Block
	// SetLatch is called before the first Step, so the logic has not yet written
	// any pin. Only what it leaves in retain pins lasts.
	SetLatch()
}
