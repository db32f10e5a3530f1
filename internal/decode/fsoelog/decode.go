// Package fsoelog explains and verifies the PDUs of one FSoE connection, as an
// observer that follows the chain of CRCs.
package fsoelog

import (
	"bytes"
	"encoding/binary"
	"fmt"

	"github.com/fplc-runtime/fplc/fsoe"
	"github.com/fplc-runtime/fplc/internal/decode/pdulog"
	"github.com/fplc-runtime/fplc/internal/kernel/fsoepdu"
)

// The directions.
const (
	fromMaster = iota
	fromSlave
)

// chain is what the PDUs since a session began tell of the next ones.
type chain struct {
	streams [2]fsoepdu.Stream
	// hasCRC and hasSequence say how much of each stream is known.
	hasCRC, hasSequence [2]bool
	connectionID        uint16
	// setup collects the master's data under one command; echo is its last PDU's part.
	command     fsoe.Command
	setup, echo []byte
}

// Decoder follows one connection's PDUs in the order in which they were sent.
type Decoder struct {
	// sizes are the octets of data in each direction.
	sizes [2]int
	last  [2][]byte
	// former is kept for the slave's answers that were on their way when the master began again.
	current, former chain
}

// NewDecoder takes each direction's size from its commonest possible length, so
// that a line that was cut short does not condemn the others.
func NewDecoder(log *pdulog.Log) *Decoder {
	d, counts := &Decoder{}, [2]map[int]int{{}, {}}
	for _, entry := range log.Entries {
		from, size := direction(entry.FromHost), fsoepdu.DataSize(len(entry.PDU))
		if size == 0 {
			continue
		}
		if counts[from][size]++; counts[from][size] > counts[from][d.sizes[from]] {
			d.sizes[from] = size
		}
	}
	return d
}

func direction(master bool) int {
	if master {
		return fromMaster
	}
	return fromSlave
}

// Explain takes the next PDU.
func (d *Decoder) Explain(master bool, pdu []byte) pdulog.Explanation {
	from := direction(master)
	if size := fsoepdu.DataSize(len(pdu)); size == 0 || size != d.sizes[from] {
		d.current = chain{}
		check := fmt.Sprintf("this direction's other PDUs have %d", fsoepdu.Size(d.sizes[from]))
		if size == 0 {
			check = "an FSoE PDU has 6 octets, or 7, 11, 15 and so on"
		}
		return pdulog.Explanation{Verdict: pdulog.Wrong, Content: fmt.Sprintf("%d octets", len(pdu)), Check: check}
	}
	command, data := fsoe.Command(pdu[0]), make([]byte, d.sizes[from])
	fsoepdu.Data(data, pdu)
	last := d.last[from]
	switch {
	case last == nil && bytes.Equal(pdu, make([]byte, len(pdu))):
		return pdulog.Explanation{Verdict: pdulog.Repeated, Content: "nothing yet", Check: "all zeros"}
	case bytes.Equal(pdu, last):
		return pdulog.Explanation{Verdict: pdulog.Repeated, Content: command.String(), Check: "repeated"}
	}
	e := d.verify(from, pdu, data)
	d.last[from] = pdu
	e.Content = fmt.Sprintf("%-12v %s", command, d.describe(from, command, data, e.Verdict))
	return e
}

func isCommand(octet byte) bool {
	switch fsoe.Command(octet) {
	case fsoe.Reset, fsoe.Session, fsoe.Connection, fsoe.Parameter, fsoe.ProcessData, fsoe.FailSafeData:
		return true
	}
	return false
}

func (d *Decoder) verify(from int, pdu, data []byte) pdulog.Explanation {
	first := fsoepdu.Start
	switch fsoe.Command(pdu[0]) {
	case fsoe.Reset:
		if !first.Check(pdu, 0, data) {
			return pdulog.Explanation{Verdict: pdulog.Wrong, Check: "wrong CRC"}
		}
		return pdulog.Explanation{Check: "CRC good"}
	case fsoe.Session:
		if from == fromMaster && first.Check(pdu, 0, data) {
			known := [2]bool{true, true}
			d.former = d.current
			d.current = chain{streams: [2]fsoepdu.Stream{first, {Sequence: 1, Chained: true}}, hasCRC: known, hasSequence: known}
			return pdulog.Explanation{Check: "CRC good, sequence 1"}
		}
		// Only the second half of a session id continues a chain.
		if last := d.last[from]; from == fromMaster && last != nil && isCommand(last[0]) && fsoe.Command(last[0]) != fsoe.Session {
			d.current = chain{}
			return pdulog.Explanation{Verdict: pdulog.Wrong, Check: "wrong CRC"}
		}
	}
	if !isCommand(pdu[0]) {
		d.current = chain{}
		return pdulog.Explanation{Verdict: pdulog.Wrong, Check: "FSoE has no such command"}
	}
	e := d.current.follow(from, pdu, data)
	switch {
	case e.Verdict != pdulog.Wrong:
	case from == fromSlave && d.current.connectionID == 0 && d.former.follow(from, pdu, data).Verdict == pdulog.Verified:
		e = pdulog.Explanation{Check: "CRC good, but it answers an earlier session"}
	default:
		// Starting afresh keeps one bad or missing PDU from condemning all that follow.
		d.current = chain{}
	}
	return e
}

func (c *chain) follow(from int, pdu, data []byte) pdulog.Explanation {
	stream, inherited, id := &c.streams[from], c.streams[1-from].Old, fsoepdu.ConnectionID(pdu)
	switch {
	case c.connectionID != 0 && id != c.connectionID:
		return pdulog.Explanation{Verdict: pdulog.Wrong, Check: fmt.Sprintf("connection id %d, not %d", id, c.connectionID)}
	case !c.hasCRC[1-from]:
		stream.Old, c.hasCRC[from] = fsoepdu.CRC0(pdu), true
		return pdulog.Explanation{Verdict: pdulog.Unverified, Check: "not checked: the PDU before it is not known"}
	case !c.hasSequence[from]:
		return c.infer(from, pdu, data)
	case !stream.Check(pdu, inherited, data):
		return pdulog.Explanation{Verdict: pdulog.Wrong, Check: fmt.Sprintf("wrong CRC for sequence %d, or a PDU is missing", stream.Sequence)}
	}
	c.connectionID = id
	if command := fsoe.Command(pdu[0]); from == fromSlave && command == c.command && !bytes.HasPrefix(data, c.echo) {
		return pdulog.Explanation{Verdict: pdulog.Wrong, Check: "CRC good, but the echo differs"}
	}
	return pdulog.Explanation{Check: fmt.Sprintf("CRC good, sequence %d", previous(stream.Sequence))}
}

func previous(sequence uint16) uint16 {
	if sequence == 1 {
		return 0xFFFF
	}
	return sequence - 1
}

// infer finds the sequence number that fits. One fits any CRC_0, so only the next PDU is a check.
func (c *chain) infer(from int, pdu, data []byte) pdulog.Explanation {
	sequence := fsoepdu.Sequence(pdu, c.streams[1-from].Old)
	stream := fsoepdu.Stream{Sequence: sequence}
	if sequence == 0 || !stream.Check(pdu, c.streams[1-from].Old, data) {
		return pdulog.Explanation{Verdict: pdulog.Wrong, Check: "wrong CRC for any sequence, or a PDU is missing"}
	}
	c.streams[from], c.hasCRC[from], c.hasSequence[from] = stream, true, true
	return pdulog.Explanation{Verdict: pdulog.Unverified, Check: fmt.Sprintf("not checked: taken to be sequence %d", sequence)}
}

func (d *Decoder) describe(from int, command fsoe.Command, data []byte, v pdulog.Verdict) string {
	switch {
	case v == pdulog.Wrong, command == fsoe.ProcessData, command == fsoe.FailSafeData:
		return fmt.Sprintf("% x", data)
	case command == fsoe.Reset:
		return fsoe.ErrorCode(data[0]).String()
	}
	if other := d.sizes[1-from]; other > 0 {
		data = data[:min(len(data), other)]
	}
	c := &d.current
	switch {
	case command == fsoe.Session && len(data) > 1:
		return fmt.Sprintf("session id 0x%04X", binary.LittleEndian.Uint16(data))
	case command == fsoe.Session:
		return fmt.Sprintf("half a session id, %02x", data[0])
	case from == fromSlave:
		return fmt.Sprintf("echo % x", data)
	case command != c.command:
		// Set-up data can be read only from their start, which a verified change of command shows.
		c.command, c.setup = command, nil
		if v != pdulog.Verified || command == fsoe.Parameter && c.echo == nil {
			c.command = 0
			return fmt.Sprintf("% x", data)
		}
	}
	before := describeSetup(command, c.setup)
	if c.echo = data; before != "" {
		return fmt.Sprintf("% x", data)
	}
	c.setup = append(c.setup, data...)
	return fmt.Sprintf("% x%s", data, describeSetup(command, c.setup))
}

// describeSetup explains the set-up data once they are complete.
func describeSetup(command fsoe.Command, setup []byte) string {
	word := func(at int) int { return int(binary.LittleEndian.Uint16(setup[at:])) }
	switch {
	case command == fsoe.Connection && len(setup) >= 4:
		return fmt.Sprintf(": connection id %d, slave address %d", word(0), word(2))
	case len(setup) < 6:
		return ""
	case word(0) != 2:
		return fmt.Sprintf(": %d octets of communication parameters, where the standard has 2", word(0))
	case word(4) == 0:
		return fmt.Sprintf(": watchdog %d ms, no application parameters", word(2))
	case len(setup) >= 6+word(4):
		return fmt.Sprintf(": watchdog %d ms, application parameters % x", word(2), setup[6:6+word(4)])
	}
	return ""
}
