package connections

import (
	"time"

	"github.com/fplc-runtime/fplc/channel"
	"github.com/fplc-runtime/fplc/internal/kernel/ration"
)

var untoldRate = ration.Rate{Burst: 1, Interval: time.Minute}

// untold counts a channel's failures that the journal lacks: those that were no news,
// and those that came and went between two scans.
type untold struct {
	ration.Ration
	count uint64
	// losses is what Reconnects reaches when every loss that is accounted for has ended.
	losses uint64
	// These are what the previous scan saw, if there was one.
	started, connected, failing bool
}

// take returns how many failures to tell of now. news says that this scan has told of the problem.
func (u *untold) take(now time.Duration, stats channel.Stats, news bool) (count uint64) {
	began, fell := stats.Problem != "" && !u.failing, u.connected && !stats.Connected
	if !u.started {
		// A channel outlasts a restart, and may be in the midst of a loss.
		u.losses, fell = stats.Reconnects, !stats.Connected && stats.Received > 0
	}
	u.started, u.connected, u.failing = true, stats.Connected, stats.Problem != ""
	if began && !news {
		u.count++
	}
	if fell || began && stats.Reconnects > u.losses {
		u.losses++
	}
	if stats.Reconnects > u.losses {
		u.count, u.losses = u.count+stats.Reconnects-u.losses, stats.Reconnects
	}
	if u.count > 0 && u.Allows(now, untoldRate) {
		count, u.count = u.count, 0
	}
	return count
}
