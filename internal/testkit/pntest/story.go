package pntest

import (
	"testing"
	"time"

	"github.com/fplc-runtime/fplc/channel"
	"github.com/fplc-runtime/fplc/internal/fieldbus/profinet"
	"github.com/fplc-runtime/fplc/internal/fieldbus/profinet/configure"
	"github.com/fplc-runtime/fplc/internal/fieldbus/profinet/wire"
	"github.com/fplc-runtime/fplc/profisafe"
)

// Parameters are those of SafeSlot.
var Parameters = profisafe.Parameters{
	Source: 1, Destination: 100, WatchdogMillis: 50, SIL: profisafe.SIL3, Seed: profisafe.Seed32, ChannelPassivation: true,
}

// SafeSlot returns an F-module with its F-Parameters.
func SafeSlot(slot int) channel.Slot {
	record := channel.Record{Kind: channel.RecordWrite, Index: 128, Data: Parameters.Record()}
	return channel.Slot{Name: "safe", Module: "F-DO4", Slot: slot, Records: []channel.Record{record}}
}

// PlainSlot returns a standard module, with an octet each way and one parameter record.
func PlainSlot(slot int) channel.Slot {
	return channel.Slot{Name: "plain", Module: "DI8-DO8", Slot: slot, Plain: true}
}

// LargeEnd has SafeSlot(1), PlainSlot(2), and so many modules without data that its Connect needs three fragments.
func LargeEnd(t testing.TB, role channel.Role, options configure.Options) *End {
	t.Helper()
	e := NewEnd(t, role, options, SafeSlot(1), PlainSlot(2))
	for slot := uint16(3); slot <= 70; slot++ {
		expected := wire.Expected{Address: wire.Address{Slot: slot, Subslot: 1}, Module: 7, Submodule: 1}
		e.Station.Submodules = append(e.Station.Submodules, profinet.Submodule{Expected: expected, Connection: profinet.NoConnection})
	}
	return e
}

// SaveRequest asks the iPar-Server to save four octets from index 200.
var SaveRequest = []byte{0x14, 0x07, 0, 0, 0, 0, 0, 4, 0, 0, 0, 200, 0, 0, 0, 4}

// Story returns a pcap file with every kind of frame that a controller and a device exchange.
func Story(t testing.TB) []byte {
	t.Helper()
	var n Network
	file := n.Capture()
	options := Options("cabinet", 7)
	options.VLAN, options.Update = 5, 16*time.Millisecond
	host, device := n.Attach(t, LargeEnd(t, channel.Host, options)), n.Attach(t, LargeEnd(t, channel.Device, options))
	second := wire.Address{Slot: 2, Subslot: 1}
	for _, event := range []func(){
		func() {},
		func() {
			device.SendRecord(channel.Record{Kind: channel.RecordDiagnosis, Index: uint16(profisafe.DiagTimeout)})
		},
		func() { device.Machine.(*profinet.Device).SetPulled(second, true) },
		func() { n.Tamper = func([]byte) bool { return false } },
		func() { n.Tamper = nil; n.Run(2 * time.Second) },
		func() { device.Machine.(*profinet.Device).SetPulled(second, false) },
		func() {
			device.SendRecord(channel.Record{Kind: channel.RecordDiagnosis, Index: uint16(profisafe.DiagTimeout), Status: 1})
		},
		func() { device.SendRecord(channel.Record{Kind: channel.RecordRequest, Data: SaveRequest}) },
		func() { host.SendRecord(channel.Record{Kind: channel.RecordRead, Slot: 1, Index: 1}) },
		func() { host.SendRecord(channel.Record{Kind: channel.RecordRead, Slot: 1, Index: 99}) },
		func() { device.Machine.Stop(n.Now) },
		func() { n.Ends = n.Ends[:1]; n.Attach(t, LargeEnd(t, channel.Device, options)) },
		func() { n.Run(2 * time.Second); host.Machine.Stop(n.Now) },
	} {
		event()
		n.Run(300 * time.Millisecond)
	}
	return file.Bytes()
}
