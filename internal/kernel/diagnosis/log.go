// Package diagnosis keeps what devices have reported, for the blocks RDIAG and RALRM.
// Nothing in it is safe data: it comes over the black channel, unchecked.
package diagnosis

import (
	"slices"

	"github.com/fplc-runtime/fplc/channel"
)

const (
	// MaxStanding is how many diagnoses of one source are kept.
	MaxStanding = 32
	// MaxAlarms is how many of the controller's latest alarms are kept.
	MaxAlarms = 256
)

// ID names a source: its station in the upper half and its connection in the lower, each from 1.
// Connection 0 stands for all of a station that belongs to no connection.
type ID uint32

// Station returns the ID of the source's station.
func (id ID) Station() ID { return id &^ 0xFFFF }

// Entry is a diagnosis, or the alarm that says that it has come or gone.
type Entry struct {
	channel.Alarm
	Source ID
	Code   uint16
	Gone   bool
	// bare marks one of which the channel gave only the code.
	bare bool
}

func (e Entry) same(other Entry) bool {
	e.Gone, e.Maintenance = other.Gone, other.Maintenance
	return e == other
}

type source struct {
	standing [MaxStanding]Entry
	count    int
	// unlisted counts the diagnoses that found no room.
	unlisted int
}

// Log is a controller's standing diagnoses and latest alarms. A nil Log knows no source.
type Log struct {
	stations []*Station
	alarms   [MaxAlarms]Entry
	// total counts all alarms, and earlier those from before this scan.
	total, earlier uint64
}

// Station is one station's part of a log.
type Station struct {
	// Reachable says that the channel has its peer, so that the diagnoses are up to date.
	Reachable bool

	log     *Log
	id      ID
	sources []source
}

// AddStation makes all the room that a station will need.
func (l *Log) AddStation(connections int) *Station {
	s := &Station{log: l, id: ID(len(l.stations)+1) << 16, sources: make([]source, 1+connections)}
	l.stations = append(l.stations, s)
	return s
}

// ID returns that of a slot's connection.
func (s *Station) ID(slot int) ID { return s.id + ID(slot+1) }

// Take notes a record, if it is a diagnosis that brings news.
func (s *Station) Take(r channel.Record) {
	if r.Kind != channel.RecordDiagnosis || r.Index == 0 && r.Alarm.Kind == 0 {
		return
	}
	if r.Slot < 0 || r.Slot+1 >= len(s.sources) {
		r.Slot = -1
	}
	e := Entry{Alarm: r.Alarm, Source: s.ID(r.Slot), Code: r.Index, Gone: r.Status != 0}
	if e.Kind == 0 {
		e.Alarm, e.bare = channel.Alarm{Kind: channel.AlarmDiagnosis, Channel: channel.NoChannel}, true
	}
	if e.Kind == channel.AlarmEvent || s.sources[r.Slot+1].change(e) {
		s.log.raise(e)
	}
}

// Disprove ends a slot's bare diagnoses, whose going a channel may have lost.
func (s *Station) Disprove(slot int) {
	from := &s.sources[slot+1]
	for i := from.count - 1; i >= 0; i-- {
		if e := from.standing[i]; e.bare {
			e.Gone = true
			from.change(e)
			s.log.raise(e)
		}
	}
}

// change reports whether e is news, since records may be repeated.
func (s *source) change(e Entry) bool {
	switch i := slices.IndexFunc(s.standing[:s.count], e.same); {
	case i >= 0 && e.Gone:
		s.count = len(slices.Delete(s.standing[:s.count], i, i+1))
	case i >= 0, e.Gone && s.unlisted == 0:
		return false
	case e.Gone:
		s.unlisted--
	case s.count == MaxStanding:
		s.unlisted++
	default:
		s.standing[s.count] = e
		s.count++
	}
	return true
}

func (l *Log) raise(e Entry) {
	l.alarms[l.total%MaxAlarms] = e
	l.total++
}

// State is what stands at a source. Its entries are oldest first, and last until the next scan.
type State struct {
	Standing                     []Entry
	Known, Reachable, Incomplete bool
}

// State returns a source's.
func (l *Log) State(id ID) State {
	station, slot := int(id>>16)-1, int(id&0xFFFF)
	if l == nil || station < 0 || station >= len(l.stations) || slot >= len(l.stations[station].sources) {
		return State{}
	}
	s := &l.stations[station].sources[slot]
	return State{Standing: s.standing[:s.count], Known: true, Reachable: l.stations[station].Reachable, Incomplete: s.unlisted > 0}
}

// Alarms returns the numbers of the alarms that are kept: from first, and before end.
func (l *Log) Alarms() (first, end uint64) {
	if l == nil {
		return 0, 0
	}
	return l.total - min(l.total, MaxAlarms), l.total
}

// Alarm returns one that is kept.
func (l *Log) Alarm(number uint64) Entry { return l.alarms[number%MaxAlarms] }

// BeginScan comes before a scan's records.
func (l *Log) BeginScan() { l.earlier = l.total }

// FirstOfScan returns the number of this scan's first alarm.
func (l *Log) FirstOfScan() uint64 {
	if l == nil {
		return 0
	}
	return l.earlier
}

// Handle carries a Log through a public struct. It has no methods, so that none of this package becomes public with it.
type Handle struct{ log *Log }

// HandleOf wraps a log.
func HandleOf(log *Log) Handle { return Handle{log} }

// LogOf unwraps one, which is nil for the zero Handle.
func LogOf(h Handle) *Log { return h.log }
