package ffsis

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/channel"
	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/ffsis"
	"github.com/fplc-runtime/fplc/internal/kernel/layer"
	"github.com/fplc-runtime/fplc/internal/testkit/layertest"
)

func TestDamageIsBlamedUntilSomethingIntactComes(t *testing.T) {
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

func TestDeviceReportsItsFailureAtOnceAndBeforeAStop(t *testing.T) {
	r := layertest.NewRig(t, Profile, spec(4, 4), watchdog)
	r.Settle()
	slot := make([]byte, len(r.Device.Sent[0]))
	r.Device.End.Send(r.Device.Origin+time.Duration(len(r.Device.Sent))*cycle, make([]byte, 4), layer.Control{DeviceFault: true, FailSafe: true}, slot)
	require.EqualValues(t, fblocks.BadDeviceFailure, slot[ffsis.TimeRequestSize])
}

func TestRestartedValveWaitsForItsHostToNotice(t *testing.T) {
	r := layertest.NewRig(t, Profile, spec(4, 4), watchdog)
	r.Settle()
	r.Device.End.(*device).ready = false
	r.Run(cycle)
	require.Contains(t, r.Device.Status.Detail, "waiting for the host to notice")
	require.Zero(t, r.Device.Status.Age)
	r.Run(cycle)
	require.Zero(t, r.Host.Status.Age)
}

func TestEachStartHasItsOwnTimeInWholeCycles(t *testing.T) {
	p, err := Profile.Plan(spec(4, 0))
	require.NoError(t, err)
	require.Equal(t, ffsis.TimeDistributionSize, p.OutputPDU)
	master := func(seed uint64) *ffsis.TimeMaster {
		return p.Open(channel.Host, layer.Options{Seed: seed}).(*host).master
	}
	require.NotEqual(t, master(1).Cycle(0), master(2).Cycle(0))
	require.Equal(t, master(1).Cycle(0), master(1).Cycle(cycle-1))
}

func TestSettingsPastTheirLimitsAreRefused(t *testing.T) {
	set := func(name, value string) func(*layer.Spec) {
		return func(s *layer.Spec) { s.Parameters = []layer.Parameter{{Name: name, Value: value}} }
	}
	for want, change := range map[string]func(*layer.Spec){
		"source:":         func(s *layer.Spec) { s.Source = 0 },
		"destination:":    func(s *layer.Spec) { s.Destination = 0x10000 },
		"must be above 0": func(s *layer.Spec) { s.Cycle = 0 },
		"at most an hour": func(s *layer.Spec) { s.Cycle, s.Watchdog = time.Minute, 24*time.Hour },
		`not "2"`:         set("stale_count_limit", "2"),
		`not "20000"`:     set("stale_count_limit", "20000"),
		`not "soon"`:      set("sync_jitter", "soon"),
	} {
		s := spec(4, 4)
		change(&s)
		_, err := Profile.Plan(s)
		require.ErrorContains(t, err, want)
	}
	s, err := settle(spec(4, 4, layer.Parameter{Name: "sync_jitter", Value: "0ms"}))
	require.NoError(t, err)
	require.Equal(t, time.Nanosecond, s.time.Monitor.Jitter)
	require.NotEqual(t, s.inputs.Index, s.outputs.Index, "a reflected PDU would pass")
}
