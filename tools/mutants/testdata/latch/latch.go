// Package latch is what the tool's own test breaks.
package latch

const limit = 3

type latch struct {
	on, armed bool
	trips     int
}

func (l *latch) step(safe, reset bool) {
	switch {
	case !safe:
		l.on, l.armed = false, false
		l.trips++
	case reset && l.armed:
		l.on = true
	}
	if l.armed = !reset; l.trips > limit {
		l.trips = limit
	}
}

func sum(n int) (total int) {
	for i := 0; i < n; i++ {
		total += 2
	}
	return total
}
