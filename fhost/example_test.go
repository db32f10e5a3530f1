package fhost_test

import (
	"fmt"
	"log"
	"time"

	"github.com/fplc-runtime/fplc/fdevice"
	"github.com/fplc-runtime/fplc/fhost"
	"github.com/fplc-runtime/fplc/profisafe"
)

// A host reads one octet from a device. Two slices stand in for the channel.
func Example() {
	p := profisafe.Parameters{Source: 1, Destination: 100, WatchdogMillis: 150, SIL: profisafe.SIL3, Seed: profisafe.Seed32}
	host, err := fhost.New(fhost.Config{Parameters: p, InputSize: 1})
	if err != nil {
		log.Fatal(err)
	}
	device, err := fdevice.New(fdevice.Config{Address: 100, InputSize: 1, SIL: p.SIL, Seed: p.Seed})
	if err != nil {
		log.Fatal(err)
	}
	if err := device.Parameterize(p.Record()); err != nil {
		log.Fatal(err)
	}

	down, up := make([]byte, host.OutputPDUSize()), make([]byte, host.InputPDUSize())
	inputs := make([]byte, 1)
	for cycle := range 17 {
		now := time.Duration(cycle) * 10 * time.Millisecond
		if cycle == 6 {
			up[0] ^= 1 // the channel damages one PDU
		}
		control := fhost.Control{Acknowledge: cycle >= 14}
		status := host.Receive(now, up, control, inputs)
		if cycle%5 == 1 {
			fmt.Printf("%v: inputs %x, valid %t, OA_Req %t, %v\n", now, inputs, status.Valid, status.AckRequest, status.Fault)
		}
		host.Send(now, nil, control, down)

		device.Receive(now, down, fdevice.Control{}, nil)
		device.Send([]byte{0x2A}, fdevice.Control{}, up)
	}
	// Output:
	// 10ms: inputs 00, valid false, OA_Req false, no fault
	// 60ms: inputs 00, valid false, OA_Req false, a PDU from the device failed its CRC2 check
	// 110ms: inputs 00, valid false, OA_Req true, no fault
	// 160ms: inputs 2a, valid true, OA_Req false, no fault
}
