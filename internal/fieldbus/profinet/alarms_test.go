package profinet_test

import (
	"encoding/hex"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/channel"
	"github.com/fplc-runtime/fplc/internal/fieldbus/profinet"
	"github.com/fplc-runtime/fplc/internal/fieldbus/profinet/wire"
	"github.com/fplc-runtime/fplc/internal/testkit/pntest"
	"github.com/fplc-runtime/fplc/profisafe"
)

var (
	safeModule = wire.Address{Slot: 1, Subslot: 1}
	mismatch   = "slot 1 subslot 1 (F-DO4): " + profisafe.DiagDestinationMismatch.Meaning() + " (diagnosis 0x0040)\n"
)

func diagnose(device *pntest.End, code uint16, status uint32) {
	device.SendRecord(channel.Record{Kind: channel.RecordDiagnosis, Index: code, Status: status})
}

func TestDiagnosisComesAndGoesInWords(t *testing.T) {
	n, host, device := running(t)
	diagnose(device, 0x40, 0)
	diagnose(device, 0x06, 0)
	diagnose(device, 0x40, 1)
	n.Run(moment)
	assert.Equal(t, uint16(0x40), host.Records[0].Index)
	assert.Equal(t, "+ "+mismatch+"+ slot 1 subslot 1 (F-DO4): broken wire (diagnosis 0x0006)\n- "+mismatch, host.Journal())
}

func TestDiagnosesAreBroughtUpToDateOnReconnect(t *testing.T) {
	n, host, device := running(t)
	outage := func(status uint32) string {
		n.Tamper = func([]byte) bool { return false }
		n.Run(2 * hold)
		diagnose(device, 0x40, status)
		n.Tamper = nil
		n.Run(recovery)
		return host.Journal()
	}
	assert.Equal(t, "+ "+mismatch, outage(0))
	assert.Empty(t, outage(0))
	assert.Equal(t, "- "+mismatch, outage(1))
}

func isAlarm(frame []byte) bool {
	header, payload, _ := wire.ParseEthernet(frame)
	return header.Type == wire.TypePROFINET && wire.IsAlarm(wire.FrameID(payload))
}

func TestAlarmArrivesOnceWhicheverPacketIsLost(t *testing.T) {
	for lost := range 4 {
		n, host, device := running(t)
		seen := -1
		n.Tamper = func(frame []byte) bool {
			if isAlarm(frame) {
				seen++
				return seen != lost
			}
			return true
		}
		device.SendRecord(channel.Record{Kind: channel.RecordRequest, Data: pntest.SaveRequest})
		diagnose(device, 0x40, 0)
		n.Run(time.Second)
		assert.Len(t, host.Records, 2)
		assert.Zero(t, host.Stats().Errors)
	}
}

func TestUnconfirmedAlarmEndsTheConnection(t *testing.T) {
	n, _, device := running(t)
	n.Tamper = func(frame []byte) bool { return !isAlarm(frame) }
	diagnose(device, 0x40, 0)
	n.Run(500 * time.Millisecond)
	assert.Contains(t, device.Stats().Problem, "an alarm was not confirmed")
}

func TestPullAndPlug(t *testing.T) {
	n, host, device := running(t)
	device.Machine.(*profinet.Device).SetPulled(safeModule, true)
	n.Run(moment)
	assert.Equal(t, []bool{false, true}, host.In.Valid)
	assert.Equal(t, "slot 1 subslot 1 (F-DO4): submodule pulled", host.Stats().Problem)

	device.Machine.(*profinet.Device).SetPulled(safeModule, false)
	n.Run(moment)
	requireExchange(t, n, host, device)
	assert.Empty(t, host.Stats().Problem)
	assert.Equal(t, []channel.Record{{Kind: channel.RecordWrite, Index: 128, Data: pntest.Parameters.Record()}}, device.Records)
	assert.Zero(t, host.Stats().Reconnects)
}

// Each script is a device's notifications: the type, the format and the data. The first two are what p-net does.
func TestNotificationsThatOurDeviceDoesNotSend(t *testing.T) {
	type notification struct {
		kind   wire.AlarmType
		format uint16
		data   string
	}
	const (
		short   = "slot 1 subslot 1 (F-DO4): channel 4: short circuit (diagnosis 0x0001)\n"
		vendors = "slot 1 subslot 1 (F-DO4): see the device's manual (vendor's diagnosis 0x1234)\n"
	)
	appears := notification{wire.AlarmDiagnosis, 0x8002, "0004 0800 0001 0000 00000000"}
	for name, c := range map[string]struct {
		script []notification
		want   string
	}{
		"a new value": {[]notification{
			appears, {wire.AlarmDiagnosis, 0x8002, "0004 0800 0001 0000 000004d2"}, {wire.AlarmDiagnosis, 0x8002, "0004 1800 0001 0000 00000000"},
		}, "+ " + short},
		"the vendor's goes, without data": {
			[]notification{appears, {wire.AlarmDiagnosis, 0x1234, "0102"}, {wire.AlarmDiagnosisGone, 0x1234, ""}},
			"+ " + short + "+ " + vendors + "- " + vendors,
		},
		"it goes with another value": {[]notification{appears, {wire.AlarmDiagnosis, 0x8002, "0004 1800 0001 0000 00000007"}}, "+ " + short + "- " + short},
		"all go":                     {[]notification{appears, {wire.AlarmDiagnosisGone, 0, ""}}, "+ " + short + "- " + short},
		"a process alarm":            {[]notification{{wire.AlarmProcess, 0x10, "01"}}, "+ slot 1 subslot 1 (F-DO4): process alarm, with data 0x0010 01\n"},
		"a module is pulled":         {[]notification{{wire.AlarmPullModule, 0, ""}}, "+ slot 1 subslot 1 (F-DO4): module pulled\n"},
	} {
		t.Run(name, func(t *testing.T) {
			n, host, _ := running(t)
			for i, step := range c.script {
				data, err := hex.DecodeString(strings.ReplaceAll(step.data, " ", ""))
				require.NoError(t, err)
				alarm := wire.Alarm{Type: step.kind, Address: safeModule, Format: step.format, Data: data}
				packet := wire.RTA{To: 1, Type: wire.RTAData, Sequence: []uint16{0xFFFF, 0, 1}[i], Body: alarm.Marshal()}
				header := wire.Ethernet{To: pntest.ControllerMAC, From: profinet.DeviceMAC("cabinet"), Type: wire.TypePROFINET}
				host.Machine.Receive(n.Now, header.Frame(packet.Marshal()))
			}
			n.Run(pntest.Step)
			assert.Equal(t, c.want, host.Journal())
		})
	}
}

func TestIParametersTravelBetweenTheScans(t *testing.T) {
	n, host, device := running(t)
	block := make([]byte, channel.MaxRecordSize)
	block[1000] = 7
	for _, step := range []struct {
		from, to *pntest.End
		record   channel.Record
	}{
		{device, host, channel.Record{Kind: channel.RecordRequest, Data: pntest.SaveRequest}},
		{host, device, channel.Record{Kind: channel.RecordRead, Index: 200, Data: []byte{}}},
		{device, host, channel.Record{Kind: channel.RecordData, Index: 200, Data: block}},
		{host, device, channel.Record{Kind: channel.RecordWrite, Index: 200, Data: block}},
		{device, host, channel.Record{Kind: channel.RecordWritten, Index: 200, Data: []byte{}}},
	} {
		require.True(t, step.from.SendRecord(step.record))
		n.Run(moment)
		require.Equal(t, []channel.Record{step.record}, step.to.Records)
		step.to.Records = nil
	}
}

func TestRecordThatCannotBeReadIsAnswered(t *testing.T) {
	n, host, _ := running(t)
	status := func() uint32 {
		host.Records = nil
		host.SendRecord(channel.Record{Kind: channel.RecordRead, Slot: 1, Index: 99})
		n.Run(moment)
		require.Len(t, host.Records, 1)
		return host.Records[0].Status
	}
	assert.Equal(t, uint32(0xDE80B000), status())
	n.Tamper = func([]byte) bool { return false }
	n.Run(2 * hold)
	assert.Equal(t, uint32(0xDE80B500), status())
}
