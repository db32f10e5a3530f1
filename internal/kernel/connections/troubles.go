package connections

import (
	"fmt"
	"slices"
	"time"

	"github.com/fplc-runtime/fplc/channel"
	"github.com/fplc-runtime/fplc/internal/kernel/ration"
)

const troubleBurst, diagnosisBurst = 10, 100

var (
	troubleRate   = ration.Rate{Burst: troubleBurst, Interval: time.Minute}
	diagnosisRate = ration.Rate{Burst: diagnosisBurst, Interval: time.Minute}
)

// troubles keeps a channel that fails in changing ways from pushing the plant's history out of the journal.
type troubles struct {
	// told are the latest problems told since the channel last worked, newest first.
	told [troubleBurst]string
	ration.Ration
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
	if slices.Contains(t.told[:], problem) || !t.Allows(now, troubleRate) {
		return false
	}
	copy(t.told[1:], t.told[:])
	t.told[0] = problem
	return true
}

// chatter does the same for the diagnoses of one connection, or of the rest of a station.
type chatter struct {
	ration.Ration
	// held counts those that have not been told, of which latest is the last.
	held   int
	latest channel.Record
}

// take tells of a diagnosis, or holds it back.
func (c *chatter) take(now time.Duration, r channel.Record, tell func(channel.Record)) {
	if c.held == 0 && c.Allows(now, diagnosisRate) {
		tell(r)
		return
	}
	r.Data = append(c.latest.Data[:0], r.Data...)
	c.latest = r
	if c.held++; c.held == 1 {
		tell(channel.Record{Kind: r.Kind, Slot: r.Slot, Data: []byte("too many diagnoses: only the latest is told, within a minute")})
	}
}

// catchUp tells of the latest diagnosis that was held back, once it may.
func (c *chatter) catchUp(now time.Duration, tell func(channel.Record)) {
	if c.held == 0 || !c.Allows(now, diagnosisRate) {
		return
	}
	if c.held > 1 {
		tell(channel.Record{Kind: c.latest.Kind, Slot: c.latest.Slot, Data: fmt.Appendf(nil, "%d diagnoses were left out", c.held-1)})
	}
	c.held = 0
	tell(c.latest)
}
