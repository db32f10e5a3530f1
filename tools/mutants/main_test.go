package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestFindsWhatTheTestsMiss(t *testing.T) {
	if testing.Short() {
		t.Skip("it compiles, and waits for a mutant that loops")
	}
	var out strings.Builder
	// Each endless loop costs two seconds, so one is enough.
	err := run(&out, options{packages: []string{"./testdata/latch"}, chosen: func(label string) bool { return !strings.HasSuffix(label, "i++") }})
	require.ErrorIs(t, err, errFindings)
	require.Equal(t, `testdata/latch/latch.go:15: survived: latch.step: without l.trips++
testdata/latch/latch.go:16: survived: latch.step: true for l.armed
testdata/latch/latch.go:17: listed as equivalent, but killed: latch.step: without l.on = true
testdata/latch/latch.go:19: survived: latch.step: true for l.trips > limit
testdata/latch/latch.go:19: survived: latch.step: false for l.trips > limit
testdata/latch/latch.go:20: not reached: latch.step: without l.trips = limit
testdata/latch/testdata/equivalent-mutants.txt: no such mutant: latch.step: without l.gone = true
testdata/latch: 16 mutants, 10 killed, 1 equivalent, 5 left
`, out.String())
}

func TestEquivalentMutantNeedsItsReason(t *testing.T) {
	for _, text := range []string{"f: without x++", "f: without x++\n\n\tA reason for nothing.\n"} {
		dir := t.TempDir()
		require.NoError(t, os.Mkdir(filepath.Join(dir, "testdata"), 0o700))
		require.NoError(t, os.WriteFile(filepath.Join(dir, equivalentFile), []byte(text), 0o600))
		_, err := readEquivalents(dir)
		require.ErrorContains(t, err, `:1: "f: without x++" needs a reason`)
	}
}
