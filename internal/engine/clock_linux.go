package engine

import (
	"time"

	"golang.org/x/sys/unix"
)

// secondClock reads the system's counter by a system call, and without the time server's corrections.
func secondClock() (time.Duration, bool) {
	var now unix.Timespec
	err := unix.ClockGettime(unix.CLOCK_MONOTONIC_RAW, &now)
	return time.Duration(now.Nano()), err == nil
}
