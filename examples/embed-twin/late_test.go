package main

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/runtime"
	"github.com/fplc-runtime/fplc/supervise"
)

// One processor faults a scan before the other, so they are renewed at different times.
func TestTheProcessorsAgreeAgainAfterOneHasMissedADigest(t *testing.T) {
	for late := range 2 {
		links := [2]chan runtime.Digest{make(chan runtime.Digest, 1), make(chan runtime.Digest, 1)}
		var both [2]*processor
		for i, execution := range []runtime.Execution{runtime.Native, runtime.Interpreted} {
			p, err := newProcessor(runtime.Config{Dir: "../embed-c", Seed: 1, Execution: execution}, links[1-i], links[i])
			require.NoError(t, err)
			t.Cleanup(func() { assert.NoError(t, p.Close()) })
			both[i] = p
		}
		module, err := plugIn(both[0].rack.Slots()[0])
		require.NoError(t, err)
		c := controller{a: both[0], b: both[1], module: module}
		command := func(action supervise.Action) {
			require.False(t, module.motorOn())
			for _, p := range both {
				require.NoError(t, p.Apply(supervise.Command{Action: action}))
			}
			require.NoError(t, c.run(time.Second))
		}
		require.NoError(t, c.run(time.Second))
		command(supervise.ClearLatch)
		require.True(t, module.motorOn())

		digest := both[late].Compute(c.now)
		both[1-late].Compute(c.now)
		require.True(t, both[1-late].Release(digest))
		require.False(t, both[late].Release(0))
		c.now += c.a.Cycle()
		require.NoError(t, c.run(time.Second))
		assert.Contains(t, both[late].Status().Cause, "gave no digest")
		assert.Contains(t, both[1-late].Status().Cause, "digest of the scan differs")

		for _, action := range []supervise.Action{supervise.Restart, supervise.Acknowledge, supervise.ClearLatch} {
			command(action)
		}
		assert.True(t, module.motorOn())

		// A fault state that only one was given stays, until both have it.
		require.NoError(t, both[late].Apply(supervise.Command{Action: supervise.SetFaultState}))
		require.NoError(t, c.run(time.Second))
		command(supervise.Restart)
		assert.Contains(t, both[late].Status().Cause, "set that on both")
		for _, action := range []supervise.Action{supervise.SetFaultState, supervise.Restart, supervise.Acknowledge, supervise.ClearLatch} {
			command(action)
		}
		assert.True(t, module.motorOn())
	}
}
