package ffsis_test

import (
	"encoding/binary"
	"fmt"
	"log"
	"math"
	"slices"
	"time"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/fblocks/sis"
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

func blockType(name string) *fblocks.Type {
	types := sis.Types()
	return types[slices.IndexFunc(types, func(t *fblocks.Type) bool { return t.Name == name })]
}

// A client lowers the trip limit of a running device, which takes the key switch.
func ExampleClient() {
	const key, index = 0x2001, ffsis.FirstObjectIndex
	comparator, lock := sis.NewComparator(), sis.Lock{}
	comparator.HighLimit, comparator.In = 10, fblocks.Signal[float64]{Value: 9, Status: fblocks.Good}
	device := must(ffsis.NewDevice(ffsis.DeviceConfig{
		Resource: &fblocks.Resource{},
		Objects:  map[uint16]ffsis.Object{index: must(ffsis.Parameters(blockType("SR_CMP"), &comparator))},
		Links:    []ffsis.Link{{Service: ffsis.Access, Key: key, Index: index, LastIndex: index}},
	}))
	server, client := device.Server(0), ffsis.NewClient(key)

	cycle, scan := ffsis.Cycle{Synchronised: true}, &fblocks.Cycle{}
	step := func() {
		cycle.Number++
		device.Step(cycle, scan)
		lock.Step(scan)
		comparator.Step(scan)
	}
	exchange := func(request []byte) ([]byte, error) {
		response := server.Receive(request)
		if step(); response == nil {
			response = server.Execute()
		}
		return client.Receive(response)
	}

	must(exchange(client.Connect()))
	subIndex, _ := ffsis.SubIndex(blockType("SR_CMP"), "HI_LIM")
	limit := ffsis.Address{Index: index, SubIndex: subIndex}
	for _, turned := range []bool{false, true} {
		lock.Key = fblocks.Signal[bool]{Value: turned, Status: fblocks.Good}
		step()
		_, err := exchange(must(client.Write(limit, binary.BigEndian.AppendUint64(nil, math.Float64bits(8.5)))))
		readBack := math.Float64frombits(binary.BigEndian.Uint64(must(exchange(must(client.Read(limit))))))
		fmt.Printf("key %v: limit %v, state %v, error %v\n", turned, readBack, comparator.State, err)
	}

	// Output:
	// key false: limit 10, state WITHIN, error ffsis: the device is write-locked
	// key true: limit 8.5, state HIGH, error <nil>
}
