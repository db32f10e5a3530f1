package fsoelog

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/fplc-runtime/fplc/fsoe"
	"github.com/fplc-runtime/fplc/internal/decode/pdulog"
	"github.com/fplc-runtime/fplc/internal/kernel/fsoepdu"
)

// dialogue writes a log whose CRCs are right, whatever its ends say.
type dialogue struct {
	streams [2]fsoepdu.Stream
	id      uint16
	entries []pdulog.Entry
}

func (d *dialogue) say(from int, c fsoe.Command, data ...byte) *dialogue {
	pdu, id := make([]byte, fsoepdu.Size(len(data))), d.id
	if c == fsoe.Session {
		id = 0
	}
	d.streams[from].Encode(pdu, byte(c), id, d.streams[1-from].Old, data)
	return d.raw(from, pdu...)
}

func (d *dialogue) raw(from int, pdu ...byte) *dialogue {
	d.entries = append(d.entries, pdulog.Entry{FromHost: from == fromMaster, PDU: pdu})
	return d
}

func (d *dialogue) both(c fsoe.Command, data ...byte) *dialogue {
	return d.say(fromMaster, c, data...).say(fromSlave, c, data...)
}

func (d *dialogue) session(id ...byte) *dialogue {
	d.streams, d.id = [2]fsoepdu.Stream{fsoepdu.Start, {Sequence: 1, Chained: true}}, 7
	return d.say(fromMaster, fsoe.Session, id...)
}

func (d *dialogue) damaged() *dialogue {
	d.entries[len(d.entries)-1].PDU[3] ^= 1
	return d
}

func TestLastPDUOfALogInWords(t *testing.T) {
	fresh := func() *dialogue { return new(dialogue) }
	opened := func() *dialogue { return fresh().session(1, 2).say(fromSlave, fsoe.Session, 3, 4) }
	connected := func() *dialogue { return opened().both(fsoe.Connection, 7, 0).both(fsoe.Connection, 3, 0) }
	midway := func(sequence uint16) *dialogue {
		return &dialogue{streams: [2]fsoepdu.Stream{{Sequence: sequence, Old: 1}, {Sequence: sequence, Old: 2}}, id: 7}
	}
	overtaken := func(next func(*dialogue)) *dialogue {
		d := connected().say(fromMaster, fsoe.Parameter, 2, 0)
		late := *d
		late.entries = nil
		late.say(fromSlave, fsoe.Parameter, 2, 0)
		next(d.session(5, 6))
		return d.raw(fromSlave, late.entries[0].PDU...)
	}
	otherID, relapsed := connected(), connected()
	streams := relapsed.streams
	relapsed.session(5, 6).streams = streams
	otherID.id++
	for i, c := range []struct {
		log  *dialogue
		want string
	}{
		{fresh().raw(fromMaster, 1), "WRONG 1 octets an FSoE PDU has 6"},
		{opened().raw(fromMaster, 1).raw(fromMaster, 1).say(fromMaster, fsoe.Connection, 7, 0), `\? Connection +07 00 not checked`},
		{opened().say(fromMaster, fsoe.Connection, 7), "WRONG 6 octets this direction's other PDUs have 7"},
		{fresh().raw(fromMaster, make([]byte, 7)...), "same nothing yet"},
		{opened().raw(fromMaster, make([]byte, 7)...), "WRONG .* 00 00 FSoE has no such command"},
		{fresh().session(1, 2), "ok Session +session id 0x0201 CRC good, sequence 1"},
		{fresh().session(1, 2).say(fromSlave, fsoe.Session, 3), "half a session id, 03"},
		{fresh().session(1).say(fromSlave, fsoe.Session, 3, 4), "half a session id, 03"},
		{midway(1).say(fromSlave, fsoe.Session, 3, 4).say(fromMaster, fsoe.Session, 3, 4), `\? `},
		{(&dialogue{streams: [2]fsoepdu.Stream{fsoepdu.Start, fsoepdu.Start}}).say(fromSlave, fsoe.Session, 3, 4), `\? `},
		{connected().session(5, 6).damaged(), "WRONG Session +05 06 wrong CRC$"},
		{connected().session(5, 6).damaged().say(fromSlave, fsoe.Session, 3, 4), `\? `},
		{overtaken(func(*dialogue) {}), "ok .*answers an earlier session"},
		{overtaken(func(d *dialogue) { d.say(fromSlave, fsoe.Session, 3, 4).say(fromMaster, fsoe.Connection, 7, 0) }), "WRONG"},
		{relapsed.say(fromMaster, fsoe.Parameter, 2, 0), "WRONG"},
		{otherID.say(fromMaster, fsoe.Parameter, 2, 0), "WRONG .*connection id 8, not 7"},
		{opened().say(fromMaster, fsoe.Connection, 7, 0).say(fromSlave, fsoe.Connection, 8, 0), "WRONG .*the echo differs"},
		{connected().both(fsoe.Connection, 1, 1), "echo 01 01 CRC good, sequence 4"},
		{connected().say(fromMaster, fsoe.Connection, 1, 1), "ok Connection +01 01 CRC good"},
		{connected().both(fsoe.FailSafeData, 0, 0), "ok FailSafeData 00 00 CRC"},
		{connected().both(fsoe.Parameter, 4, 0).both(fsoe.Parameter, 9, 0).say(fromMaster, fsoe.Parameter, 0, 0), "4 octets of communication"},
		{connected().both(fsoe.Parameter, 2, 0).both(fsoe.Parameter, 9, 0).say(fromMaster, fsoe.Parameter, 0, 0), "watchdog 9 ms, no application"},
		{midway(9).both(fsoe.Connection, 7, 0).say(fromMaster, fsoe.Connection, 3, 0), "Connection +03 00 not checked"},
		{midway(9).both(fsoe.Parameter, 1, 0).both(fsoe.Parameter, 1, 0).both(fsoe.Parameter, 1, 0).
			say(fromMaster, fsoe.Parameter, 1, 0), "ok Parameter +01 00 CRC good"},
		{midway(9).both(fsoe.Parameter, 1, 0).both(fsoe.Parameter, 1, 0).both(fsoe.Parameter, 1, 0).both(fsoe.Parameter, 1, 0).
			say(fromMaster, fsoe.Parameter, 1, 0), "ok Parameter +01 00 CRC good"},
		{midway(0xFFFD).both(fsoe.ProcessData, 1, 0).both(fsoe.ProcessData, 2, 0).both(fsoe.ProcessData, 3, 0), "ok .*sequence 65535"},
		{midway(0).both(fsoe.ProcessData, 1, 0), "WRONG .*for any sequence"},
	} {
		d, last := NewDecoder(&pdulog.Log{Entries: c.log.entries}), pdulog.Explanation{}
		for _, entry := range c.log.entries {
			last = d.Explain(entry.FromHost, entry.PDU)
		}
		assert.Regexp(t, c.want, fmt.Sprint(last.Verdict, " ", last.Content, " ", last.Check), "row %d", i)
	}
}
