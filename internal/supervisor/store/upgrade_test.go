package store

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	bolt "go.etcd.io/bbolt"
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

func TestACorrectionThatKeepsTheSignatureHoldsOneStart(t *testing.T) {
	file, model := usedFile(t, true), newModel()
	model.FormerSignatures = map[string]string{model.Signature: "two variables are one"}
	retained, _, err := file.Recall(model)
	require.NoError(t, err)
	assert.Equal(t, "two variables are one", retained.Hold)

	// The operator has restarted, and the run has ended.
	require.NoError(t, file.transact(false, func(tx *bolt.Tx) error {
		stored, err := readState(tx)
		require.NoError(t, err)
		return stored.after(progress{model: model, run: stored.Run, released: true, ended: true}).write(tx)
	}))
	retained, _, err = file.Recall(model)
	require.NoError(t, err)
	assert.Empty(t, retained.Hold)
}
