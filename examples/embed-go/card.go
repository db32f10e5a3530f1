package main

import (
	"encoding/binary"
	"time"

	"github.com/fplc-runtime/fplc/channel"
	"github.com/fplc-runtime/fplc/fdevice"
	"github.com/fplc-runtime/fplc/profisafe"
)

// card stands for the drive's safety card at the far side of the backplane.
type card struct {
	speed uint16
	// buttons has the one that opens the door in bit 0.
	buttons byte
	pulled  bool

	bus             *backplane
	device          *fdevice.Device
	request         channel.Frame
	outputs, answer []byte
}

func plugIn(bus *backplane) (*card, error) {
	device, err := fdevice.New(fdevice.Config{Address: 100, InputSize: 3, OutputSize: 1, SIL: profisafe.SIL3, Seed: profisafe.Seed32})
	if err != nil {
		return nil, err
	}
	return &card{
		bus: bus, device: device, request: channel.Frame{Image: make([]byte, device.OutputPDUSize())},
		outputs: make([]byte, 1), answer: make([]byte, device.InputPDUSize()),
	}, device.Parameterize(bus.slot.Records[0].Data)
}

func (c *card) step(now time.Duration) {
	if !c.pulled {
		c.bus.toCard.Take(&c.request)
	}
	c.device.Receive(now, c.request.Image, fdevice.Control{}, c.outputs)
	c.device.Send(append(binary.BigEndian.AppendUint16(nil, c.speed), c.buttons), fdevice.Control{}, c.answer)
	if !c.pulled {
		c.bus.fromCard.Put(c.answer, nil)
	}
}

func (c *card) unlocked() bool { return c.outputs[0]&1 != 0 }
