package engine

import (
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/supervise"
)

// These tests look for things that pass for an acknowledgement, and are none.

const panel = `      panel:
        profile: plain
        watchdog: 50ms
        inputs: [{name: button, qualifier: 1.0}]
`

func TestHeldButtonThatComesBackIsNoPress(t *testing.T) {
	const slow = `PROGRAM main io.OA_C := panel.button; END_PROGRAM
CONFIGURATION c RESOURCE r ON cpu TASK t (INTERVAL := T#100ms, PRIORITY := 1); PROGRAM p WITH t : main; END_RESOURCE END_CONFIGURATION`
	for name, c := range map[string]struct{ logic, fault string }{
		"its link":           {"PROGRAM main io.OA_C := panel.button; END_PROGRAM", "link"},
		"its qualifier":      {"PROGRAM main io.OA_C := panel.button; END_PROGRAM", "broken.button"},
		"read one scan late": {"PROGRAM main VAR b : BOOL; END_VAR io.OA_C := b; b := panel.button; END_PROGRAM", "link"},
		"in a slow task":     {slow, "link"},
	} {
		t.Run(name, func(t *testing.T) {
			build, err := load(t, twoConnections("profisafe")+panel, c.logic)
			require.NoError(t, err)
			for phase := range time.Duration(10) {
				r := open(t, build, Options{})
				r.set("sim.panel.button", "true")
				r.run(settle)
				r.set("sim.io.link", "CUT")
				r.run(settle)
				r.set("sim.io.link", "OK")
				r.set("sim.panel."+c.fault, "1")
				r.run(settle + phase*cycle)
				r.set("sim.panel."+c.fault, "0")
				r.run(settle)
				r.expect("panel.button", "TRUE", "io.State", "AWAITING_ACK")

				for _, value := range []string{"false", "true"} {
					r.set("sim.panel.button", value)
					r.run(time.Second)
				}
				r.expect("io.State", "RUNNING")
			}
		})
	}
}

func TestButtonHeldAtPowerOnClearsNoLatch(t *testing.T) {
	build, err := load(t, twoConnections("profisafe")+panel, "PROGRAM main resource_block.CLR_FSTATE := panel.button; END_PROGRAM")
	require.NoError(t, err)
	r := open(t, build, Options{Retained: supervise.Retained{Values: map[string]supervise.Value{"resource_block.FAULT_STATE": 1}}})
	r.set("sim.panel.button", "true")
	r.set("sim.panel.link", "POWER_OFF")
	r.run(time.Second)
	r.set("sim.panel.link", "OK")
	r.run(settle)
	r.expect("resource_block.CLR_FSTATE", "TRUE", "resource_block.FAULT_STATE", "TRUE")
	r.set("sim.panel.button", "false")
	r.run(time.Second)
	r.press("sim.panel.button")
	r.expect("resource_block.FAULT_STATE", "FALSE")
}

func TestBlockThatWaitsForItsPanelSeesAStuckReset(t *testing.T) {
	r := newRig(t, twoConnections("profisafe")+panel, `PROGRAM main VAR stop : SF_EmergencyStop; END_VAR
stop(Activate := TRUE, S_EStopIn := io.a, Reset := panel.button, S_EStopOut => io.x); END_PROGRAM`)
	r.set("sim.panel.button", "true")
	r.set("sim.panel.link", "POWER_OFF")
	r.run(settle)
	r.set("sim.panel.link", "OK")
	r.run(settle)
	r.expect("sim.io.x", "FALSE", "main.stop.Error", "TRUE")
	r.set("sim.panel.button", "false")
	r.run(settle)
	r.set("sim.panel.button", "true")
	r.run(settle)
	r.expect("sim.io.x", "TRUE")
}

func TestEarlierClearDoesNotUndoAFaultState(t *testing.T) {
	r := newRig(t, "", "PROGRAM main END_PROGRAM")
	r.run(time.Second)
	require.NoError(t, r.apply(supervise.ClearLatch, "", 0))
	require.NoError(t, r.apply(supervise.SetFaultState, "", 0))
	r.run(time.Second)
	r.expect("resource_block.FAULT_STATE", "TRUE")
}

// queue gives the commands in order, and returns where their results will come.
func (r *rig) queue(t *testing.T, actions ...supervise.Action) (results []chan error) {
	for _, action := range actions {
		result := make(chan error, 1)
		go func() { result <- r.Do(t.Context(), supervise.Command{Action: action}) }()
		synctest.Wait()
		results = append(results, result)
	}
	return results
}

func TestRestartThatIsOlderThanTheFaultIsRefused(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newRig(t, "", "PROGRAM main END_PROGRAM")
		r.run(time.Second)
		early := r.queue(t, supervise.Restart)[0]
		r.now += time.Minute
		r.run(cycle)
		assert.ErrorIs(t, <-early, supervise.ErrRefused)
		require.Equal(t, supervise.Fault, r.Status().State)

		late := r.queue(t, supervise.Restart)[0]
		r.run(cycle)
		assert.NoError(t, <-late)
		assert.Equal(t, supervise.Run, r.Status().State)
	})
}

func TestShortestStopLatchesLikeAnyOther(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newRig(t, twoConnections("profisafe"), `PROGRAM main VAR valve : SR_DO := (LATCH := TRUE); reset : BOOL; END_VAR
valve(CAS_IN := io.a, RESET_IN := reset, CHANNEL := io.x); END_PROGRAM`)
		r.run(settle)
		r.press("main.reset")
		r.expect("sim.io.x", "TRUE")
		results := r.queue(t, supervise.Halt, supervise.Restart)
		r.run(settle)
		for _, result := range results {
			assert.NoError(t, <-result)
		}
		r.expect("sim.io.x", "FALSE", "main.valve.LATCHED", "TRUE")
	})
}
