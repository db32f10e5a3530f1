package engine

import (
	"context"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/supervise"
)

// When a frozen process thaws, the scan may run before the goroutine that would withdraw a command.
func TestTheScanRefusesACommandThatIsOlderThanItsTimeout(t *testing.T) {
	for frozen, want := range map[time.Duration]supervise.State{cycle: supervise.Run, 200 * time.Millisecond: supervise.Stop} {
		synctest.Test(t, func(t *testing.T) {
			r := newRig(t, "max_cycle: 5s\n", "PROGRAM main END_PROGRAM")
			r.run(cycle)
			require.NoError(t, r.apply(supervise.Halt, "", 0))
			ctx, cancel := context.WithTimeout(t.Context(), 100*time.Millisecond)
			defer cancel()
			result := make(chan error)
			go func() { result <- r.Do(ctx, supervise.Command{Action: supervise.Restart}) }()
			synctest.Wait()
			r.Scan(r.now + frozen)
			assert.Equal(t, want == supervise.Run, <-result == nil)
			assert.Equal(t, want, r.Status().State)
		})
	}
}

func TestACommandThatIsAlreadyGivenUpIsNotQueued(t *testing.T) {
	r := newRig(t, "", "PROGRAM main END_PROGRAM")
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	assert.ErrorIs(t, r.Do(ctx, supervise.Command{Action: supervise.Halt}), context.Canceled)
	r.run(cycle)
	assert.Equal(t, supervise.Run, r.Status().State)
	assert.Len(t, r.Events()(nil), 1, "only the start is in the journal")
}
