package fsoelayer_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/channel"
	"github.com/fplc-runtime/fplc/fsoe"
	"github.com/fplc-runtime/fplc/internal/kernel/layer"
	"github.com/fplc-runtime/fplc/internal/project/profile"
	"github.com/fplc-runtime/fplc/internal/testkit/layertest"
)

const (
	cycle    = 10 * time.Millisecond
	watchdog = 150 * time.Millisecond
	// Data may take a watchdog time to arrive, and then serve for another.
	maxAge = 2 * watchdog
)

func spec(inputs, outputs int, parameters ...profile.Parameter) profile.Spec {
	return profile.Spec{Cycle: cycle, Watchdog: watchdog, Source: 7, Destination: 3, InputSize: inputs, OutputSize: outputs, Parameters: parameters}
}

func inHex(value string) profile.Parameter {
	return profile.Parameter{Name: "Application_Parameters", Value: value}
}

func TestContract(t *testing.T) {
	for _, sizes := range [][2]int{{5, 5}, {12, 0}, {0, 4}} {
		t.Run(fmt.Sprint(sizes), func(t *testing.T) {
			layertest.Contract(t, profile.FSoE, spec(sizes[0], sizes[1], inHex("01")), maxAge)
		})
	}
}

// follower is a slave that answers FailSafeData for as long as it receives it, and for a while after.
type follower struct {
	layer.End
	lag int
}

func (f *follower) Receive(now time.Duration, pdu []byte, c layer.Control, data []byte) layer.Status {
	status := f.End.Receive(now, pdu, c, data)
	if f.lag = max(f.lag-1, 0); !status.Valid {
		f.lag = 4
	}
	return status
}

func (f *follower) Send(now time.Duration, data []byte, c layer.Control, pdu []byte) {
	c.FailSafe = f.lag > 0
	f.End.Send(now, data, c, pdu)
}

func TestSlaveThatFollowsFailSafeData(t *testing.T) {
	r := layertest.NewRig(t, profile.FSoE, spec(4, 4), maxAge)
	r.Device.End, r.Device.Delay = &follower{End: r.Device.End}, 1
	r.Settle()
	r.RequireRunning()
	for scans := range time.Duration(6) {
		r.Host.Control.FailSafe = true
		r.Run(scans * cycle)
		r.Host.Control.FailSafe = false
		r.Settle()
		r.RequireRunning()
	}
	require.Empty(t, r.Host.Faults)

	r.Host.Tamper = layertest.Cut
	r.Settle()
	r.Host.Tamper = nil
	r.RequireRecovery()
}

func TestFaultsAreNamed(t *testing.T) {
	for want, disturb := range map[layer.Fault]func(*layertest.Rig){
		layer.Timeout:     func(r *layertest.Rig) { r.Host.Tamper = layertest.Cut },
		layer.Corrupt:     func(r *layertest.Rig) { r.Host.Tamper = layertest.Corrupt },
		layer.PeerCorrupt: func(r *layertest.Rig) { r.Device.Tamper = layertest.Corrupt },
		layer.PeerTimeout: func(r *layertest.Rig) { r.Device.Origin += watchdog },
		layer.PeerReset:   func(r *layertest.Rig) { r.Device.Control = layer.Control{FailSafe: true, Shutdown: true} },
		layer.LoopBack: func(r *layertest.Rig) {
			r.Host.Tamper = func([]byte) []byte { return r.Host.Sent[len(r.Host.Sent)-1] }
		},
	} {
		r := layertest.NewRig(t, profile.FSoE, spec(4, 4), maxAge)
		r.Settle()
		disturb(r)
		r.Settle()
		require.Equal(t, []layer.Fault{want}, r.Host.Faults)
	}
}

func TestEndsThatDisagree(t *testing.T) {
	for want, change := range map[string]func(*profile.Spec){
		"INVALID_ADDRESS":   func(s *profile.Spec) { s.Destination++ },
		"INVALID_COMPARA":   func(s *profile.Spec) { s.Watchdog *= 2 },
		"INVALID_USERPARA)": func(s *profile.Spec) { s.Parameters = []profile.Parameter{inHex("02")} },
	} {
		r, other := layertest.NewRig(t, profile.FSoE, spec(4, 4, inHex("01")), maxAge), spec(4, 4, inHex("01"))
		change(&other)
		p, err := profile.FSoE.Plan(other)
		require.NoError(t, err)
		r.Device.End = p.Open(channel.Device, layer.Options{})
		r.Settle()
		require.Equal(t, []layer.Fault{layer.BadParameters}, r.Host.Faults)
		require.Contains(t, r.Host.Status.Detail, want)
	}
}

func TestSeedDecidesTheSessionIDs(t *testing.T) {
	p, err := profile.FSoE.Plan(spec(2, 2))
	require.NoError(t, err)
	session := func(seed uint64) []byte {
		end, pdu := p.Open(channel.Host, layer.Options{Seed: seed}), make([]byte, p.OutputPDU)
		end.Send(0, nil, layer.Control{}, pdu)
		end.Receive(0, pdu, layer.Control{}, nil)
		end.Send(0, nil, layer.Control{}, pdu)
		require.Equal(t, fsoe.Session, fsoe.Command(pdu[0]))
		return pdu
	}
	require.Equal(t, session(1), session(1))
	require.NotEqual(t, session(1), session(2))
}
