//go:build linux

package compat

import (
	"bufio"
	"bytes"
	"context"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

const (
	patience = 30 * time.Second
	embedder = "tests/compat/testdata/embedder"
	// lostModule is required by the first release, and cannot be downloaded.
	lostModule = "github.com/goburrow/serial"
)

// tree is a version's source, and the folder of what is built from it.
type tree struct{ source, built string }

func workingTree(t *testing.T) tree {
	source, err := filepath.Abs("../..")
	require.NoError(t, err)
	return build(t, source)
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
	return build(t, source)
}

func build(t *testing.T, source string) tree {
	built := t.TempDir()
	run(t, source, "go", "build", "-o", built, "./cmd/fplc", "./"+embedder)
	return tree{source, built}
}

func (r tree) program(name string) string { return filepath.Join(r.built, name) }

func (r tree) fplc(t *testing.T, args ...string) string {
	t.Helper()
	return run(t, "", r.program("fplc"), args...)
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

func copyOf(t *testing.T, dir string) string {
	t.Helper()
	copied := t.TempDir()
	run(t, "", "cp", "-a", dir+"/.", copied)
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

// controller is fplc run, with simulated devices and its servers on loopback.
type controller struct {
	opcua, page string
	// timing is its first line of JSON.
	timing string
	stop   func() error
}

func (r tree) serve(t *testing.T, project, state string) controller {
	t.Helper()
	ctx, cancel := context.WithTimeout(context.Background(), 2*patience)
	cmd := exec.CommandContext(ctx, r.program("fplc"), "run", project, "--sim", "--state", state,
		"--opcua", "127.0.0.1:0", "--http", "127.0.0.1:0", "--timing", "200ms")
	cmd.Cancel, cmd.WaitDelay = func() error { return cmd.Process.Signal(syscall.SIGTERM) }, patience
	output, err := cmd.StdoutPipe()
	require.NoError(t, err)
	cmd.Stderr = cmd.Stdout
	require.NoError(t, cmd.Start())
	c := controller{stop: sync.OnceValue(func() error {
		defer cancel()
		_ = cmd.Cancel() // Wait tells if it has ended already
		return cmd.Wait()
	})}
	t.Cleanup(func() { _ = c.stop() })

	var printed strings.Builder
	for lines := bufio.NewScanner(output); c.opcua == "" || c.page == "" || c.timing == ""; {
		require.True(t, lines.Scan(), "fplc run did not come up:\n%s", &printed)
		printed.WriteString(lines.Text() + "\n")
		for pattern, into := range map[string]*string{`(opc\.tcp://\S+)`: &c.opcua, `(http://[^/\s]+)`: &c.page, `^(\{.*)`: &c.timing} {
			if found := captures(pattern, lines.Text()); found != nil {
				*into = found[0]
			}
		}
	}
	go func() { _, _ = io.Copy(io.Discard, output) }()
	return c
}
