// Package diagblocks holds RDIAG and RALRM, which show the devices' diagnoses to the logic.
package diagblocks

import (
	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/kernel/diagnosis"
)

const source = "IEC 61784-3-3, Table 35, names the block. The text that defines its pins was not at hand, so they are fplc's own."

// Types returns the two block types.
func Types() []*fblocks.Type { return []*fblocks.Type{rdiagType, ralrmType} }

var (
	rdiagType = fblocks.Must(fblocks.Declare(fblocks.Declaration{
		Name: "RDIAG", Source: source,
		Doc: "Reads the diagnoses that stand at a connection or its station. It answers in the same call, from what the device has reported.",
	}, RDiag{}))
	ralrmType = fblocks.Must(fblocks.Declare(fblocks.Declaration{
		Name: "RALRM", Source: source,
		Doc: "Receives the devices' alarms, one in each call and in order. Each instance gets every alarm that comes while it is enabled.",
	}, RAlrm{}))
)

// Details are the outputs that describe one diagnosis or alarm. It has no
// padding, whose octets a copy could leave different in two kernels.
type Details struct {
	Kind        uint8  `fb:"out,KIND" doc:"1 a diagnosis; 2 one in the vendor's own format; 3 a module that is missing, wrong, pulled or without its parameters; 4 an event, such as a process alarm; 0 none"`
	Maintenance bool   `fb:"out,MAINTENANCE" doc:"It is a warning, and no fault"`
	Code        uint16 `fb:"out,CODE" doc:"For kind 1, the error type. 64 to 78 are PROFIsafe's"`
	Extended    uint16 `fb:"out,EXTENDED" doc:"For kind 1, the extended error type; for 2, the format's number; for 3, 1 if the module still gives data; for 4, the alarm type"`
	Slot        uint16 `fb:"out,SLOT" doc:"The module's slot, if the channel has slots"`
	Subslot     uint16 `fb:"out,SUBSLOT" doc:"Its subslot"`
	Channel     uint16 `fb:"out,CHANNEL" doc:"The channel's number, or 32768 for the whole module"`
}

func details(e diagnosis.Entry) Details {
	return Details{uint8(e.Kind), e.Maintenance, e.Code, e.Extended, e.Slot, e.Subslot, e.Channel}
}

// The values of RDIAG's STATUS.
const (
	statusUnknown = 1 + iota
	statusUnreachable
	statusIncomplete
)

// RDiag is RDIAG.
type RDiag struct {
	Request bool          `fb:"in,REQ" doc:"TRUE reads, in every call. FALSE clears the outputs"`
	ID      fblocks.DWord `fb:"in,ID" doc:"A connection's Diag_ID"`
	Station bool          `fb:"in,STATION" doc:"TRUE reads what stands at the connection's station and belongs to no connection, such as a port's diagnosis"`
	Index   uint16        `fb:"in,INDEX" doc:"Which diagnosis to show: 0 is the latest, and COUNT - 1 the oldest"`

	Valid  bool   `fb:"out,VALID" doc:"The list is whole and up to date"`
	Error  bool   `fb:"out,ERROR" doc:"It is not, and STATUS says why"`
	Status uint8  `fb:"out,STATUS" doc:"1 no connection has this ID; 2 the station is not reachable, and the list is the last known; 3 more than 32 stand, and some are not listed"`
	Count  uint16 `fb:"out,COUNT" doc:"How many diagnoses are listed"`
	Details
}

// Step implements [fblocks.Block].
func (r *RDiag) Step(c *fblocks.Cycle) {
	r.Valid, r.Error, r.Status, r.Count, r.Details = false, false, 0, 0, Details{}
	if !r.Request {
		return
	}
	id := diagnosis.ID(r.ID)
	if r.Station {
		id = id.Station()
	}
	state := diagnosis.LogOf(c.Diagnoses).State(id)
	switch {
	case !state.Known:
		r.Status = statusUnknown
	case !state.Reachable:
		r.Status = statusUnreachable
	case state.Incomplete:
		r.Status = statusIncomplete
	}
	r.Valid, r.Error, r.Count = r.Status == 0, r.Status != 0, uint16(len(state.Standing))
	if r.Index < r.Count {
		r.Details = details(state.Standing[r.Count-1-r.Index])
	}
}

// RAlrm is RALRM.
type RAlrm struct {
	Enable bool          `fb:"in,ENABLE" doc:"TRUE receives. FALSE clears the outputs"`
	Filter fblocks.DWord `fb:"in,F_ID" doc:"A connection's Diag_ID, for its alarms and its station's own; or 0 for all"`

	New     bool          `fb:"out,NEW" doc:"This call has received an alarm. The outputs below keep it until the next"`
	Error   bool          `fb:"out,ERROR" doc:"No connection has this F_ID"`
	Missed  uint32        `fb:"out,MISSED" doc:"How many alarms, of any connection, were dropped because more than 256 waited"`
	ID      fblocks.DWord `fb:"out,ID" doc:"The Diag_ID of the alarm's connection"`
	Station bool          `fb:"out,STATION" doc:"The alarm is a station's own, and ID is no connection's. RDIAG takes it all the same"`
	Gone    bool          `fb:"out,GONE" doc:"The diagnosis has gone"`
	Details

	// next numbers the first alarm that has not been looked at.
	next   uint64
	called bool
}

// Step implements [fblocks.Block].
func (r *RAlrm) Step(c *fblocks.Cycle) {
	log := diagnosis.LogOf(c.Diagnoses)
	first, end := log.Alarms()
	filter := diagnosis.ID(r.Filter)
	if !r.called {
		r.next, r.called = log.FirstOfScan(), true
	}
	r.New, r.Error = false, r.Enable && filter != 0 && !log.State(filter).Known
	if !r.Enable || r.Error {
		r.next, r.Missed, r.ID, r.Station, r.Gone, r.Details = end, 0, 0, false, false, Details{}
		return
	}
	if r.next < first {
		r.Missed, r.next = r.Missed+uint32(first-r.next), first
	}
	for ; r.next < end && !r.New; r.next++ {
		if e := log.Alarm(r.next); filter == 0 || e.Source == filter || e.Source == filter.Station() {
			r.New, r.ID, r.Station, r.Gone, r.Details = true, fblocks.DWord(e.Source), e.Source == e.Source.Station(), e.Gone, details(e)
		}
	}
}
