package ffsis_test

import (
	"fmt"
	"log"
	"time"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/ffsis"
)

func must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}

// A transmitter takes its time from a logic solver, publishes a value to it, and
// loses its cable. In a real system the frames and PDUs cross a channel.
func Example() {
	const macroCycle = 10 * time.Millisecond
	timing := ffsis.TimeConfig{Key: 0x1001, MacroCycle: macroCycle, Monitor: ffsis.MonitorConfig{Period: macroCycle}}
	link := ffsis.Link{Key: 0x1001, Index: 16, Size: 1, StaleLimit: 2}

	clock, publisher := must(ffsis.NewClock(timing)), must(ffsis.NewPublisher(link))
	master, subscriber := must(ffsis.NewTimeMaster(timing)), must(ffsis.NewSubscriber(link))
	publisher.Connect()
	subscriber.Connect()

	for n := range 5 {
		now := time.Duration(n) * macroCycle
		var pdu []byte
		if plugged := n < 2; plugged {
			master.Receive(clock.Send(now))
			clock.Receive(now, master.Send(now))
			pdu = publisher.Publish(clock.Cycle(now), fblocks.Good, []byte{42})
		}
		in := subscriber.Receive(master.Cycle(now), pdu)
		fmt.Printf("cycle %d: %d, stale count %d, %v\n", n, in.Value[0], in.StaleCount, in.Status)
	}

	// Output:
	// cycle 0: 42, stale count 0, good
	// cycle 1: 42, stale count 0, good
	// cycle 2: 42, stale count 1, good
	// cycle 3: 42, stale count 2, good
	// cycle 4: 0, stale count 3, bad: black channel failure
}
