package scheduler_test

import (
	"context"
	"fmt"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/scheduler"
)

const cycle = 10 * time.Millisecond

// lateClock always oversleeps.
type lateClock struct{ scheduler.VirtualClock }

func (c *lateClock) SleepUntil(t time.Duration) { c.VirtualClock.SleepUntil(t + 3*time.Millisecond) }

func TestLatenessDoesNotAddUp(t *testing.T) {
	var last scheduler.Tick
	scans := 0
	require.NoError(t, scheduler.Run(t.Context(), scheduler.Config{Cycle: cycle, Clock: &lateClock{}}, func(tick scheduler.Tick) bool {
		last, scans = tick, scans+1
		return scans <= 100_000
	}))
	assert.Equal(t, scheduler.Tick{Due: 100_000 * cycle, Now: 100_000*cycle + 3*time.Millisecond}, last)
}

func TestMissedCyclesAreSkippedAndCounted(t *testing.T) {
	clock := &scheduler.VirtualClock{}
	var ticks []scheduler.Tick
	require.NoError(t, scheduler.Run(t.Context(), scheduler.Config{Cycle: cycle, Clock: clock}, func(tick scheduler.Tick) bool {
		if ticks = append(ticks, tick); len(ticks) == 1 {
			clock.SleepUntil(35 * time.Millisecond)
		}
		return len(ticks) < 3
	}))
	assert.Equal(t, []scheduler.Tick{
		{},
		{Due: 3 * cycle, Now: 35 * time.Millisecond, LastScan: 35 * time.Millisecond, Overruns: 2},
		{Due: 4 * cycle, Now: 4 * cycle, Overruns: 2},
	}, ticks)
}

func TestALongCycleEndsPromptly(t *testing.T) {
	clock := &scheduler.VirtualClock{}
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	require.NoError(t, scheduler.Run(ctx, scheduler.Config{Cycle: time.Hour, Clock: clock}, func(scheduler.Tick) bool {
		cancel()
		return true
	}))
	assert.Less(t, clock.Now(), time.Second)
}

func TestCycleMustBePositive(t *testing.T) {
	assert.ErrorContains(t, scheduler.Run(t.Context(), scheduler.Config{}, nil), "cycle")
}

func ExampleRun() {
	config := scheduler.Config{Cycle: 10 * time.Millisecond, Clock: &scheduler.VirtualClock{}}
	err := scheduler.Run(context.Background(), config, func(tick scheduler.Tick) bool {
		fmt.Println("scan at", tick.Due)
		return tick.Due < 20*time.Millisecond
	})
	fmt.Println(err)
	// Output:
	// scan at 0s
	// scan at 10ms
	// scan at 20ms
	// <nil>
}
