package engine

import (
	"context"
	"fmt"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/internal/kernel"
	"github.com/fplc-runtime/fplc/scheduler"
	"github.com/fplc-runtime/fplc/supervise"
)

// runningTwin has every output on.
func runningTwin(t *testing.T, profile string, execution kernel.Execution) *rig {
	t.Helper()
	build, err := load(t, twoConnections(profile), passThrough(
		"n : INT := 5; END_VAR VAR RETAIN kept, other_kept : INT := 1;", "IF n > 100 THEN n := 0; END_IF;"))
	require.NoError(t, err)
	r := open(t, build, Options{Execution: execution})
	r.run(settle)
	r.expect("sim.io.x", "TRUE", "sim.other.z", "TRUE")
	return r
}

func (r *rig) flip(core int, path string) {
	offset := r.variable(path).Offset
	for base, data := range r.Expose()[core].Data {
		if offset >= base && offset < base+len(data) {
			data[offset-base] ^= 2
		}
	}
}

func (r *rig) expectFault(cause string) {
	r.t.Helper()
	require.Equal(r.t, supervise.Fault, r.Status().State)
	assert.Contains(r.t, r.Status().Cause, cause)
}

// restartAndAcknowledge brings the outputs back.
func (r *rig) restartAndAcknowledge() {
	r.t.Helper()
	require.NoError(r.t, r.Apply(supervise.Command{Action: supervise.Restart}))
	r.run(settle)
	require.Equal(r.t, supervise.Run, r.Status().State, r.Status().Cause)
	r.expect("sim.io.x", "FALSE")
	for range 2 {
		require.NoError(r.t, r.Apply(supervise.Command{Action: supervise.Acknowledge}))
		r.run(settle)
	}
	r.expect("sim.io.x", "TRUE", "sim.other.z", "TRUE")
}

func TestADifferenceSwitchesOffIsNamedAndWaitsForARestart(t *testing.T) {
	for _, profile := range safetyProfiles {
		for core := range 2 {
			t.Run(fmt.Sprint(profile, core), func(t *testing.T) {
				r := runningTwin(t, profile, "")
				r.set("main.kept", "40")
				r.set("main.other_kept", "50")
				r.flip(core, "main.kept")
				r.run(cycle)
				r.expectFault("the twin's kernels differ in main.kept")
				r.run(watchdog + 2*cycle)
				r.expect("sim.io.x", "FALSE", "sim.other.z", "FALSE")
				r.run(settle)
				r.expectFault("main.kept")
				r.restartAndAcknowledge()
				r.expect("main.kept", "1", "main.other_kept", "50", "main.n", "5")
			})
		}
	}
}

func TestADeviceEndComesBackAfterADifference(t *testing.T) {
	for _, profile := range safetyProfiles {
		r := newRig(t, fmt.Sprintf(`stations:
  line:
    channel: udp://192.0.2.7:7400
    role: device
    connections:
      io: {profile: %s, source: 1, destination: 100, watchdog: 100ms, inputs: [up], outputs: [down]}
`, profile), "PROGRAM main VAR n : INT; END_VAR io.up := TRUE; END_PROGRAM")
		r.run(settle)
		r.expect("sim.io.up", "TRUE")
		r.flip(1, "main.n")
		r.run(settle)
		r.expect("sim.io.up", "FALSE")
		require.NoError(t, r.Apply(supervise.Command{Action: supervise.Restart}))
		r.run(5 * settle)
		require.NoError(t, r.Apply(supervise.Command{Action: supervise.Acknowledge}))
		r.run(5 * settle)
		r.expect("sim.io.up", "TRUE")
	}
}

func TestASecondDifferenceLeavesOnlyZerosUntilARestart(t *testing.T) {
	r := runningTwin(t, "profisafe", "")
	for range 2 {
		r.flip(1, "main.n")
		r.run(settle)
	}
	r.expectFault("main.n")
	r.expect("io.State", "STARTING", "sim.io.x", "FALSE")
	assert.Zero(t, testing.AllocsPerRun(10, func() { r.run(cycle) }))
	r.restartAndAcknowledge()
}

func TestAFaultOfOneKernelAloneIsADifference(t *testing.T) {
	r := newRig(t, "", "PROGRAM main VAR n : INT := 2; q : INT; END_VAR q := 10 / n; END_PROGRAM")
	r.run(cycle)
	r.flip(1, "main.n")
	r.run(cycle)
	r.expectFault("the first has none, and the second ")
	r.expectFault("division by zero")
}

func TestDamagedCodeIsFoundAndRepairedAlthoughItDoesNotRun(t *testing.T) {
	for _, execution := range kernel.Executions {
		r := runningTwin(t, "profisafe", execution)
		for core := range r.Expose() {
			executor := r.Expose()[core].Executor
			require.NoError(t, r.Apply(supervise.Command{Action: supervise.Halt}))
			require.NoError(t, executor.Flip(4*len(executor.Text())))
			r.run(settle)
			r.expectFault("does not match its digest")
			r.restartAndAcknowledge()
		}
	}
}

func TestADamagedOriginalForbidsARestart(t *testing.T) {
	r := runningTwin(t, "profisafe", "")
	r.Build.Kernel.Code.Image[r.variable("main.n").Offset] ^= 1
	r.run(settle)
	r.expectFault("the loaded program changed in memory")
	r.expect("sim.io.x", "FALSE")
	assert.ErrorContains(t, r.Apply(supervise.Command{Action: supervise.Restart}), "the loaded program is damaged")
}

func TestTheProjectChoosesItsExecution(t *testing.T) {
	const plain, own = "PROGRAM main END_PROGRAM", "PROGRAM main VAR b : BOMB; END_VAR b(); END_PROGRAM"
	for _, c := range []struct {
		key, logic string
		want       kernel.Execution
	}{
		{"", plain, kernel.Twin}, {"execution: Native\n", plain, kernel.Native}, {"execution: interpreted\n", plain, kernel.Interpreted},
		{"", own, kernel.Interpreted}, {"execution: twin\n", own, kernel.Twin},
	} {
		r := newRig(t, c.key, c.logic)
		assert.Equal(t, c.want, r.Executors().Execution)
		assert.Equal(t, newRig(t, "", c.logic).Build.Signature, r.Build.Signature)
	}
	_, err := load(t, "execution: fast\n", plain)
	assert.ErrorContains(t, err, `"fast" is not one of twin, native, interpreted`)
}

func TestAScanAllocatesNothingInAnyExecution(t *testing.T) {
	for _, execution := range kernel.Executions {
		r := runningTwin(t, "profisafe", execution)
		assert.Zero(t, testing.AllocsPerRun(2, func() { r.run(300 * cycle) }), execution)
		assert.Zero(t, testing.AllocsPerRun(10, func() {
			r.StepDevices(r.now)
			r.Begin(r.now)
			r.Confirm(r.Hold())
			r.now += cycle
		}), execution)
		r.expect("sim.io.x", "TRUE")
	}
}

// scaledClock runs at a percentage of another's rate.
type scaledClock struct {
	scheduler.Clock
	percent time.Duration
}

func (c scaledClock) Now() time.Duration { return c.Clock.Now() * c.percent / 100 }

func TestTheSecondClockFindsAWrongRate(t *testing.T) {
	for percent, want := range map[time.Duration]supervise.State{
		0: supervise.Fault, 85: supervise.Fault, 92: supervise.Stop, 100: supervise.Stop, 108: supervise.Stop, 118: supervise.Fault,
	} {
		r, clock := newRig(t, "", "PROGRAM main END_PROGRAM"), new(scheduler.VirtualClock)
		ctx, cancel := context.WithCancel(t.Context())
		require.NoError(t, r.Run(ctx, Loop{Scheduler: scheduler.Config{Clock: clock}, SecondClock: scaledClock{clock, percent}, Before: func() bool {
			if clock.Now() > 2*time.Minute {
				cancel()
			}
			return true
		}}))
		assert.Equal(t, want, r.Status().State, "%d %%: %s", percent, r.Status().Cause)
	}
}
