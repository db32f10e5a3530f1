package ecatcapture

import (
	"bytes"
	"cmp"
	"slices"

	"github.com/fplc-runtime/fplc/fsoe"
	"github.com/fplc-runtime/fplc/internal/decode/fsoelog"
	"github.com/fplc-runtime/fplc/internal/decode/pdulog"
	"github.com/fplc-runtime/fplc/internal/kernel/fsoepdu"
)

const (
	shortestPDU = 6
	// samples is how many PDUs are looked at to propose a place, and trialPDUs how many to confirm two.
	samples   = 32
	trialPDUs = 256
	// suspectPDUs is how many must look like process data before a place without a good CRC is reported.
	suspectPDUs = 4
	// maxPlaces bounds the proposals in one direction.
	maxPlaces = 2048
)

// place is where PDUs may be.
type place struct {
	block              *block
	side, offset, size int
	// id is the connection's, or 0 if a Reset PDU with a good CRC gave the place away.
	id   uint16
	pdus []change
}

func (p *place) address() uint32 { return p.block.address + uint32(p.offset) }

func (p *place) overlaps(other *place) bool {
	return p.block == other.block && p.side == other.side && p.address() < other.address()+uint32(other.size) && other.address() < p.address()+uint32(p.size)
}

// collect takes each new PDU. Zeros are what a master or a terminal has before its first.
func (p *place) collect(most int) []change {
	var pdus []change
	last, zeros := []byte(nil), make([]byte, p.size)
	for _, c := range p.block.changes[p.side] {
		if pdu := c.data[p.offset:][:p.size]; !bytes.Equal(pdu, last) && !bytes.Equal(pdu, zeros) {
			if pdus, last = append(pdus, change{c.moment, pdu}), pdu; len(pdus) == most {
				break
			}
		}
	}
	return pdus
}

// propose lists the places in one direction that hold a Reset PDU, or a command and, at the end, an id that stays the same.
func propose(b *block, side int) (places []*place) {
	resets, running := make([][][]byte, b.size), make([][][]byte, b.size)
	for _, c := range b.changes[side] {
		for offset := 0; offset+shortestPDU <= b.size; offset++ {
			var seen *[][]byte
			switch fsoe.Command(c.data[offset]) {
			case fsoe.Reset:
				seen = &resets[offset]
			case fsoe.ProcessData, fsoe.FailSafeData:
				seen = &running[offset]
			default:
				continue
			}
			if n := len(*seen); n == 0 || n < samples && !bytes.HasPrefix(c.data[offset:], (*seen)[n-1][:shortestPDU-1]) {
				*seen = append(*seen, c.data[offset:])
			}
		}
	}
	for offset := range b.size {
		if len(resets[offset])+len(running[offset]) == 0 || side == inputs && !b.filled[offset] && !b.filled[offset+3] {
			continue
		}
		var longestReset *place
		for size := shortestPDU; offset+size <= b.size; size++ {
			if fsoepdu.DataSize(size) == 0 {
				continue
			}
			// The start of a long Reset PDU is a good short one.
			if slices.ContainsFunc(resets[offset], func(data []byte) bool { return isReset(data[:size]) }) {
				longestReset = &place{block: b, side: side, offset: offset, size: size}
			}
			if id := commonID(running[offset], size); id != 0 {
				places = append(places, &place{block: b, side: side, offset: offset, size: size, id: id})
			}
		}
		if longestReset != nil {
			places = append(places, longestReset)
		}
	}
	return places
}

func isReset(pdu []byte) bool {
	first := fsoepdu.Start
	return fsoepdu.ConnectionID(pdu) == 0 && first.Check(pdu, 0, make([]byte, fsoepdu.DataSize(len(pdu))))
}

// commonID returns the id that most of the PDUs would have at this size, or 0.
func commonID(pdus [][]byte, size int) uint16 {
	counts := map[uint16]int{}
	for _, pdu := range pdus {
		id := fsoepdu.ConnectionID(pdu[:size])
		if counts[id]++; counts[id] > max(len(pdus)/2, 1) {
			return id
		}
	}
	return 0
}

// connection is a master's place and its slave's, which is nil if none answers.
type connection struct {
	master, slave *place
	score         int
}

// follow explains the PDUs of both in their order.
func follow(master, slave []change, take func(c change, fromMaster bool, e pdulog.Explanation)) {
	log := &pdulog.Log{}
	for i, pdus := range [2][]change{master, slave} {
		if len(pdus) > 0 {
			log.Entries = append(log.Entries, pdulog.Entry{FromHost: i == 0, PDU: pdus[0].data})
		}
	}
	for decoder := fsoelog.NewDecoder(log); len(master)+len(slave) > 0; {
		// What a frame brings back was there before its outputs came.
		fromMaster, next := len(slave) == 0 || len(master) > 0 && master[0].number < slave[0].number, &slave
		if fromMaster {
			next = &master
		}
		take((*next)[0], fromMaster, decoder.Explain(fromMaster, (*next)[0].data))
		*next = (*next)[1:]
	}
}

// findConnections pairs the places whose CRCs form one chain, the best first. A Reset fits any master, so it counts for none.
// crowded reports that places were left out.
func findConnections(blocks []*block) (found []connection, crowded bool) {
	var places [2][]*place
	for _, b := range blocks {
		for side := range places {
			places[side] = append(places[side], propose(b, side)...)
			crowded = crowded || len(places[side]) > maxPlaces
			places[side] = places[side][:min(len(places[side]), maxPlaces)]
		}
	}
	for _, p := range slices.Concat(places[:]...) {
		p.pdus = p.collect(trialPDUs)
	}
	var pairs []connection
	for _, master := range places[outputs] {
		for _, slave := range places[inputs] {
			if master.id != slave.id {
				continue
			}
			c := connection{master: master, slave: slave}
			follow(master.pdus, slave.pdus, func(pdu change, fromMaster bool, e pdulog.Explanation) {
				if !fromMaster && e.Verdict == pdulog.Verified && fsoe.Command(pdu.data[0]) != fsoe.Reset {
					c.score++
				}
			})
			// One good CRC among many tries is chance.
			if c.score > min(1, len(slave.pdus)/8) {
				pairs = append(pairs, c)
			}
		}
		// A master that no slave fits is reported too, or a connection of nothing but wrong PDUs would pass.
		if master.id == 0 || looksRunning(master.pdus) && slices.ContainsFunc(places[inputs], func(p *place) bool { return p.id == master.id }) {
			pairs = append(pairs, connection{master: master})
		}
	}
	slices.SortStableFunc(pairs, func(a, b connection) int { return cmp.Compare(b.score, a.score) })
	for _, c := range pairs {
		if !slices.ContainsFunc(found, func(f connection) bool {
			return f.master.overlaps(c.master) || f.slave != nil && c.slave != nil && f.slave.overlaps(c.slave)
		}) && (c.slave != nil || c.master.block.command.Writes() && !echoes(c.master, found)) {
			found = append(found, c)
		}
	}
	slices.SortStableFunc(found, func(a, b connection) int { return cmp.Compare(a.master.address(), b.master.address()) })
	return found, crowded
}

// looksRunning reports whether most PDUs have a command of the Data state.
func looksRunning(pdus []change) bool {
	running := 0
	for _, c := range pdus {
		if command := fsoe.Command(c.data[0]); command == fsoe.ProcessData || command == fsoe.FailSafeData {
			running++
		}
	}
	return running >= suspectPDUs && 2*running > len(pdus)
}

// echoes reports whether the outputs are only a slave's last inputs, which some masters leave in an LRW.
func echoes(p *place, found []connection) bool {
	return slices.ContainsFunc(found, func(c connection) bool {
		return c.slave != nil && c.slave.block == p.block && c.slave.offset == p.offset
	})
}
