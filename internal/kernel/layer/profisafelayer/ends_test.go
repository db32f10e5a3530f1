package profisafelayer_test

import (
	"bytes"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/channel"
	"github.com/fplc-runtime/fplc/internal/kernel/layer"
	"github.com/fplc-runtime/fplc/internal/kernel/layer/profisafelayer"
	"github.com/fplc-runtime/fplc/internal/project/profile"
	ps "github.com/fplc-runtime/fplc/profisafe"
)

func eachVariant(t *testing.T, test func(*rig)) {
	for name, parameters := range variants {
		t.Run(name, func(t *testing.T) { test(newRig(t, spec(parameters...))) })
	}
}

func TestFirstStartNeedsNoAcknowledgementHoweverLateTheDevice(t *testing.T) {
	eachVariant(t, func(r *rig) {
		r.device.latches, r.device.tamper = true, cut
		r.run(time.Minute)
		assert.Contains(r, r.host.status.Detail, "has not answered")
		r.device.tamper = nil
		r.start()
		assert.Empty(r, append(r.host.faults, r.device.faults...))
		assert.Empty(r, append(r.host.notes, r.device.notes...))
		assert.Equal(r, layer.IndicatorOn, r.host.status.Indicator)
	})
}

func TestAfterAnyFaultReadyComesAndOnePulseRuns(t *testing.T) {
	frozen := func(s *side) func([]byte) []byte {
		pdu := bytes.Clone(s.pdu)
		return func([]byte) []byte { return pdu }
	}
	zeros := func(pdu []byte) []byte { clear(pdu); return pdu }
	for name, c := range map[string]struct {
		inject func(*rig)
		want   layer.Fault
	}{
		"cut to the host":       {func(r *rig) { r.host.tamper = cut }, layer.Timeout},
		"cut to the device":     {func(r *rig) { r.device.tamper = cut }, layer.Timeout},
		"zeros to the host":     {func(r *rig) { r.host.tamper = zeros }, layer.Timeout},
		"frozen to the host":    {func(r *rig) { r.host.tamper = frozen(&r.device) }, layer.Timeout},
		"corrupt to the host":   {func(r *rig) { r.host.tamper = corrupt }, layer.Corrupt},
		"corrupt to the device": {func(r *rig) { r.device.tamper = corrupt }, layer.PeerCorrupt},
	} {
		for _, project := range []bool{false, true} {
			t.Run(name, func(t *testing.T) {
				eachVariant(t, func(r *rig) {
					r.device.latches = project
					c.inject(r.start())
					r.run(watchdog + cycle)
					for range 200 {
						require.Equal(r, c.want, r.host.status.Fault)
						require.False(r, r.device.status.Valid)
						r.host.pulse = true // too early to count
						r.run(cycle)
					}
					r.host.tamper, r.device.tamper = nil, nil
					r.requireRecovery()
					assert.Equal(r, []layer.Fault{c.want}, r.host.faults, "one disturbance is one fault")
				})
			})
		}
	}
}

func TestRestartOfEitherEndNeedsAnAcknowledgement(t *testing.T) {
	for _, role := range []channel.Role{channel.Host, channel.Device} {
		for _, scans := range []time.Duration{0, 1} { // both values of the toggle bit
			eachVariant(t, func(r *rig) {
				r.start().run(scans * cycle)
				r.open(role, false)
				r.run(2 * watchdog)
				r.requireRecovery()
			})
		}
	}
}

func TestStoredFaultNeedsAnAcknowledgement(t *testing.T) {
	eachVariant(t, func(r *rig) {
		r.open(channel.Host, true)
		r.run(10 * cycle)
		assert.Equal(r, []layer.Fault{layer.Stored}, r.host.faults)
		assert.Equal(r, layer.IndicatorSlowFlash, r.host.status.Indicator)
		assert.Equal(r, layer.IndicatorSlowFlash, r.device.status.Indicator)
		assert.True(r, r.device.status.AckRequested)
		r.requireRecovery()
	})
}

func TestLoopBackIsNamedForAsLongAsItLasts(t *testing.T) {
	for _, protocol := range []string{"LP", "XP"} {
		r := newRig(t, spec("Protocol", protocol)).start()
		r.host.tamper = func([]byte) []byte { return r.host.pdu }
		r.run(10 * watchdog)
		assert.Equal(t, []layer.Fault{layer.LoopBack}, r.host.faults)
		r.host.tamper = nil
		r.requireRecovery()
	}
}

func TestFailedDeviceIsNotReadyUntilItRecovers(t *testing.T) {
	eachVariant(t, func(r *rig) {
		r.start().device.control.DeviceFault = true
		r.run(2 * cycle)
		for range 3 * profisafelayer.DoubtTime / cycle {
			require.NotEqual(r, layer.NoFault, r.host.status.Fault)
			r.run(cycle)
		}
		r.device.control.DeviceFault = false
		r.requireRecovery()
	})
}

func TestAskingForFailSafeIsNoFault(t *testing.T) {
	eachVariant(t, func(r *rig) {
		r.start().host.control.FailSafe = true
		for range 2 * profisafelayer.DoubtTime / cycle {
			r.run(cycle)
			require.True(r, r.host.status.Ready && r.device.status.Ready)
			require.False(r, r.device.status.Valid)
		}
		r.host.control.FailSafe = false
		r.start()
		assert.Empty(r, r.host.faults)
	})
}

// Many real devices answer activate_FV with FV_activated.
func TestDeviceThatMirrorsActivateFVStillComesBack(t *testing.T) {
	r := newRig(t, spec())
	run := func(d time.Duration, failed bool) {
		for range d / cycle {
			r.device.control.FailSafe = failed || ps.ControlByte(r.host.pdu[4])&ps.ControlFailSafe != 0
			r.run(cycle)
		}
	}
	run(time.Second, false)
	r.requireRunning()
	run(time.Second, true)
	require.Equal(t, layer.PeerReset, r.host.status.Fault)
	run(profisafelayer.DoubtTime, false)
	require.True(t, r.host.status.Ready)
	r.host.pulse = true
	run(time.Second, false)
	r.requireRunning()
}

func TestAcknowledgementIsNotKeptForADeviceThatStaysFailSafe(t *testing.T) {
	r := newRig(t, spec()).start()
	r.device.control.FailSafe = true
	r.run(profisafelayer.DoubtTime + time.Second)
	require.True(t, r.host.status.Ready, "the host cannot tell this device from one that mirrors")
	r.host.pulse = true
	r.run(profisafelayer.ResumeTime + 5*watchdog)
	require.Equal(t, layer.PeerReset, r.host.status.Fault)
	r.device.control.FailSafe = false
	r.requireRecovery()
}

func TestTwoControllersMayBeAcknowledgedHostFirst(t *testing.T) {
	r := newRig(t, spec()).start()
	r.device.latches, r.device.tamper = true, cut
	r.run(2 * watchdog)
	r.device.tamper = nil
	r.run(time.Second)
	r.host.pulse = true
	r.run(time.Second)
	require.False(t, r.host.status.Valid || r.device.status.Valid)
	r.device.pulse = true
	r.start()
}

func TestEachChannelAckPulseReachesASlowDeviceOnce(t *testing.T) {
	r := newRig(t, spec("F_Passivation", "1")).start()
	r.device.control.ChannelAckRequest = true
	r.run(2 * cycle)
	require.True(t, r.host.status.Valid && r.host.status.ChannelAckRequest)
	seen := 0
	for scan := range 100 {
		r.device.tamper = cut
		if scan%7 == 6 {
			r.device.tamper = nil
		}
		r.host.control.ChannelAck = scan == 1 || scan == 3
		if r.run(cycle); r.device.status.ChannelAck {
			seen++
		}
	}
	assert.Equal(t, 2, seen)
	r.requireRunning()
}

func TestConfigureInRunBridgesOnePause(t *testing.T) {
	r := newRig(t, spec("F_WD_Time_2", "1s")).start()
	pause := func() {
		r.host.tamper, r.device.tamper = cut, cut
		r.run(time.Second)
		r.host.tamper, r.device.tamper = nil, nil
		r.run(5 * cycle)
	}
	r.host.control.SecondWatchdog = true
	r.run(2 * cycle)
	pause()
	r.requireRunning()
	pause()
	assert.Equal(t, []layer.Fault{layer.Timeout}, r.host.faults)
	assert.Equal(t, []layer.Fault{layer.Timeout}, r.device.faults)
}

func TestScansAndFaultsDoNotAllocate(t *testing.T) {
	plan, err := profile.PROFIsafe.Plan(spec("F_iPar_CRC", "7"))
	require.NoError(t, err)
	options := layer.Options{Notify: func(string) {}}
	host, device := plan.Open(channel.Host, options).(layer.RecordEnd), plan.Open(channel.Device, options).(layer.RecordEnd)
	down, up, data := make([]byte, plan.OutputPDU), make([]byte, plan.InputPDU), make([]byte, 4)
	var now time.Duration
	var status layer.Status
	assert.Zero(t, testing.AllocsPerRun(5, func() {
		up[0] ^= 1
		for range 100 {
			now += cycle
			status = host.Receive(now, up, layer.Control{Acknowledge: status.Ready && !status.Valid}, data)
			host.Send(now, data, layer.Control{}, down)
			device.Receive(now, down, layer.Control{}, data)
			device.Send(now, data, layer.Control{}, up)
			if record, ok := device.NextRecord(now); ok {
				host.TakeRecord(now, record)
			}
		}
	}))
	assert.True(t, status.Valid)
}

// BenchmarkThousandHosts times the host ends alone, with answers that were recorded before.
func BenchmarkThousandHosts(b *testing.B) {
	const connections, scans = 1000, 64
	s := spec()
	s.InputSize, s.OutputSize = 12, 12
	plan, err := profile.PROFIsafe.Plan(s)
	require.NoError(b, err)
	options := layer.Options{Notify: func(string) {}}
	down, data := make([]byte, plan.OutputPDU), make([]byte, 12)
	answers := make([][]byte, scans)
	host, device := plan.Open(channel.Host, options), plan.Open(channel.Device, options)
	for i := range answers {
		host.Send(0, data, layer.Control{}, down)
		device.Receive(0, down, layer.Control{}, data)
		answers[i] = make([]byte, plan.InputPDU)
		device.Send(0, data, layer.Control{}, answers[i])
		host.Receive(0, answers[i], layer.Control{}, data)
	}
	hosts := make([]layer.End, connections)
	for scan := 0; b.Loop(); scan = (scan + 1) % scans {
		if scan == 0 {
			b.StopTimer()
			for i := range hosts {
				hosts[i] = plan.Open(channel.Host, options)
				hosts[i].Send(0, data, layer.Control{}, down)
			}
			b.StartTimer()
		}
		for _, h := range hosts {
			if !h.Receive(0, answers[scan], layer.Control{}, data).Valid && scan > 4 {
				b.Fatal("not valid")
			}
			h.Send(0, data, layer.Control{}, down)
		}
	}
}
