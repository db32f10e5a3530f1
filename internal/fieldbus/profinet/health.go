package profinet

import (
	"fmt"
	"slices"
	"strings"

	"github.com/fplc-runtime/fplc/channel"
	"github.com/fplc-runtime/fplc/internal/fieldbus/profinet/wire"
)

// maxDiagnoses bounds the diagnoses of one station that are remembered.
const maxDiagnoses = 512

// health is what a controller knows to be wrong with its device. It outlasts
// relations, and tells the journal of changes only.
type health struct {
	station    *Station
	handover   *Handover
	conditions []condition
	diagnoses  []knownDiagnosis
	nameplate  string
}

// condition is how a submodule differs from the project. It has no words if it does not.
type condition struct {
	words  string
	usable bool
}

func (c condition) alarm() channel.Alarm {
	alarm := channel.Alarm{Kind: channel.AlarmModule, Channel: channel.NoChannel}
	if c.usable {
		alarm.Extended = 1
	}
	return alarm
}

type knownDiagnosis struct {
	wire.Diagnosis
	// doubted marks one from an earlier relation that the device has not repeated yet.
	doubted bool
	// A device changes a Value by reporting the new one, and then the former as gone.
	former uint32
}

func newHealth(s *Station, h *Handover) health {
	return health{station: s, handover: h, conditions: make([]condition, len(s.Submodules))}
}

func (h *health) report(a wire.Address, code uint16, alarm channel.Alarm, gone bool, words string) {
	if alarm.Kind != 0 {
		alarm.Slot, alarm.Subslot = a.Slot, a.Subslot
	}
	r := channel.Record{Kind: channel.RecordDiagnosis, Slot: NoConnection, Index: code, Alarm: alarm}
	place := a.String()
	if i := h.station.find(a); i >= 0 {
		r.Slot, place = h.station.Submodules[i].Connection, h.station.Submodules[i].String()
	}
	if gone {
		r.Status = 1
	}
	message := place + ": " + words
	r.Data = []byte(strings.ToValidUTF8(message[:min(len(message), channel.MaxRecordSize)], ""))
	h.handover.deliver(r)
}

// note is for the journal alone.
func (h *health) note(a wire.Address, words string) { h.report(a, 0, channel.Alarm{}, false, words) }

// tell is a note about the whole station.
func (h *health) tell(words string) { h.note(h.station.Submodules[0].Address, words) }

// event reports an alarm that leaves no state behind.
func (h *health) event(a wire.Alarm, words string) {
	h.report(a.Address, 0, channel.Alarm{Kind: channel.AlarmEvent, Channel: channel.NoChannel, Extended: uint16(a.Type)}, false, words)
}

func (h *health) setNameplate(words string) {
	if words != h.nameplate {
		h.nameplate = words
		h.tell(words)
	}
}

func (h *health) setCondition(i int, now condition) {
	address, before := h.station.Submodules[i].Address, h.conditions[i]
	h.conditions[i] = now
	if before.words != now.words && before.words != "" {
		h.report(address, 0, before.alarm(), true, before.words)
	}
	if before.words != now.words && now.words != "" {
		h.report(address, 0, now.alarm(), false, now.words)
	}
}

// problem names the first submodule that cannot be used.
func (h *health) problem() string {
	for i, c := range h.conditions {
		if c.words != "" && !c.usable {
			return fmt.Sprintf("%v: %s", &h.station.Submodules[i], c.words)
		}
	}
	return ""
}

func (h *health) takeDiagnosis(d wire.Diagnosis) {
	sameChannel := func(k knownDiagnosis) bool { return k.Address == d.Address && k.Channel == d.Channel }
	same := func(k knownDiagnosis) bool {
		return sameChannel(k) && k.Code == d.Code && k.Extended == d.Extended && k.Vendor == d.Vendor
	}
	switch d.Change {
	case wire.AllGone:
		h.drop(func(k knownDiagnosis) bool { return k.Address == d.Address })
	case wire.Gone:
		h.drop(func(k knownDiagnosis) bool { return sameChannel(k) && k.Maintenance == d.Maintenance })
	case wire.GoneOthersRemain:
		h.drop(func(k knownDiagnosis) bool { return same(k) && (d.Value == k.Value || d.Value != k.former) })
	case wire.Appears:
		if i := slices.IndexFunc(h.diagnoses, same); i >= 0 {
			h.diagnoses[i] = knownDiagnosis{Diagnosis: d, former: h.diagnoses[i].Value}
			return
		}
		if len(h.diagnoses) < maxDiagnoses {
			h.diagnoses = append(h.diagnoses, knownDiagnosis{Diagnosis: d, former: d.Value})
		}
		h.reportDiagnosis(d, false)
	}
}

func (h *health) reportDiagnosis(d wire.Diagnosis, gone bool) {
	code, words := d.Code, ""
	alarm := channel.Alarm{Kind: channel.AlarmDiagnosis, Maintenance: d.Maintenance, Channel: d.Channel, Extended: d.Extended}
	if d.Vendor {
		code, alarm.Kind, alarm.Extended = 0, channel.AlarmVendor, d.Code // as a code, it would be taken for a channel error type
	}
	if h.station.Describe != nil {
		words = h.station.Describe(d)
	}
	h.report(d.Address, code, alarm, gone, d.Describe(words))
}

func (h *health) drop(gone func(knownDiagnosis) bool) {
	for _, k := range h.diagnoses {
		if gone(k) {
			h.reportDiagnosis(k.Diagnosis, true)
		}
	}
	h.diagnoses = slices.DeleteFunc(h.diagnoses, gone)
}

func (h *health) doubtAll() {
	for i := range h.diagnoses {
		h.diagnoses[i].doubted = true
	}
}

func (h *health) dropDoubted() { h.drop(func(k knownDiagnosis) bool { return k.doubted }) }
