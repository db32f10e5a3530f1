package main

import (
	"bytes"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/internal/evidence/prove/circuits"
)

func TestCircuitsAreNotStale(t *testing.T) {
	if testing.Short() {
		t.Skip("it loads the blocks' source")
	}
	text, err := derive()
	require.NoError(t, err)
	require.True(t, bytes.Equal(text, circuits.Text()), "a block has changed; run go generate ./internal/evidence/prove/circuits")
}
