package wire

import "time"

// A terminal's watchdog registers hold these after power-on, which make 100 ms.
const (
	DefaultWatchdogDivider = 2498
	DefaultWatchdogTime    = 1000
)

// WatchdogTime returns how long a terminal with these registers waits for outputs. 0 is for ever.
func WatchdogTime(divider, count uint16) time.Duration {
	const tick = 40 * time.Nanosecond
	return (time.Duration(divider) + 2) * tick * time.Duration(count)
}
