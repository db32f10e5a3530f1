package testproject

import (
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"
)

// OwnCommand builds the vendor's command that goes with an example's project, which is
// the Go program in the folder above it. It returns "" if there is none, and fplc serves.
func OwnCommand(t testing.TB, project string) string {
	t.Helper()
	source := filepath.Dir(project)
	if _, err := os.Stat(filepath.Join(source, "main.go")); err != nil {
		return ""
	}
	program := filepath.Join(t.TempDir(), "command")
	output, err := exec.Command("go", "build", "-C", source, "-o", program).CombinedOutput()
	require.NoError(t, err, "%s", output)
	return program
}
