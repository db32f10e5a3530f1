// Package ration limits how often one source writes to the journal.
package ration

import "time"

// Rate allows a burst, and then one in each interval.
type Rate struct {
	Burst    int
	Interval time.Duration
}

// Ration is what one source has used. The zero value has a whole burst left.
type Ration struct {
	// rested is when a whole burst is allowed again.
	rested time.Duration
}

// Allows takes one, if there is one.
func (r *Ration) Allows(now time.Duration, rate Rate) bool {
	if r.rested-now > time.Duration(rate.Burst-1)*rate.Interval {
		return false
	}
	r.rested = max(r.rested, now) + rate.Interval
	return true
}
