package live

import (
	"time"

	"github.com/gopcua/opcua/ua"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/supervise"
)

// The slots of the runtime's status. Those of the model's points follow.
const (
	SlotOnline = iota
	SlotCause
	SlotState
	SlotScan
	SlotScanTime
	SlotMaxScanTime
	SlotOverruns
	SlotUnlocked
	SlotConfiguringInRun
	FirstPoint
)

// StatusKinds gives the kind of each slot of the runtime's status. The cause is text.
var StatusKinds = [FirstPoint]fblocks.Kind{
	SlotOnline: fblocks.KindBool, SlotState: fblocks.KindDInt, SlotScan: fblocks.KindULInt,
	SlotScanTime: fblocks.KindTime, SlotMaxScanTime: fblocks.KindTime, SlotOverruns: fblocks.KindULInt,
	SlotUnlocked: fblocks.KindBool, SlotConfiguringInRun: fblocks.KindBool,
}

// View is how one variable shows a slot.
type View struct {
	Slot int
	// Axes make it an array, of which Slot is the first element.
	Axes []Axis
	// Discrete says that the values are states, of which every change matters.
	Discrete bool
	// Derive, if set, turns the slot's reading into the variable's.
	Derive func(Reading) Reading
}

// Table has the latest reading of every slot. It is not safe for concurrent use.
type Table struct {
	slots  []Reading
	online bool
	// switched is when the controller last came online or went offline.
	switched int64
}

// NewTable returns a table that is offline.
func NewTable(model *supervise.Model) *Table {
	t := &Table{slots: make([]Reading, FirstPoint+len(model.Points))}
	for slot, kind := range StatusKinds {
		t.slots[slot] = Reading{Kind: kind, Status: Offline}
	}
	for i := range model.Points {
		t.slots[FirstPoint+i] = Reading{Kind: KindOf(model.Points[i].Type), Status: ua.StatusBad}
	}
	return t
}

// Len returns the number of slots.
func (t *Table) Len() int { return len(t.slots) }

// Kind returns the kind of a variable's values, which is 0 for text.
func (t *Table) Kind(v *View) fblocks.Kind {
	if v.Derive != nil {
		return 0
	}
	return t.slots[v.Slot].Kind
}

// Read returns what a variable shows now.
func (t *Table) Read(v *View) Reading {
	r := t.slots[v.Slot]
	if v.Axes != nil {
		r = t.readArray(v)
	}
	// Whether the controller is there, and why not, is the server's own knowledge.
	if v.Slot > SlotCause {
		r.Time = max(r.Time, t.switched)
		if !t.online {
			return Reading{Kind: r.Kind, Time: r.Time, Status: Offline}
		}
	}
	if v.Derive != nil {
		return v.Derive(r)
	}
	return r
}

// Apply takes in an update, and calls changed for each slot that may read differently.
func (t *Table) Apply(u *supervise.Update, now time.Time, changed func(slot int)) {
	if u.Status.Online && !u.Status.Time.IsZero() {
		now = u.Status.Time
	}
	stamp := now.UnixNano()
	switching := t.online != u.Status.Online
	set := func(slot int, sample supervise.Sample) {
		r := &t.slots[slot]
		if r.Value != sample.Value || r.Quality != sample.Status {
			r.Value, r.Quality, r.Status, r.Time = sample.Value, sample.Status, StatusCode(sample.Status), stamp
			if !switching {
				changed(slot)
			}
		}
	}
	for slot, value := range t.statusValues(&u.Status) {
		set(slot, supervise.Sample{Value: value, Status: fblocks.Good})
	}
	for _, change := range u.Changes {
		set(FirstPoint+change.Point, change.Sample)
	}
	if switching {
		t.online, t.switched = u.Status.Online, stamp
		for slot := range t.slots {
			changed(slot)
		}
	}
}

func (t *Table) statusValues(s *supervise.Status) [FirstPoint]supervise.Value {
	// The cause's Value counts its texts.
	cause := &t.slots[SlotCause]
	texts := cause.Value
	if cause.Other == nil || cause.Other.String() != s.Cause {
		cause.Other = ua.MustVariant(s.Cause)
		texts++
	}
	return [...]supervise.Value{
		SlotOnline:           supervise.Bool(s.Online),
		SlotCause:            texts,
		SlotState:            supervise.Value(s.State),
		SlotScan:             supervise.Value(s.Scan),
		SlotScanTime:         supervise.Value(s.ScanTime),
		SlotMaxScanTime:      supervise.Value(s.MaxScanTime),
		SlotOverruns:         supervise.Value(s.Overruns),
		SlotUnlocked:         supervise.Bool(s.Unlocked),
		SlotConfiguringInRun: supervise.Bool(s.ConfiguringInRun),
	}
}
