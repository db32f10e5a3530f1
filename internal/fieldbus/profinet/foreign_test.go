package profinet_test

import (
	"net/netip"
	"os"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/channel"
	"github.com/fplc-runtime/fplc/internal/fieldbus/profinet"
	"github.com/fplc-runtime/fplc/internal/fieldbus/profinet/wire"
	"github.com/fplc-runtime/fplc/internal/testkit/corpus"
	"github.com/fplc-runtime/fplc/internal/testkit/pntest"
)

// The captures hold the calls of three other controllers, and the answers of the devices that they met.
func TestDeviceAcceptsOtherControllersCalls(t *testing.T) {
	for name, want := range map[string][]wire.Operation{
		"pnet_startup.pcap":                     {wire.OpConnect, wire.OpWrite, wire.OpControl, wire.OpRelease},
		"profinet_io_cm_connect_minimal.pcapng": {wire.OpConnect},
		"plc4x_working_profinet.pcapng":         {wire.OpConnect},
	} {
		t.Run(name, func(t *testing.T) {
			file, err := os.ReadFile(corpus.Path(t, "captures", name))
			require.NoError(t, err)
			var device *profinet.Device
			var accepted []wire.Operation
			for _, frame := range pntest.Frames(t, file) {
				p, ok := pntest.Packet(frame)
				if !ok || p.Type != wire.PacketRequest || p.Interface != wire.DeviceInterface {
					continue
				}
				if device == nil {
					device = deviceFor(t, frame, func(p wire.Packet) {
						if arguments, err := wire.ParseArguments(p); p.Type == wire.PacketResponse && err == nil && arguments.Status == 0 {
							accepted = append(accepted, p.Operation)
						}
					})
				}
				device.Receive(0, frame)
			}
			assert.Equal(t, want, slices.Compact(accepted), "a repeated call is answered again")
		})
	}
}

// deviceFor returns a device that has the addresses and the modules which a Connect expects.
func deviceFor(t *testing.T, connect []byte, sent func(wire.Packet)) *profinet.Device {
	header, payload, _ := wire.ParseEthernet(connect)
	datagram, _ := wire.ParseDatagram(payload)
	p, _ := pntest.Packet(connect)
	arguments, err := wire.ParseArguments(p)
	require.NoError(t, err)
	request, err := wire.ParseConnectRequest(arguments.Blocks)
	require.NoError(t, err)

	word := func(at int) uint16 { return uint16(p.Object[at])<<8 | uint16(p.Object[at+1]) }
	station := &profinet.Station{Instance: word(10), DeviceID: word(12), VendorID: word(14), SendClocks: []uint16{request.Input.SendClock}}
	for _, e := range request.Expected {
		records := []profinet.Record{{Index: 123, Data: make([]byte, 4)}}
		station.Submodules = append(station.Submodules, profinet.Submodule{Expected: e, Connection: profinet.NoConnection, Records: records})
	}
	device := profinet.NewDevice(station, profinet.NewHandover(channel.Config{}), header.To, func(frame []byte) error {
		if p, ok := pntest.Packet(frame); ok {
			sent(p)
		}
		return nil
	})
	set := wire.DCP{Service: wire.ServiceSet, Blocks: []wire.DCPBlock{wire.SetAddress(netip.PrefixFrom(datagram.To.Addr(), 24), netip.Addr{}, false)}}
	header.Type = wire.TypePROFINET
	device.Receive(0, header.Frame(set.Marshal()))
	return device
}
