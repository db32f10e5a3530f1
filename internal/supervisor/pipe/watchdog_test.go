package pipe

import (
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
)

func TestOwnFreezeIsNotBlamedOnTheOtherProcess(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var expired atomic.Bool
		w := newWatchdog(frozenAfter, func() { expired.Store(true) })
		expiresWithin := func(d time.Duration) bool {
			time.Sleep(d)
			synctest.Wait()
			return expired.Load()
		}
		// In a frozen process, a timer runs when the process does.
		w.timer.Reset(time.Hour)
		assert.False(t, expiresWithin(time.Hour+frozenAfter/2))

		w.reset(frozenAfter)
		assert.False(t, expiresWithin(frozenAfter-time.Nanosecond))
		assert.True(t, expiresWithin(time.Nanosecond))
	})
}
