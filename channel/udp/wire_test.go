package udp

import (
	"encoding/hex"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/channel"
	"github.com/fplc-runtime/fplc/channel/internal/channeltest"
)

// documented is the example in docs/protocols/channels.md. It must never change within version 1.
func documented() []byte {
	b, _ := hex.DecodeString(strings.Join(strings.Fields(`
		4650 01 00 bbc95ac8  0000000a 00000000000003e8  0000000b 00000000000001f4
		00000001 00000001  0002 0001  c0de  01 0000 0080 00000000 0001 ff`), ""))
	return b
}

func TestTheDocumentedDatagram(t *testing.T) {
	want := datagram{
		layout: layoutOf(channeltest.Config(t, "", channel.Host, slot{Outputs: 2, Inputs: 3})),
		own:    mark{10, 1000}, echo: mark{11, 500}, firstRecord: 1, nextRecord: 1, image: []byte{0xC0, 0xDE},
		recordCount: 1, records: appendRecord(nil, channel.Record{Kind: channel.RecordWrite, Index: 0x80, Data: []byte{0xFF}}),
	}
	require.Equal(t, documented(), want.appendTo(nil))
	got, err := parse(documented())
	require.NoError(t, err)
	require.Equal(t, want, got)
}

func TestBrokenDatagramsAreRefused(t *testing.T) {
	whole := documented()
	for size := range whole {
		_, err := parse(whole[:size])
		require.Error(t, err, "cut to %d", size)
	}
	_, err := parse(append(documented(), 0))
	require.ErrorIs(t, err, errMalformed)
	for offset, want := range map[int]error{0: errForeign, 2: errVersion, 3: errMalformed} {
		changed := documented()
		changed[offset] ^= 4
		_, err := parse(changed)
		require.ErrorIs(t, err, want)
	}
}

func FuzzDatagram(f *testing.F) {
	f.Add(documented())
	f.Fuzz(func(t *testing.T, b []byte) {
		device := newSession(channeltest.Config(t, "", channel.Device, slot{Outputs: 2, Inputs: 3}), 11, timeout)
		device.appendCyclic(nil, 500, make([]byte, 3))
		if v := device.receive(600, b); v.hasImage {
			require.Len(t, v.image, 2)
		}
		_, err := parse(device.appendCyclic(nil, 700, make([]byte, 3)))
		require.NoError(t, err)
		if d, err := parse(b); err == nil {
			require.Equal(t, b, d.appendTo(nil))
		}
	})
}
