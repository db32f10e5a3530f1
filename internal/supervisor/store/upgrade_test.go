package store

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	bolt "go.etcd.io/bbolt"

	"github.com/fplc-runtime/fplc/supervise"
)

func TestAStartThatACorrectionHoldsSaysWhy(t *testing.T) {
	for former, want := range map[string]string{"aaaa": "bits have moved", "cccc": "the program has changed"} {
		model := newModel()
		model.Signature, model.FormerSignatures = "bbbb", map[string]string{former: "bits have moved"}
		retained, _, err := usedFile(t, true).Recall(model)
		require.NoError(t, err)
		assert.Equal(t, want+" (signature bbbb, was aaaa)", retained.Hold)
	}
}

// acknowledgedRun returns what held a run that the operator has restarted, and that has ended.
func acknowledgedRun(t *testing.T, file File, model *supervise.Model) string {
	t.Helper()
	retained, _, err := file.Recall(model)
	require.NoError(t, err)
	require.NoError(t, file.transact(false, func(tx *bolt.Tx) error {
		stored, err := readState(tx)
		require.NoError(t, err)
		return stored.after(progress{model: model, run: stored.Run, released: true, ended: true}).write(tx)
	}))
	return retained.Hold
}

func TestACorrectionThatKeepsTheSignatureHoldsOneStart(t *testing.T) {
	file, model := usedFile(t, true), newModel()
	model.FormerSignatures = map[string]string{model.Signature: "two variables are one"}
	assert.Equal(t, "two variables are one", acknowledgedRun(t, file, model))
	assert.Empty(t, acknowledgedRun(t, file, model))
}

func TestASimulationDoesNotUseUpACorrection(t *testing.T) {
	for _, signature := range []string{"aaaa", "bbbb"} {
		file, model := usedFile(t, true), newModel()
		model.Signature, model.FormerSignatures, model.Simulated = signature, map[string]string{"aaaa": "corrected"}, true
		assert.Contains(t, acknowledgedRun(t, file, model), "corrected")
		assert.Empty(t, acknowledgedRun(t, file, model))
		model.Simulated = false
		assert.Equal(t, "corrected; only one of this run and the last is a simulation", acknowledgedRun(t, file, model))
		assert.Empty(t, acknowledgedRun(t, file, model))
	}
}
