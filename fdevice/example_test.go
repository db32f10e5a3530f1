package fdevice_test

import (
	"fmt"
	"log"
	"time"

	"github.com/fplc-runtime/fplc/fdevice"
	"github.com/fplc-runtime/fplc/profisafe"
)

// A device takes its F-Parameters, answers the host's first PDU, and then hears no more.
func Example() {
	device, err := fdevice.New(fdevice.Config{Address: 100, InputSize: 3, OutputSize: 2, SIL: profisafe.SIL3})
	if err != nil {
		log.Fatal(err)
	}
	if err := device.Parameterize([]byte{0x08, 0x40, 0, 1, 0, 100, 0, 150, 0x00, 0x22}); err != nil {
		log.Fatal(err)
	}

	outputs, answer := make([]byte, 2), make([]byte, device.InputPDUSize())
	device.Receive(0, []byte{0x00, 0x00, 0xb0, 0xb6, 0xea, 0xd5}, fdevice.Control{}, outputs)
	device.Send([]byte{0x0f, 0xff, 0x00}, fdevice.Control{}, answer)
	fmt.Printf("% x\n", answer)

	status := device.Receive(150*time.Millisecond, nil, fdevice.Control{}, outputs)
	fmt.Println(status.Diagnosis)
	// Output:
	// 0f ff 00 30 03 a1 ab
	// diagnosis 78: no new PDU came from the host within the watchdog time
}
