//go:build linux

package tests

import (
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// radioSource gives the example a second channel, whose far end can be in another process.
const radioSource = `package main

import (
	"os"

	"github.com/fplc-runtime/fplc/channel"
	"github.com/fplc-runtime/fplc/channel/udp"
	"github.com/fplc-runtime/fplc/cli"
	"github.com/fplc-runtime/fplc/fblocks"
)

func main() {
	radio := channel.Driver{Scheme: "radio", Open: udp.Driver().Open}
	os.Exit(cli.Main(cli.Config{Blocks: []*fblocks.Type{standstillType}, Channels: []channel.Driver{rackDriver(), radio}}))
}
`

// vendorsModule builds examples/embed-go as a module outside ours, and returns its command and its project.
func vendorsModule(t *testing.T) (command, project string) {
	dir := t.TempDir()
	tree, err := filepath.Abs("..")
	require.NoError(t, err)
	require.NoError(t, os.CopyFS(dir, os.DirFS("../examples/embed-go")))
	require.NoError(t, os.WriteFile(filepath.Join(dir, "main.go"), []byte(radioSource), 0o600))
	// With our requirements and their sums, the build needs no network.
	tool(t, tree, nil, "cp", "go.mod", "go.sum", dir)
	tool(t, dir, nil, "go", "mod", "edit", "-module", "example.com/softplc", "-require", modulePath+"@v0.0.0", "-replace", modulePath+"="+tree)
	tool(t, dir, []string{"GOWORK=off"}, "go", "build", "-o", "softplc")
	return filepath.Join(dir, "softplc"), filepath.Join(dir, "project")
}

func TestAVendorsOwnCommand(t *testing.T) {
	_, status := fplc(t, "check", "../examples/embed-go/project")
	require.Equal(t, 2, status, "fplc itself lacks the block and the channel")
	command, project := vendorsModule(t)
	runOwn := func(t *testing.T, flags ...string) *controller {
		args := append([]string{"run", project, "--opcua", "127.0.0.1:0", "--http", "off", "--state", t.TempDir()}, flags...)
		return attach(startCommand(t, exec.Command(command, args...)))
	}

	lone := "PROGRAM p VAR rest : STANDSTILL; END_VAR rest(); END_PROGRAM"
	require.NoError(t, os.WriteFile(filepath.Join(project, "..", "lone.st"), []byte(lone), 0o600))
	for line, want := range map[string]string{
		"check --strict .":    "3 scenarios",
		"check ../lone.st":    "lone.st: ok",
		"test .":              "3 passed, 0 failed",
		"faults . --phases 1": " 0 violations",
		"report . --phases 1": "Wrote report.html",
		"bench .":             "embed-go: ",
		"nodeset .":           "main.rest.STILL",
	} {
		t.Run(line, func(t *testing.T) { assert.Contains(t, tool(t, project, nil, command, strings.Fields(line)...), want) })
	}

	t.Run("run", func(t *testing.T) {
		c := runOwn(t)
		c.awaitValue("main.rest.STILL", "true")
		assert.NotZero(t, c.supervisor())
		c.stop()
	})
	t.Run("run --sim --play", func(t *testing.T) {
		c := runOwn(t, "--sim", "--play", filepath.Join(project, "start.test.yaml"))
		c.await(`drive\.unlock = TRUE`)
		c.stop()
	})
	t.Run("simulate", func(t *testing.T) {
		free, err := net.ListenPacket("udp", "127.0.0.1:0")
		require.NoError(t, err)
		require.NoError(t, free.Close())
		tool(t, project, nil, "sed", "-i", "s|backplane://1|radio://"+free.LocalAddr().String()+"|", "fplc.yaml")
		devices := startCommand(t, exec.Command(command, "simulate", project))
		devices.await("Type a command")
		devices.tell("set drive.speed 1500")
		c := runOwn(t)
		c.awaitValue("drive.speed", "1500")
		c.stop()
		devices.stop()
	})
}
