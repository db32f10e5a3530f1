//go:build linux

// Package tests runs the fplc command as its users do: as processes, in real time.
// The tests wait for what they expect, with a generous limit, and never for a fixed time
// unless the point is that nothing happens meanwhile.
package tests

import (
	"bufio"
	"encoding/json"
	"fmt"
	"io"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/gopcua/opcua"
	"github.com/gopcua/opcua/ua"
	"github.com/stretchr/testify/require"

	_ "github.com/fplc-runtime/fplc/internal/command" // so that a change to the command runs these tests again
	"github.com/fplc-runtime/fplc/internal/supervisor/store"
)

const patience = 30 * time.Second

var buildDir string

func TestMain(m *testing.M) {
	var err error
	if buildDir, err = os.MkdirTemp("", "fplc-tests"); err != nil {
		panic(err)
	}
	defer os.RemoveAll(buildDir)
	m.Run()
}

var buildOnce = sync.OnceValues(func() ([]byte, error) {
	return exec.Command("go", "build", "-o", filepath.Join(buildDir, "fplc"), "../cmd/fplc").CombinedOutput()
})

// binary returns the path of the command. The tests that need it are left out of a short run.
func binary(t testing.TB) string {
	t.Helper()
	if testing.Short() {
		t.Skip("it runs the command as a process")
	}
	output, err := buildOnce()
	require.NoError(t, err, "%s", output)
	return filepath.Join(buildDir, "fplc")
}

// fplc runs the command to its end, and returns all that it printed and its exit status.
func fplc(t testing.TB, args ...string) (string, int) {
	t.Helper()
	cmd := exec.Command(binary(t), args...)
	output, err := cmd.CombinedOutput()
	require.NotNil(t, cmd.ProcessState, "%v", err)
	return string(output), cmd.ProcessState.ExitCode()
}

// process is a command that keeps running.
type process struct {
	t     testing.TB
	cmd   *exec.Cmd
	stdin io.Writer
	wait  func() error

	mu    sync.Mutex
	lines []line
	// read counts the lines that await has gone past.
	read int
}

type line struct {
	text string
	at   time.Time
}

func start(t testing.TB, args ...string) *process {
	t.Helper()
	return startCommand(t, exec.Command(binary(t), args...))
}

func startCommand(t testing.TB, cmd *exec.Cmd) *process {
	t.Helper()
	p := &process{t: t, cmd: cmd, wait: sync.OnceValue(cmd.Wait)}
	output, input, err := os.Pipe()
	require.NoError(t, err)
	cmd.Stdout, cmd.Stderr, cmd.SysProcAttr = input, input, &syscall.SysProcAttr{Setpgid: true}
	p.stdin, err = cmd.StdinPipe()
	require.NoError(t, err)
	require.NoError(t, cmd.Start())
	require.NoError(t, input.Close())
	go func() {
		defer output.Close()
		for lines := bufio.NewScanner(output); lines.Scan(); {
			p.mu.Lock()
			p.lines = append(p.lines, line{lines.Text(), time.Now()})
			p.mu.Unlock()
		}
	}()
	t.Cleanup(func() {
		p.killAll()
		if t.Failed() {
			t.Logf("%v printed:\n%s", cmd.Args[1:], p.output())
		}
	})
	return p
}

// killAll ends the process and its supervisor at once, as a power cut does.
func (p *process) killAll() {
	_ = syscall.Kill(-p.cmd.Process.Pid, syscall.SIGKILL) // they may have ended
	_ = p.wait()
}

func (p *process) signal(s syscall.Signal) { require.NoError(p.t, p.cmd.Process.Signal(s)) }

// stop ends the process in good order.
func (p *process) stop() {
	p.t.Helper()
	p.signal(syscall.SIGTERM)
	require.NoError(p.t, p.wait())
}

func (p *process) output() string {
	p.mu.Lock()
	defer p.mu.Unlock()
	var text strings.Builder
	for _, l := range p.lines {
		text.WriteString(l.text + "\n")
	}
	return text.String()
}

func eventually(t testing.TB, what string, holds func() bool) {
	t.Helper()
	for giveUp := time.Now().Add(patience); !holds(); time.Sleep(5 * time.Millisecond) {
		require.True(t, time.Now().Before(giveUp), "gave up waiting for %s", what)
	}
}

// await returns the next line that matches, cut down to the pattern's last group.
func (p *process) await(pattern string) (found line) {
	p.t.Helper()
	wanted := regexp.MustCompile(pattern)
	eventually(p.t, pattern, func() bool {
		p.mu.Lock()
		defer p.mu.Unlock()
		for p.read < len(p.lines) {
			p.read++
			if match := wanted.FindStringSubmatch(p.lines[p.read-1].text); match != nil {
				found = line{match[len(match)-1], p.lines[p.read-1].at}
				return true
			}
		}
		return false
	})
	return found
}

// tell gives a command to fplc simulate, and returns its answer.
func (p *process) tell(command string) string {
	p.t.Helper()
	_, err := fmt.Fprintln(p.stdin, command)
	require.NoError(p.t, err)
	answer := p.await(`^((?:ok|error).*)`).text
	require.NotContains(p.t, answer, "error")
	return strings.TrimPrefix(answer, "ok ")
}

// controller is fplc run, with a client of its OPC UA server.
type controller struct {
	*process
	url    string
	client *opcua.Client
}

func run(t testing.TB, dir string, flags ...string) *controller {
	t.Helper()
	return attach(start(t, append([]string{"run", dir, "--opcua", "127.0.0.1:0", "--http", "off"}, flags...)...))
}

func attach(p *process) *controller {
	p.t.Helper()
	c := &controller{process: p, url: p.await(`OPC UA +(\S+)`).text}
	p.t.Cleanup(c.disconnect)
	return c
}

func (c *controller) disconnect() {
	if c.client != nil {
		_ = c.client.Close(c.t.Context()) // the server may be gone
		c.client = nil
	}
}

// read returns a node's value as text, or "bad", or "unreachable".
func (c *controller) read(node string) string {
	ctx := c.t.Context()
	if c.client == nil {
		client, err := opcua.NewClient(c.url, opcua.AutoReconnect(false), opcua.RequestTimeout(5*time.Second))
		if err != nil || client.Connect(ctx) != nil {
			return "unreachable"
		}
		c.client = client
	}
	response, err := c.client.Read(ctx, &ua.ReadRequest{
		NodesToRead: []*ua.ReadValueID{{NodeID: ua.NewStringNodeID(2, node), AttributeID: ua.AttributeIDValue}},
	})
	switch {
	case err != nil:
		c.disconnect()
		return "unreachable"
	case response.Results[0].Status == ua.StatusBadNodeIDUnknown:
		require.Fail(c.t, "no such node", node)
	case response.Results[0].Status&ua.StatusBad != 0:
		return "bad"
	}
	return fmt.Sprint(response.Results[0].Value.Value())
}

func (c *controller) awaitValue(node, want string) {
	c.t.Helper()
	eventually(c.t, node+" = "+want, func() bool { return c.read(node) == want })
}

// supervisor returns the id of the controller's second process, or 0.
func (c *controller) supervisor() int {
	lists, _ := filepath.Glob(fmt.Sprintf("/proc/%d/task/*/children", c.cmd.Process.Pid))
	for _, list := range lists {
		text, _ := os.ReadFile(list) // a thread may end meanwhile
		if pid, err := strconv.Atoi(strings.TrimSpace(string(text))); err == nil {
			return pid
		}
	}
	return 0
}

func journal(t testing.TB, args ...string) []store.Entry {
	t.Helper()
	output, status := fplc(t, append([]string{"journal", "--json"}, args...)...)
	require.Zero(t, status, output)
	var export struct{ Events []store.Entry }
	require.NoError(t, json.Unmarshal([]byte(output), &export))
	return export.Events
}

// freePort returns a loopback address that was free for TCP a moment ago.
func freePort(t testing.TB) string {
	t.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	require.NoError(t, err)
	defer listener.Close()
	return listener.Addr().String()
}
