package exchange

// Bell wakes a channel's goroutine, which receives from it.
type Bell chan struct{}

// NewBell returns a bell that remembers one ring.
func NewBell() Bell { return make(Bell, 1) }

// Ring never waits for the listener.
func (b Bell) Ring() {
	select {
	case b <- struct{}{}:
	default:
	}
}
