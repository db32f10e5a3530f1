package main

import (
	"errors"

	"github.com/fplc-runtime/fplc/channel"
)

// backplane is the vendor's own channel. Its far side could run on any goroutine:
// the two mailboxes are all that it shares with the scan.
type backplane struct {
	toCard, fromCard *channel.Mailbox
	// slot has the F-Parameter record, which the card needs before it answers.
	slot  channel.Slot
	stats channel.Stats
}

func (b *backplane) driver() channel.Driver {
	return channel.Driver{
		Scheme: "backplane",
		Check: func(config channel.Config) error {
			if config.URL.Host != "1" || len(config.Slots) != 1 {
				return errors.New("there is only backplane://1, which takes one connection")
			}
			return nil
		},
		Open: func(config channel.Config) (channel.Channel, error) {
			b.toCard, b.fromCard = channel.NewMailbox(config.SendSize, 0), channel.NewMailbox(config.ReceiveSize, 1)
			b.slot = config.Slots[0]
			return b, nil
		},
	}
}

func (b *backplane) Receive(f *channel.Frame) bool {
	arrived := b.fromCard.Take(f)
	if b.stats.Connected = arrived; arrived {
		b.stats.Received++
	}
	return arrived
}

func (b *backplane) Send(image []byte) {
	b.toCard.Put(image, nil)
	b.stats.Sent++
}

func (b *backplane) Stats() channel.Stats { return b.stats }

func (b *backplane) Close() error { return nil }
