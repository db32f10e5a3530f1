//go:build unix

package campaign

import (
	"context"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// scripted is a worker with four flips in the data, which runs more of its script for each.
func scripted(more string) func(context.Context) *exec.Cmd {
	return func(ctx context.Context) *exec.Cmd {
		return exec.CommandContext(ctx, "sh", "-c", `say() { printf '\036%s\n' "$1"; }
say 'L{"Kernels":1,"Situations":["running"],"DataBits":4,"Each":[4,0,0]}'
while read n to; do while [ $n -lt $to ]; do `+more+`; n=$((n+1)); done; done`)
	}
}

func TestACrashCountsAndAStallIsTriedAgain(t *testing.T) {
	stalled := filepath.Join(t.TempDir(), "stalled")
	result, err := RunMemory(t.Context(), scripted(`echo noise; case $n in
0) say b9s; say h;;
1) say b9s; exit 2;;
2) if mkdir '`+stalled+`'; then say b1ms; read never; fi; say b9s; say Dwrong;;
3) say b9s; say f;;
esac`), nil)
	require.NoError(t, err)
	assert.Equal(t, Flips{Flips: 4, Harmless: 1, Ended: 1, Dangerous: 1, Detected: 1}, result.Flips)
	assert.Equal(t, []string{"wrong"}, result.Findings)
}

func TestAWorkerThatCannotDecideIsAnError(t *testing.T) {
	for script, want := range map[string]string{"say b1ms; read never": "neither ends nor uses the processor", "say 'Eno start'; exit": "no start"} {
		_, err := RunMemory(t.Context(), scripted(script), nil)
		assert.ErrorContains(t, err, want)
	}
}
