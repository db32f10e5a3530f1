// Package fanout passes one stream of updates on to any number of supervisors.
package fanout

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"sync"

	"github.com/fplc-runtime/fplc/supervise"
)

// Commander carries out commands for a Hub.
type Commander func(context.Context, supervise.Command) error

// Hub is a supervise.Source that remembers the latest of all that it was given.
type Hub struct {
	model *supervise.Model
	do    Commander

	mu        sync.Mutex
	status    supervise.Status
	samples   []supervise.Sample
	probes    Probes
	alarms    Alarms
	blobs     map[string][]byte
	receivers []*receiver
}

type receiver struct{ receive func(*supervise.Update) }

// New returns a hub that is offline until its first update.
func New(model *supervise.Model, do Commander) *Hub {
	return &Hub{
		model:   model,
		do:      do,
		status:  supervise.Status{Cause: "no scan has run yet"},
		samples: make([]supervise.Sample, len(model.Points)),
		alarms:  Alarms{},
		blobs:   map[string][]byte{},
	}
}

// Model implements supervise.Source.
func (h *Hub) Model() *supervise.Model { return h.model }

// Do implements supervise.Source.
func (h *Hub) Do(ctx context.Context, c supervise.Command) error { return h.do(ctx, c) }

// Subscribe implements supervise.Source.
func (h *Hub) Subscribe(receive func(*supervise.Update)) (cancel func()) {
	h.mu.Lock()
	defer h.mu.Unlock()
	full := supervise.Update{Status: h.status, Full: true, Alarms: h.alarms.List()}
	full.Changes = make([]supervise.Change, len(h.samples))
	for i, sample := range h.samples {
		full.Changes[i] = supervise.Change{Point: i, Sample: sample}
	}
	for i, sample := range h.probes {
		full.Probes = append(full.Probes, supervise.Change{Point: i, Sample: sample})
	}
	for name, data := range h.blobs {
		full.Blobs = append(full.Blobs, supervise.Blob{Connection: name, Data: data})
	}
	receive(&full)
	added := &receiver{receive}
	h.receivers = append(h.receivers, added)
	return func() {
		h.mu.Lock()
		defer h.mu.Unlock()
		h.receivers = slices.DeleteFunc(h.receivers, func(r *receiver) bool { return r == added })
	}
}

// Publish passes an update to every subscriber.
func (h *Hub) Publish(u *supervise.Update) {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.publish(u)
}

// SetOffline tells the subscribers that the values are no longer current.
func (h *Hub) SetOffline(cause string) {
	h.mu.Lock()
	defer h.mu.Unlock()
	u := supervise.Update{Status: h.status}
	u.Status.Online, u.Status.Cause = false, cause
	if u.Status != h.status {
		h.publish(&u)
	}
}

func (h *Hub) publish(u *supervise.Update) {
	h.status = u.Status
	for _, change := range u.Changes {
		h.samples[change.Point] = change.Sample
	}
	h.probes.Apply(u.Probes)
	for _, blob := range u.Blobs {
		h.blobs[blob.Connection] = blob.Data
	}
	if u.Full {
		clear(h.alarms)
		h.alarms.Apply(u.Alarms)
	} else {
		h.alarms.Apply(u.Events)
	}
	for _, r := range h.receivers {
		r.receive(u)
	}
}

// Probes has the latest sample of each value in the drawings.
type Probes []supervise.Sample

// Apply grows the list as needed, since only the live page reads how many there are.
func (p *Probes) Apply(changes []supervise.Change) {
	for _, change := range changes {
		if missing := change.Point + 1 - len(*p); missing > 0 {
			*p = append(*p, make(Probes, missing)...)
		}
		(*p)[change.Point] = change.Sample
	}
}

// Alarms is the set of active alarms.
type Alarms map[alarmKey]supervise.Event

type alarmKey struct {
	kind   supervise.EventKind
	source string
}

// Apply raises and clears alarms as the events say.
func (a Alarms) Apply(events []supervise.Event) {
	for _, e := range events {
		switch key := (alarmKey{e.Kind, e.Source}); {
		case !e.Kind.IsAlarm():
		case e.Active:
			a[key] = e
		default:
			delete(a, key)
		}
	}
}

// List returns the active alarms, oldest first.
func (a Alarms) List() []supervise.Event {
	return slices.SortedFunc(maps.Values(a), func(x, y supervise.Event) int { return cmp.Compare(x.Sequence, y.Sequence) })
}
