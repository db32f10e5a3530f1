package profinet

import (
	"fmt"
	"slices"
	"time"

	"github.com/fplc-runtime/fplc/channel"
	"github.com/fplc-runtime/fplc/internal/fieldbus/profinet/rpc"
	"github.com/fplc-runtime/fplc/internal/fieldbus/profinet/wire"
)

// scanTimeout is how long a call waits for the scan, beyond two of its cycles.
const scanTimeout = time.Second

// scanCall is a read or write that only the scan can answer.
type scanCall struct {
	call       *rpc.Call
	request    wire.Record
	connection int
	deadline   time.Duration
}

// access serves a read or a write.
func (d *Device) access(now time.Duration, call *rpc.Call) wire.Status {
	request, err := wire.ParseRecord(call.Blocks)
	if err != nil || request.Response || request.Write != (call.Operation == wire.OpWrite) {
		return wire.FaultyArguments
	}
	if call.Operation != wire.OpReadImplicit {
		if d.relation == nil || request.AR != d.relation.request.AR {
			return wire.UnknownRelation
		}
		d.relation.keepAlive(now)
	}
	switch i := d.present(request.Address); {
	case request.Write && request.Index == wire.IndexMultiple:
		return d.writeSeveral(call, request)
	case i >= 0 && call.Operation != wire.OpReadImplicit && d.isScans(i, request.Index):
		d.askScan(now, call, request, d.station.Submodules[i].Connection)
	case request.Write:
		respond(call, request, nil, d.write(request))
	default:
		data, refusal := d.read(request)
		respond(call, request, data, refusal)
	}
	return 0
}

// present returns the index of the submodule at a, or -1 if there is none or it is pulled.
func (d *Device) present(a wire.Address) int {
	if i := d.station.find(a); i >= 0 && !d.pulled[i] {
		return i
	}
	return -1
}

// isScans says whether a record is the safety layer's own, as iParameters are.
func (d *Device) isScans(i int, index uint16) bool {
	_, known := d.records[i][index]
	return !known && index < wire.IndexUserEnd && slices.ContainsFunc(d.station.Submodules[i].Records, func(r Record) bool { return r.Safety })
}

func responseTo(request wire.Record, data []byte, refusal wire.Status) wire.Record {
	request.Response, request.Data, request.Status = true, data[:min(len(data), int(min(request.Length, wire.MaxCall)))], 0
	if refusal != 0 && request.Write {
		request.Status = wire.FailedWrite | refusal
	} else if refusal != 0 {
		request.Status = wire.FailedRead | refusal
	}
	return request
}

func respond(call *rpc.Call, request wire.Record, data []byte, refusal wire.Status) {
	response := responseTo(request, data, refusal)
	call.Respond(response.Status, response.Marshal())
}

func (d *Device) writeSeveral(call *rpc.Call, request wire.Record) wire.Status {
	writes, err := request.Writes()
	if err != nil {
		return wire.FaultyArguments
	}
	var results []byte
	outer := responseTo(request, nil, 0)
	for _, write := range writes {
		result := responseTo(write, nil, d.write(write))
		results = append(results, result.Marshal()...)
		if outer.Status == 0 {
			outer.Status = result.Status
		}
	}
	outer.Length = uint32(len(results))
	call.Respond(outer.Status, append(outer.Marshal(), results...))
	return 0
}

func (d *Device) write(r wire.Record) wire.Status {
	i := d.present(r.Address)
	if i < 0 {
		return wire.RecordInvalidSlot
	}
	m := &d.station.Submodules[i]
	at := slices.IndexFunc(m.Records, func(known Record) bool { return known.Index == r.Index })
	switch {
	case r.Index >= wire.IndexUserEnd:
		return 0 // settings of ports and the like, which a simulated device has no use for
	case at < 0:
		return wire.RecordInvalidIndex
	case m.Records[at].Safety && len(r.Data) <= channel.MaxRecordSize:
		// The safety layer judges these, and objects by a diagnosis.
		d.handover.deliver(channel.Record{Kind: channel.RecordWrite, Slot: m.Connection, Index: r.Index, Data: r.Data})
	case len(r.Data) != len(m.Records[at].Data):
		return wire.RecordWrongLength
	}
	d.records[i][r.Index] = slices.Clone(r.Data)
	return 0
}

func (d *Device) read(r wire.Record) ([]byte, wire.Status) {
	i := d.present(r.Address)
	switch {
	case r.Index == wire.IndexDiagnosis || r.Index == wire.IndexDeviceDiagnosis:
		return wire.MarshalDiagnosisRecord(d.diagnoses), 0
	case i < 0:
		return nil, wire.RecordInvalidSlot
	case r.Index == wire.IndexIM0:
		return wire.IM0{
			VendorID: d.station.VendorID, Order: d.station.Order, Serial: fmt.Sprintf("SIM-%X", d.endpoint.MAC[:]),
			Hardware: 1, Software: [4]byte{'T', 1, 0, 0}, // T is for a test device
		}.Marshal(), 0
	}
	if data, known := d.records[i][r.Index]; known {
		return data, 0
	}
	return nil, wire.RecordInvalidIndex
}

func (d *Device) askScan(now time.Duration, call *rpc.Call, request wire.Record, connection int) {
	switch {
	case d.asked != nil:
		respond(call, request, nil, wire.RecordBusy)
		return
	case len(request.Data) > channel.MaxRecordSize:
		respond(call, request, nil, wire.RecordWrongLength)
		return
	}
	r := channel.Record{Kind: channel.RecordRead, Slot: connection, Index: request.Index, Data: request.Data}
	if request.Write {
		r.Kind = channel.RecordWrite
	}
	d.handover.deliver(r)
	request.Data = nil
	d.asked = &scanCall{call, request, connection, now + scanTimeout + 2*d.station.Cycle}
}

func (d *Device) takeScanRecords(now time.Duration) {
	for r, ok := d.handover.forWire.Pop(); ok; r, ok = d.handover.forWire.Pop() {
		i := d.station.serving(r.Slot)
		switch {
		case i < 0:
		case r.Kind == channel.RecordDiagnosis:
			d.diagnose(i, r.Index, r.Status == 0)
		case r.Kind == channel.RecordRequest && len(r.Data) == wire.IParRequestSize:
			d.notify(i, wire.UploadAlarm(r.Data))
		case r.Kind != channel.RecordData && r.Kind != channel.RecordWritten:
		case d.asked == nil || r.Slot != d.asked.connection || r.Index != d.asked.request.Index:
		case r.Status != 0:
			d.answer(nil, wire.RecordFailed)
		default:
			d.answer(r.Data, 0)
		}
	}
	if d.asked != nil && now >= d.asked.deadline {
		d.answer(nil, wire.RecordInvalidIndex)
	}
}

func (d *Device) answer(data []byte, refusal wire.Status) {
	respond(d.asked.call, d.asked.request, data, refusal)
	d.asked = nil
}
