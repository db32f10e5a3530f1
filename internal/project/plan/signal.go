package plan

import (
	"slices"
	"sort"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/kernel/flatmem"
	"github.com/fplc-runtime/fplc/internal/kernel/layer"
	"github.com/fplc-runtime/fplc/internal/project"
)

// Signal is one channel of a connection.
type Signal struct {
	Connection *Connection
	// Index counts those that this end receives, and then those that it sends.
	Index int
}

// List returns the connection's signals.
func (c *Connection) List() []Signal {
	signals := make([]Signal, len(c.Place.Signals))
	for i := range signals {
		signals[i] = Signal{c, i}
	}
	return signals
}

// Layout returns the signal's name and its place in the data.
func (s Signal) Layout() layer.Signal {
	received, sent := s.Connection.Signals(s.Connection.Role)
	if s.IsInput() {
		return received[s.Index]
	}
	return sent[s.Index-len(received)]
}

// IsInput reports whether the logic reads the signal.
func (s Signal) IsInput() bool { return s.Index < s.Connection.receivedCount() }

// Path returns the signal's name in the logic.
func (s Signal) Path() string { return s.Connection.Name + "." + s.Layout().Name }

// SimulatedPath returns the name of the signal at the simulated far end.
func (s Signal) SimulatedPath() string { return project.SimulatorName + "." + s.Path() }

// Type returns the signal's type.
func (s Signal) Type() fblocks.DataType { return s.Cell().Type }

// Cell returns the signal as the logic sees it.
func (s Signal) Cell() flatmem.Cell { return s.Connection.Place.Signals[s.Index] }

// SimulatedCell returns the signal at the simulated far end.
func (s Signal) SimulatedCell() flatmem.Cell { return s.Connection.Device.Values[s.Index] }

// connectionAt returns the connection whose pins or signals lie at an offset, or nil.
func (b *Build) connectionAt(offset int) *Connection {
	i := sort.Search(len(b.Connections), func(i int) bool { return b.Connections[i].Place.Pins > offset }) - 1
	if i < 0 || offset >= b.Connections[i].Place.End {
		return nil
	}
	return &b.Connections[i]
}

// SignalAt returns the signal that lies at an offset.
func (b *Build) SignalAt(offset int) (Signal, bool) {
	c := b.connectionAt(offset)
	if c == nil {
		return Signal{}, false
	}
	i, found := slices.BinarySearchFunc(c.Place.Signals, offset, func(at flatmem.Cell, offset int) int { return at.Offset - offset })
	return Signal{c, i}, found
}
