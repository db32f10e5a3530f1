package profisafelog

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/fplc-runtime/fplc/internal/decode/pdulog"
	ps "github.com/fplc-runtime/fplc/profisafe"
)

var counting = ps.Parameters{Source: 1, Destination: 2, WatchdogMillis: 100}

const toggle = toggleBit

// signed returns a PDU of the connection counting, or of one under Seed32.
func signed(seed ps.Seed, way ps.Direction, number uint32, flags uint8, data ...byte) pdulog.Entry {
	pdu := append(data, flags)
	crc := ps.CRC2(seed, counting.CRC(), way, number, pdu)
	for shift := 8 * (seed.TrailerSize() - 2); shift >= 0; shift -= 8 {
		pdu = append(pdu, byte(crc>>shift))
	}
	return pdulog.Entry{FromHost: way == ps.ToDevice, PDU: pdu}
}

// down and up are the PDUs with the nth number after start-up.
func down(n uint32, flags uint8, data ...byte) pdulog.Entry { return nth(ps.ToDevice, n, flags, data) }
func up(n uint32, flags uint8, data ...byte) pdulog.Entry   { return nth(ps.ToHost, n, flags, data) }

func nth(way ps.Direction, n uint32, flags uint8, data []byte) pdulog.Entry {
	return signed(ps.Seed16, way, (firstCount+n-1)%lastCount+1, flags^toggle*uint8(1-n%2), data...)
}

func broken(e pdulog.Entry) pdulog.Entry { e.PDU[len(e.PDU)-1] ^= 1; return e }

func TestLastPDUOfALogInWords(t *testing.T) {
	const reset, timeout = uint8(ps.ControlReset), uint8(ps.StatusTimeout)
	channels := counting
	channels.ChannelPassivation = true
	exact, midStream := Config{Parameters: &counting}, Config{Parameters: &counting, MidStream: true}
	bare, bareXP := Config{ParameterCRC: counting.CRC()}, Config{Seed: ps.Seed32}
	xp := func(number uint32, flags uint8, data byte) pdulog.Entry {
		return signed(ps.Seed32, ps.ToHost, number, flags, data)
	}
	var lengthy []pdulog.Entry
	for n := range uint32(history + 2) {
		lengthy = append(lengthy, down(n, 0))
	}
	type log = []pdulog.Entry
	for i, c := range []struct {
		config Config
		log    log
		want   string
	}{
		{exact, log{{PDU: []byte{1}}}, "WRONG 1 octets a PDU with CRC-Seed16 has 4 to 16 octets"},
		{exact, log{up(0, 0, make([]byte, 13)...)}, "has 4 to 16 octets"},
		{exact, log{{PDU: make([]byte, 4)}}, "same 4 octets all zeros"},
		{exact, log{down(0, 1), down(0, 1)}, `same no data, control 21 \[iPar_EN Toggle_h\] repeats the last PDU`},
		{exact, log{up(0, 2, 7)}, `ok data 07, status 22 \[Device_Fault Toggle_d\]`},
		{Config{Parameters: &channels}, log{up(0, 2)}, `\[ChF_Ack_Req Toggle_d\]`},
		{bare, log{up(0, 2)}, `ok .*Device_Fault/ChF_Ack_Req.* start-up`},
		{bare, log{signed(ps.Seed16, ps.ToDevice, 0, reset)}, "ok .*MNR 000000, reset"},
		{bare, log{down(5, 0)}, "MNR fffff5, taken from the PDU itself"},
		{bare, log{down(1, 0), down(12, 0)}, "ok .*after a gap of 10"},
		{bare, log{{FromHost: true, PDU: []byte{1, 0, 0, 0}}}, "WRONG .*CRC2 is 000000"},
		{bareXP, log{{PDU: []byte{1, 0, 0, 0, 0}}}, "WRONG .*for MNR 00000000$"},
		{bareXP, log{{PDU: []byte{toggle, 0, 0, 0, 0}}}, "WRONG .*for MNR 00000000$"},
		{bareXP, log{xp(0, 0, 1)}, `\? .*taken from the PDU itself`},
		{bareXP, log{xp(0, 0x80, 1)}, `\? .*taken from the PDU itself`},
		{bareXP, log{xp(5, toggle, 1), xp(7, 0, 1), xp(9, uint8(ps.StatusReset), 1), xp(12, toggle, 1)}, `\? .*MNR 0000000c, taken`},
		{bareXP, log{xp(9, uint8(ps.StatusReset), 1)}, `\? .*a reset, whose number`},
		{bareXP, log{xp(5, toggle, 1), xp(7, toggle, 1), xp(12, 0, 1)}, `\? .*MNR 0000000c, taken`},
		{bareXP, log{xp(5, toggle, 1), xp(7, 0, 1), xp(90, toggle, 1), xp(91, toggle, 1), xp(92, toggle, 1), xp(93, toggle, 1), xp(200, 0, 1)}, `\? .*MNR 000000c8, taken`},
		{exact, log{up(0, 0x80)}, "WRONG .*bit 7 is set"},
		{exact, log{down(0, 0), down(0, toggle)}, "WRONG .*the old MNR fffff0, where MNR fffff1 is due"},
		{exact, log{down(0, 0), down(1, toggle)}, "WRONG .*for MNR fffff0$"},
		{exact, log{down(0, 0), down(2, toggle)}, "WRONG .*CRC2 is"},
		{exact, log{down(0, toggle)}, "WRONG"},
		{exact, log{signed(ps.Seed16, ps.ToDevice, 0, reset), signed(ps.Seed16, ps.ToDevice, 0, 0)}, "WRONG"},
		{exact, log{down(0, 0), signed(ps.Seed16, ps.ToDevice, 1, toggle)}, "WRONG"},
		{exact, log{down(0, 0), down(4, 0), down(5, 0)}, "ok .*MNR fffff5"},
		{exact, log{down(0, 0), broken(down(1, 0)), down(2, 0), down(4, 0)}, "WRONG .*1 before it are missing"},
		{exact, append(lengthy, down(1, 0)), "WRONG .*CRC2 is"},
		{exact, log{down(0, 0), down(1, 0), up(0, 0), up(3, 0)}, "WRONG .*2 before it are missing"},
		{exact, log{down(0, 0), up(0, 0), up(1, 0)}, "ok "},
		{exact, log{down(0, 0), up(0, 0), down(1, 0), down(2, 0), down(3, 0), up(1, timeout)}, "ok "},
		{midStream, log{down(0, 0), up(0, 0), down(1, 0), down(2, 0), down(3, 0), up(1, 0)}, "ok "},
	} {
		d, last := New(c.config), pdulog.Explanation{}
		for _, entry := range c.log {
			last = d.Explain(entry.FromHost, entry.PDU)
		}
		assert.Regexp(t, c.want, fmt.Sprint(last.Verdict, " ", last.Content, " ", last.Check), "row %d", i)
	}
}

func TestLongGapIsMeasuredWhereTheParametersAreKnown(t *testing.T) {
	s := newStory(t, ps.Seed32).run(30, nil)
	_, _, check := judge(s.config(), append(s.log[:10], s.log[30:]...))
	assert.Contains(t, check, "10 before it are missing")
}

func TestDescribeNamesOnlyWhatTheRecordHas(t *testing.T) {
	const always = "F_Source_Add 1, F_Dest_Add 2, F_WD_Time 100 ms, NoSIL, CRC-Seed16"
	p := counting
	assert.Equal(t, fmt.Sprintf("%s, F_Par_CRC %04x", always, p.CRC()), Describe(p))
	p.SecondWatchdogMillis, p.ChannelPassivation, p.HasIParCRC = 7, true, true
	assert.Contains(t, Describe(p), always+", F_WD_Time_2 7 ms, passivation by channel, F_iPar_CRC 00000000, ")
}
