package channel_test

import (
	"fmt"

	"github.com/fplc-runtime/fplc/channel"
)

// A channel's goroutine puts what it receives, and the scan takes the latest, once.
// examples/embed-go has a whole channel.
func ExampleMailbox() {
	received := channel.NewMailbox(2, 1)
	received.Put([]byte{1, 2}, nil)
	received.Put([]byte{3, 4}, nil)

	frame := channel.Frame{Image: make([]byte, 2), Valid: make([]bool, 1)}
	fmt.Printf("%t %d\n", received.Take(&frame), frame.Image)
	fmt.Printf("%t %d\n", received.Take(&frame), frame.Image)
	// Output:
	// true [3 4]
	// false [3 4]
}
