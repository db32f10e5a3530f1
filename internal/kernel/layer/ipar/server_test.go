package ipar

// The device's side is written out in octets here, so that the server is not tested against our own client.

import (
	"encoding/hex"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/channel"
)

// The requests of Figure 70, for index 0xFA: segment size 2 where they are segmented, and 3 octets in all.
const (
	saveSingle       = "01000101 00000000 000000fa 00000003"
	restoreSingle    = "01000103 00000000 000000fa 00000003"
	saveSegmented    = "01000111 00000002 000000fa 00000003"
	restoreSegmented = "01000113 00000002 000000fa 00000003"
)

type bench struct {
	*testing.T
	server *Server
	store  memory
	now    time.Duration
	notes  string
}

func (b *bench) octets(text string) []byte {
	data, err := hex.DecodeString(strings.ReplaceAll(text, " ", ""))
	require.NoError(b, err)
	return data
}

// asked returns a server that holds 0a0b0c and has had a request.
func asked(t *testing.T, request string) *bench {
	b := &bench{T: t, store: memory{[]byte{0xa, 0xb, 0xc}}}
	b.server = NewServer(&b.store, time.Second, func(_ time.Duration, message string) { b.notes += message })
	require.False(t, b.server.Busy())
	b.server.Take(0, channel.Record{Kind: channel.RecordRequest, Data: b.octets(request)})
	return b
}

// exchange requires the server's next record, and answers it.
func (b *bench) exchange(kind channel.RecordKind, sent string, status uint32, answer string) {
	b.Helper()
	r, ok := b.server.Next(b.now)
	require.True(b, ok)
	require.Equal(b, kind, r.Kind)
	require.EqualValues(b, 0xFA, r.Index)
	require.Equal(b, hex.EncodeToString(b.octets(sent)), hex.EncodeToString(r.Data))
	b.server.Take(b.now, Answer(r, status, b.octets(answer)))
}

func (b *bench) ended(note, stored string) {
	b.Helper()
	assert.False(b, b.server.Busy())
	assert.Contains(b, b.notes, note)
	assert.Equal(b, stored, hex.EncodeToString(b.store.block))
}

func TestT1T2T3T9T17SaveInOneRecord(t *testing.T) {
	b := asked(t, saveSingle)
	b.exchange(channel.RecordRead, "", 0, "010203")
	b.ended("saved 3 octets", "010203")
}

func TestT4T11RestoreInOneRecord(t *testing.T) {
	b := asked(t, restoreSingle)
	b.exchange(channel.RecordWrite, "0a0b0c", 0, "")
	b.ended("restored 3 octets", "0a0b0c")
}

func TestT5T7T13SaveInSegments(t *testing.T) {
	b := asked(t, saveSegmented)
	b.exchange(channel.RecordRead, "0200 00000001", 0, "0201 00000001 0102")
	assert.Equal(t, []byte{0xa, 0xb, 0xc}, b.store.block, "half a block replaces nothing")
	b.exchange(channel.RecordRead, "0200 00000002", 0, "0200 00000002 03")
	b.ended("saved 3 octets", "010203")
}

func TestT6T8T15RestoreInSegments(t *testing.T) {
	b := asked(t, restoreSegmented)
	b.exchange(channel.RecordWrite, "0101 00000001 0a0b", 0, "")
	b.exchange(channel.RecordWrite, "0100 00000002 0c", 0, "")
	b.ended("restored 3 octets", "0a0b0c")
}

func TestT10T12T14T16T18RefusalKeepsTheOldBlock(t *testing.T) {
	for _, request := range []string{saveSingle, restoreSingle, saveSegmented, restoreSegmented} {
		b := asked(t, request)
		r, _ := b.server.Next(0)
		b.server.Take(0, Answer(r, StatusRefused, nil))
		b.ended("refused with status 0xDF80B600", "0a0b0c")
	}
}

func TestWrongLengthKeepsTheOldBlock(t *testing.T) {
	b := asked(t, saveSingle)
	b.exchange(channel.RecordRead, "", 0, "0102")
	b.ended("announced 3 octets and sent 2", "0a0b0c")
	b = asked(t, saveSegmented)
	b.exchange(channel.RecordRead, "0200 00000001", 0, "0200 00000001 01020304")
	b.ended("malformed", "0a0b0c")
}

func TestT19IncorrectRequest(t *testing.T) {
	for request, want := range map[string]string{
		"0100":                                "not 16 octets",
		"02000101 00000000 000000fa 00000003": "version 1",
		"01000102 00000000 000000fa 00000003": "neither to save nor to restore",
		"01000111 00000000 000000fa 00000003": "out of range",
		"01000101 00000000 000100fa 00000003": "out of range",
		"01000111 00000002 000000fa ffffffff": "can be saved",
		"01000101 00000000 000000fa 00030000": "must be segmented",
	} {
		asked(t, request).ended(want, "0a0b0c")
	}
}

func TestSilentDeviceIsGivenUp(t *testing.T) {
	b, sent := asked(t, saveSingle), 0
	for ; b.now < time.Minute; b.now += 100 * time.Millisecond {
		if _, ok := b.server.Next(b.now); ok {
			sent++
		}
	}
	assert.Equal(t, attempts, sent)
	b.ended("does not answer", "0a0b0c")
}
