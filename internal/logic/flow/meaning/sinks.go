package meaning

import (
	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/logic/ir"
)

// sink is a value that must be safe.
type sink struct {
	value *term
	// rigid is the flaw of depending on a plain value at all. Without one, so many bits may each be switched off.
	rigid Flaw
	bits  int
	// isStatus says that the value is whether a signal is good. That of a BOOL counts only if its cell proves inspected.
	isStatus bool
	status   *cell
	target   ir.Expr
	site     *site
	order    int
	drives   bool
}

// addSink judges what a statement has left in a single cell.
func (m *machine) addSink(c *cell) {
	if !c.t.Data.Safe || c.site == nil || ir.WireOf(c.target) != nil {
		return
	}
	s := sink{value: c.value, target: c.target, site: c.site, order: c.order, drives: c.drives}
	switch whole := c.parent; {
	case whole != nil && whole.t.IsSignal() && c == whole.part(1):
		s.value, s.bits = good(c.value), 1
		if whole.t.Kind() == fblocks.KindBool {
			reading := s
			reading.value, s.status = and(whole.part(0).current(c.target), s.value), c
			m.sinks = append(m.sinks, reading)
		}
		s.isStatus = true
	case c.t.Kind() == fblocks.KindBool:
		s.bits = 1
	case isSwitch(c.t.Kind()):
		s.bits = 8 * c.t.Kind().Size()
	default:
		s.rigid = Steering
	}
	m.sinks = append(m.sinks, s)
}

// settle ends a stretch of the scan: what it has written is judged, and is unknown to what runs later.
func (m *machine) settle() {
	for _, c := range m.written {
		if m.addSink(c); c.value == nil {
			continue
		}
		if c.old != nil {
			c.old.next = c.value
		}
		if given := c.memoryOf(); given != nil && c.t.Kind() == fblocks.KindBool {
			given.enabling = append(given.enabling, c.value)
		} else if given != nil {
			given.others = append(given.others, c.value)
		}
	}
	for _, c := range m.written {
		c.value, c.old, c.site, c.written = nil, nil, nil, false
	}
	m.written = nil
}
