package engine

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/channel"
	"github.com/fplc-runtime/fplc/channel/image"
	"github.com/fplc-runtime/fplc/internal/kernel"
	"github.com/fplc-runtime/fplc/internal/project/plan"
	"github.com/fplc-runtime/fplc/internal/testkit/testproject"
	"github.com/fplc-runtime/fplc/supervise"
)

// A store takes its values from the memory, so what a renewal leaves there is what the next process starts with.

func latchedTwin(t *testing.T) *rig {
	t.Helper()
	r := newRig(t, twoConnections("profisafe"), `PROGRAM main
VAR n : INT; motor : SR_DO := (LATCH := TRUE, AUTO_START := TRUE); END_VAR
VAR RETAIN tripped : BOOL; END_VAR
motor(CAS_IN := io.a, CHANNEL := io.x);
END_PROGRAM`)
	r.run(settle)
	r.set("main.tripped", "TRUE")
	return r
}

func (r *rig) notices() (messages []string) {
	for entry, ok := r.NextEntry(); ok; entry, ok = r.NextEntry() {
		if entry.Kind == supervise.Notice {
			messages = append(messages, entry.Source+": "+entry.Message)
		}
	}
	return messages
}

func TestStoredFaultsShowAlthoughNoKernelRuns(t *testing.T) {
	r := latchedTwin(t)
	require.NoError(t, r.apply(supervise.Unlock, "", 0))
	for range 2 {
		r.flip(1, "main.n")
		r.run(cycle)
		r.expect("io.StoredFault", "TRUE", "other.StoredFault", "TRUE")
		assert.False(t, r.Status().Unlocked)
	}
	r.run(settle)
	r.expect("io.StoredFault", "TRUE")
}

func TestADamagedProgramLeavesNothingWrongToStore(t *testing.T) {
	for name, damage := range map[string]func(*rig){
		"a parameter's initial value": func(r *rig) { r.Build.Kernel.Code.Image[r.variable("main.motor.LATCH").Offset] ^= 1 },
		"the place of a retained value": func(r *rig) {
			for i, kept := range r.Build.Kernel.Kept {
				if kept.Offset == r.variable("main.tripped").Offset {
					r.Build.Kernel.Kept[i].Offset ^= 1
				}
			}
		},
	} {
		t.Run(name, func(t *testing.T) {
			r := latchedTwin(t)
			damage(r)
			r.run(settle)
			r.expectFault("the loaded program changed in memory")
			r.expect("main.motor.LATCH", "TRUE", "main.tripped", "TRUE", "io.StoredFault", "TRUE")
		})
	}
}

func TestTheJournalNamesWhatARenewalHasLost(t *testing.T) {
	r := latchedTwin(t)
	require.NoError(t, r.apply(supervise.Unlock, "", 0))
	require.NoError(t, r.apply(supervise.Write, "main.motor.AUTO_START", 0))
	r.flip(0, "main.tripped")
	r.flip(1, "main.motor.AUTO_START")
	r.run(cycle)
	assert.Subset(t, r.notices(), []string{
		": retained values that could not be verified have their initial values again: main.tripped",
		": changed parameters that could not be verified have the project's values again: main.motor.AUTO_START",
	})
}

func TestARestartThatFindsDamagedCodeSaysSo(t *testing.T) {
	r := latchedTwin(t)
	require.NoError(t, r.apply(supervise.Halt, "", 0))
	require.NoError(t, r.Expose()[1].Executor.Flip(0))
	require.NoError(t, r.apply(supervise.Restart, "", 0))
	assert.Contains(t, r.notices(), ": the interpreter's code changed in memory, and does not match its digest; the kernels are made anew")
}

func TestARestartThatLosesAValueDoesNotRun(t *testing.T) {
	for name, c := range map[string]struct {
		execution kernel.Execution
		damage    func(*rig)
	}{
		"one kernel with damaged code": {kernel.Interpreted, func(r *rig) {
			require.NoError(r.t, r.apply(supervise.Halt, "", 0))
			require.NoError(r.t, r.Expose()[0].Executor.Flip(0))
		}},
		"a twin that is no longer compared": {kernel.Twin, func(r *rig) {
			r.silence()
			r.flip(0, "main.kept")
		}},
	} {
		t.Run(name, func(t *testing.T) {
			r := runningTwin(t, "profisafe", c.execution)
			r.set("main.kept", "40")
			c.damage(r)
			require.ErrorIs(t, r.apply(supervise.Restart, "", 0), supervise.ErrRefused)
			r.run(settle)
			assert.Equal(t, supervise.Fault, r.Status().State)
			r.expect("main.kept", "1")
			r.restartAndAcknowledge()
		})
	}
}

// silence makes two differences, after which no kernel runs.
func (r *rig) silence() {
	for range 2 {
		r.flip(1, "main.n")
		r.run(cycle)
	}
}

func TestAFrameThatWaitedDuringTheSilenceIsNotNew(t *testing.T) {
	build, err := plan.Load(plan.Config{Drivers: []channel.Driver{image.Driver()}, Dir: testproject.New(t, `stations:
  rack:
    channel: image
    connections:
      io: {profile: plain, watchdog: 100ms, inputs: [start], outputs: [motor]}
`, "PROGRAM main VAR n : INT; END_VAR io.motor := io.start; END_PROGRAM")})
	require.NoError(t, err)
	r := open(t, build, Options{})
	bus, _ := image.Of(r.Channel(0))
	r.silence()
	require.NoError(t, bus.SetInputs([]byte{1}))
	r.run(settle)
	require.NoError(t, r.apply(supervise.Restart, "", 0))
	for range watchdog / cycle {
		r.run(cycle)
		r.expect("io.motor", "bad")
	}
	for range 3 {
		require.NoError(t, bus.SetInputs([]byte{1}))
		r.run(cycle)
	}
	r.expect("io.motor", "TRUE")
}

func TestARepairThatLosesNativeCodeSaysSo(t *testing.T) {
	r := latchedTwin(t)
	if r.Executors().NoNative != nil {
		t.Skip(r.Executors().NoNative)
	}
	r.Build.Kernel.Code.Native, r.Build.Kernel.Code.NoNative = nil, "the system forbids it"
	executor := r.Expose()[0].Executor
	require.NoError(t, r.Apply(supervise.Command{Action: supervise.Halt}))
	require.NoError(t, executor.Flip(4*len(executor.Text())))
	r.run(settle)
	assert.Contains(t, r.notices(), ": an interpreter now stands in for native code, since the system forbids it")
}
