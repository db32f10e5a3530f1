package profinet_test

import (
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/fplc-runtime/fplc/channel"
	"github.com/fplc-runtime/fplc/internal/fieldbus/profinet/wire"
	"github.com/fplc-runtime/fplc/internal/testkit/pntest"
)

// hold is the default data hold time.
const hold = 100 * time.Millisecond

var nothing = channel.Frame{Image: make([]byte, 7), Valid: make([]bool, 2)}

// onInputs lets edit change the data and the four octets after them, in each cyclic frame from the device.
func onInputs(edit func(data, trailer []byte)) func([]byte) bool {
	return func(frame []byte) bool {
		header, payload, _ := wire.ParseEthernet(frame)
		if header.To == pntest.ControllerMAC && header.Type == wire.TypePROFINET && wire.IsCyclic(wire.FrameID(payload)) {
			edit(payload[2:len(payload)-4], payload[len(payload)-4:])
		}
		return true
	}
}

func TestFramesAreTaggedAndCountedEachMillisecond(t *testing.T) {
	var n pntest.Network
	options := cabinet
	options.VLAN = 5
	n.Pair(t, options, slots...)
	n.Run(startUp)
	var counters []uint16
	n.Tamper = func(frame []byte) bool {
		header, payload, _ := wire.ParseEthernet(frame)
		f, err := wire.ParseCyclic(payload, wire.MinCyclicData)
		require.NoError(t, err)
		assert.Equal(t, wire.Tag(0xC005), header.Tag)
		assert.Equal(t, uint8(0x35), f.DataStatus)
		if header.From == pntest.ControllerMAC {
			counters = append(counters, f.Counter)
		}
		return true
	}
	n.Run(3 * time.Second) // the counter wraps after 2.048 s
	require.Len(t, counters, 3000)
	for i, counter := range counters {
		require.Equal(t, counters[0]+32*uint16(i), counter)
	}
}

func TestSteadyStateMakesNoGarbage(t *testing.T) {
	n, host, _ := running(t)
	before := host.Stats().Received
	assert.Zero(t, testing.AllocsPerRun(1, func() { n.Run(time.Second) }))
	assert.Equal(t, uint64(2000), host.Stats().Received-before)
}

func BenchmarkCycleOfBothEnds(b *testing.B) {
	n, _, _ := running(b)
	b.ReportAllocs()
	for b.Loop() {
		n.Run(pntest.Step)
	}
}

func TestLostDeviceIsGivenUpAtTheHoldTimeAndReconnected(t *testing.T) {
	for want, tamper := range map[string]func([]byte) bool{
		"the device sent nothing for the data hold time of 100ms": func([]byte) bool { return false },
		"marked its frames as invalid or as a backup's":           onInputs(func(_, trailer []byte) { trailer[2] &^= wire.StatusPrimary }),
		"marked its frames as invalid":                            onInputs(func(_, trailer []byte) { trailer[2] &^= wire.StatusValid }),
		"the device sent nothing":                                 onInputs(func(_, trailer []byte) { clear(trailer[:2]) }), // a stuck counter
	} {
		t.Run(want, func(t *testing.T) {
			n, host, device := running(t)
			n.Tamper = tamper
			n.Run(hold - 5*pntest.Step)
			require.True(t, host.Stats().Connected)
			n.Run(10 * pntest.Step)
			assert.Contains(t, host.Stats().Problem, want)
			assert.Equal(t, nothing, host.In)
			assert.Equal(t, nothing, device.In)

			n.Tamper = nil
			n.Run(recovery)
			requireExchange(t, n, host, device)
			assert.Equal(t, uint64(1), host.Stats().Reconnects)
			assert.Empty(t, host.Stats().Problem)
			assert.Len(t, device.Records, 1, "the F-Parameters are written again")
			assert.Empty(t, host.Journal(), "it is the same device")
		})
	}
}

func TestDataThatTheProviderDisownsAreNotDelivered(t *testing.T) {
	n, host, device := running(t)
	const safeModulesStatus = 3 + 6 // after the access point's three statuses, and the PDU
	n.Tamper = onInputs(func(data, _ []byte) { data[safeModulesStatus] = 0x40 })
	n.Run(moment)
	assert.Equal(t, channel.Frame{Image: []byte{0, 0, 0, 0, 0, 0, device.Out[6]}, Valid: []bool{false, true}}, host.In)

	n.Tamper = onInputs(func(_, trailer []byte) { trailer[2] &^= wire.StatusRun })
	n.Run(2 * hold)
	assert.Equal(t, nothing, host.In)
	assert.True(t, host.Stats().Connected)
}

func TestHungScanDoesNotLeaveOutputsFrozen(t *testing.T) {
	n, host, device := running(t)
	host.Hung = true
	n.Run(hold + moment)
	assert.Equal(t, nothing, device.In)
	host.Hung = false
	requireExchange(t, n, host, device)
}

func TestImageFromBeforeAReconnectIsNotSent(t *testing.T) {
	n, host, device := running(t)
	n.Tamper = func([]byte) bool { return false }
	n.Run(2 * hold)
	n.Tamper, host.Hung = nil, true
	n.Logic = func() { require.Equal(t, nothing, device.In) }
	n.Run(recovery)
	assert.True(t, host.Stats().Connected)
}

func TestStopDeliversTheLastImage(t *testing.T) {
	n, host, device := running(t)
	last := []byte{1, 1, 1, 1, 1, 1, 1}
	host.Send(last)
	host.Hung = true
	host.Machine.Stop(n.Now)
	delivered := false
	n.Logic = func() { delivered = delivered || slices.Equal(last, device.In.Image) }
	n.Run(moment)
	assert.True(t, delivered)
	assert.True(t, host.Machine.Stopped())
}

func TestStopEndsWithoutTheDevice(t *testing.T) {
	for _, steps := range []time.Duration{0, 50, 150, 201, 202, 203, 204, 205, 206, 207, 300} {
		before := steps * pntest.Step
		var n pntest.Network
		host, device := n.Pair(t, cabinet, slots...)
		n.Run(before)
		n.Tamper = func([]byte) bool { return false }
		host.Machine.Stop(n.Now)
		device.Machine.Stop(n.Now)
		n.Run(600 * time.Millisecond)
		require.True(t, host.Machine.Stopped() && device.Machine.Stopped(), "stopped after %v", before)
	}
}

func TestAnyLossAndRepetitionIsRecoveredFrom(t *testing.T) {
	rapid.Check(t, func(r *rapid.T) {
		var n pntest.Network
		host, device := n.Pair(t, cabinet, slots...)
		random := rand.New(rand.NewPCG(rapid.Uint64().Draw(r, "seed"), 0))
		loss := rapid.Float64Range(0, 0.6).Draw(r, "loss")
		n.Tamper = func(frame []byte) bool {
			if random.IntN(10) == 0 {
				_ = n.Send(frame)
			}
			return random.Float64() >= loss
		}
		for range 3 {
			n.Run(time.Duration(random.IntN(1000)) * pntest.Step)
			device.SendRecord(channel.Record{Kind: channel.RecordDiagnosis, Index: 0x40, Status: uint32(random.IntN(2))})
		}
		n.Tamper = nil
		n.Run(3 * recovery)
		requireExchange(r, &n, host, device)
	})
}

// FuzzMachines damages one frame of a start-up, or of the alarm after it.
func FuzzMachines(f *testing.F) {
	for nth := range uint8(30) {
		f.Add(nth, 14+5*uint16(nth), []byte{0xFF})
	}
	f.Fuzz(func(t *testing.T, nth uint8, at uint16, damage []byte) {
		var n pntest.Network
		host, device := n.Pair(t, cabinet, slots...)
		device.SendRecord(channel.Record{Kind: channel.RecordDiagnosis, Index: 0x40})
		n.Tamper = func(frame []byte) bool {
			if _, payload, _ := wire.ParseEthernet(frame); !wire.IsCyclic(wire.FrameID(payload)) {
				if nth--; nth == 0xFF {
					copy(frame[int(at)%len(frame):], damage)
				}
			}
			return true
		}
		n.Run(startUp)
		device.SendRecord(channel.Record{Kind: channel.RecordDiagnosis, Index: 0x41})
		n.Run(startUp)
		host.Machine.Stop(n.Now)
		n.Run(recovery)
		require.True(t, host.Machine.Stopped())
	})
}
