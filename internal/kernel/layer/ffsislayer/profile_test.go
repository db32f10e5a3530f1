package ffsislayer_test

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/channel"
	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/ffsis"
	"github.com/fplc-runtime/fplc/internal/kernel/layer"
	"github.com/fplc-runtime/fplc/internal/kernel/layer/ffsislayer"
	"github.com/fplc-runtime/fplc/internal/project/profile"
	"github.com/fplc-runtime/fplc/internal/testkit/layertest"
)

const (
	ms       = time.Millisecond
	cycle    = 10 * ms
	watchdog = 150 * ms
)

func spec(inputs, outputs int, parameters ...profile.Parameter) profile.Spec {
	return profile.Spec{Cycle: cycle, Watchdog: watchdog, Source: 1, Destination: 21, InputSize: inputs, OutputSize: outputs, Parameters: parameters}
}

func TestContract(t *testing.T) {
	for name, sizes := range map[string][2]int{"both ways": {119, 5}, "transmitter": {5, 0}, "valve": {0, 4}} {
		t.Run(name, func(t *testing.T) { layertest.Contract(t, profile.FFSIS, spec(sizes[0], sizes[1]), watchdog) })
	}
}

func TestFaultsAreNamed(t *testing.T) {
	onlyLink := func(pdu []byte) []byte { clear(pdu[22:]); return pdu }
	for want, disturb := range map[layer.Fault]func(*layertest.Rig){
		layer.Timeout:      func(r *layertest.Rig) { r.Host.Tamper, r.Device.Tamper = layertest.Cut, layertest.Cut },
		layer.Corrupt:      func(r *layertest.Rig) { r.Host.Tamper = layertest.Corrupt },
		layer.PeerTimeout:  func(r *layertest.Rig) { r.Device.Tamper = onlyLink },
		layer.PeerCorrupt:  func(r *layertest.Rig) { r.Device.Tamper = func(pdu []byte) []byte { pdu[23]++; return pdu } },
		layer.PeerReset:    func(r *layertest.Rig) { r.Device.Control.FailSafe = true },
		layer.BlackChannel: func(r *layertest.Rig) { r.Device.Origin += 40 * ms },
	} {
		r := layertest.NewRig(t, profile.FFSIS, spec(4, 4), watchdog)
		r.Settle()
		disturb(r)
		r.Settle()
		require.Equal(t, []layer.Fault{want}, r.Host.Faults)
		r.Host.Tamper, r.Device.Tamper, r.Device.Control = nil, nil, layer.Control{}
		r.RequireRecovery()
	}
}

func TestDamagedTimeFrameDiscardsTheData(t *testing.T) {
	r := layertest.NewRig(t, profile.FFSIS, spec(4, 4), watchdog)
	r.Settle()
	r.Host.Tamper = func(pdu []byte) []byte { pdu[0] ^= 1; return pdu }
	r.Run(watchdog)
	require.Equal(t, []layer.Fault{layer.Corrupt}, r.Host.Faults)
}

func TestMissedDistributionsAreABlackChannelFault(t *testing.T) {
	r := layertest.NewRig(t, profile.FFSIS, spec(4, 0), watchdog)
	r.Settle()
	r.Device.Tamper = layertest.Cut
	r.Settle()
	require.Equal(t, []layer.Fault{layer.BlackChannel}, r.Host.Faults)
	require.Equal(t, []layer.Fault{layer.BlackChannel}, r.Device.Faults)
}

func TestShortDisturbancesPass(t *testing.T) {
	r := layertest.NewRig(t, profile.FFSIS, spec(4, 4), watchdog)
	r.Settle()
	r.Host.Tamper, r.Device.Tamper = layertest.Corrupt, layertest.Cut
	r.Run(watchdog - 4*cycle)
	r.Host.Tamper, r.Device.Tamper = nil, nil
	r.Settle()
	r.RequireRunning()
	require.Empty(t, r.Host.Faults)
}

// A queue that grows slowly delays the time distributions along with the data, and must not hide itself.
func TestCreepingDelayIsFound(t *testing.T) {
	for _, outbound := range []bool{true, false} {
		r := layertest.NewRig(t, profile.FFSIS, spec(4, 4), watchdog)
		side := map[bool]*layertest.Side{true: &r.Host, false: &r.Device}[outbound]
		for r.Settle(); side.Delay <= 15; side.Delay++ {
			r.Run(30 * time.Second)
			require.True(t, side.Delay > 10 || r.Device.Status.Valid)
		}
		require.False(t, r.Host.Status.Ready || r.Device.Status.Valid)
	}
}

func TestEndsThatDisagree(t *testing.T) {
	for _, other := range []profile.Spec{
		{Cycle: cycle, Watchdog: watchdog, Source: 1, Destination: 22, InputSize: 4, OutputSize: 4},
		spec(4, 4, profile.Parameter{Name: "macro_cycle", Value: "20ms"}),
	} {
		r := layertest.NewRig(t, profile.FFSIS, spec(4, 4), watchdog)
		r.Device.End = newProcess(t, other, channel.Device).end
		r.Settle()
		require.Equal(t, []layer.Fault{layer.Corrupt}, r.Host.Faults)
		require.Contains(t, r.Host.Status.Detail, "compare source, destination")
	}
}

// process is one End in a program of its own.
type process struct {
	end     layer.End
	in, pdu []byte
	status  layer.Status
	control layer.Control
	// inbox is what travels towards it, in order.
	inbox []letter
}

type letter struct {
	due time.Duration
	pdu []byte
}

func newProcess(t *testing.T, s profile.Spec, role channel.Role) *process {
	p, err := profile.FFSIS.Plan(s)
	require.NoError(t, err)
	size := map[channel.Role]int{channel.Host: p.OutputPDU, channel.Device: p.InputPDU}[role]
	return &process{end: p.Open(role, layer.Options{Seed: 5}), in: make([]byte, 8), pdu: make([]byte, size)}
}

// scan reads the channel at the true time at, and believes it to be now.
func (p *process) scan(at, now time.Duration, out []byte, to *process, delay time.Duration) {
	var pdu []byte
	for len(p.inbox) > 0 && p.inbox[0].due <= at {
		pdu, p.inbox = p.inbox[0].pdu, p.inbox[1:]
	}
	p.status = p.end.Receive(now, pdu, layer.Control{}, p.in)
	p.end.Send(now, out, p.control, p.pdu)
	to.inbox = append(to.inbox, letter{at + delay, bytes.Clone(p.pdu)})
}

func stamp(at time.Duration) []byte { return binary.BigEndian.AppendUint64(nil, uint64(at)) }
func (p *process) age(at time.Duration) time.Duration {
	return at - time.Duration(binary.BigEndian.Uint64(p.in))
}

// TestSeparateProcesses runs for five minutes with crystals that differ by 100 ppm, late
// scans, stalls between reading the clock and the channel, and a channel as uneven as polled Modbus.
func TestSeparateProcesses(t *testing.T) {
	for _, latency := range []time.Duration{100 * time.Microsecond, 40 * ms} {
		for _, ppm := range []time.Duration{-100, 0, 100} {
			t.Run(fmt.Sprint(latency, " ", int(ppm), "ppm"), func(t *testing.T) {
				random := rand.New(rand.NewPCG(uint64(latency), uint64(ppm)))
				upTo := func(d time.Duration) time.Duration { return time.Duration(random.Int64N(int64(d))) }
				ends := [2]*process{newProcess(t, spec(8, 8), channel.Host), newProcess(t, spec(8, 8), channel.Device)}
				next := [2]time.Duration{0, 3 * ms}
				for i := 0; next[0] < 5*time.Minute; i++ {
					who := 0
					if next[1] < next[0] {
						who = 1
					}
					at, p := next[who], ends[who]
					read := at
					if i%997 == 996 {
						read -= upTo(cycle - 5*ms)
					}
					now := [2]time.Duration{read + 90*time.Hour, read + read/1_000_000*ppm - time.Second}[who]
					p.scan(at, now, stamp(at), ends[1-who], upTo(latency))
					if at > time.Second && (!p.status.Valid || p.age(at) >= watchdog) {
						t.Fatalf("end %d at %v: %+v, %v old", who, at, p.status, p.age(at))
					}
					next[who] = (at/cycle+1)*cycle + upTo(5*ms)
					if i%1009 == 0 {
						next[who] += 2 * cycle
					}
				}
			})
		}
	}
}

// oldestAtValve slows both links of a chain until the valve trips, and returns the
// greatest true age of a measurement that it used. The logic solver has the given roles.
func oldestAtValve(t *testing.T, roles [2]channel.Role, second profile.Spec, follows bool) (oldest time.Duration) {
	far := map[channel.Role]channel.Role{channel.Host: channel.Device, channel.Device: channel.Host}
	sensor, in := newProcess(t, spec(8, 8), far[roles[0]]), newProcess(t, spec(8, 8), roles[0])
	out, valve := newProcess(t, second, roles[1]), newProcess(t, second, far[roles[1]])
	for at := cycle; at < 20*time.Second; at += cycle {
		delay := at / time.Second * cycle
		sensor.scan(at, at, stamp(at), in, delay)
		in.scan(at, at+7*ms, nil, sensor, 0)
		if !in.status.Valid {
			clear(in.in)
		}
		if follows {
			out.control.Age = in.status.Age
		}
		out.scan(at, at+7*ms, in.in, valve, delay)
		valve.scan(at, at-time.Hour, nil, out, 0)
		if valve.status.Valid && valve.age(at) != at {
			oldest = max(oldest, valve.age(at))
		}
	}
	require.False(t, valve.status.Valid)
	return oldest
}

func TestAgeIsPassedOn(t *testing.T) {
	host, device := channel.Host, channel.Device
	for _, roles := range [][2]channel.Role{{host, host}, {host, device}, {device, host}, {device, device}} {
		for _, second := range []profile.Spec{spec(8, 8), spec(8, 8, profile.Parameter{Name: "macro_cycle", Value: "15ms"})} {
			alone, following := oldestAtValve(t, roles, second, false), oldestAtValve(t, roles, second, true)
			require.True(t, alone > watchdog && alone < 2*watchdog, "%v: the two watchdog times add up, not to %v", roles, alone)
			require.True(t, following > watchdog/2 && following < watchdog, "%v: %v", roles, following)
		}
	}
}

func TestStaleCountLimit(t *testing.T) {
	for limit, parameters := range map[int][]profile.Parameter{
		14: nil,
		5:  {{Name: "Stale_Count_Limit", Value: "5"}},
		6:  {{Name: "macro_cycle", Value: "20ms"}, {Name: "sync_jitter", Value: "0s"}, {Name: "sync_drift", Value: "4ms"}},
	} {
		p, err := profile.FFSIS.Plan(spec(4, 4, parameters...))
		require.NoError(t, err)
		s := p.Ends.(ffsislayer.Config)
		require.Equal(t, limit, s.Inputs.StaleLimit)
		r := layertest.NewRig(t, profile.FFSIS, spec(4, 4, parameters...), s.MaxAge)
		r.Settle()
		r.RequireRunning()
		r.Host.Tamper = layertest.Cut
		r.Run(s.MaxAge)
		require.Equal(t, layer.Timeout, r.Host.Status.Fault)
	}
}

func TestDeviceReportsItsFailureAtOnceAndBeforeAStop(t *testing.T) {
	r := layertest.NewRig(t, profile.FFSIS, spec(4, 4), watchdog)
	r.Settle()
	slot := make([]byte, len(r.Device.Sent[0]))
	r.Device.End.Send(r.Device.Origin+time.Duration(len(r.Device.Sent))*cycle, make([]byte, 4), layer.Control{DeviceFault: true, FailSafe: true}, slot)
	require.EqualValues(t, fblocks.BadDeviceFailure, slot[ffsis.TimeRequestSize])
}

func TestRestartedValveWaitsForItsHostToNotice(t *testing.T) {
	r := layertest.NewRig(t, profile.FFSIS, spec(4, 4), watchdog)
	r.Settle()
	ffsislayer.Restart(r.Device.End)
	r.Run(cycle)
	require.Contains(t, r.Device.Status.Detail, "waiting for the host to notice")
	require.Zero(t, r.Device.Status.Age)
	r.Run(cycle)
	require.Zero(t, r.Host.Status.Age)
}

func TestEachStartHasItsOwnTimeInWholeCycles(t *testing.T) {
	p, err := profile.FFSIS.Plan(spec(4, 0))
	require.NoError(t, err)
	require.Equal(t, ffsis.TimeDistributionSize, p.OutputPDU)
	master := func(seed uint64) *ffsis.TimeMaster {
		return ffsislayer.MasterOf(p.Open(channel.Host, layer.Options{Seed: seed}))
	}
	require.NotEqual(t, master(1).Cycle(0), master(2).Cycle(0))
	require.Equal(t, master(1).Cycle(0), master(1).Cycle(cycle-1))
}
