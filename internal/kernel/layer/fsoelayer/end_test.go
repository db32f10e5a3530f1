package fsoelayer_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/channel"
	"github.com/fplc-runtime/fplc/fsoe"
	"github.com/fplc-runtime/fplc/internal/kernel/layer"
	"github.com/fplc-runtime/fplc/internal/kernel/layer/fsoelayer"
	"github.com/fplc-runtime/fplc/internal/project/profile"
	"github.com/fplc-runtime/fplc/internal/testkit/layertest"
)

func running(t *testing.T) *layertest.Rig {
	r := layertest.NewRig(t, profile.FSoE, spec(4, 4), maxAge)
	r.Settle()
	r.RequireRunning()
	return r
}

func last(s *layertest.Side) []byte { return s.Sent[len(s.Sent)-1] }

func TestEndThatHasShutDownSendsOneResetAndHearsNothing(t *testing.T) {
	for _, host := range []bool{true, false} {
		r := running(t)
		side := map[bool]*layertest.Side{true: &r.Host, false: &r.Device}[host]
		side.Control = layer.Control{FailSafe: true, Shutdown: true}
		r.Run(cycle)
		for range 100 {
			require.EqualValues(t, fsoe.Reset, last(side)[0])
			r.Run(cycle)
			require.Zero(t, side.Status)
		}
	}
}

func TestDeviceFailureGoesOutAtOnce(t *testing.T) {
	r, pdu := running(t), make([]byte, fsoe.PDUSize(4))
	r.Device.End.Send(0, make([]byte, 4), layer.Control{DeviceFault: true}, pdu)
	require.Equal(t, []byte{byte(fsoe.Reset), byte(fsoelayer.DeviceFailed)}, pdu[:2])

	r = layertest.NewRig(t, profile.FSoE, spec(4, 4), maxAge)
	r.Device.Control.DeviceFault = true
	r.Run(cycle)
	require.Equal(t, layer.DeviceFault, r.Device.Status.Fault)
}

func TestSlaveThatLeavesProcessDataHasFailedAtOnce(t *testing.T) {
	r := layertest.NewRig(t, profile.FSoE, spec(4, 4), maxAge)
	for !r.Host.Status.Valid {
		r.Run(cycle)
	}
	require.True(t, r.Host.Status.Resuming)
	r.Device.Control.FailSafe = true
	r.Run(2 * cycle)
	require.Equal(t, layer.PeerReset, r.Host.Status.Fault)
	require.Equal(t, "the slave sends FailSafeData", r.Host.Status.Detail)
}

func TestOnlyAnAnswerToProcessDataIsValid(t *testing.T) {
	r := running(t)
	r.Host.Control.FailSafe = true
	r.Run(watchdog)
	r.Host.Control.FailSafe = false
	r.Run(cycle)
	require.False(t, r.Host.Status.Valid, "this answers FailSafeData")
	r.Run(cycle)
	require.True(t, r.Host.Status.Valid)
}

func TestSlavesPatienceStartsWithItsFirstAnswerToProcessData(t *testing.T) {
	r := running(t)
	r.Host.Control.FailSafe, r.Device.Control.FailSafe = true, true
	r.Run(watchdog)
	r.Host.Control.FailSafe = false
	r.Run(cycle + watchdog)
	require.Empty(t, r.Host.Faults)
	r.Run(cycle)
	require.Equal(t, []layer.Fault{layer.PeerReset}, r.Host.Faults)
}

func TestLoopBackAndStoredFaultAreForgottenOnceConnected(t *testing.T) {
	r := layertest.NewRig(t, profile.FSoE, spec(4, 4), maxAge)
	r.Restart(channel.Host, true)
	r.Run(cycle)
	r.RequireRecovery()
	require.False(t, fsoelayer.HasStoredFault(r.Host.End))

	r.Host.Tamper = func([]byte) []byte { return last(&r.Host) }
	r.Run(watchdog)
	r.Host.Tamper = nil
	r.RequireRecovery()
	r.Host.Tamper = layertest.Cut
	r.Run(watchdog)
	require.Equal(t, layer.Timeout, r.Host.Status.Fault)
	require.Contains(t, r.Host.Status.Detail, "WD_EXPIRED")
}

func TestReservedCodeIsCorruption(t *testing.T) {
	require.Equal(t, layer.Corrupt, fsoelayer.LocalFault(fsoe.InvalidAppParameter+1), "a reserved code")
}
