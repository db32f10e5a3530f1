package server

import (
	"encoding/binary"
	"maps"
	"slices"
	"sync"
)

// cursors are a session's continuation points of one kind, which count upwards.
type cursors[Cursor any] struct {
	mu   sync.Mutex
	open map[uint64]*Cursor
	// before is the last of earlier requests.
	last, before uint64
}

// begin locks the cursors for one request.
func (c *cursors[Cursor]) begin() (end func()) {
	c.mu.Lock()
	if c.open == nil {
		c.open = map[uint64]*Cursor{}
	}
	c.before = c.last
	return c.mu.Unlock
}

// keep returns a continuation point, if need be in place of an earlier request's. It returns nil if this request has them all.
func (c *cursors[Cursor]) keep(cursor *Cursor) []byte {
	if len(c.open) == maxContinuationPoints {
		oldest := slices.Min(slices.Collect(maps.Keys(c.open)))
		if oldest > c.before {
			return nil
		}
		delete(c.open, oldest)
	}
	c.last++
	c.open[c.last] = cursor
	return binary.LittleEndian.AppendUint64(nil, c.last)
}

// take uses up a continuation point, and returns its cursor or nil.
func (c *cursors[Cursor]) take(point []byte) *Cursor {
	if len(point) != 8 {
		return nil
	}
	number := binary.LittleEndian.Uint64(point)
	defer delete(c.open, number)
	return c.open[number]
}
