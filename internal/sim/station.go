package sim

import (
	"time"

	"github.com/fplc-runtime/fplc/channel"
	"github.com/fplc-runtime/fplc/internal/kernel/connections"
	"github.com/fplc-runtime/fplc/internal/kernel/layer"
	"github.com/fplc-runtime/fplc/internal/project"
)

// Station is the simulated devices behind one channel.
type Station struct {
	Devices []*Device
	port    *connections.Port
	// sending says, for each slot, whether its device is on the wire.
	sending []bool
}

// Options are what a station's devices need from their surroundings.
type Options struct {
	Seed uint64
	// Notify gets what the devices' safety layers report. It may be nil.
	Notify func(connection, message string)
}

// NewStation puts devices behind the far end of a channel. There is a place for each connection.
func NewStation(config *project.Station, far channel.Channel, places []Place, memory []byte, options Options) *Station {
	s := &Station{port: connections.NewPort(far, config.FarEnd()), sending: make([]bool, len(places))}
	for i, c := range config.Connections {
		notify := func(message string) {
			if options.Notify != nil {
				options.Notify(c.Name, message)
			}
		}
		seed := options.Seed + uint64(i+1)<<32
		s.Devices = append(s.Devices, newDevice(c, places[i], memory, layer.Options{Seed: seed, Store: &memoryStore{}, Notify: notify}))
		s.port.Attach(i, s.Devices[i].end)
	}
	if pipe, ok := far.(*pipeEnd); ok {
		pipe.sending = s.sending
	}
	return s
}

// Step runs each device once.
func (s *Station) Step(now time.Duration) {
	s.port.Receive(now, func(channel.Record) {})
	anySending := false
	for i, d := range s.Devices {
		before := d.lastLink
		s.sending[i] = d.step(now, s.port.Incoming(i), s.port.Outgoing(i))
		anySending = anySending || s.sending[i]
		if d.lastLink == before {
			continue
		}
		if d.lastLink.connected() {
			s.port.Attach(i, d.end)
		} else {
			s.port.Attach(i, nil)
		}
	}
	// A real channel cannot leave one slot out: that slot repeats its last PDU.
	if anySending {
		s.port.Send(now)
	}
}
