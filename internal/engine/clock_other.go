//go:build !linux

package engine

import "time"

// secondClock has none to read here.
func secondClock() (time.Duration, bool) { return 0, false }
