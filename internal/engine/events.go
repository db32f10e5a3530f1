package engine

import (
	"fmt"
	"time"

	"github.com/fplc-runtime/fplc/internal/kernel"
	"github.com/fplc-runtime/fplc/internal/project/plan"
	"github.com/fplc-runtime/fplc/internal/text/diag"
	"github.com/fplc-runtime/fplc/supervise"
)

// eventReader is the other side of the journal. A controller has one at most.
type eventReader struct {
	build  *plan.Build
	kernel *kernel.Kernel
	// read is how far it has come, and sequence counts the events that it made of that.
	read     kernel.Mark
	sequence uint64
	alarms   []bool
}

func (c *Controller) newEventReader() eventReader {
	return eventReader{build: c.Build, kernel: c.Kernel, alarms: make([]bool, c.Build.Kernel.Alarms())}
}

// appendUpTo appends the events up to a scan, whose mark and alarms are given.
func (r *eventReader) appendUpTo(events []supervise.Event, at kernel.Entry, mark kernel.Mark, alarms []bool, epoch time.Time) []supervise.Event {
	lost := false
	for r.read != mark {
		e := at
		if e.Number = mark.Made + 1; r.read.Stored < mark.Stored {
			e, _ = r.kernel.NextEntry()
			r.read.Stored++
		}
		if missing := e.Number - r.read.Made - 1; missing > 0 {
			lost = true
			message := fmt.Sprintf("%d events were lost, because they were not read in time", missing)
			events = append(events, r.event(kernel.Entry{Scan: e.Scan, Now: e.Now, Kind: supervise.Overflow, Message: message}, epoch))
		}
		if r.read.Made = min(e.Number, mark.Made); e.Number <= mark.Made {
			if e.Scan == 0 {
				e.Now = at.Now // before the first scan the clock's origin is unknown
			}
			events = append(events, r.event(e, epoch))
		}
	}
	for i := 0; lost && i < len(alarms); i++ {
		if alarms[i] != r.alarms[i] {
			at.Alarm, at.Active, at.Message = int32(i), alarms[i], "changed while events were lost"
			events = append(events, r.event(at, epoch))
		}
	}
	return events
}

func (r *eventReader) event(e kernel.Entry, epoch time.Time) supervise.Event {
	r.sequence++
	if e.Kind == "" {
		e.Kind, e.Source = r.build.AlarmSource(int(e.Alarm))
		r.alarms[e.Alarm] = e.Active
	}
	if e.Refusal != nil {
		e.Detail = e.Refusal.Error()
	}
	if e.Detail != "" {
		e.Message += ": " + e.Detail
	}
	return supervise.Event{
		Sequence: r.sequence, Scan: e.Scan, Time: epoch.Add(e.Now),
		Kind: e.Kind, Active: e.Active, Source: e.Source, Message: diag.Printable(e.Message), User: e.User,
	}
}

// Events returns a function that appends the events since its last call. It is
// for a scan's own goroutine that needs no snapshots; do not use it beside Observe.
// An event's Time is its scan's time after the zero time.Time.
func (c *Controller) Events() func([]supervise.Event) []supervise.Event {
	reader := c.newEventReader()
	return func(events []supervise.Event) []supervise.Event {
		at := kernel.Entry{Scan: c.Status().Scan, Now: c.Now()}
		mark, alarms := c.Journal()
		return reader.appendUpTo(events, at, mark, alarms, time.Time{})
	}
}
