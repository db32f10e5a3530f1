package ethercat_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/channel"
	"github.com/fplc-runtime/fplc/internal/fieldbus/ethercat/wire"
)

func TestTheNextScanLearnsOfADropThatIsOver(t *testing.T) {
	for want, drop := range map[string]func(*rig){
		"it fell back to SAFE-OP": func(r *rig) {
			r.line.At(0).Fail(wire.SafeOp, wire.Watchdog)
			r.run(50 * ms)
		},
		"its plain outputs were set to zero, as the scan gave none for 100ms": func(r *rig) { r.run(110 * ms) },
		"it exchanged no data for more than 100ms": func(r *rig) {
			// It stays in OP, as a terminal without a processor does.
			clear(r.line.At(0).Register(wire.RegWatchdogTime, 2))
			r.now += 110 * ms
			r.hosts[0].Send(r.hosts[0].out)
			r.run(5 * ms)
		},
	} {
		r := newRig(t, plain(t)).awaitAll()
		host := r.hosts[0]
		r.requireData(1)
		require.Empty(t, host.Stats().Problem)
		r.hung = true
		drop(r)
		host.scan()
		assert.True(t, host.Stats().Connected, want)
		assert.Contains(t, host.Stats().Problem, want)
		r.hung = false
		r.requireData(2)
		assert.Empty(t, host.Stats().Problem, want)
	}
}

func TestASpareThatMovesUpDoesNotFreeItsNeighbour(t *testing.T) {
	r, spare := newRig(t, plain(t), plain(t)), newEnd(t, plain(t).at(2), channel.Device)
	require.NoError(t, r.line.Add(spare.station, spare.Handover))
	r.awaitAll()
	spare.station.Position, r.hosts[0].out[0], r.hosts[1].out[0] = 1, 1, 2
	r.rearrange(-1, 0)
	assert.Contains(t, r.hosts[1].Stats().Problem, "its terminal has moved to position 0")
	assert.Equal(t, [][]byte{{0}, {0}}, [][]byte{r.devices[1].in.Image, spare.in.Image})
}

func TestAReplacedTerminalDoesNotHideThatItsSuccessorHasMoved(t *testing.T) {
	r := newRig(t, plain(t), plain(t)).awaitAll()
	formerAddress := [2]byte(r.line.At(1).Register(wire.RegAddress, 2))
	r.line.At(1).PowerOn()
	r.run(300 * ms)
	r.awaitAll()

	// The successor moves to position 0, and the first, which has kept its power, returns.
	former := newEnd(t, plain(t).at(2), channel.Device)
	r.lose = func(bool, []wire.Datagram) bool { return true }
	r.run(2 * time.Second)
	require.NoError(t, r.line.Add(former.station, former.Handover))
	copy(r.line.At(2).Register(wire.RegAddress, 2), formerAddress[:])
	former.station.Position, r.hosts[0].out[0] = 1, 1
	r.rearrange(-1, 0)
	assert.Contains(t, r.hosts[0].Stats().Problem, "belongs to the station s1")
	assert.Equal(t, []byte{0}, r.devices[1].in.Image)
}

func TestALateFirstScanIsNoDrop(t *testing.T) {
	r := newRig(t, plain(t))
	r.hung = true
	r.awaitAll().run(200 * ms)
	r.hosts[0].scan()
	assert.Empty(t, r.hosts[0].Stats().Problem)
}
