package ffsis

import (
	"bytes"
	"encoding/hex"
	"hash/crc32"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/fplc-runtime/fplc/fblocks"
)

var strict = Link{Key: 0x11223344, Index: 0x0506, Size: 2, StaleLimit: 2}

func at(n uint32) Cycle { return Cycle{Number: n, Synchronised: true} }

func connected(t require.TestingT, l Link) (*Publisher, *Subscriber) {
	p, err := NewPublisher(l)
	require.NoError(t, err)
	s, err := NewSubscriber(l)
	require.NoError(t, err)
	p.Connect()
	s.Connect()
	return p, s
}

// published is the PDU of cycle n, whose value is the low half of n.
func published(t require.TestingT, l Link, n uint32) []byte {
	p, _ := connected(t, l)
	return p.Publish(at(n), fblocks.Good, be.AppendUint16(nil, uint16(n)))
}

// reference is the standard's PDU by way of Go's own CRC, from a virtual PDU written out in hex.
func reference(t *testing.T, virtual, sent string) []byte {
	covered, err := hex.DecodeString(virtual)
	require.NoError(t, err)
	half, err := hex.DecodeString(sent)
	require.NoError(t, err)
	return bytes.Repeat(be.AppendUint32(half, ^crc32.ChecksumIEEE(covered)), 2)
}

func TestCRCIsAnnexAs(t *testing.T) {
	// The published check value of CRC-32/JAMCRC, which has Annex A's parameters.
	require.Equal(t, uint32(0x340BC6D9), checksum([]byte("1234"), []byte("56789")))
}

func TestPublishedPDULayout(t *testing.T) {
	require.Equal(t, reference(t, "11223344"+"00000506"+"0000abcd"+"80abcd", "80abcd"+"0000abcd"), published(t, strict, 0x7ABCD))
	long := strict
	long.Long = true
	require.Equal(t, reference(t, "11223344"+"00000506"+"0007abcd"+"80abcd", "80abcd"+"0007abcd"), published(t, long, 0x7ABCD))
}

func TestPublisherTransitions(t *testing.T) {
	p, err := NewPublisher(strict)
	require.NoError(t, err)
	publish := func(c Cycle, want string) func(*testing.T) {
		return func(t *testing.T) {
			pdu := p.Publish(c, fblocks.Good, []byte{1, 2})
			require.Equal(t, want, hex.EncodeToString(pdu[:min(len(pdu), 7)]))
		}
	}
	for _, step := range []struct {
		name string
		do   func(*testing.T)
		next State
	}{
		{"R2", publish(at(1), ""), NotConnected},
		{"R1", func(*testing.T) { p.Connect() }, ConnectedBad},
		{"S2", publish(Cycle{Number: 2}, "30000000000002"), ConnectedBad},
		{"S1", publish(at(3), "80010200000003"), ConnectedGood},
		{"S3", publish(at(4), "80010200000004"), ConnectedGood},
		{"S4", publish(Cycle{Number: 5}, "30000000000005"), ConnectedBad},
		{"R3", func(*testing.T) { p.Abort() }, NotConnected},
		{"R4", func(t *testing.T) { p.Connect(); publish(at(6), "80010200000006")(t); p.Abort() }, NotConnected},
	} {
		t.Run(step.name, func(t *testing.T) {
			step.do(t)
			require.Equal(t, step.next, p.State())
		})
	}
	p.Connect()
	require.Equal(t, []byte{byte(fblocks.BadConfiguration), 0, 0}, p.Publish(at(7), fblocks.Good, []byte{1})[:3])
}

func TestSubscriberTransitions(t *testing.T) {
	s, err := NewSubscriber(strict)
	require.NoError(t, err)
	pdu := func(n uint32, flips ...int) []byte {
		b := published(t, strict, n)
		for _, i := range flips {
			b[i] ^= 1
		}
		return b
	}
	good := func(n uint32, stale int, why Discard) Input {
		return Input{fblocks.Good, []byte{0, byte(n)}, stale == 0, n, stale, why}
	}
	stale := func(why Discard) Input { return Input{fblocks.BadBlackChannel, []byte{0, 0}, false, 0, 3, why} }
	unconnected := Input{Status: fblocks.BadNotConnected, Value: []byte{0, 0}}
	for _, step := range []struct {
		name   string
		before func()
		cycle  Cycle
		pdu    []byte
		want   Input
		next   State
	}{
		{"R2", nil, at(1), pdu(1), unconnected, NotConnected},
		{"R1", s.Connect, at(1), nil, stale(NotDiscarded), ConnectedBad},
		{"S1 sequence", nil, at(3), pdu(2), stale(WrongSequence), ConnectedBad},
		{"S1 copies", nil, at(4), pdu(4, 1), stale(CopiesDiffer), ConnectedBad},
		{"S1 time", nil, Cycle{Number: 5}, pdu(5), stale(NoTime), ConnectedBad},
		{"R4", nil, at(6), pdu(6), good(6, 0, 0), ConnectedGood},
		{"S2 sequence", nil, at(7), pdu(8), good(6, 1, WrongSequence), ConnectedGood},
		{"S2 copies", nil, at(8), pdu(8, 12), good(6, 2, CopiesDiffer), ConnectedGood},
		{"S4", nil, at(9), pdu(9), good(9, 0, 0), ConnectedGood},
		{"S3", nil, at(10), pdu(10, 1, 12), good(9, 1, WrongCRC), ConnectedGood},
		{"S2 repeat", nil, at(11), pdu(9), good(9, 2, 0), ConnectedGood},
		{"R6 stale count", nil, at(12), nil, stale(0), ConnectedBad},
		{"R3", s.Abort, at(13), pdu(13), unconnected, NotConnected},
		{"R4", s.Connect, at(14), pdu(14), good(14, 0, 0), ConnectedGood},
		{"R6 time", nil, Cycle{Number: 15}, pdu(15), stale(NoTime), ConnectedBad},
		{"R4", nil, at(16), pdu(16), good(16, 0, 0), ConnectedGood},
		{"R5", s.Abort, at(17), pdu(17), unconnected, NotConnected},
	} {
		t.Run(step.name, func(t *testing.T) {
			if step.before != nil {
				step.before()
			}
			require.Equal(t, step.want, s.Receive(step.cycle, step.pdu))
			require.Equal(t, step.next, s.State())
		})
	}
}

func TestAnotherLinksPDUIsRefused(t *testing.T) {
	for _, other := range []Link{{Key: 0x11223345, Index: 0x0506, Size: 2}, {Key: 0x11223344, Index: 0x0507, Size: 2}} {
		_, s := connected(t, strict)
		require.Equal(t, WrongCRC, s.Receive(at(1), published(t, other, 1)).Discarded)
	}
}

func TestEveryBitErrorIsRefused(t *testing.T) {
	_, s := connected(t, strict)
	for bit := range 8 * strict.PDUSize() / 2 {
		pdu := published(t, strict, 1)
		pdu[bit/8] ^= 1 << (bit % 8)
		require.Equal(t, CopiesDiffer, s.Receive(at(1), pdu).Discarded)
		pdu[len(pdu)/2+bit/8] ^= 1 << (bit % 8)
		require.Equal(t, WrongCRC, s.Receive(at(1), pdu).Discarded)
	}
	require.Equal(t, ConnectedBad, s.State())
}

func TestCycleNumberWraps(t *testing.T) {
	p, s := connected(t, strict)
	for n := uint32(0xFFFF_FFFD); n != 4; n++ {
		require.True(t, s.Receive(at(n), p.Publish(at(n), fblocks.Good, []byte{1, 2})).Fresh)
	}
	frozen := published(t, strict, 3)
	for n := uint32(6); n < 70_000; n++ {
		if s.Receive(at(n), frozen).Status.IsGood() {
			t.Fatalf("a frozen PDU is good again in cycle %d", n)
		}
	}
}

func TestLongLinksExposeAVeryOldPDU(t *testing.T) {
	for _, long := range []bool{false, true} {
		l := strict
		l.Long = long
		_, s := connected(t, l)
		require.Equal(t, !long, s.Receive(at(0x10005), published(t, l, 5)).Fresh)
	}
}

// TestSubscriberAgainstAModel delivers any PDU of the recent past or future in any cycle.
func TestSubscriberAgainstAModel(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		l := strict
		l.StaleLimit = rapid.IntRange(0, 6).Draw(t, "limit")
		l.Window, l.Long = rapid.IntRange(0, l.StaleLimit).Draw(t, "window"), rapid.Bool().Draw(t, "long")
		_, s := connected(t, l)
		now, used, heard := 0xFFE0, 0, 0
		for range 60 {
			now += rapid.IntRange(0, 3).Draw(t, "step")
			slack, sent := rapid.IntRange(0, 1).Draw(t, "slack"), now-rapid.IntRange(-2, 8).Draw(t, "age")
			if sent != heard && sent > used && sent <= now && now-sent <= l.Window {
				used = sent
			}
			heard = sent
			in := s.Receive(Cycle{uint32(now - slack), uint32(slack), true}, published(t, l, uint32(sent)))
			require.Equal(t, now-used <= l.StaleLimit, in.Status.IsGood())
			if in.Status.IsGood() {
				require.Equal(t, uint16(used), be.Uint16(in.Value))
				require.Equal(t, now-used, in.StaleCount)
			}
		}
	})
}

func TestInvalidLinks(t *testing.T) {
	for want, l := range map[string]Link{
		"key must not be 0":   {Service: Publish, Size: 1},
		"Size is 0":           {Service: Publish, Key: 1},
		"Size is 120":         {Service: Subscribe, Key: 1, Size: 120},
		"StaleLimit is 16384": {Service: Subscribe, Key: 1, Size: 1, StaleLimit: 16384},
		"Window is 3":         {Service: Subscribe, Key: 1, Size: 1, StaleLimit: 2, Window: 3},
		"Service must be":     {Key: 1},
		"LastIndex is 0":      {Service: Access, Key: 1, Index: 1},
		"has only a Key":      {Service: Access, Key: 1, Size: 300},
	} {
		require.ErrorContains(t, l.validate(), want)
	}
	_, err := NewPublisher(Link{})
	require.Error(t, err)
	_, err = NewSubscriber(Link{})
	require.Error(t, err)
}

func FuzzSubscriber(f *testing.F) {
	f.Add(published(f, strict, 9))
	f.Fuzz(func(t *testing.T, pdu []byte) {
		p, s := connected(t, strict)
		if in := s.Receive(at(9), pdu); in.Fresh {
			require.Equal(t, p.Publish(at(9), in.Status, in.Value), pdu)
		}
	})
}

func BenchmarkLink(b *testing.B) {
	p, s := connected(b, Link{Key: 1, Size: 4, StaleLimit: 2})
	value, n := []byte{1, 2, 3, 4}, uint32(0)
	b.ReportAllocs()
	for b.Loop() {
		if n++; !s.Receive(at(n), p.Publish(at(n), fblocks.Good, value)).Fresh {
			b.Fatal("not delivered")
		}
	}
}
