//go:build linux

package compat

import (
	"bufio"
	"context"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"syscall"
	"testing"

	"github.com/stretchr/testify/require"
)

// controller is fplc run, with its servers on loopback.
type controller struct {
	opcua, page string
	// timing is its first line of JSON.
	timing string
	stop   func() error
}

func (r tree) serve(t *testing.T, project, state string, flags ...string) controller {
	t.Helper()
	ctx, cancel := context.WithTimeout(context.Background(), 2*patience)
	cmd := exec.CommandContext(ctx, r.program("fplc"), "run", project, "--state", state,
		"--opcua", "127.0.0.1:0", "--http", "127.0.0.1:0", "--timing", "200ms")
	cmd.Args = append(cmd.Args, flags...)
	cmd.Cancel, cmd.WaitDelay = func() error { return cmd.Process.Signal(syscall.SIGTERM) }, patience
	output, err := cmd.StdoutPipe()
	require.NoError(t, err)
	// A script reads the standard output alone.
	complaints, err := os.Create(filepath.Join(t.TempDir(), "complaints"))
	require.NoError(t, err)
	defer complaints.Close()
	cmd.Stderr = complaints
	require.NoError(t, cmd.Start())
	c := controller{stop: sync.OnceValue(func() error {
		defer cancel()
		_ = cmd.Cancel() // Wait tells if it has ended already
		return cmd.Wait()
	})}
	t.Cleanup(func() { _ = c.stop() })

	var printed strings.Builder
	for lines := bufio.NewScanner(output); c.opcua == "" || c.page == "" || c.timing == ""; {
		require.True(t, lines.Scan(), "fplc run did not come up:\n%s%s", &printed, read(t, complaints.Name()))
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

// background runs a command until the test ends, and returns the file with what it prints.
func (r tree) background(t *testing.T, args ...string) (printed string) {
	log, err := os.Create(filepath.Join(t.TempDir(), "printed"))
	require.NoError(t, err)
	defer log.Close()
	cmd := exec.Command(r.program("fplc"), args...)
	cmd.Stdout, cmd.Stderr = log, log
	require.NoError(t, cmd.Start())
	t.Cleanup(func() {
		_ = cmd.Process.Signal(syscall.SIGTERM)
		_ = cmd.Wait()
	})
	return log.Name()
}
