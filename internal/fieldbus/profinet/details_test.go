package profinet_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/channel"
	"github.com/fplc-runtime/fplc/internal/fieldbus/profinet"
	"github.com/fplc-runtime/fplc/internal/fieldbus/profinet/wire"
)

func TestTheScanGetsAnAlarmsDetails(t *testing.T) {
	n, host, device := running(t)
	device.SendRecord(channel.Record{Kind: channel.RecordDiagnosis, Index: 6})
	n.Run(moment)
	for _, pulled := range []bool{true, false} {
		device.Machine.(*profinet.Device).SetPulled(wire.Address{Slot: 2, Subslot: 1}, pulled)
		n.Run(startUp)
	}
	for i := range host.Records {
		host.Records[i].Data = nil
	}
	module := channel.Alarm{Kind: channel.AlarmModule, Slot: 2, Subslot: 1, Channel: channel.NoChannel}
	require.Equal(t, []channel.Record{
		{Kind: channel.RecordDiagnosis, Index: 6, Alarm: channel.Alarm{Kind: channel.AlarmDiagnosis, Slot: 1, Subslot: 1, Channel: channel.NoChannel}},
		{Kind: channel.RecordDiagnosis, Slot: 1, Alarm: module},
		{Kind: channel.RecordDiagnosis, Slot: 1, Alarm: module, Status: 1},
	}, host.Records)
}
