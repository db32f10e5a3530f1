package modbus_test

import (
	"context"
	"fmt"
	"log"
	"net/url"
	"time"

	"github.com/fplc-runtime/fplc/channel"
	"github.com/fplc-runtime/fplc/channel/modbus"
)

// thermometer stands for a client of your own, such as goburrow's.
type thermometer struct{ modbus.Client }

func (thermometer) ReadInputRegisters(_, _ uint16) ([]byte, error) { return []byte{0, 21}, nil }

// An embedder passes the driver to the runtime, which then does the rest of this.
func ExampleOptions() {
	driver := modbus.Driver(modbus.Options{
		Dial: func(context.Context, channel.Config) (modbus.Client, error) { return thermometer{}, nil },
	})

	station, err := driver.Open(channel.Config{
		URL:         &url.URL{Scheme: "modbus", Host: "192.0.2.7"},
		Slots:       []channel.Slot{{Name: "temperature", Plain: true, Address: "input:0", Receive: channel.Span{Size: 2}}},
		ReceiveSize: 2,
	})
	if err != nil {
		log.Fatal(err)
	}
	defer station.Close()
	frame := channel.Frame{Image: make([]byte, 2), Valid: make([]bool, 1)}
	for !station.Receive(&frame) {
		station.Send(nil) // starts a poll
		time.Sleep(time.Millisecond)
	}
	fmt.Printf("%d %t\n", frame.Image, frame.Valid)
	// Output: [0 21] [true]
}
