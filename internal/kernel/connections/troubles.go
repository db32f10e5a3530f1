package connections

import (
	"slices"
	"time"
)

// A station tells of troubleBurst problems at once, and then of one in each troubleInterval.
const (
	troubleBurst    = 10
	troubleInterval = time.Minute
)

// troubles keeps a channel that fails in changing ways from pushing the plant's history out of the journal.
type troubles struct {
	// told are the latest problems told since the channel last worked, newest first.
	told [troubleBurst]string
	// rested is when a whole burst is allowed again.
	rested time.Duration
}

// isNews says whether to tell of the channel's present problem, or of its end if it is empty.
func (t *troubles) isNews(now time.Duration, problem string) bool {
	if problem == "" {
		if t.told[0] == "" {
			return false
		}
		clear(t.told[:])
		return true
	}
	if slices.Contains(t.told[:], problem) || t.rested-now > (troubleBurst-1)*troubleInterval {
		return false
	}
	copy(t.told[1:], t.told[:])
	t.told[0], t.rested = problem, max(t.rested, now)+troubleInterval
	return true
}
