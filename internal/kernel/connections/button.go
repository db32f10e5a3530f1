package connections

import (
	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/kernel/flatmem"
)

// Button is a pin whose rising edge acknowledges. A signal reads FALSE while it is
// bad, so a button that is stuck down looks like a press when its signal comes
// back, and when the logic starts.
//
// Unlike a block's Reset, it can be pressed while another button that feeds it is
// still lost. That may be the one on the connection that waits to be acknowledged.
type Button struct {
	down  bool
	doubt fblocks.Doubt
}

// Pressed reports whether the pin has really been pressed since the last scan.
func (b *Button) Pressed(s *Scan, down bool, doubt fblocks.Doubt) bool {
	doubt &^= flatmem.Passivated
	wasUp := !b.down && (b.doubt == 0 || b.doubt == fblocks.Lost && !s.Returned)
	b.down, b.doubt = down, doubt
	return wasUp && down && doubt == 0 && s.Running && !s.Starting
}
