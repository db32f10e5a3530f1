package profinet_test

import (
	"bytes"
	"fmt"
	"net/netip"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/channel"
	"github.com/fplc-runtime/fplc/internal/fieldbus/profinet"
	"github.com/fplc-runtime/fplc/internal/fieldbus/profinet/wire"
	"github.com/fplc-runtime/fplc/internal/testkit/pntest"
)

const (
	// startUp is time enough for one that nothing disturbs, and recovery for one after a failure.
	startUp  = 300 * time.Millisecond
	recovery = 2 * time.Second
	moment   = 20 * time.Millisecond
)

var (
	cabinet = pntest.Options("cabinet", 7)
	// slots has the F-module first, with six octets each way.
	slots = []channel.Slot{pntest.SafeSlot(1), pntest.PlainSlot(2)}
)

func running(t testing.TB) (n *pntest.Network, host, device *pntest.End) {
	t.Helper()
	n = &pntest.Network{}
	host, device = n.Pair(t, cabinet, slots...)
	n.Run(startUp)
	requireExchange(t, n, host, device)
	host.Records, device.Records = nil, nil
	return n, host, device
}

// requireExchange shows that new data get through both ways.
func requireExchange(t require.TestingT, n *pntest.Network, host, device *pntest.End) {
	for i := range host.Out {
		host.Out[i] += byte(i + 1)
	}
	for i := range device.Out {
		device.Out[i] -= byte(i + 1)
	}
	n.Run(moment)
	require.True(t, host.Stats().Connected, host.Stats().Problem)
	require.Equal(t, host.Out, device.In.Image)
	require.Equal(t, device.Out, host.In.Image)
	require.NotContains(t, slices.Concat(host.In.Valid, device.In.Valid), false)
}

func TestStartUpTakesItsStepsInOrder(t *testing.T) {
	var n pntest.Network
	var steps []string
	n.Tamper = func(frame []byte) bool {
		header, payload, _ := wire.ParseEthernet(frame)
		if header.From == pntest.ControllerMAC && wire.IsCyclic(wire.FrameID(payload)) && !slices.Contains(steps, "outputs") {
			steps = append(steps, "outputs")
		}
		if p, ok := pntest.Packet(frame); ok && p.Type == wire.PacketRequest {
			arguments, _ := wire.ParseArguments(p)
			step := fmt.Sprintf("block %x", arguments.Blocks[:2])
			if r, err := wire.ParseRecord(arguments.Blocks); err == nil {
				step = fmt.Sprintf("slot %d index %x %x", r.Slot, r.Index, r.Data)
			}
			steps = append(steps, step)
		}
		return true
	}
	plain := pntest.PlainSlot(2)
	plain.Settings = map[string]string{"input DELAY": "20 ms"}
	host, device := n.Pair(t, cabinet, pntest.SafeSlot(1), plain)
	n.Run(startUp)
	requireExchange(t, &n, host, device)
	host.Machine.Stop(n.Now)
	n.Run(moment)

	assert.Equal(t, []string{
		"block 0101", // Connect
		"outputs",    // some devices want them before the end of their parameters
		fmt.Sprintf("slot 1 index 80 %x", pntest.Parameters.Record()),
		"slot 2 index 1 0102",
		"block 0110", "block 0112", // PrmEnd, ApplicationReady
		"slot 0 index e00c ", "slot 0 index aff0 ",
		"block 0114", // Release
	}, steps)
	assert.Equal(t, []channel.Record{{Kind: channel.RecordWrite, Index: 128, Data: pntest.Parameters.Record()}}, device.Records)
	assert.Regexp(t, `^\+ slot 0 subslot 1 .*the device is 02:.*serial number SIM-.*firmware T1.0.0\n$`, host.Journal())
	assert.True(t, host.Machine.Stopped())
	assert.Contains(t, device.Stats().Problem, "the controller released the connection")
}

func TestLargeConnectGoesInFragments(t *testing.T) {
	var n pntest.Network
	fragments := 0
	n.Tamper = func(frame []byte) bool {
		assert.LessOrEqual(t, len(frame), wire.MaxFrame)
		if p, ok := pntest.Packet(frame); ok && p.Flags&wire.FlagFragment != 0 {
			fragments++
		}
		return true
	}
	host, device := n.Attach(t, pntest.LargeEnd(t, channel.Host, cabinet)), n.Attach(t, pntest.LargeEnd(t, channel.Device, cabinet))
	n.Run(startUp)
	requireExchange(t, &n, host, device)
	assert.Equal(t, 3, fragments)
}

func TestControllerExplainsWhyItDoesNotConnect(t *testing.T) {
	other := wire.MAC{2, 0, 0, 0, 0, 9}
	for want, arrange := range map[string]func(n *pntest.Network, device *pntest.End){
		`no device answers to the name "cabinet"`:                 func(_ *pntest.Network, device *pntest.End) { device.Station.Name = "other" },
		"but the device file is for vendor 0xFFF0, device 0x0001": func(_ *pntest.Network, device *pntest.End) { device.Station.DeviceID++ },
		"vendor, device or instance number differs":               func(_ *pntest.Network, device *pntest.End) { device.Station.Instance++ },
		"try another clock=":                                      func(_ *pntest.Network, device *pntest.End) { device.Station.SendClocks = []uint16{64} },
		"try another update=":                                     func(_ *pntest.Network, device *pntest.End) { device.Station.MinInterval = time.Second },
		"the device file may not match the firmware":              func(_ *pntest.Network, device *pntest.End) { device.Station.Submodules[4].Input++ },
		`two devices are named "cabinet"`: func(n *pntest.Network, _ *pntest.End) {
			n.AttachDevice(pntest.NewEnd(t, channel.Device, cabinet, slots...), other)
		},
		"the address 192.0.2.7 is in use by 02:00:00:00:00:09": func(n *pntest.Network, _ *pntest.End) {
			n.AttachDevice(pntest.NewEnd(t, channel.Device, pntest.Options("other", 7)), other)
			require.NoError(t, tool(n).Set(other, wire.SetAddress(cabinet.Address, netip.Addr{}, true)))
		},
	} {
		t.Run(want, func(t *testing.T) {
			var n pntest.Network
			device := pntest.NewEnd(t, channel.Device, cabinet, slots...)
			arrange(&n, device)
			n.Attach(t, device)
			host := n.Attach(t, pntest.NewEnd(t, channel.Host, cabinet, slots...))
			n.Run(recovery)
			assert.False(t, host.Stats().Connected)
			assert.Contains(t, host.Stats().Problem, want)
		})
	}
}

func TestModuleThatDiffersIsExplainedAndTheOthersRun(t *testing.T) {
	for want, plugged := range map[string][]channel.Slot{
		"the slot is empty": {pntest.SafeSlot(1)},
		"the wrong module is plugged in: its ident number is 0x00000101, not 0x00000201": {pntest.SafeSlot(1), {Module: "F-DI8", Slot: 2}},
		"parameter record 1 is refused: the record has the wrong length":                 slots,
	} {
		t.Run(want, func(t *testing.T) {
			var n pntest.Network
			host := n.Attach(t, pntest.NewEnd(t, channel.Host, cabinet, slots...))
			device := n.Attach(t, pntest.NewEnd(t, channel.Device, cabinet, plugged...))
			host.Station.Submodules[4].Records[0].Data = []byte{1, 2, 3}
			copy(device.Out, bytes.Repeat([]byte{9}, len(device.Out)))
			n.Run(startUp)
			assert.Equal(t, channel.Frame{Image: []byte{9, 9, 9, 9, 9, 9, 0}, Valid: []bool{true, false}}, host.In)
			assert.Contains(t, host.Stats().Problem, "slot 2 subslot 1 (DI8-DO8): "+want)
			assert.Contains(t, host.Journal(), want)
		})
	}
}

func TestSeveralDevicesShareAnInterface(t *testing.T) {
	var n pntest.Network
	var hosts, devices [5]*pntest.End
	for i := range hosts {
		hosts[i], devices[i] = n.Pair(t, pntest.Options(fmt.Sprint("node-", i), byte(10+i)), slots...)
		hosts[i].Out[0], devices[i].Out[0] = byte(i), byte(10*i)
	}
	n.Run(startUp)
	n.Tamper = func(frame []byte) bool { return wire.MAC(frame[6:12]) != profinet.DeviceMAC("node-0") }
	n.Run(startUp)
	assert.False(t, hosts[0].Stats().Connected)
	for i := 1; i < len(hosts); i++ {
		requireExchange(t, &n, hosts[i], devices[i])
		assert.Zero(t, hosts[i].Stats().Errors)
	}
}

func TestOnlyASlowStartUpIsAProblem(t *testing.T) {
	var n pntest.Network
	host, _ := n.Pair(t, cabinet, slots...)
	n.Tamper = func(frame []byte) bool {
		p, _ := pntest.Packet(frame)
		return p.Interface != wire.ControllerInterface // ApplicationReady
	}
	n.Run(time.Second)
	assert.Empty(t, host.Stats().Problem)
	n.Run(2 * time.Second)
	assert.Contains(t, host.Stats().Problem, "waiting for the device")
	assert.False(t, host.Stats().Connected)
}
