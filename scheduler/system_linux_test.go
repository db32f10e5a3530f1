package scheduler_test

import (
	"runtime"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/sys/unix"

	"github.com/fplc-runtime/fplc/scheduler"
)

func thread(t *testing.T) (policy uint32, cpus unix.CPUSet) {
	attributes, err := unix.SchedGetAttr(0, 0)
	require.NoError(t, err)
	require.NoError(t, unix.SchedGetaffinity(0, &cpus))
	return attributes.Policy, cpus
}

func TestTheThreadIsSetUpAndGivenBack(t *testing.T) {
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	policyBefore, cpusBefore := thread(t)
	cpu := 0
	for !cpusBefore.IsSet(cpu) {
		cpu++
	}
	wanted := uint32(unix.SCHED_FIFO)
	config := scheduler.Config{Cycle: time.Millisecond, Priority: 1, CPUs: []int{cpu}, Warn: func(err error) {
		assert.ErrorContains(t, err, "without real-time priority 1")
		wanted = policyBefore
	}}
	require.NoError(t, scheduler.Run(t.Context(), config, func(scheduler.Tick) bool {
		policy, cpus := thread(t)
		assert.Equal(t, wanted, policy)
		assert.Equal(t, 1, cpus.Count())
		return false
	}))
	policy, cpus := thread(t)
	assert.Equal(t, policyBefore, policy)
	assert.Equal(t, cpusBefore, cpus)
}

func TestARefusalIsAWarningAndNoScanIsEarly(t *testing.T) {
	var warnings []error
	config := scheduler.Config{Cycle: time.Millisecond, CPUs: []int{1 << 20}, Warn: func(err error) { warnings = append(warnings, err) }}
	scans := 0
	require.NoError(t, scheduler.Run(t.Context(), config, func(tick scheduler.Tick) bool {
		assert.GreaterOrEqual(t, tick.Now, tick.Due)
		runtime.GC() // which must get by without its signal
		scans++
		return scans < 20
	}))
	require.Len(t, warnings, 1)
	assert.ErrorContains(t, warnings[0], "no such CPU")
}
