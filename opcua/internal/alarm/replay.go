package alarm

import "github.com/fplc-runtime/fplc/supervise"

// replayer turns stored events into those that clients were told.
type replayer struct {
	conditions *Conditions
	events     []*Event
	// began is the id of the latest run's first event.
	began [16]byte
}

func replay(stored []supervise.Event) *replayer {
	r := new(replayer)
	r.conditions = NewConditions(func(e *Event) {
		e.recalled = true
		r.events = append(r.events, e)
	})
	r.conditions.online = true
	for i := range stored {
		e := &stored[i]
		// Each run counts from 1, and raises its alarms anew. The journal's own entries repeat a number.
		if e.Sequence != 0 && e.Kind != supervise.Overflow && (i == 0 || e.Sequence <= stored[i-1].Sequence) {
			r.conditions.endRun(e)
			r.began = r.conditions.idFor(e)
		}
		r.conditions.happen(e, e.Time)
	}
	return r
}

// take returns the events that it has made since the last call.
func (r *replayer) take() (events []*Event) {
	events, r.events = r.events, nil
	return events
}

// endedBy returns the ends of the alarms that the journal leaves active, if next begins another run.
// A supervisor that was restarted may hear the first event of the journal's own run again.
func (r *replayer) endedBy(next *Event) []*Event {
	if next.sequence == 1 && next.ID != r.began {
		r.conditions.endRun(&supervise.Event{Sequence: next.sequence, Time: next.Time, Scan: next.Scan})
	}
	return r.take()
}
