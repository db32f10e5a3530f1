package engine

import "time"

// Farewell shuts down and scans once more, at the last scan's time, so that the
// channels' last images hold fail-safe values. It first lets the feed catch up,
// so that this snapshot, from which the state is kept, is never skipped.
func (c *Controller) Farewell() {
	if c.Shutdown(); !c.status.Online {
		return
	}
	frames := c.frames.Load()
	for giveUp := time.Now().Add(longestFarewell); frames != nil && frames.ready.Len() > 0 && time.Now().Before(giveUp); {
		time.Sleep(time.Millisecond)
	}
	c.Scan(c.cycle.Now)
}
