package scheduler

import (
	"errors"
	"fmt"
	"math"
	"sync"
	"time"

	"golang.org/x/sys/unix"
)

// kernelOrigin is CLOCK_MONOTONIC at origin. Each reading is late by the time
// between its two calls, so the least is the best, and no sleep ends early.
var kernelOrigin = sync.OnceValue(func() time.Duration {
	least := time.Duration(math.MaxInt64)
	for range 16 {
		var now unix.Timespec
		since := time.Since(origin)
		_ = unix.ClockGettime(unix.CLOCK_MONOTONIC, &now) // Go itself needs this clock
		least = min(least, time.Duration(now.Nano())-since)
	}
	return least
})

func sleepUntil(t time.Duration) {
	until := unix.NsecToTimespec(int64(kernelOrigin() + t))
	for {
		switch err := unix.ClockNanosleep(unix.CLOCK_MONOTONIC, unix.TIMER_ABSTIME, &until, nil); {
		case err == nil:
			return
		case !errors.Is(err, unix.EINTR):
			time.Sleep(t - time.Since(origin)) // a sandbox may refuse the call
			return
		}
	}
}

// quietThread takes away the 50 µs by which the kernel may delay an ordinary
// thread's timers, and the signal with which Go interrupts a goroutine. Go can
// still stop the scan at a function call or in its sleep, so collections go on.
func quietThread() undo {
	var preemption, mask unix.Sigset_t
	preemption.Val[0] = 1 << (unix.SIGURG - 1)
	if unix.PthreadSigmask(unix.SIG_BLOCK, &preemption, &mask) != nil {
		return nil
	}
	_ = unix.Prctl(unix.PR_SET_TIMERSLACK, 1, 0, 0, 0) // without it, wake-ups are only later
	return func() error {
		_ = unix.Prctl(unix.PR_SET_TIMERSLACK, 0, 0, 0, 0) // 0 is the thread's default
		return unix.PthreadSigmask(unix.SIG_SETMASK, &mask, nil)
	}
}

func setPriority(priority int) (undo, error) {
	before, err := unix.SchedGetAttr(0, 0)
	if err != nil {
		return nil, err
	}
	fifo := unix.SchedAttr{Policy: unix.SCHED_FIFO, Priority: uint32(priority), Flags: unix.SCHED_FLAG_RESET_ON_FORK}
	if err := unix.SchedSetAttr(0, &fifo, 0); errors.Is(err, unix.EPERM) {
		return nil, fmt.Errorf("%w; it takes CAP_SYS_NICE, or a limit of %d (ulimit -r, LimitRTPRIO=)", err, priority)
	} else if err != nil {
		return nil, err
	}
	// Only a privileged thread may clear the flag again.
	before.Flags |= unix.SCHED_FLAG_RESET_ON_FORK
	return func() error { return unix.SchedSetAttr(0, before, 0) }, nil
}

func pinThread(cpus []int) (undo, error) {
	var before, wanted unix.CPUSet
	if err := unix.SchedGetaffinity(0, &before); err != nil {
		return nil, err
	}
	for _, cpu := range cpus {
		wanted.Set(cpu)
	}
	if err := unix.SchedSetaffinity(0, &wanted); errors.Is(err, unix.EINVAL) {
		return nil, errors.New("this process has no such CPU")
	} else if err != nil {
		return nil, err
	}
	return func() error { return unix.SchedSetaffinity(0, &before) }, nil
}

func lockMemory() error {
	// Under a limit the call may succeed, and a later growth of the heap would then end the process.
	if !mayLockWithoutLimit() {
		return errors.New("it takes CAP_IPC_LOCK, or no limit (ulimit -l unlimited, LimitMEMLOCK=infinity)")
	}
	// Go maps far more than it uses, so pages are locked as they are first touched.
	return unix.Mlockall(unix.MCL_CURRENT | unix.MCL_FUTURE | unix.MCL_ONFAULT)
}

func mayLockWithoutLimit() bool {
	var limit unix.Rlimit
	if unix.Getrlimit(unix.RLIMIT_MEMLOCK, &limit) == nil && limit.Cur == unix.RLIM_INFINITY {
		return true
	}
	var sets [2]unix.CapUserData
	err := unix.Capget(&unix.CapUserHeader{Version: unix.LINUX_CAPABILITY_VERSION_3}, &sets[0])
	return err == nil && sets[0].Effective&(1<<unix.CAP_IPC_LOCK) != 0
}
