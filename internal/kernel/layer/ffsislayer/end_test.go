package ffsislayer

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/ffsis"
	"github.com/fplc-runtime/fplc/internal/kernel/layer"
)

func TestDamageIsBlamedUntilSomethingIntactComes(t *testing.T) {
	const watchdog = 150 * time.Millisecond
	e, slot := end{patience: watchdog}, []byte{1}
	cause := func(now time.Duration) layer.Fault {
		e.up()
		e.silent(now, layer.Timeout, staleData)
		return e.fault
	}
	e.noteDamage(time.Hour, slot, ffsis.NotDiscarded, ffsis.WrongCRC)
	e.noteDamage(time.Hour, nil, ffsis.NotDiscarded, ffsis.NotDiscarded)
	require.Equal(t, layer.Corrupt, cause(time.Hour+watchdog-1))
	require.Equal(t, ffsis.WrongCRC.String(), e.detail)
	e.down(layer.PeerReset, "a consequence")
	require.Equal(t, layer.Corrupt, e.fault)

	for _, intact := range []ffsis.Discard{ffsis.NotDiscarded, ffsis.WrongSequence} {
		e.noteDamage(time.Hour, slot, intact, intact)
		require.Equal(t, layer.Timeout, cause(time.Hour))
	}
	e.up()
	require.Empty(t, e.detail)
}

func TestIndicatorFollowsTheStatus(t *testing.T) {
	var e end
	require.Equal(t, layer.IndicatorFastFlash, e.status(true).Indicator)
	e.up()
	require.Equal(t, layer.IndicatorSingleFlash, e.status(false).Indicator)
	h := host{end: e}
	h.obey(fblocks.BadBlackChannel)
	require.Equal(t, layer.BlackChannel, h.fault)
	require.Equal(t, layer.IndicatorFlicker, h.status(true).Indicator)
}

func TestBadNewsGoesWithoutDataAndUnderItsOwnCycle(t *testing.T) {
	var e end
	link := ffsis.Link{Key: 1, Size: 1, StaleLimit: 9, Window: 9}
	e.connect(link, link)
	pdu, now := make([]byte, link.PDUSize()), ffsis.Cycle{Number: 7, Synchronised: true}
	e.publish(now, 5, fblocks.Good, []byte{1}, pdu)
	e.publish(now, 5, fblocks.BadOutOfService, []byte{1}, pdu)
	require.Equal(t, ffsis.Input{Status: fblocks.BadOutOfService, Value: []byte{0}, Fresh: true, Sequence: 7}, e.subscriber.Receive(now, pdu))
}
