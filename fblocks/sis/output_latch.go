package sis

// SetLatch implements [fblocks.LatchSetter]. A latch that is already set keeps its cause.
func (o *Output) SetLatch() {
	if !o.Latched {
		o.Latched, o.FirstCause = true, CauseNotStored
	}
}

// dropPresumedLatch undoes SetLatch in a block that does not latch, which is known only once it is called.
func (o *Output) dropPresumedLatch() {
	if o.State == OutputNotRun && o.FirstCause == CauseNotStored && !o.Latch {
		o.Latched, o.FirstCause = false, NoCause
	}
}
