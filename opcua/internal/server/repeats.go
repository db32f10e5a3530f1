package server

import (
	"fmt"
	"sync"
	"time"

	"github.com/fplc-runtime/fplc/supervise"
)

const (
	periodsPerSummary = int(time.Hour / auditPeriod)
	// maxRepeats bounds the refusals that are watched. Any other is recorded as if it were new.
	maxRepeats = 100
)

type refusal struct{ user, target, text string }

type repeat struct {
	count int
	// standing says that it is counted in place of being recorded.
	standing bool
}

// repeats sums up the refusals that keep coming. A driver retries for weeks, and even
// at the audit's rate that would push every trip out of the journal.
type repeats struct {
	mu      sync.Mutex
	seen    map[refusal]repeat
	periods int
}

// absorb counts a refusal, and reports whether a summary will tell of it.
func (r *repeats) absorb(what refusal) bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.seen == nil {
		r.seen = map[refusal]repeat{}
	}
	seen, known := r.seen[what]
	if known || len(r.seen) < maxRepeats {
		seen.count++
		r.seen[what] = seen
	}
	return seen.standing
}

// endPeriod returns the summaries that are due, and forgets the refusals that have stopped.
func (r *repeats) endPeriod() (summaries []supervise.Command) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.periods++
	due := r.periods%periodsPerSummary == 0
	for what, seen := range r.seen {
		switch {
		case !seen.standing && seen.count >= auditBurst:
			r.seen[what] = repeat{standing: true}
		case !due:
		case seen.standing && seen.count > 0:
			text := fmt.Sprintf("%s (%d more in the last hour)", what.text, seen.count)
			summaries = append(summaries, supervise.Command{User: what.user, Target: what.target, Text: text})
			r.seen[what] = repeat{standing: true}
		default:
			delete(r.seen, what)
		}
	}
	return summaries
}
