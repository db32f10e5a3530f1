package ecatcapture

import (
	"bytes"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"
	"github.com/gopacket/gopacket/pcapgo"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/fsoe"
	"github.com/fplc-runtime/fplc/internal/decode/pdulog"
	"github.com/fplc-runtime/fplc/internal/fieldbus/ethercat/wire"
	"github.com/fplc-runtime/fplc/internal/testkit/corpus"
)

// story captures a connection in an LRW whose inputs overwrite its outputs, from a cycle on. spoil may change a cycle's inputs.
func story(t testing.TB, from int, spoil func(cycle int, pdu []byte)) []byte {
	return storyIn(t, 0x1000, 24, from, spoil)
}

func storyIn(t testing.TB, address uint32, size, from int, spoil func(cycle int, pdu []byte)) []byte {
	master, err := fsoe.NewMaster(fsoe.MasterConfig{ConnectionID: uint16(size), SlaveAddress: 3, Watchdog: time.Second, OutputSize: 4, InputSize: 6})
	require.NoError(t, err)
	slave, err := fsoe.NewSlave(fsoe.SlaveConfig{Address: 3, OutputSize: 4, InputSize: 6})
	require.NoError(t, err)
	var file bytes.Buffer
	w := pcapgo.NewWriter(&file)
	require.NoError(t, w.WriteFileHeader(2048, layers.LinkTypeEthernet))
	var back []byte
	for cycle := range 150 {
		now := time.Duration(cycle) * time.Millisecond
		master.SetDataCommand(fsoe.ProcessData)
		out := master.Send(now, []byte{1, 2, 3, 4})
		for count, pdu := range [][]byte{out, back} {
			var b wire.Builder
			data, _ := b.Add(wire.LRW, uint8(cycle), address, size)
			data[0], data[1] = 0x36, byte(cycle) // plain data that look like a command
			if copy(data[3:], pdu); count == 1 && spoil != nil {
				spoil(cycle, data[3:])
			}
			frame := b.Take()
			frame[26+len(data)] = byte(3 * count)
			if cycle >= from {
				require.NoError(t, w.WritePacket(gopacket.CaptureInfo{Timestamp: time.Unix(0, int64(now)), CaptureLength: len(frame), Length: len(frame)}, frame))
			}
		}
		if back != nil {
			master.Receive(now, back)
		}
		slave.Receive(now, out)
		back = bytes.Clone(slave.Send([]byte{5, 0, 0, 0, 0, 9}))
	}
	return file.Bytes()
}

func decode(t *testing.T, file []byte) (Summary, string) {
	var out strings.Builder
	require.True(t, Recognises(bytes.NewReader(file)))
	summary, err := Decode(bytes.NewReader(file), false, &out)
	require.NoError(t, err)
	return summary, out.String()
}

func TestAConnectionIsFoundWithOrWithoutItsStart(t *testing.T) {
	for _, from := range []int{0, 60} {
		summary, text := decode(t, story(t, from, nil))
		assert.Empty(t, summary.Failure, text)
		assert.Equal(t, 1, summary.Connections)
		assert.Contains(t, text, "at 0x1003 (11 octets, and 15 back at 0x1003)")
		assert.Greater(t, summary.PDUs[pdulog.Verified], 50)
	}
}

func TestAWrongPDUIsNamed(t *testing.T) {
	summary, _ := decode(t, story(t, 0, func(cycle int, pdu []byte) {
		if cycle == 100 {
			pdu[5] ^= 1
		}
	}))
	assert.Contains(t, summary.Failure, "frame 202: a PDU of FSoE with a terminal at 0x1003 does not verify")
}

func TestASilentSlaveFails(t *testing.T) {
	summary, _ := decode(t, story(t, 0, func(_ int, pdu []byte) { clear(pdu) }))
	assert.Contains(t, summary.Failure, "no slave's PDUs answer")
}

func TestAGoodConnectionDoesNotCoverForWhatWasNotVerified(t *testing.T) {
	const fileHeader = 24
	everyCRC := func(cycle int, pdu []byte) { pdu[3] ^= byte(1 + cycle) }
	cutShort := story(t, 149, nil)[:fileHeader+16+60] // one frame
	cutShort[fileHeader+16+23] |= 2                   // the datagram's length
	for name, c := range map[string]struct {
		rest []byte
		want string
	}{
		"all wrong, of two sizes": {storyIn(t, 0x2000, 25, 60, everyCRC), "at 0x2003"},
		"all wrong, and short":    {storyIn(t, 0x2000, 25, 138, everyCRC), "at 0x2003"},
		"in another datagram at the same address": {storyIn(t, 0x1000, 25, 0, func(cycle int, pdu []byte) {
			if cycle == 100 {
				pdu[5] ^= 1
			}
		}), "does not verify"},
		"cut short": {cutShort, "1 frames are malformed"},
	} {
		summary, text := decode(t, append(story(t, 0, nil), c.rest[fileHeader:]...))
		assert.Contains(t, summary.Failure, c.want, "%s\n%s", name, text)
	}
}

func TestCorpusCaptures(t *testing.T) {
	paths, _ := filepath.Glob(corpus.Path(t, "ethercat", "captures", "*"))
	require.Len(t, paths, 11)
	var all string
	for _, path := range paths {
		file, err := os.ReadFile(path)
		require.NoError(t, err)
		summary, text := decode(t, file)
		assert.Greater(t, summary.Frames, 500, path)
		assert.Zero(t, summary.Malformed, path)
		assert.Contains(t, summary.Failure, "no FSoE PDUs", path)
		all += text
	}
	for _, want := range []string{"has vendor 0x2, product 0x077A2C52, revision 0x00120000", "gives 0x1008:00 = 45 4b 31 39 31 34", "is in OP", "is sent 0x1C13:00"} {
		assert.Contains(t, all, want)
	}

	paths, _ = filepath.Glob(corpus.Path(t, "ethercat", "made", "*.pcapng"))
	require.Len(t, paths, 1)
	file, err := os.ReadFile(paths[0])
	require.NoError(t, err)
	summary, _ := decode(t, file)
	assert.Equal(t, pdulog.Tally{pdulog.Verified: 2 * 248}, summary.PDUs, "as many as the two logs of that run have")
}

func FuzzCapture(f *testing.F) {
	f.Add(story(f, 140, nil))
	f.Fuzz(func(t *testing.T, file []byte) {
		summary, _ := Decode(bytes.NewReader(file), true, io.Discard)
		assert.True(t, summary.Failure != "" || summary.PDUs[pdulog.Verified] > 0 && summary.PDUs[pdulog.Wrong] == 0)
	})
}
