package layertest

import (
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/channel"
	"github.com/fplc-runtime/fplc/internal/kernel/layer"
	"github.com/fplc-runtime/fplc/internal/project/profile"
)

// Cut is a Tamper that delivers nothing.
func Cut([]byte) []byte { return nil }

// Corrupt is a Tamper that damages both ends of every PDU.
func Corrupt(pdu []byte) []byte {
	if len(pdu) > 0 {
		pdu[1] ^= 0x10
		pdu[len(pdu)-3] ^= 0x04
	}
	return pdu
}

// Contract runs what holds for every profile, except the named cases, for which a
// protocol prescribes something else. spec's watchdog must be 15 cycles or more.
func Contract(t *testing.T, p profile.Profile, spec profile.Spec, maxAge time.Duration, except ...string) {
	for name, test := range map[string]func(*testing.T, *Rig){
		"the first start needs no acknowledgement": firstStart,
		"a late peer is no fault":                  latePeer,
		"a stored fault":                           storedFault,
		"a failed device":                          failedDevice,
		"a device restarts":                        deviceRestart,
		"a host restarts":                          hostRestart,
		"the application asks for fail-safe":       askedFailSafe,
		"shutdown on a slow channel":               shutdown,
		"random faults":                            randomFaults,
		"no allocation":                            noAllocation,
	} {
		if !slices.Contains(except, name) {
			t.Run(name, func(t *testing.T) { test(t, NewRig(t, p, spec, maxAge)) })
		}
	}
	for name := range faults {
		for _, where := range []string{"host", "device", "both", "both, with a project as the device"} {
			t.Run(name+" at "+where, func(t *testing.T) { lastingFault(t, NewRig(t, p, spec, maxAge), p, name, where) })
		}
	}
}

// faults make a Tamper from the receiving side, its peer, and that peer's like on another connection.
var faults = map[string]func(own, peer, stranger *Side) func([]byte) []byte{
	"loss":       func(_, _, _ *Side) func([]byte) []byte { return Cut },
	"corruption": func(_, _, _ *Side) func([]byte) []byte { return Corrupt },
	"repetition": func(_, peer, _ *Side) func([]byte) []byte {
		frozen := peer.Sent[len(peer.Sent)-1]
		return func([]byte) []byte { return frozen }
	},
	"wrong sequence": func(_, peer, _ *Side) func([]byte) []byte { return replay(peer, len(peer.Sent), -1) },
	"delay":          func(_, peer, _ *Side) func([]byte) []byte { return replay(peer, len(peer.Sent)-60, 1) },
	"misaddressing":  func(_, _, stranger *Side) func([]byte) []byte { return replay(stranger, 0, 1) },
	"masquerade": func(_, _, _ *Side) func([]byte) []byte {
		noise := rand.NewChaCha8([32]byte{})
		return func(pdu []byte) []byte { _, _ = noise.Read(pdu); return pdu }
	},
	"loop-back": func(own, _, _ *Side) func([]byte) []byte {
		return func(pdu []byte) []byte { clear(pdu); copy(pdu, own.pdu); return pdu }
	},
}

func replay(s *Side, at, step int) func([]byte) []byte {
	return func([]byte) []byte {
		at = min(max(at+step, 0), len(s.Sent)-1)
		return s.Sent[at]
	}
}

func (r *Rig) start() {
	r.Settle()
	r.RequireRunning()
}

func (r *Rig) stranger(p profile.Profile) *Rig {
	spec := r.spec
	spec.Source, spec.Destination = spec.Source+1, spec.Destination+1
	other := NewRig(r.t, p, spec, r.MaxAge)
	other.start()
	return other
}

func lastingFault(t *testing.T, r *Rig, p profile.Profile, name, where string) {
	r.Device.Latches = where == "both, with a project as the device"
	r.start()
	other := r.stranger(p)
	if where != "device" {
		r.Host.Tamper = faults[name](&r.Host, &r.Device, &other.Device)
	}
	if where != "host" {
		r.Device.Tamper = faults[name](&r.Device, &r.Host, &other.Host)
	}
	r.Run(r.spec.Watchdog + 4*r.spec.Cycle)
	for range 2 * r.spec.Watchdog / r.spec.Cycle {
		require.NotEqual(t, layer.NoFault, r.Host.Status.Fault)
		require.False(t, r.Device.Status.Valid && r.spec.OutputSize > 0)
		r.Run(r.spec.Cycle)
	}
	r.Host.Tamper, r.Device.Tamper = nil, nil
	r.RequireRecovery()
}

func firstStart(t *testing.T, r *Rig) {
	r.Host.Delay, r.Device.Delay, r.Device.Latches = 2, 3, true
	r.Settle()
	r.start()
	require.Empty(t, append(r.Host.Faults, r.Device.Faults...))
	require.Equal(t, layer.IndicatorOn, r.Host.Status.Indicator)
}

func latePeer(t *testing.T, r *Rig) {
	r.Host.Tamper, r.Device.Tamper = Cut, Cut
	r.Settle()
	require.NotEmpty(t, r.Host.Status.Detail)
	r.Host.Tamper, r.Device.Tamper = nil, nil
	r.start()
	require.Empty(t, append(r.Host.Faults, r.Device.Faults...))
}

func storedFault(t *testing.T, r *Rig) {
	r.Restart(channel.Host, true)
	r.Run(r.spec.Cycle)
	require.Equal(t, layer.Stored, r.Host.Status.Fault)
	r.RequireRecovery()
}

func failedDevice(t *testing.T, r *Rig) {
	r.Device.Control.DeviceFault = true // from power-on, and then once it runs
	r.Settle()
	for range 2 {
		for range 100 {
			require.Equal(t, layer.DeviceFault, r.Host.Status.Fault)
			r.Run(r.spec.Cycle)
		}
		r.Device.Control.DeviceFault = false
		r.RequireRecovery()
		r.Device.Control.DeviceFault = true
		r.Run(2 * r.spec.Cycle)
	}
}

func deviceRestart(t *testing.T, r *Rig) {
	r.start()
	r.Restart(channel.Device, false)
	r.Run(r.spec.Watchdog + r.spec.Cycle) // its last PDU was still on its way
	if r.spec.OutputSize == 0 && !r.Host.Latched {
		r.RequireRunning() // a sensor that is back before its data are stale
		return
	}
	r.RequireRecovery()
}

func hostRestart(t *testing.T, r *Rig) {
	for _, pause := range []time.Duration{0, 3 * r.spec.Watchdog} {
		r.Device.Delay = 2
		r.start()
		r.Device.Tamper = Cut
		r.Run(pause)
		r.Device.Tamper = nil
		r.Restart(channel.Host, false)
		r.start()
		require.Empty(t, r.Host.Faults)
	}
}

func askedFailSafe(t *testing.T, r *Rig) {
	r.start()
	for _, scans := range []time.Duration{1, 2, 100} {
		r.Host.Control.FailSafe = true
		r.Run(scans * r.spec.Cycle)
		require.True(t, r.Host.Status.Ready && r.Device.Status.Ready)
		require.False(t, r.Device.Status.Valid && r.spec.OutputSize > 0)
		r.Host.Control.FailSafe = false
		r.start()
	}
	require.Empty(t, r.Host.Faults)

	r.Device.Control.FailSafe = true
	r.Run(3 * r.spec.Cycle)
	r.Host.Acknowledge() // too early: it must not be kept until the device is back
	r.Settle()
	r.Device.Control.FailSafe = false
	r.RequireRecovery()
}

func shutdown(t *testing.T, r *Rig) {
	r.Device.Delay = 5
	r.Settle()
	r.start()
	r.Host.Control = layer.Control{FailSafe: true, Shutdown: true}
	for range 30 {
		r.Run(r.spec.Cycle)
		require.False(t, r.Device.Status.Valid && r.spec.OutputSize > 0)
	}
}

// randomFaults leaves the judging to the rig, and then requires the way back.
func randomFaults(_ *testing.T, r *Rig) {
	random := rand.New(rand.NewPCG(1, 2))
	r.start()
	for range 150 {
		side, peer := &r.Host, &r.Device
		if random.IntN(2) == 0 {
			side, peer = peer, side
		}
		switch random.IntN(6) {
		case 0:
			side.Tamper = Cut
		case 1:
			side.Tamper = func(pdu []byte) []byte { pdu[random.IntN(len(pdu))] ^= 1 << random.IntN(8); return pdu }
		case 2:
			side.Tamper = func([]byte) []byte { return peer.Sent[random.IntN(len(peer.Sent))] }
		case 3:
			side.Tamper = func([]byte) []byte { return peer.Sent[len(peer.Sent)-1-random.IntN(8)] }
		case 4:
			peer.Delay = random.IntN(int(2 * r.spec.Watchdog / r.spec.Cycle))
		case 5:
			r.Restart(channel.Device, false)
		}
		r.Run(time.Duration(1+random.IntN(40)) * r.spec.Cycle)
		side.Tamper, peer.Delay = nil, 0
		r.Settle()
		r.Host.Acknowledge()
		r.Run(r.spec.Watchdog)
		r.RequireRunning()
	}
}

func noAllocation(t *testing.T, r *Rig) {
	r.start()
	now, valid := time.Duration(r.scan)*r.spec.Cycle, 0
	scan := func(s, peer *Side) {
		c := layer.Control{Acknowledge: s.Status.Ready && !s.Status.Valid}
		if s.Status = s.End.Receive(s.Origin+now, peer.pdu, c, s.in); s.Status.Valid {
			valid++
		}
		s.End.Send(s.Origin+now, s.out, layer.Control{}, s.pdu)
	}
	require.Zero(t, testing.AllocsPerRun(3, func() {
		for range 100 {
			now += r.spec.Cycle
			scan(&r.Host, &r.Device)
			scan(&r.Device, &r.Host)
		}
		now += 2 * r.spec.Watchdog // a fault and the way back allocate nothing either
	}))
	require.Greater(t, valid, 400)
}
