package engine

import (
	"fmt"
	"reflect"
	"slices"
	"strings"
	"time"
	"unsafe"

	"github.com/fplc-runtime/fplc/channel"
	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/diag"
	"github.com/fplc-runtime/fplc/internal/project"
	"github.com/fplc-runtime/fplc/internal/ring"
	"github.com/fplc-runtime/fplc/supervise"
)

// Alarms are numbered: these two, then each connection's followed by its
// signals', then the native blocks'.
const (
	runtimeAlarm = iota
	systemAlarm
	firstConnectionAlarm
)

// spareEvents is how many events can wait beyond one for each alarm.
const spareEvents = 8192

// entry is an event as the scan leaves it. Its words are put together later, by its reader.
type entry struct {
	number, scan uint64
	now          time.Duration
	// kind and source are empty for an alarm, which has its number instead.
	kind            supervise.EventKind
	source          string
	alarm           int32
	active          bool
	message, detail string
	user            string
	refusal         error
}

// journal is the scan's side of the sequence of events. If it fills, the oldest
// entries stay: they say what tripped first.
type journal struct {
	entries *ring.Ring[entry]
	journalMark
	alarms []bool
}

// journalMark counts the entries made, and those of them that found room.
type journalMark struct{ made, stored uint64 }

func (j *journal) open(alarms int, unobserved bool) {
	room := alarms + spareEvents
	if unobserved {
		room = 1
	}
	j.entries, j.alarms = ring.New[entry](room), make([]bool, alarms)
}

func (c *Controller) record(e entry) {
	j := &c.journal
	j.made++
	e.number, e.scan, e.now = j.made, c.status.Scan, c.cycle.Now
	if j.entries.Push(e) {
		j.stored++
	}
}

func (c *Controller) setAlarm(alarm int, active bool, message, detail string) {
	if active || c.journal.alarms[alarm] {
		c.journal.alarms[alarm] = active
		c.record(entry{alarm: int32(alarm), active: active, message: message, detail: detail})
	}
}

// Note puts a notice into the sequence of events.
func (c *Controller) Note(source, message string) {
	c.record(entry{kind: supervise.Notice, source: source, message: message})
}

// blockReport knows the block by its place in memory, so that calling a block costs nothing extra.
func (c *Controller) blockReport(block fblocks.Block, report fblocks.Report, reason string) {
	index := -1
	if pointer := reflect.ValueOf(block); pointer.Kind() == reflect.Pointer {
		if offset := pointer.Pointer() - uintptr(unsafe.Pointer(unsafe.SliceData(c.memory))); offset < uintptr(len(c.memory)) {
			index = c.Build.nativeAt(int(offset))
		}
	}
	switch {
	case index < 0:
		c.Note("", reason)
	case report == fblocks.Noted:
		c.Note(c.Build.natives[index].path, reason)
	default:
		c.setAlarm(c.Build.firstBlockAlarm+index, report == fblocks.Tripped, reason, "")
	}
}

// diagnose allocates, which is no matter: a diagnosis is not steady state.
func (c *Controller) diagnose(station *project.Station, r channel.Record) {
	e := entry{kind: supervise.Notice, source: station.Name, message: clean(string(r.Data))}
	if r.Slot >= 0 && r.Slot < len(station.Connections) {
		e.source = station.Connections[r.Slot].Name
	}
	if code := fmt.Sprintf("0x%04X", r.Index); r.Index != 0 && !strings.Contains(e.message, code) {
		e.message, e.detail = "diagnosis "+code, e.message
	}
	if r.Status != 0 {
		e.message = "gone: " + e.message
	}
	c.record(e)
}

func (c *Controller) channelTrouble(station, problem string) {
	message := "channel trouble"
	if problem == "" {
		message = "the channel works again"
	}
	c.record(entry{kind: supervise.Notice, source: station, message: message, detail: problem})
}

func (b *Build) alarmSource(alarm int) (supervise.EventKind, string) {
	switch {
	case alarm == runtimeAlarm:
		return supervise.RuntimeFault, ""
	case alarm == systemAlarm:
		return supervise.SystemFault, ""
	case alarm >= b.firstBlockAlarm:
		return supervise.Trip, b.natives[alarm-b.firstBlockAlarm].path
	}
	i, own := slices.BinarySearchFunc(b.Connections, alarm, func(c Connection, alarm int) int { return c.alarm - alarm })
	if own {
		return supervise.CommunicationFault, b.Connections[i].Name
	}
	c := b.Connections[i-1]
	return supervise.Passivation, c.Name + "." + c.AllSignals()[alarm-c.alarm-1].Name
}

// eventReader is the other side of the journal. A controller has one at most.
type eventReader struct {
	build   *Build
	entries *ring.Ring[entry]
	// read is how far it has come, and sequence counts the events that it made of that.
	read     journalMark
	sequence uint64
	alarms   []bool
}

func (c *Controller) newEventReader() eventReader {
	return eventReader{build: c.Build, entries: c.journal.entries, alarms: make([]bool, len(c.journal.alarms))}
}

// appendUpTo appends the events up to a scan, whose mark and alarms are given.
func (r *eventReader) appendUpTo(events []supervise.Event, at entry, mark journalMark, alarms []bool, epoch time.Time) []supervise.Event {
	lost := false
	for r.read != mark {
		e := at
		if e.number = mark.made + 1; r.read.stored < mark.stored {
			e, _ = r.entries.Pop()
			r.read.stored++
		}
		if missing := e.number - r.read.made - 1; missing > 0 {
			lost = true
			message := fmt.Sprintf("%d events were lost, because they were not read in time", missing)
			events = append(events, r.event(entry{scan: e.scan, now: e.now, kind: supervise.Overflow, message: message}, epoch))
		}
		if r.read.made = min(e.number, mark.made); e.number <= mark.made {
			if e.scan == 0 {
				e.now = at.now // before the first scan the clock's origin is unknown
			}
			events = append(events, r.event(e, epoch))
		}
	}
	for i := 0; lost && i < len(alarms); i++ {
		if alarms[i] != r.alarms[i] {
			at.alarm, at.active, at.message = int32(i), alarms[i], "changed while events were lost"
			events = append(events, r.event(at, epoch))
		}
	}
	return events
}

func (r *eventReader) event(e entry, epoch time.Time) supervise.Event {
	r.sequence++
	if e.kind == "" {
		e.kind, e.source = r.build.alarmSource(int(e.alarm))
		r.alarms[e.alarm] = e.active
	}
	if e.refusal != nil {
		e.detail = e.refusal.Error()
	}
	if e.detail != "" {
		e.message += ": " + e.detail
	}
	return supervise.Event{
		Sequence: r.sequence, Scan: e.scan, Time: epoch.Add(e.now),
		Kind: e.kind, Active: e.active, Source: e.source, Message: diag.Printable(e.message), User: e.user,
	}
}

// Events returns a function that appends the events since its last call. It is
// for a scan's own goroutine that needs no snapshots; do not use it beside Observe.
// An event's Time is its scan's time after the zero time.Time.
func (c *Controller) Events() func([]supervise.Event) []supervise.Event {
	reader := c.newEventReader()
	return func(events []supervise.Event) []supervise.Event {
		at := entry{scan: c.status.Scan, now: c.cycle.Now}
		return reader.appendUpTo(events, at, c.journal.journalMark, c.journal.alarms, time.Time{})
	}
}
