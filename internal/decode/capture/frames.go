package capture

import (
	"io"
	"time"
)

// EachFrame hands over a capture's Ethernet frames, for the decoders of other protocols. A frame's
// data last until the next. It returns how many frames there are.
func EachFrame(r io.Reader, take func(number int, at time.Duration, data []byte) error) (int, error) {
	return eachFrame(r, func(f frame) error { return take(f.number, f.time, f.data) })
}
