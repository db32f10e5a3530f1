package kernel

import (
	"fmt"
	"reflect"
	"strings"
	"time"
	"unsafe"

	"github.com/fplc-runtime/fplc/channel"
	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/supervise"
)

// Alarms are numbered: these two, then each connection's followed by its
// signals', then the native blocks'.
const (
	RuntimeAlarm = iota
	SystemAlarm
	FirstConnectionAlarm
)

// SpareEvents is how many events can wait beyond one for each alarm.
const SpareEvents = 8192

// Entry is an event as the scan leaves it. Its words are put together later, by its reader.
type Entry struct {
	Number, Scan uint64
	Now          time.Duration
	// Kind and Source are empty for an alarm, which has its number instead.
	Kind            supervise.EventKind
	Source          string
	Alarm           int32
	Active          bool
	Message, Detail string
	User            string
	Refusal         error
}

// journal is the scan's side of the sequence of events. If it fills, the oldest
// entries stay: they say what tripped first.
type journal struct {
	entries *ring[Entry]
	Mark
	alarms []bool
}

// Mark counts the entries made, and those of them that found room.
type Mark struct{ Made, Stored uint64 }

func newJournal(alarms int, unobserved bool) *journal {
	room := alarms + SpareEvents
	if unobserved {
		room = 1
	}
	return &journal{entries: newRing[Entry](room), alarms: make([]bool, alarms)}
}

// NextEntry takes the oldest entry. One goroutine, which may be any, reads them all.
func (k *Kernel) NextEntry() (Entry, bool) { return k.journal.entries.Pop() }

// Journal returns how far the journal has come, and which alarms are active.
func (k *Kernel) Journal() (Mark, []bool) { return k.journal.Mark, k.journal.alarms }

func (k *core) record(e Entry) {
	j := k.journal
	j.Made++
	e.Number, e.Scan, e.Now = j.Made, k.status.Scan, k.cycle.Now
	if j.entries.Push(e) {
		j.Stored++
	}
}

func (k *core) setAlarm(alarm int, active bool, message, detail string) {
	if active || k.journal.alarms[alarm] {
		k.releaseNotices(true)
		k.journal.alarms[alarm] = active
		k.record(Entry{Alarm: int32(alarm), Active: active, Message: message, Detail: detail})
	}
}

// Note puts a notice into the sequence of events.
func (k *Kernel) Note(source, message string) { k.first.note(source, message) }

func (k *core) note(source, message string) {
	k.record(Entry{Kind: supervise.Notice, Source: source, Message: message})
}

// blockReport knows the block by its place in memory, so that calling a block costs nothing extra.
func (k *core) blockReport(block fblocks.Block, report fblocks.Report, reason string) {
	index := -1
	if pointer := reflect.ValueOf(block); pointer.Kind() == reflect.Pointer {
		if offset := pointer.Pointer() - uintptr(unsafe.Pointer(unsafe.SliceData(k.memory))); offset < uintptr(len(k.memory)) {
			index = k.plan.BlockAt(int(offset))
		}
	}
	switch {
	case index < 0:
		k.note("", reason)
	case report == fblocks.Noted:
		k.noteBlock(index, reason)
	default:
		k.setAlarm(k.plan.FirstBlockAlarm+index, report == fblocks.Tripped, reason, "")
	}
}

// diagnose allocates, which is no matter: a diagnosis is not steady state.
func (k *core) diagnose(station *Station, r channel.Record) {
	e := Entry{Kind: supervise.Notice, Source: station.Name, Message: Shorten(string(r.Data))}
	if r.Slot >= 0 && r.Slot < len(station.Connections) {
		e.Source = station.Connections[r.Slot].Name
	}
	if code := fmt.Sprintf("0x%04X", r.Index); r.Index != 0 && !strings.Contains(e.Message, code) {
		e.Message, e.Detail = "diagnosis "+code, e.Message
	}
	if r.Status != 0 {
		e.Message = "gone: " + e.Message
	}
	k.record(e)
}

// untoldTroubles allocates, at most once a minute.
func (k *core) untoldTroubles(station string, count uint64) {
	k.note(station, fmt.Sprintf("channel failures too brief or too frequent for entries of their own: %d", count))
}

func (k *core) channelTrouble(station, problem string) {
	message := "channel trouble"
	if problem == "" {
		message = "the channel works again"
	}
	k.record(Entry{Kind: supervise.Notice, Source: station, Message: message, Detail: problem})
}
