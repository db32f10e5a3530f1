// Package profisafelog explains and verifies the PDUs of one PROFIsafe connection, as
// an observer that follows the monitoring number. It takes one direction or both.
package profisafelog

import (
	"bytes"
	"fmt"
	"slices"
	"strings"

	"github.com/fplc-runtime/fplc/internal/decode/pdulog"
	"github.com/fplc-runtime/fplc/internal/kernel/profisafecrc"
	ps "github.com/fplc-runtime/fplc/profisafe"
)

const (
	firstCount = 0xFFFFF0
	lastCount  = 0xFFFFFF
	// history is how many old numbers are kept, to recognise an old PDU.
	history = 64
	// lostAfter wrong PDUs in a row make a decoder that may start mid-stream do so again.
	lostAfter = 3
)

// Config is what is known of the connection.
type Config struct {
	// Parameters are the F-Parameters. If they are nil, Seed and ParameterCRC stand in.
	Parameters *ps.Parameters
	Seed       ps.Seed
	// ParameterCRC is F_Par_CRC, which only Seed16 needs.
	ParameterCRC uint16
	// MidStream allows PDUs to be missing, at the start or later, as in a capture.
	// The first one or two then serve to find the number, and are Unverified.
	// Under Seed32 the rest are checked against each other, which does not prove
	// the F-Parameters until the next reset. It is implied by nil Parameters.
	MidStream bool
}

// Decoder is a [pdulog.Decoder].
type Decoder struct {
	config Config
	// start and reset are where the sequence begins. They are unknown under Seed32 without Parameters.
	start, reset cursor
	sides        [2]side
}

// side is one direction.
type side struct {
	cursor
	// last is the latest PDU that was not wrong, and flags are its flags.
	last  []byte
	flags uint8
	past  []uint32
	// wrong counts the wrong PDUs since last.
	wrong int
}

// New returns a decoder that has seen nothing yet.
func New(c Config) *Decoder {
	d := &Decoder{}
	if p := c.Parameters; p != nil {
		c.Seed, c.ParameterCRC = p.Seed, p.CRC()
		d.start = cursor{seed: c.Seed, sequence: ps.NewSequence(*p), exact: true, known: 1}
		d.reset = d.start
		d.reset.sequence.Reset()
		d.start.number, d.reset.number = d.start.sequence.Number(), d.reset.sequence.Number()
	} else if c.MidStream = true; c.Seed == ps.Seed16 {
		d.start, d.reset = cursor{number: firstCount, known: 1}, cursor{known: 1}
	}
	d.config = c
	d.sides[ps.ToDevice].seed, d.sides[ps.ToHost].seed = c.Seed, c.Seed
	return d
}

// observed is the PDU that is being judged.
type observed struct {
	ps.PDU
	way  ps.Direction
	body []byte
	d    *Decoder
}

func (o observed) signedWith(number uint32) bool {
	return ps.CRC2(o.d.config.Seed, o.d.config.ParameterCRC, o.way, number, o.body) == o.CRC2
}

func (o observed) at(c cursor) bool { return c.known > 0 && o.signedWith(c.number) }

// solve returns the one number with which the PDU verifies.
func (o observed) solve() uint32 {
	if o.d.config.Seed == ps.Seed16 {
		return profisafecrc.CRC24.Head(uint32(o.d.config.ParameterCRC), o.body, o.CRC2)
	}
	number := profisafecrc.CRC32.Head(1, o.body, o.CRC2)
	if o.way == ps.ToHost {
		return ^number
	}
	return number
}

// Both flag octets have their toggle in the same bit.
const toggleBit = uint8(ps.ControlToggle)

func isReset(way ps.Direction, flags uint8) bool {
	if way == ps.ToHost {
		return ps.StatusByte(flags)&ps.StatusReset != 0
	}
	return ps.ControlByte(flags)&ps.ControlReset != 0
}

// Explain takes the next PDU.
func (d *Decoder) Explain(fromHost bool, pdu []byte) pdulog.Explanation {
	way := ps.ToHost
	if fromHost {
		way = ps.ToDevice
	}
	s, seed := &d.sides[way], d.config.Seed
	parts, whole := ps.SplitPDU(seed, pdu)
	e := pdulog.Explanation{Verdict: pdulog.Wrong, Content: fmt.Sprintf("%d octets", len(pdu))}
	switch {
	case !whole || len(parts.Data) > seed.MaxDataSize():
		e.Check = fmt.Sprintf("a PDU with %v has %d to %d octets", seed, seed.TrailerSize(), seed.TrailerSize()+seed.MaxDataSize())
	case ps.IsZero(pdu):
		e.Verdict, e.Check = pdulog.Repeated, "all zeros, which a receiver ignores"
	case s.last != nil && len(pdu) != len(s.last):
		e.Check = fmt.Sprintf("the earlier PDUs of this direction have %d octets", len(s.last))
	case bytes.Equal(pdu, s.last):
		e.Verdict, e.Content, e.Check = pdulog.Repeated, d.content(way, parts), "repeats the last PDU"
	default:
		e.Content = d.content(way, parts)
		e.Verdict, e.Check = d.judge(s, observed{parts, way, pdu[:len(parts.Data)+1], d}, pdu)
	}
	return e
}

func (d *Decoder) content(way ps.Direction, p ps.PDU) string {
	kind, names := "control", ps.ControlByte(p.Flags).String()
	if way == ps.ToHost {
		kind, names = "status", ps.StatusByte(p.Flags).String()
	}
	if parameters := d.config.Parameters; parameters != nil && parameters.ChannelPassivation {
		names = strings.Replace(names, "Device_Fault/", "", 1)
	} else if parameters != nil {
		names = strings.Replace(names, "/ChF_Ack_Req", "", 1)
	}
	data := "no data"
	if len(p.Data) > 0 {
		data = fmt.Sprintf("data %x", p.Data)
	}
	return fmt.Sprintf("%s, %s %02x [%s]", data, kind, p.Flags, names)
}

func (d *Decoder) name(number uint32) string {
	return fmt.Sprintf("MNR %0*x", 2*(d.config.Seed.TrailerSize()-1), number)
}

func (d *Decoder) judge(s *side, o observed, pdu []byte) (pdulog.Verdict, string) {
	if o.way == ps.ToHost && d.config.Seed == ps.Seed16 && ps.StatusByte(o.Flags)&ps.StatusLoopBack != 0 {
		s.wrong++
		return pdulog.Wrong, "bit 7 is set: the PDU is damaged, or the host's own has come back"
	}
	place, verdict, check := d.locate(s, o)
	if place.known == 0 && verdict == pdulog.Wrong {
		s.wrong++
		return verdict, check
	}
	if len(s.past) == history {
		s.past = slices.Delete(s.past, 0, 1)
	}
	s.cursor, s.flags, s.wrong = place, o.Flags, 0
	s.last, s.past = append(s.last[:0], pdu...), append(s.past, place.number)
	if verdict == pdulog.Verified && o.way == ps.ToHost && d.outOfStep() {
		return pdulog.Wrong, fmt.Sprintf("it answers %s, but the host is at %s", d.name(place.number), d.name(d.sides[ps.ToDevice].number))
	}
	return verdict, check
}

// outOfStep reports whether the device's latest PDU answers neither of the host's last two numbers.
func (d *Decoder) outOfStep() bool {
	host, device := &d.sides[ps.ToDevice], &d.sides[ps.ToHost]
	// Around an error or a restart the two ends are apart, and both know it.
	excused := d.config.MidStream || host.known < 2 || host.wrong > 0 || device.cursor == d.start ||
		ps.StatusByte(device.flags)&(ps.StatusCRCError|ps.StatusTimeout) != 0
	return !excused && device.number != host.number && device.number != host.earlier
}

// locate finds the PDU's place in the sequence. A wrong PDU may still have one.
func (d *Decoder) locate(s *side, o observed) (cursor, pdulog.Verdict, string) {
	toggled := (o.Flags^s.flags)&toggleBit != 0
	steps := s.wrong + 1 // each wrong PDU may have stood for a step
	switch {
	case isReset(o.way, o.Flags):
		return d.locateReset(o)
	case !toggled && !isReset(o.way, s.flags) && o.at(s.cursor):
		return s.cursor, pdulog.Verified, d.name(s.number) + " again, with new contents"
	}
	found, distance := s.ahead(s.reach(), o.signedWith)
	inPhase := distance > 0 && (distance%2 == 1) == toggled
	switch {
	case inPhase && distance <= steps:
		return found, pdulog.Verified, d.name(found.number)
	case o.Flags&toggleBit != 0 && o.at(d.start):
		return d.start, pdulog.Verified, d.name(d.start.number) + ", start-up"
	case inPhase && d.config.MidStream:
		return found, pdulog.Verified, fmt.Sprintf("%s, after a gap of %d", d.name(found.number), distance-1)
	case inPhase:
		return found, pdulog.Wrong, fmt.Sprintf("it has %s, so %d before it are missing", d.name(found.number), distance-1)
	}
	if s.wrong > 0 {
		// The wrong PDU may have been a reset or the start.
		for _, origin := range []cursor{d.reset, d.start} {
			if found, distance := origin.ahead(min(steps, origin.reach()), o.signedWith); distance > 0 {
				return found, pdulog.Verified, d.name(found.number)
			}
		}
	}
	return d.locateStray(s, o, toggled)
}

func (d *Decoder) locateReset(o observed) (cursor, pdulog.Verdict, string) {
	switch {
	case d.reset.known == 0:
		// CRC_FP+ is no part of the sums that follow, so the cursor starts empty.
		return cursor{seed: d.config.Seed}, pdulog.Unverified, "a reset, whose number only the F-Parameters give"
	case o.at(d.reset):
		return d.reset, pdulog.Verified, d.name(d.reset.number) + ", reset"
	}
	return cursor{}, pdulog.Wrong, d.mismatch(o, d.reset.number)
}

// locateStray deals with a PDU that has none of the numbers that could come next.
func (d *Decoder) locateStray(s *side, o observed, toggled bool) (cursor, pdulog.Verdict, string) {
	next := s.next()
	if d.config.MidStream && o.CRC2 != 0 && (len(next) == 0 || s.wrong >= lostAfter) {
		from := s.cursor
		if s.wrong > 0 || !toggled {
			from = cursor{seed: s.seed}
		}
		place := from.learn(o.solve())
		return place, pdulog.Unverified, d.name(place.number) + ", taken from the PDU itself"
	}
	expected := s.number
	switch {
	case s.last == nil && d.start.known > 0:
		return cursor{}, pdulog.Wrong, d.mismatch(o, d.start.number) +
			"; the F-Parameters may be wrong, or the log may begin after start-up (see --mid-stream)"
	case toggled && len(next) > 0:
		expected = next[0].number
	}
	if i := slices.IndexFunc(s.past, o.signedWith); i >= 0 {
		return cursor{}, pdulog.Wrong, fmt.Sprintf("it has the old %s, where %s is due", d.name(s.past[i]), d.name(expected))
	}
	return cursor{}, pdulog.Wrong, d.mismatch(o, expected)
}

func (d *Decoder) mismatch(o observed, number uint32) string {
	digits := 2 * (d.config.Seed.TrailerSize() - 1)
	return fmt.Sprintf("CRC2 is %0*x, and should be %0*x for %s", digits, o.CRC2,
		digits, ps.CRC2(d.config.Seed, d.config.ParameterCRC, o.way, number, o.body), d.name(number))
}

// Describe returns F-Parameters in one line.
func Describe(p ps.Parameters) string {
	text := fmt.Sprintf("F_Source_Add %d, F_Dest_Add %d, F_WD_Time %d ms, %v, %v", p.Source, p.Destination, p.WatchdogMillis, p.SIL, p.Seed)
	if p.SecondWatchdogMillis != 0 {
		text += fmt.Sprintf(", F_WD_Time_2 %d ms", p.SecondWatchdogMillis)
	}
	if p.ChannelPassivation {
		text += ", passivation by channel"
	}
	if p.HasIParCRC {
		text += fmt.Sprintf(", F_iPar_CRC %08x", p.IParCRC)
	}
	return text + fmt.Sprintf(", F_Par_CRC %04x", p.CRC())
}
