package capture

import (
	"fmt"

	"github.com/fplc-runtime/fplc/internal/fieldbus/profinet/wire"
	"github.com/fplc-runtime/fplc/profisafe"
)

type streamKey struct {
	from, to wire.MAC
	id       uint16
}

// stream is the cyclic frames of one direction.
type stream struct {
	streamKey
	// size is the octets of data. It is a guess unless the Connect is known.
	size   int
	known  bool
	frames int
	taps   []tap

	heard   bool
	counter uint16
}

// tap is one connection's PDU in a stream.
type tap struct {
	connection *connection
	wire.Half
	way profisafe.Direction
	// hasStatus says that the provider status is known to follow the PDU.
	hasStatus bool
}

// takeCyclic fails only if the options do not fit the capture.
func (a *analysis) takeCyclic(header wire.Ethernet, payload []byte) error {
	key := streamKey{header.From, header.To, wire.FrameID(payload)}
	s := a.streams[key]
	if s == nil {
		s = &stream{streamKey: key, size: max(len(payload)-wire.CyclicOverhead, 0)}
		remember(a.streams, key, s)
		if err := a.placeByHand(s); err != nil {
			return err
		}
		if len(s.taps) == 0 && len(a.unknown) < maxTracked {
			a.unknown = append(a.unknown, s)
		}
	}
	s.frames++
	f, err := wire.ParseCyclic(payload, s.size)
	if err != nil {
		a.malformed(header, err)
		return nil
	}
	// A mirror port often shows a frame twice. Without the Connect, the trailer's place is too uncertain to go by.
	if s.known && (!f.Usable() || s.heard && f.Counter == s.counter) {
		return nil
	}
	s.heard, s.counter = true, f.Counter
	for _, t := range s.taps {
		if t.hasStatus && f.Data[t.Provider()]&wire.Good == 0 {
			t.connection.withdraw(t.way)
		} else {
			t.connection.take(t.way, t.Data(f.Data))
		}
	}
	return nil
}

// placeByHand taps a new stream where the options say.
func (a *analysis) placeByHand(s *stream) error {
	if a.byHand == nil {
		return nil
	}
	t := tap{connection: a.byHand, Half: a.Input, way: profisafe.ToHost}
	switch {
	case a.Device == nil && len(a.streams) > 1:
		return fmt.Errorf("frame %d starts a second stream of cyclic frames, from %v to %v; say with --device which is the device", a.frame.number, s.from, s.to)
	case a.Device == nil && !a.Input.Present, a.Device != nil && s.to == *a.Device:
		t.Half, t.way = a.Output, profisafe.ToDevice
	case a.Device != nil && s.from != *a.Device:
		return nil
	}
	if t.Present && t.At+t.Size > s.size {
		return fmt.Errorf("a PDU of %d octets at %d does not fit into frame %d, which has %d octets of data", t.Size, t.At, a.frame.number, s.size)
	}
	if t.Present {
		s.taps = append(s.taps, t)
	}
	return nil
}
