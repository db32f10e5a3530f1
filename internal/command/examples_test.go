package command

import (
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/internal/testkit/testproject"
)

type invoker func(t *testing.T, args ...string) outcome

// forEachExample runs a subtest in each project under examples, with the command that goes with it.
func forEachExample(t *testing.T, test func(t *testing.T, dir string, fplc invoker)) {
	const root = "../../examples"
	found := 0
	require.NoError(t, fs.WalkDir(os.DirFS(root), ".", func(path string, _ fs.DirEntry, err error) error {
		if name, isProject := strings.CutSuffix(path, "/fplc.yaml"); isProject {
			found++
			dir := filepath.Join(root, name)
			t.Run(name, func(t *testing.T) { test(t, dir, commandFor(t, dir)) })
		}
		return err
	}))
	require.NotZero(t, found)
}

func commandFor(t *testing.T, dir string) invoker {
	program := testproject.OwnCommand(t, dir)
	if program == "" {
		return fplc
	}
	return func(t *testing.T, args ...string) outcome {
		var stdout, stderr strings.Builder
		cmd := exec.CommandContext(t.Context(), program, args...)
		cmd.Stdout, cmd.Stderr = &stdout, &stderr
		err := cmd.Run()
		require.NotNil(t, cmd.ProcessState, "%v", err)
		return outcome{cmd.ProcessState.ExitCode(), stdout.String(), stderr.String()}
	}
}
