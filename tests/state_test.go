//go:build linux

package tests

import (
	"math/rand/v2"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/internal/supervisor/store"
	"github.com/fplc-runtime/fplc/internal/testkit/testproject"
	"github.com/fplc-runtime/fplc/supervise"
)

// blinker trips and recovers every few scans, so that there is always something to write.
const blinker = `PROGRAM main
VAR RETAIN scans : DINT; END_VAR
VAR lamp AT %QX0.0 : BOOL; valve : SR_DO; END_VAR
scans := scans + 1;
lamp := TRUE;
valve(CAS_IN := BOOL_TO_SAFEBOOL(scans MOD 4 < 2));
END_PROGRAM`

func newBlinker(t *testing.T) string { return testproject.New(t, "max_cycle: 3s\n", blinker) }

// The states as OPC UA numbers them.
var (
	running = strconv.Itoa(int(supervise.Run))
	faulted = strconv.Itoa(int(supervise.Fault))
)

func (c *controller) number(node string) (n int) {
	c.t.Helper()
	eventually(c.t, "a number in "+node, func() bool {
		var err error
		n, err = strconv.Atoi(c.read(node))
		return err == nil
	})
	return n
}

func (c *controller) awaitScans(more int) {
	c.t.Helper()
	from := c.number("runtime.Scan")
	eventually(c.t, "more scans", func() bool { return c.number("runtime.Scan") >= from+more })
}

// requireWhole checks that each run's events are numbered from 1 with no gap, and that trips and recoveries alternate.
func requireWhole(t *testing.T, entries []store.Entry) {
	t.Helper()
	var last, lastTrip store.Entry
	for _, e := range entries {
		if e.Run != last.Run {
			last, lastTrip = store.Entry{}, store.Entry{}
		}
		require.Equal(t, last.Sequence+1, e.Sequence, "%+v", e)
		if last = e; e.Kind == supervise.Trip {
			require.NotEqual(t, lastTrip.Active, e.Active, "%+v", e)
			lastTrip = e
		}
	}
}

func TestCleanRestartKeepsRetainedValuesAndAChangedProgramIsHeld(t *testing.T) {
	t.Parallel()
	dir := newBlinker(t)
	c := run(t, dir)
	c.awaitScans(100)
	before := c.number("main.scans")
	output, status := fplc(t, "run", dir, "--opcua", "off", "--http", "off")
	assert.Equal(t, 2, status)
	assert.Contains(t, output, "another fplc is running")
	c.stop()

	c = run(t, dir)
	assert.Greater(t, c.number("main.scans"), before)
	assert.Equal(t, running, c.read("runtime.State"))
	c.stop()

	require.NoError(t, os.WriteFile(filepath.Join(dir, "main.st"), []byte(strings.Replace(blinker, "MOD 4", "MOD 6", 1)), 0o600))
	c = run(t, dir)
	c.await("the program has changed")
	c.awaitValue("runtime.State", faulted)
	assert.Equal(t, "false", c.read("main.lamp"))
	assert.Greater(t, c.number("main.scans"), before)
}

func TestKilledAtRandomMoments(t *testing.T) {
	t.Parallel()
	dir, random := newBlinker(t), rand.New(rand.NewPCG(7, 7))
	retained := 0
	for range 6 {
		c := run(t, dir, "--acknowledge")
		c.await("TRIP")
		time.Sleep(time.Duration(random.Int64N(int64(400 * time.Millisecond))))
		c.killAll()

		c = run(t, dir)
		c.await("The outputs stay off: the last run did not end cleanly")
		c.awaitValue("runtime.State", faulted)
		assert.Equal(t, "false", c.read("main.lamp"))
		require.GreaterOrEqual(t, c.number("main.scans"), retained)
		retained = c.number("main.scans")
		c.killAll()

		// This one may die while it opens the store.
		early := start(t, "run", dir, "--opcua", "off", "--http", "off")
		time.Sleep(time.Duration(random.Int64N(int64(60 * time.Millisecond))))
		early.killAll()
	}
	assert.Positive(t, retained)
	requireWhole(t, journal(t, dir))
}

func TestDamagedStoreStartsSafe(t *testing.T) {
	t.Parallel()
	dir, state := newBlinker(t), t.TempDir()
	require.NoError(t, os.WriteFile(filepath.Join(state, store.StateFile), []byte("scribbled over"), 0o600))
	c := run(t, dir, "--state", state)
	c.await("latches and retained values are lost.*it is kept as")
	c.awaitValue("runtime.State", faulted)
}

func TestFullDiskIsAnAlarmAndStopsNoScan(t *testing.T) {
	t.Parallel()
	// A limit on the size of files makes writes fail as a full disk does, and needs no privilege.
	c := attach(startCommand(t, exec.Command("sh", "-c", `ulimit -f 64 && exec "$@"`, "sh",
		binary(t), "run", newBlinker(t), "--opcua", "127.0.0.1:0", "--http", "off")))
	c.await("SYSTEM .*cannot be written")
	c.awaitScans(20)
	assert.Equal(t, running, c.read("runtime.State"))
	c.stop()
	assert.Equal(t, 1, strings.Count(c.output(), "the runtime is shutting down"), "one supervisor saw the end")
}

func TestTakenPortIsRefusedBeforeTheFirstScan(t *testing.T) {
	t.Parallel()
	taken, err := net.Listen("tcp", "127.0.0.1:0")
	require.NoError(t, err)
	defer taken.Close()
	dir := newBlinker(t)
	output, status := fplc(t, "run", dir, "--opcua", "off", "--http", taken.Addr().String())
	assert.Equal(t, 2, status)
	assert.Contains(t, output, "cannot serve the live page on "+taken.Addr().String())
	run(t, dir).awaitValue("runtime.State", running)
}

func TestSupervisorKilledFrozenAndFloodedLosesNothing(t *testing.T) {
	t.Parallel()
	p := newPlant(t, "udp", "profisafe")
	dir := newBlinker(t)
	blinking := run(t, dir)
	for _, c := range []*controller{p.controller, blinking} {
		first := c.supervisor()
		require.NoError(t, syscall.Kill(first, syscall.SIGKILL))
		c.await("the supervisor process has ended")
		c.awaitScans(5)

		require.NoError(t, syscall.Kill(c.supervisor(), syscall.SIGSTOP))
		time.Sleep(watchdog + observing)
		require.NoError(t, syscall.Kill(c.supervisor(), syscall.SIGCONT))
		flood(t, strings.TrimPrefix(c.url, "opc.tcp://"))
		c.awaitScans(5)
	}
	assert.Equal(t, 1, strings.Count(p.devices.output(), "sim.io.valve ="), "the valve opened once, and never moved again")

	blinking.stop()
	entries := journal(t, dir)
	requireWhole(t, entries)
	assert.Equal(t, supervise.StateChange, entries[len(entries)-1].Kind)
	assert.False(t, slices.ContainsFunc(entries, func(e store.Entry) bool { return e.Kind == supervise.Overflow }))
}

func flood(t *testing.T, address string) {
	t.Helper()
	noise := slices.Repeat([]byte("HELF\xff\xff\x00\x00"), 4096)
	for range 500 {
		conn, err := net.Dial("tcp", address)
		require.NoError(t, err)
		_, _ = conn.Write(noise) // the server hangs up when it likes
		require.NoError(t, conn.Close())
	}
}

func TestScanningProcessThatHangsOrDiesShowsBad(t *testing.T) {
	t.Parallel()
	c := run(t, newBlinker(t))
	c.awaitValue("main.lamp", "true")
	c.signal(syscall.SIGSTOP)
	c.awaitValue("main.lamp", "bad")
	c.thawPastMaxCycle()
	c.await("RUNTIME .*past the maximum cycle time")
	c.awaitValue("main.lamp", "false")

	c.signal(syscall.SIGKILL)
	c.awaitValue("main.lamp", "bad")
	c.awaitValue("main.lamp", "unreachable")
}

// thawPastMaxCycle continues a controller that has just been seen to hang. That shows
// at max_cycle, when the gap between its scans may still be a cycle short of a fault.
func (c *controller) thawPastMaxCycle() {
	time.Sleep(300 * time.Millisecond)
	c.signal(syscall.SIGCONT)
}

func TestATripThatIsKilledBeforeItIsStoredStaysLatched(t *testing.T) {
	t.Parallel()
	dir := testproject.New(t, "max_cycle: 3s\n", `PROGRAM main
VAR scans : DINT; valve : SR_DO; END_VAR
scans := scans + 1;
valve(CAS_IN := BOOL_TO_SAFEBOOL(scans <> 200), LATCH := TRUE, AUTO_START := TRUE);
END_PROGRAM`)
	c := run(t, dir)
	c.await("TRIP .*the logic demands it")
	c.killAll()

	c = run(t, dir, "--acknowledge")
	c.await("acknowledged: the last run did not end cleanly")
	c.await("TRIP .*tripped and latched")
	assert.Equal(t, "false", c.read("main.valve.OUT"))
}
