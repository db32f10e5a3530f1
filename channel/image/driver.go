package image

import (
	"errors"
	"fmt"
	"slices"
	"sync/atomic"
	"time"

	"github.com/fplc-runtime/fplc/channel"
	"github.com/fplc-runtime/fplc/channel/internal/notation"
	"github.com/fplc-runtime/fplc/internal/fieldbus/exchange"
)

const maxOffset = 1<<24 - 1

// Driver returns the driver for "channel: image". The runtime has it built in.
func Driver() channel.Driver {
	return channel.Driver{
		Scheme: "image",
		Check: func(config channel.Config) error {
			_, err := place(config)
			return err
		},
		Open: open,
	}
}

// Of returns the embedder's side of a channel, if [Driver] opened it.
func Of(c channel.Channel) (*Image, bool) {
	side, ok := c.(*scanSide)
	if !ok {
		return nil, false
	}
	return side.image, true
}

func open(config channel.Config) (channel.Channel, error) {
	slots, err := place(config)
	if err != nil {
		return nil, err
	}
	m := &Image{
		config:     config,
		slots:      slots,
		invalid:    make([]atomic.Bool, len(slots)),
		gathered:   channel.Frame{Image: make([]byte, config.ReceiveSize), Valid: make([]bool, len(slots))},
		latest:     channel.Frame{Image: make([]byte, config.SendSize)},
		inputs:     channel.NewMailbox(config.ReceiveSize, len(slots)),
		outputs:    channel.NewMailbox(config.SendSize, 0),
		toScan:     exchange.NewQueue(len(slots)),
		toEmbedder: exchange.NewQueue(len(slots)),
	}
	for _, s := range slots {
		m.inputSize = max(m.inputSize, s.Input.Offset+s.Input.Size)
		m.outputSize = max(m.outputSize, s.Output.Offset+s.Output.Size)
	}
	patience := max(int(time.Second/max(config.Cycle, time.Microsecond)), 3)
	return &scanSide{image: m, patience: patience, problem: "the embedding program has handed over no inputs yet"}, nil
}

// place finds each connection's PDUs in the embedder's images.
func place(config channel.Config) ([]Slot, error) {
	if u := config.URL; u != nil {
		if u.Host != "" || u.Opaque != "" || (u.Path != "" && u.Path != "image") {
			return nil, errors.New(`this channel takes no address; write "channel: image"`)
		}
		if err := notation.NewOptions(u).Err(); err != nil {
			return nil, err
		}
	}
	slots := make([]Slot, len(config.Slots))
	var inputs, outputs []notation.Extent
	for i, s := range config.Slots {
		if first := config.Slots[0]; (s.Address == "") != (first.Address == "") {
			return nil, fmt.Errorf("of connections %s and %s only one has an address; give one to all of a station's connections, or to none", first.Name, s.Name)
		}
		input, output, err := spans(s)
		if err != nil {
			return nil, fmt.Errorf("connection %s: address %q: %w", s.Name, s.Address, err)
		}
		slots[i] = Slot{
			Name: s.Name, Module: s.Module, Slot: s.Slot, Subslot: s.Subslot, Plain: s.Plain,
			Input: input, Output: output, Settings: s.Settings, Records: slices.Clone(s.Records),
		}
		for j := range slots[i].Records {
			slots[i].Records[j].Slot = i
		}
		inputs = append(inputs, notation.Extent{Name: s.Name, Start: input.Offset, Count: input.Size})
		outputs = append(outputs, notation.Extent{Name: s.Name, Start: output.Offset, Count: output.Size})
	}
	return slots, errors.Join(checkApart(inputs, "input"), checkApart(outputs, "output"))
}

func checkApart(extents []notation.Extent, image string) error {
	if a, b, found := notation.Overlap(extents); found {
		return fmt.Errorf("connections %s and %s overlap at octet %d of the %s image; %s takes octets %d to %d",
			a.Name, b.Name, b.Start, image, a.Name, a.Start, a.Start+a.Count-1)
	}
	return nil
}

func spans(s channel.Slot) (input, output channel.Span, err error) {
	if s.Address == "" {
		return s.Receive, s.Send, nil
	}
	places, err := notation.SplitAddress(s.Address)
	if err != nil {
		return input, output, err
	}
	if input, err = span(places.Both+places.Inputs, s.Receive.Size, "inputs"); err != nil {
		return input, output, err
	}
	output, err = span(places.Both+places.Outputs, s.Send.Size, "outputs")
	return input, output, err
}

func span(offset string, size int, direction string) (channel.Span, error) {
	n, ok := notation.Number(offset, maxOffset)
	switch {
	case size == 0 && (ok || offset == ""):
		return channel.Span{}, nil
	case offset == "":
		return channel.Span{}, fmt.Errorf("the connection has %d octets of %s; add %s=OFFSET", size, direction, direction)
	case !ok:
		return channel.Span{}, fmt.Errorf("%q is not an offset in octets from 0 to %d", offset, maxOffset)
	}
	return channel.Span{Offset: n, Size: size}, nil
}

// scanSide is the runtime's side of an Image. It counts time in scans, since
// the embedder's time may be virtual.
type scanSide struct {
	image            *Image
	silent, patience int
	connected        bool
	problem          string
}

func (s *scanSide) Receive(f *channel.Frame) bool {
	if !s.image.inputs.Take(f) {
		if s.silent++; s.silent >= s.patience && s.connected {
			s.lose("the embedding program has stopped handing over inputs")
		}
		return false
	}
	s.silent = 0
	if len(f.Valid) > 0 && !slices.Contains(f.Valid, true) {
		s.lose("the embedding program marks every slot invalid")
		return true
	}
	s.image.counters.Up()
	s.connected, s.problem = true, ""
	if slices.Contains(f.Valid, false) {
		s.problem = "the embedding program marks a slot invalid"
	}
	return true
}

// lose keeps the problem out of the counters, where stating it would allocate.
func (s *scanSide) lose(problem string) {
	s.image.counters.Down("")
	s.connected, s.problem = false, problem
}

func (s *scanSide) Send(image []byte) { s.image.outputs.Put(image, nil) }

func (s *scanSide) Stats() channel.Stats {
	stats := s.image.counters.Stats()
	stats.Problem = s.problem
	return stats
}

func (s *scanSide) SendRecord(r channel.Record) bool      { return s.image.toEmbedder.Push(r) }
func (s *scanSide) ReceiveRecord() (channel.Record, bool) { return s.image.toScan.Pop() }
func (s *scanSide) Close() error                          { return nil }
