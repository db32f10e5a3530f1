// Package modbus carries a station over Modbus TCP or RTU: safety PDUs in
// registers, as a black channel, and ordinary coils and registers as plain I/O.
// The host end is the client and the device end the server. It carries no records.
//
//	modbus://192.0.2.7:502?unit=1&timeout=500ms
//	modbus-rtu:///dev/ttyUSB0?unit=1&baud=19200&parity=even
//
// A connection's address is a table and a first address counted from 0, such as
// "coils:0" or "inputs=discrete:0-3 outputs=holding:16". See docs/protocols/modbus.md.
package modbus

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/fplc-runtime/fplc/channel"
	"github.com/fplc-runtime/fplc/channel/internal/notation"
)

// Client is a connection to one Modbus unit. The methods are a subset of
// github.com/goburrow/modbus's Client, so that one fits as it is. Data is as on
// the wire: registers big-endian, and bits from the first octet's lowest.
//
// One goroutine calls a Client, and is done with a result before the next call.
// After any error but an [Exception] the Client is closed, if it is an
// [io.Closer], and another is dialled; so a late reply answers no later request.
//
// The option write=single also needs that library's WriteSingleCoil and WriteSingleRegister.
type Client interface {
	ReadCoils(address, quantity uint16) ([]byte, error)
	ReadDiscreteInputs(address, quantity uint16) ([]byte, error)
	ReadInputRegisters(address, quantity uint16) ([]byte, error)
	ReadHoldingRegisters(address, quantity uint16) ([]byte, error)
	WriteMultipleCoils(address, quantity uint16, value []byte) ([]byte, error)
	WriteMultipleRegisters(address, quantity uint16, value []byte) ([]byte, error)
}

type singleWriter interface {
	WriteSingleCoil(address, value uint16) ([]byte, error)
	WriteSingleRegister(address, value uint16) ([]byte, error)
}

// Options configure a driver. The zero value is the usual one.
type Options struct {
	// Dial, if set, makes a host's client in place of the built-in one. It runs on
	// the channel's goroutine, and ctx ends when the channel is closed.
	Dial func(ctx context.Context, config channel.Config) (Client, error)
}

// Driver returns the driver for "modbus://" addresses, which is Modbus TCP.
// Its hosts with one address share a connection. Its device ends may
// share a port, if their units differ.
func Driver(options Options) channel.Driver { return newDriver("modbus", options, readTCPSettings) }

// RTUDriver returns the driver for "modbus-rtu://" addresses, which are serial
// ports. Its stations may share a port, if their units differ.
func RTUDriver(options Options) channel.Driver {
	return newDriver("modbus-rtu", options, readRTUSettings)
}

type settings struct {
	// address is HOST:PORT, or a serial port's name.
	address string
	unit    byte
	timeout time.Duration
	// line has no baud rate for TCP.
	line lineSettings
	// stopBits is 0 if the address does not say.
	stopBits int
	// pause comes between two requests, and interval from the start of one poll to the next.
	pause, interval             time.Duration
	singleWrites, ownConnection bool
	order                       order
}

func (s settings) String() string { return fmt.Sprintf("unit %d at %s", s.unit, s.address) }

func newDriver(scheme string, options Options, read func(channel.Config) (settings, error)) channel.Driver {
	ports, gateways := &portTable{}, &gatewayTable{gateways: map[string]*gateway{}}
	plan := func(config channel.Config) (settings, []area, error) {
		s, err := read(config)
		if err != nil {
			return s, nil, err
		}
		areas, err := placeAreas(config)
		if err != nil {
			return s, nil, err
		}
		for i, a := range areas {
			areas[i].single = a.output && s.singleWrites && config.Role != channel.Device
		}
		return s, areas, cmp.Or(s.order.arrange(areas, config.Slots), s.checkInterval(areas, config.Slots))
	}
	return channel.Driver{
		Scheme: scheme,
		Check: func(config channel.Config) error {
			_, _, err := plan(config)
			return err
		},
		Open: func(config channel.Config) (channel.Channel, error) {
			s, areas, err := plan(config)
			switch {
			case err != nil:
				return nil, err
			case config.Role == channel.Device:
				return openDevice(config, s, areas, ports)
			}
			return openHost(config, s, areas, options, ports, gateways)
		},
	}
}

// readCommon reads the options that TCP and RTU share. The timeout is how long a
// host waits for an answer, or a device for its host.
func (s *settings) readCommon(options *notation.Options, config channel.Config, hostTimeout time.Duration) {
	s.pause = options.Duration("pause", 0, 0, 10*time.Second)
	s.interval = options.Duration("poll", 0, 0, time.Hour)
	if config.Role == channel.Device {
		s.timeout = options.Duration("timeout", max(time.Second, 5*config.Cycle, 3*s.interval), max(2*config.Cycle, time.Millisecond), time.Hour)
	} else {
		s.timeout = options.Duration("timeout", hostTimeout, time.Millisecond, time.Hour)
	}
	s.singleWrites = options.Choice("write", "multiple", "single") == "single"
	octets := options.Choice("order", "abcd", "cdab", "badc", "dcba")
	s.order = order{
		lowWordFirst: octets[0] >= 'c', lowOctetFirst: octets[0] > octets[1],
		lowBitsFirst: options.Choice("bits", "high-first", "low-first") == "low-first",
	}
}

// checkInterval leaves a poll to spare. A safety PDU's answer comes with the poll after the one that wrote it.
func (s *settings) checkInterval(areas []area, slots []channel.Slot) error {
	interval, cause := s.interval, fmt.Sprintf("option poll is %v", s.interval)
	if requests := requestsInAPoll(areas); time.Duration(requests)*s.pause > interval {
		interval, cause = time.Duration(requests)*s.pause, fmt.Sprintf("option pause is %v and a poll has %d requests", s.pause, requests)
	}
	for _, slot := range slots {
		polls := time.Duration(3)
		if slot.Plain {
			polls = 2
		}
		if slot.Watchdog > 0 && polls*interval > slot.Watchdog {
			return fmt.Errorf("%s, so connection %s needs a watchdog of at least %v, not %v", cause, slot.Name, polls*interval, slot.Watchdog)
		}
	}
	return nil
}

func readTCPSettings(config channel.Config) (s settings, err error) {
	if s.address, err = notation.HostPort(config.URL, "502", "modbus://192.0.2.7:502"); err != nil {
		return s, fmt.Errorf("%w, or for a serial port as modbus-rtu:///dev/ttyUSB0", err)
	}
	options := notation.NewOptions(config.URL)
	s.unit = byte(options.Int("unit", 1, 0, 255))
	s.ownConnection = options.Choice("connection", "shared", "own") == "own"
	s.readCommon(options, config, 500*time.Millisecond)
	return s, options.Err()
}

func readRTUSettings(config channel.Config) (s settings, err error) {
	u := config.URL
	if s.address = u.Opaque + u.Host + u.Path; s.address == "" || (u.Host != "" && u.Path != "") || u.Port() != "" {
		return s, errors.New("the address must name a serial port, as in modbus-rtu:///dev/ttyUSB0 (three slashes) or modbus-rtu://COM3")
	}
	options := notation.NewOptions(u)
	s.unit = byte(options.Int("unit", 1, 1, 247))
	s.line.baud = options.Int("baud", 19200, 50, 20_000_000)
	s.line.parity = options.Choice("parity", "even", "odd", "none")
	s.stopBits = options.Int("stop", 0, 1, 2)
	s.readCommon(options, config, 100*time.Millisecond)
	return s, options.Err()
}

// inbox holds the latest PDU of each slot, since they arrive one by one.
type inbox struct {
	slots []channel.Slot
	boxes []*channel.Mailbox
	taken []bool
}

func newInbox(slots []channel.Slot) *inbox {
	in := &inbox{slots: slots, taken: make([]bool, len(slots))}
	for _, s := range slots {
		in.boxes = append(in.boxes, channel.NewMailbox(s.Receive.Size, 1))
	}
	return in
}

func (in *inbox) put(slot int, pdu []byte) { in.boxes[slot].Put(pdu, nil) }

// withdraw replaces a PDU that the scan has not taken by zeros that are not valid.
func (in *inbox) withdraw(slot int) { in.boxes[slot].Put(nil, []bool{false}) }

func (in *inbox) Receive(f *channel.Frame) bool {
	fresh := false
	clear(in.taken)
	for i, box := range in.boxes {
		part := channel.Frame{Image: in.slots[i].Receive.Of(f.Image), Valid: in.taken[i : i+1]}
		fresh = box.Take(&part) || fresh
	}
	if fresh {
		copy(f.Valid, in.taken)
	}
	return fresh
}
