//go:build linux

package compat

import (
	"bytes"
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

const (
	patience = 30 * time.Second
	embedder = "tests/compat/testdata/embedder"
	// unusable is the exit status for input that a command refuses.
	unusable = 2
	// lostModule is required by the first release, and cannot be downloaded.
	lostModule = "github.com/goburrow/serial"
)

// tree is a version's source, and the folder of what is built from it.
type tree struct{ name, source, built string }

func workingTree(t *testing.T) tree {
	source, err := filepath.Abs("../..")
	require.NoError(t, err)
	return build(t, "the working tree", source)
}

func releasedTree(t *testing.T, name string, today tree) tree {
	archive, source := filepath.Join(t.TempDir(), "release.tar"), t.TempDir()
	output, err := exec.Command("git", "-C", today.source, "archive", "-o", archive, name).CombinedOutput()
	require.NoError(t, err, "the release %s is not in this clone, which needs its full history (git fetch --unshallow --tags): %s", name, output)
	run(t, source, "tar", "-xf", archive)
	if strings.Contains(read(t, source, "go.mod"), lostModule) {
		require.NoError(t, os.CopyFS(filepath.Join(source, "_noport"), os.DirFS("testdata/noport")))
		run(t, source, "go", "mod", "edit", "-replace", lostModule+"=./_noport")
	}
	require.NoError(t, os.RemoveAll(filepath.Join(source, embedder)))
	require.NoError(t, os.CopyFS(filepath.Join(source, embedder), os.DirFS("testdata/embedder")))
	return build(t, name, source)
}

func build(t *testing.T, name, source string) tree {
	built := t.TempDir()
	run(t, source, "go", "build", "-o", built, "./cmd/fplc", "./"+embedder)
	return tree{name, source, built}
}

func (r tree) program(name string) string { return filepath.Join(r.built, name) }

func (r tree) fplc(t *testing.T, args ...string) string {
	t.Helper()
	return run(t, "", r.program("fplc"), args...)
}

// outcome is all that a command printed, and its exit status.
type outcome struct {
	output string
	status int
}

// try runs a command that may fail.
func (r tree) try(t *testing.T, dir string, args ...string) outcome {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), r.program("fplc"), args...)
	cmd.Dir = dir
	output, err := cmd.CombinedOutput()
	require.NotNil(t, cmd.ProcessState, "%v", err)
	return outcome{string(output), cmd.ProcessState.ExitCode()}
}

// embedder returns what testdata/embedder finds.
func (r tree) embedder(t *testing.T, args ...string) (found facts) {
	t.Helper()
	require.NoError(t, json.Unmarshal([]byte(run(t, "", r.program("embedder"), args...)), &found))
	return found
}

func fixtures(t *testing.T) string {
	dir, err := filepath.Abs("testdata")
	require.NoError(t, err)
	return dir
}

// run returns the standard output of a program that must succeed.
func run(t *testing.T, dir, program string, args ...string) string {
	t.Helper()
	var complaints bytes.Buffer
	cmd := exec.CommandContext(t.Context(), program, args...)
	cmd.Dir, cmd.Stderr = dir, &complaints
	output, err := cmd.Output()
	require.NoError(t, err, "%s\n%s%s", cmd, output, &complaints)
	return string(output)
}

func read(t *testing.T, path ...string) string {
	t.Helper()
	content, err := os.ReadFile(filepath.Join(path...))
	require.NoError(t, err)
	return string(content)
}

func write(t *testing.T, path, content string) {
	t.Helper()
	require.NoError(t, os.WriteFile(path, []byte(content), 0o644))
}

// copyOf follows links, so that the copy stands alone.
func copyOf(t *testing.T, dir string) string {
	t.Helper()
	copied := t.TempDir()
	run(t, "", "cp", "-aL", dir+"/.", copied)
	return copied
}

// captures returns the first group of each match.
func captures(pattern, text string) (found []string) {
	for _, match := range regexp.MustCompile(pattern).FindAllStringSubmatch(text, -1) {
		found = append(found, match[1])
	}
	return found
}

// shipped returns the files of this module that go into the command.
func (r tree) shipped(t *testing.T) []string {
	const format = `{{if and .Module .Module.Main}}{{range .GoFiles}}{{$.Dir}}/{{.}}{{"\n"}}{{end}}{{end}}`
	return captures(`(.+)`, run(t, r.source, "go", "list", "-deps", "-f", format, "./cmd/fplc"))
}
