package profinet_test

import (
	"net/netip"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/channel"
	"github.com/fplc-runtime/fplc/internal/fieldbus/profinet"
	"github.com/fplc-runtime/fplc/internal/fieldbus/profinet/rpc"
	"github.com/fplc-runtime/fplc/internal/fieldbus/profinet/wire"
	"github.com/fplc-runtime/fplc/internal/testkit/pntest"
)

func tool(n *pntest.Network) *profinet.Tool {
	var waiting [][]byte
	n.Tamper = func(frame []byte) bool {
		waiting = append(waiting, slices.Clone(frame))
		return true
	}
	return &profinet.Tool{Endpoint: n.Endpoint(), Now: func() time.Duration { return n.Now }, Next: func(time.Duration) (frame []byte, _ error) {
		if len(waiting) == 0 {
			n.Run(pntest.Step)
			return nil, nil
		}
		frame, waiting = waiting[0], waiting[1:]
		return frame, nil
	}}
}

func TestToolListsNamesAndReadsDevices(t *testing.T) {
	var n pntest.Network
	n.Attach(t, pntest.NewEnd(t, channel.Device, cabinet))
	n.Attach(t, pntest.NewEnd(t, channel.Device, pntest.Options("other", 8)))
	hand, mac := tool(&n), profinet.DeviceMAC("cabinet")
	require.NoError(t, hand.Set(mac, wire.SetName("press")))
	require.NoError(t, hand.Set(mac, wire.SetAddress(cabinet.Address, netip.Addr{}, true)))
	require.NoError(t, hand.Set(mac, wire.Flash()))
	assert.ErrorContains(t, hand.Set(mac, wire.SetName("no_name")), "did not accept the value")
	assert.ErrorIs(t, hand.Set(wire.MAC{2}, wire.Flash()), rpc.ErrNoAnswer)

	all, err := hand.Identify(time.Second)
	require.NoError(t, err)
	require.Len(t, all, 2)
	press := all[slices.IndexFunc(all, func(id wire.Identity) bool { return id.MAC == mac })]
	assert.Equal(t, wire.Identity{MAC: mac, Name: "press", Type: press.Type, Address: cabinet.Address, VendorID: 0xFFF0, DeviceID: 1, Instance: 1}, press)
	nameplate, err := hand.Nameplate(press)
	require.NoError(t, err)
	assert.Equal(t, "T1.0.0", nameplate.Firmware())
}

func TestDeviceInOperationKeepsItsName(t *testing.T) {
	n, host, device := running(t)
	assert.ErrorContains(t, tool(n).Set(profinet.DeviceMAC("cabinet"), wire.SetName("press")), "exchanging data with a controller")
	requireExchange(t, n, host, device)
}
