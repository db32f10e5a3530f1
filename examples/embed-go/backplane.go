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

const backplaneScheme = "backplane"

func checkBackplane(config channel.Config) error {
	if config.URL.Host != "1" || len(config.Slots) != 1 || config.Slots[0].Plain || len(config.Slots[0].Records) == 0 {
		return errors.New("there is only backplane://1, which takes one PROFIsafe connection")
	}
	return nil
}

func (b *backplane) driver() channel.Driver {
	return channel.Driver{Scheme: backplaneScheme, Check: checkBackplane, Open: func(config channel.Config) (channel.Channel, error) {
		b.open(config)
		return b, nil
	}}
}

func (b *backplane) open(config channel.Config) {
	b.toCard, b.fromCard = channel.NewMailbox(config.SendSize, 0), channel.NewMailbox(config.ReceiveSize, 1)
	b.slot = config.Slots[0]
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
