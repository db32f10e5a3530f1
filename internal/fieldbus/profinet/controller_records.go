package profinet

import (
	"errors"
	"fmt"
	"time"

	"github.com/fplc-runtime/fplc/channel"
	"github.com/fplc-runtime/fplc/internal/fieldbus/profinet/wire"
)

// maxDiagnosisRecord is the most that is asked for when all diagnoses are read.
const maxDiagnosisRecord = 4096

// access reads or writes a record. done gets 0 or the device's refusal; any other failure ends the relation.
func (c *Controller) access(r wire.Record, done func(now time.Duration, data []byte, refusal wire.Status)) {
	r.AR, r.Sequence = c.request.AR, c.recordSequence
	c.recordSequence++
	operation := wire.OpRead
	if r.Write {
		operation = wire.OpWrite
	}
	c.client.Call(operation, r.Marshal(), func(now time.Duration, blocks []byte, err error) {
		var response wire.Record
		if refusal, refused := errors.AsType[wire.Status](err); refused {
			response.Status, err = refusal, nil
		} else if err == nil {
			response, err = wire.ParseRecord(blocks)
		}
		if err != nil {
			c.abort(now, wire.AbortCall, fmt.Errorf("record 0x%04X of %v: %w", r.Index, r.Address, err))
			return
		}
		done(now, response.Data, response.Status)
	})
}

// writeParameters queues the records of a submodule that is there.
func (c *Controller) writeParameters(i int) {
	if !c.cyclic.usable[i] {
		return
	}
	m := &c.station.Submodules[i]
	for _, record := range m.Records {
		write := wire.Record{Write: true, Address: m.Address, Index: record.Index, Data: record.Data}
		c.access(write, func(now time.Duration, _ []byte, refusal wire.Status) {
			if refusal != 0 {
				c.parametersRefused(now, i, fmt.Errorf("parameter record %d is refused: %w", record.Index, refusal))
			}
		})
	}
}

// parametersRefused takes out whatever may depend on the parameters: the
// submodule, or if it has no data of its own its module, or the whole station.
func (c *Controller) parametersRefused(now time.Duration, i int, why error) {
	m := &c.station.Submodules[i]
	if m.Connection == NoConnection && m.Slot == c.station.Submodules[0].Slot {
		c.abort(now, wire.AbortAsked, fmt.Errorf("%v: %w", m, why))
		return
	}
	for j, other := range c.station.Submodules {
		if j == i || m.Connection == NoConnection && other.Slot == m.Slot {
			c.setCondition(j, why.Error(), false)
		}
	}
}

// takeScanRecord starts the scan's next read or write, or fails it if there is no device.
func (c *Controller) takeScanRecord() {
	if c.client.Pending() > 0 || c.state == parameterising {
		return
	}
	r, ok := c.handover.forWire.Pop()
	if !ok || r.Kind != channel.RecordRead && r.Kind != channel.RecordWrite {
		return
	}
	request := wire.Record{Index: r.Index, Length: channel.MaxRecordSize}
	answer, failed := channel.Record{Kind: channel.RecordData, Slot: r.Slot, Index: r.Index}, wire.FailedRead
	if r.Kind == channel.RecordWrite {
		request.Write, request.Data, answer.Kind, failed = true, r.Data, channel.RecordWritten, wire.FailedWrite
	}
	respond := func(_ time.Duration, data []byte, refusal wire.Status) {
		answer.Data, answer.Status = data, uint32(refusal)
		c.handover.deliver(answer)
	}
	i := c.station.serving(r.Slot)
	if c.state != exchanging || i < 0 {
		respond(0, nil, failed|wire.RecordWrongState)
		return
	}
	request.Address = c.station.Submodules[i].Address
	c.access(request, respond)
}

// readDiagnoses fetches those from before the relation, for which no alarm comes.
func (c *Controller) readDiagnoses() {
	read := wire.Record{Address: c.station.Submodules[0].Address, Index: wire.IndexDiagnosis, Length: maxDiagnosisRecord}
	c.health.doubtAll()
	c.access(read, func(_ time.Duration, data []byte, refusal wire.Status) {
		all, err := wire.ParseDiagnosisRecord(data)
		for _, d := range all {
			c.health.takeDiagnosis(d)
		}
		if refusal == 0 && err == nil {
			c.health.dropDoubted()
		}
	})
}

// readNameplate puts I&M0 into the journal, which so shows when a device was exchanged.
func (c *Controller) readNameplate() {
	read := wire.Record{Address: c.station.Submodules[0].Address, Index: wire.IndexIM0, Length: channel.MaxRecordSize}
	c.access(read, func(_ time.Duration, data []byte, _ wire.Status) {
		if nameplate, err := wire.ParseIM0(data); err == nil {
			c.health.setNameplate(fmt.Sprintf("the device is %v, %v", c.device.mac, nameplate))
		}
	})
}
