package wire_test

import (
	"net/netip"
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/internal/fieldbus/profinet/wire"
	"github.com/fplc-runtime/fplc/internal/testkit/corpus"
	"github.com/fplc-runtime/fplc/internal/testkit/pntest"
)

func TestStationNames(t *testing.T) {
	for _, name := range []string{"a", "cabinet-1.line-2", "1", "port-1", strings.Repeat("a", 63)} {
		assert.NoError(t, wire.CheckName(name))
	}
	for _, name := range []string{"", "A", "a_b", "-a", "a-", "a..b", "192.0.2.7", "port-001.a", strings.Repeat("a", 64), strings.Repeat("a.", 120) + "a"} {
		assert.Error(t, wire.CheckName(name), name)
	}
}

func TestHostAddresses(t *testing.T) {
	for address, want := range map[string]bool{
		"192.0.2.7/24": true, "192.0.2.0/24": false, "192.0.2.255/24": false, "192.0.2.7/32": false,
		"127.0.0.2/8": false, "224.0.0.9/24": false, "2001:db8::7/64": false,
	} {
		assert.Equal(t, want, wire.IsHost(netip.MustParsePrefix(address)), address)
	}
}

func TestCycleCounterWraps(t *testing.T) {
	assert.True(t, wire.Newer(16, 0xFFF0))
	assert.True(t, wire.Newer(0xF000, 0))
	assert.False(t, wire.Newer(0xFFF0, 16))
	assert.False(t, wire.Newer(16, 16))
}

func TestStatusInWords(t *testing.T) {
	for status, want := range map[wire.Status]string{
		0xDB81020A: "the cyclic relation is refused for its send clock; try another clock= (PNIO status DB81020A)",
		0xDB81027F: "the cyclic relation is refused for its field 0x7F",
		0xDB810101: "the header of the application relation is refused",
		0xDB814004: "another controller may hold it",
		0xDF80B800: "a parameter in the record is not valid",
		0xCF81FD00: "the peer gave no reason",
		0xCF81FD05: "data hold time",
		0x12345678: "(PNIO status 12345678)",
	} {
		assert.ErrorContains(t, status, want)
	}
}

func TestSeveralWritesArePaddedToFourOctets(t *testing.T) {
	first, second := wire.Record{Write: true, Index: 1, Data: []byte{1}}, wire.Record{Write: true, Index: 2, Data: []byte{2, 3}}
	outer := wire.Record{Write: true, Index: wire.IndexMultiple, Data: append(append(first.Marshal(), 0, 0, 0), second.Marshal()...)}
	writes, err := outer.Writes()
	require.NoError(t, err)
	first.Length, second.Length = 1, 2
	assert.Equal(t, []wire.Record{first, second}, writes)
}

func TestDataThatDoNotFitAFrameAreRefused(t *testing.T) {
	request := wire.ConnectRequest{Expected: []wire.Expected{{Input: wire.MaxCyclicData - 1}}}
	require.NoError(t, request.LayOut())
	request.Expected[0].Input++
	_, err := request.Places()
	assert.ErrorContains(t, err, "no place within the cyclic frames")
	assert.ErrorContains(t, request.LayOut(), "1441 octets of input")
}

// What other stacks sent, we write again octet for octet.
func TestOtherStacksBlocksAreReproduced(t *testing.T) {
	file, err := os.ReadFile(corpus.Path(t, "captures", "pnet_startup.pcap"))
	require.NoError(t, err)
	var request *wire.ConnectRequest
	compared := 0
	for _, frame := range pntest.Frames(t, file) {
		p, ok := pntest.Packet(frame)
		if !ok || p.Interface != wire.DeviceInterface && p.Interface != wire.ControllerInterface {
			continue
		}
		original := blocks(frame, nil)
		var written []byte
		switch {
		case p.Operation == wire.OpConnect && p.Type == wire.PacketRequest:
			request, err = wire.ParseConnectRequest(original)
			require.NoError(t, err)
			continue // the order of its blocks is free
		case p.Operation == wire.OpConnect:
			response, _ := wire.ParseConnectResponse(original)
			written = response.Marshal(request)
		case p.Operation == wire.OpWrite:
			record, _ := wire.ParseRecord(original)
			written = record.Marshal()
		default:
			control, _ := wire.ParseControl(original)
			written = control.Marshal()
		}
		assert.Equal(t, original, written, "operation %d, type %d", p.Operation, p.Type)
		compared++
	}
	assert.Equal(t, 9, compared)
}
