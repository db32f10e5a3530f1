package store

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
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
