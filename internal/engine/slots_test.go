package engine

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/channel"
)

func TestAChannelIsToldItsSlotsNumbersAndWatchdogs(t *testing.T) {
	build, err := load(t, `stations:
  desk:
    channel: udp://192.0.2.7:7400
    connections:
      meter: {profile: plain, inputs: [ready, {name: flow, type: REAL, at: 2}], outputs: [{name: limit, type: INT}]}
`, "PROGRAM main END_PROGRAM")
	require.NoError(t, err)
	slot := build.Project.Stations[0].Channel.Slots[0]
	require.Equal(t, []channel.Span{{Offset: 2, Size: 4}}, slot.InputNumbers)
	require.Equal(t, []channel.Span{{Size: 2}}, slot.OutputNumbers)
	require.Equal(t, time.Second, slot.Watchdog)
}
