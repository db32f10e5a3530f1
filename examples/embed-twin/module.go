package main

import (
	"time"

	"github.com/fplc-runtime/fplc/channel/image"
	"github.com/fplc-runtime/fplc/fdevice"
	"github.com/fplc-runtime/fplc/profisafe"
)

// module stands for a PROFIsafe module whose emergency stop is released.
type module struct {
	device          *fdevice.Device
	outputs, answer []byte
}

func plugIn(slot image.Slot) (*module, error) {
	device, err := fdevice.New(fdevice.Config{Address: 100, InputSize: 1, OutputSize: 1, SIL: profisafe.SIL3, Seed: profisafe.Seed32})
	if err != nil {
		return nil, err
	}
	return &module{device, make([]byte, 1), make([]byte, device.InputPDUSize())}, device.Parameterize(slot.Records[0].Data)
}

func (m *module) step(now time.Duration, pdu []byte) {
	const estopReleased = 1
	m.device.Receive(now, pdu, fdevice.Control{}, m.outputs)
	m.device.Send([]byte{estopReleased}, fdevice.Control{}, m.answer)
}

func (m *module) motorOn() bool { return m.outputs[0]&1 != 0 }
