package timing

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
)

func TestVerdict(t *testing.T) {
	const ms = time.Millisecond
	for _, c := range []struct {
		worst            time.Duration
		cycle, watchdogs bool
		words            string
	}{
		{1 * ms, true, true, "leaves 29ms"},
		{10 * ms, false, true, "did not hold the 10ms cycle"},
		{30 * ms, false, false, "watchdog of io (50ms) could trip"},
		{491 * ms, false, false, "fault state"},
	} {
		var r RealTime
		r.judge(limits{cycle: 10 * ms, maxCycle: 500 * ms, watchdog: 50 * ms, connection: "io"}, c.worst, false)
		assert.Equal(t, c.cycle, r.HoldsCycle, c.worst)
		assert.Equal(t, c.watchdogs, r.HoldsWatchdogs, c.worst)
		assert.Contains(t, r.Verdict, c.words)
	}
}
