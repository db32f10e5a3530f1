package alarm

import (
	"cmp"
	"math"
	"slices"
	"sync"
	"time"

	"github.com/fplc-runtime/fplc/opcua/internal/space"
	"github.com/fplc-runtime/fplc/supervise"
)

// maxHistory is as many events as the journal holds.
const maxHistory = 100_000

// place orders events by their time, as a client sees it, and those of one time as they happened.
type place struct{ ticks, order int64 }

func (p place) compare(q place) int {
	return cmp.Or(cmp.Compare(p.ticks, q.ticks), cmp.Compare(p.order, q.order))
}

// ticks counts in the 100 ns of a DateTime.
func ticks(t time.Time) int64 { return t.UnixNano() / 100 }

type record struct {
	place
	event *Event
}

// History has the events since the server started and, once they are recalled, the
// journal's. It is in the order of time, even if the clock was set back. It is safe for concurrent use.
type History struct {
	// recalling is held while the journal is read, which must not hold up new events.
	recalling sync.Mutex
	recalled  bool

	mu      sync.Mutex
	records []record
	added   int64
	// awaiting is the journal's replay, if it was read before the present run's first event.
	awaiting *replayer
}

func (h *History) search(p place) int {
	i, _ := slices.BinarySearchFunc(h.records, p, func(r record, p place) int { return r.compare(p) })
	return i
}

// Add takes in a new event.
func (h *History) Add(e *Event) {
	h.mu.Lock()
	defer h.mu.Unlock()
	if h.awaiting != nil && e.sequence != 0 {
		for _, ended := range h.awaiting.endedBy(e) {
			h.insert(ended)
		}
		h.awaiting = nil
	}
	h.insert(e)
}

func (h *History) insert(e *Event) {
	h.added++
	r := record{place{ticks(e.Time), h.added}, e}
	h.records = slices.Insert(h.records, h.search(r.place), r)
	h.trim()
}

// trim drops the events that came first, whatever their times, and many at once.
func (h *History) trim() {
	if len(h.records) > maxHistory+maxHistory/10 {
		h.records = slices.DeleteFunc(h.records, func(r record) bool { return r.order <= h.added-maxHistory })
	}
}

// Recall takes in the journal, unless that has been done.
func (h *History) Recall(journal func() ([]supervise.Event, error)) error {
	h.recalling.Lock()
	defer h.recalling.Unlock()
	if h.recalled || journal == nil {
		return nil
	}
	stored, err := journal()
	if err != nil {
		return err
	}
	h.merge(replay(stored))
	h.recalled = true
	return nil
}

// merge puts the journal's events before the others. One that is in both keeps its live fields.
func (h *History) merge(replayed *replayer) {
	journal := replayed.take()
	index := make(map[[16]byte]int, len(journal))
	for i, e := range journal {
		index[e.ID] = i
	}
	h.mu.Lock()
	defer h.mu.Unlock()
	slices.SortFunc(h.records, func(a, b record) int { return cmp.Compare(a.order, b.order) })
	// The journal lags behind, so it may have nothing of the present run yet.
	lags := !slices.ContainsFunc(h.records, func(r record) bool { _, ok := index[r.event.ID]; return ok })
	for _, r := range h.records {
		if lags && r.event.sequence != 0 {
			journal, lags = append(journal, replayed.endedBy(r.event)...), false
		}
		if i, ok := index[r.event.ID]; ok {
			journal[i] = r.event
		} else {
			journal = append(journal, r.event)
		}
	}
	if lags {
		h.awaiting = replayed
	}
	h.records, h.added = make([]record, len(journal)), int64(len(journal))
	for i, e := range journal {
		h.records[i] = record{place{ticks(e.Time), int64(i + 1)}, e}
	}
	slices.SortFunc(h.records, func(a, b record) int { return a.compare(b.place) })
	h.trim()
}

// Span is what is left of the time that a client asked for: the places from first up to, but without, end.
type Span struct {
	first, end place
	backward   bool
}

// NewSpan follows OPC 10000-11, 6.5.2: the time at which the reading begins is included, and
// the other is not, unless it is the same. A zero time sets no bound.
func NewSpan(start, end time.Time) Span {
	at := func(t time.Time) place { return place{ticks: ticks(t)} }
	after := func(t time.Time) place { return place{ticks: ticks(t) + 1} }
	switch {
	case start.IsZero() && end.IsZero():
		return Span{place{ticks: math.MinInt64}, place{ticks: math.MaxInt64}, true}
	case start.IsZero():
		return Span{place{ticks: math.MinInt64}, after(end), true}
	case end.IsZero():
		return Span{at(start), place{ticks: math.MaxInt64}, false}
	case end.Before(start):
		return Span{after(end), after(start), true}
	case end.Equal(start):
		return Span{at(start), after(start), false}
	}
	return Span{at(start), at(end), false}
}

func (s *Span) pass(p place) {
	if s.backward {
		s.end = p
	} else {
		s.first = place{p.ticks, p.order + 1}
	}
}

// next copies a span's next few records, so that they are filtered without the lock.
func (h *History) next(s *Span) []record {
	const few = 256
	h.mu.Lock()
	defer h.mu.Unlock()
	rest := h.records[h.search(s.first):h.search(s.end)]
	if !s.backward {
		return slices.Clone(rest[:min(len(rest), few)])
	}
	rest = slices.Clone(rest[max(len(rest)-few, 0):])
	slices.Reverse(rest)
	return rest
}

// Read offers to take the span's events that are from the scope and pass the filter,
// until it refuses one or the budget of work is spent. It leaves in the span what has
// not been taken, and reports whether that may hold more.
func (h *History) Read(s *Span, scope space.Scope, filter *Filter, budget *int, take func(*Event) bool) (more bool) {
	for records := h.next(s); len(records) > 0; records = h.next(s) {
		for _, r := range records {
			if *budget <= 0 {
				return true
			}
			if *budget--; scope.Holds(r.event.Source) {
				if *budget -= filter.operands; filter.Passes(r.event) && !take(r.event) {
					return true
				}
			}
			s.pass(r.place)
		}
	}
	return false
}
