package engine

import (
	"context"
	"time"

	"github.com/fplc-runtime/fplc/internal/kernel"
	"github.com/fplc-runtime/fplc/internal/supervisor/fanout"
	"github.com/fplc-runtime/fplc/supervise"
)

// Supervise starts a goroutine that passes the controller's snapshots to a hub.
// It calls Observe. stop delivers what still waits, and leaves the hub offline.
func (c *Controller) Supervise() (source *fanout.Hub, stop func()) {
	stopping, stopped, nudge := make(chan struct{}), make(chan struct{}), make(chan struct{})
	feed, source := c.Observe(), fanout.New(c.Build.Model(), func(ctx context.Context, command supervise.Command) error {
		err := c.Do(ctx, command)
		// The second nudge is taken once the first has delivered the command's scan.
		for range 2 {
			select {
			case nudge <- struct{}{}:
			case <-stopped:
			case <-ctx.Done():
			}
		}
		return err
	})
	go func() {
		defer close(stopped)
		poll := time.NewTicker(c.Build.Kernel.PollInterval())
		defer poll.Stop()
		var update supervise.Update
		heard := time.Now()
		for last := false; !last; {
			select {
			case <-poll.C:
			case <-nudge:
			case <-stopping:
				last = true
			}
			// The bound lets this goroutine end although a scan in virtual time outruns it.
			for i := 0; i < kernel.MostSnapshots && feed.Next(&update); i++ {
				source.Publish(&update)
				heard = time.Now()
			}
			if update.Status.Online && time.Since(heard) > c.Build.Project.MaxCycle {
				source.SetOffline("the controller has stopped scanning")
			}
		}
		source.SetOffline("the controller has ended")
	}()
	return source, func() {
		close(stopping)
		<-stopped
	}
}
