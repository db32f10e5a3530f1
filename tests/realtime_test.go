//go:build linux

package tests

import (
	"encoding/json"
	"fmt"
	"os"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/sys/unix"

	"github.com/fplc-runtime/fplc/internal/engine/realtime"
)

func TestScanningProcessMakesNoGarbage(t *testing.T) {
	t.Parallel()
	p := newPlant(t, "udp", "profisafe", "--timing", "600ms")
	p.controller.awaitValue("io.valve", "true")
	// Go's runtime allocates while it fills its caches. Garbage from a scan, a
	// datagram, an update or a sign of life would be in every interval.
	eventually(t, "an interval with no allocation", func() bool {
		var timing realtime.Timing
		require.NoError(t, json.Unmarshal([]byte(p.controller.await(`^\{.*`).text), &timing))
		require.Zero(t, timing.Collections)
		return timing.Scans > 20 && timing.Allocations == 0
	})
	assert.Equal(t, "true", p.controller.read("io.valve"))
}

// specialThreads counts a process's threads that have real-time priority, and those that have other CPUs than this test.
func specialThreads(t *testing.T, pid int) (realTime, pinned int) {
	var own unix.CPUSet
	require.NoError(t, unix.SchedGetaffinity(0, &own))
	threads, err := os.ReadDir(fmt.Sprintf("/proc/%d/task", pid))
	require.NoError(t, err)
	for _, thread := range threads {
		id, _ := strconv.Atoi(thread.Name())
		if attributes, err := unix.SchedGetAttr(id, 0); err == nil && attributes.Policy == unix.SCHED_FIFO {
			realTime++
		}
		var cpus unix.CPUSet
		if unix.SchedGetaffinity(id, &cpus) == nil && cpus != own {
			pinned++
		}
	}
	return realTime, pinned
}

func TestOnlyTheScanIsRealTime(t *testing.T) {
	t.Parallel()
	var own unix.CPUSet
	require.NoError(t, unix.SchedGetaffinity(0, &own))
	cpu := 0
	for !own.IsSet(cpu) {
		cpu++
	}
	c := run(t, newBlinker(t), "--priority", "1", "--cpu", strconv.Itoa(cpu), "--lock-memory")
	c.awaitScans(5)
	require.NoError(t, syscall.Kill(c.supervisor(), syscall.SIGKILL))
	c.await("the supervisor process has ended")
	c.awaitScans(5)

	realTime, pinned := specialThreads(t, c.cmd.Process.Pid)
	assert.Equal(t, 1, realTime+strings.Count(c.output(), "runs without real-time priority"), "it has the priority, or says why not")
	assert.Equal(t, min(own.Count()-1, 1), pinned)
	realTime, pinned = specialThreads(t, c.supervisor())
	assert.Zero(t, realTime+pinned, "a supervisor that was started later inherits nothing")
}
