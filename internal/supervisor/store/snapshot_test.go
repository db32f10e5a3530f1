package store

import (
	"context"
	"testing"
	"testing/synctest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/supervisor/fanout"
	"github.com/fplc-runtime/fplc/supervise"
)

func TestASimulationChangesNothingOfThePlant(t *testing.T) {
	file, model := usedFile(t, true), newModel()
	model.Simulated = true
	for _, cleanly := range []bool{true, false} {
		r := start(t, file, model)
		r.status.State = supervise.Run
		r.set(0, 99, 0)
		r.Publish(&supervise.Update{Status: r.status, Blobs: []supervise.Blob{{Connection: "Drive", Data: []byte("made up")}}})
		r.end(t, cleanly)
	}
	retained := start(t, file, newModel()).stop(t).retained
	assert.Contains(t, retained.Hold, "simulation")
	retained.Hold = ""
	assert.Equal(t, used, retained)
}

func TestASimulationsLatchesAreNoEvidence(t *testing.T) {
	file, model := newFile(t), newModel()
	model.Simulated = true
	r := start(t, file, model)
	r.set(0, 80, 0)
	r.end(t, true)
	assert.True(t, start(t, file, newModel()).stop(t).retained.Doubtful)
}

func TestAReleasedRunDropsWhatItHasNoPlaceFor(t *testing.T) {
	file, model := usedFile(t, true), newModel()
	model.Signature, model.Points[latch].Path = "bbbb", "main.tap.LATCHED"
	r := start(t, file, model)
	r.set(1, 75, 0)
	// The keeper sees only that the run was restarted and has failed again.
	r.Publish(&supervise.Update{Status: r.status, Events: []supervise.Event{{Sequence: 1, Kind: supervise.StateChange}}})
	r.end(t, true)
	assert.NotContains(t, start(t, file, newModel()).stop(t).retained.Values, "main.Valve.LATCHED")
}

func TestARenamedConnectionKeepsItsFault(t *testing.T) {
	model := newModel()
	model.Points = []supervise.Point{{Path: "Drive.StoredFault", Type: fblocks.DataType{Kind: fblocks.KindBool}, Retain: true}}
	for _, fault := range []supervise.Value{0, 1} {
		stored := memory{Values: map[string]storedValue{"motor.storedfault": {Type: "BOOL", Value: fault}}}
		assert.Equal(t, fault, stored.valuesFor(model)["Drive.StoredFault"])
	}
}

func TestSetFaultStateIsOnTheDiskWhenItIsAnswered(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		file := newFile(t)
		r := start(t, file, newModel()).stop(t)
		r.Hub = fanout.New(newModel(), func(_ context.Context, c supervise.Command) error {
			if c.Action == supervise.SetFaultState {
				r.set(1, 80, 0)
				r.tell("set-fault-state")
			}
			return nil
		})
		r.keeper = file.Keep(r.Hub, 1)
		require.NoError(t, r.keeper.Durable().Do(t.Context(), supervise.Command{Action: supervise.SetFaultState}))
		last, _, err := file.read(newModel())
		require.NoError(t, err)
		assert.True(t, last.Values["main.valve.latched"].Value.Bool())
		r.stop(t)
	})
}
