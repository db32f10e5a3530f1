package store

import (
	"context"
	"time"

	"github.com/fplc-runtime/fplc/supervise"
)

// Durable returns the keeper's source, changed in one way: SetFaultState is answered
// once it is on the disk. Unlike a latch, it cannot be presumed after an unclean
// end, because clearing it clears every latch too.
func (k *Keeper) Durable() supervise.Source { return durable{k.source, k} }

type durable struct {
	supervise.Source
	keeper *Keeper
}

// durablePatience is how long a failing disk, which has its own alarm, holds up the answer.
const durablePatience = time.Second

func (d durable) Do(ctx context.Context, c supervise.Command) error {
	if err := d.Source.Do(ctx, c); err != nil || c.Action != supervise.SetFaultState {
		return err
	}
	d.keeper.mu.Lock()
	sequence := d.keeper.sequence
	d.keeper.mu.Unlock()
	for giveUp := time.Now().Add(durablePatience); d.keeper.Written() < sequence && ctx.Err() == nil && time.Now().Before(giveUp); {
		time.Sleep(flushInterval / 10)
	}
	return nil
}
