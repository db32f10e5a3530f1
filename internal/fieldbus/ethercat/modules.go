package ethercat

import (
	"errors"
	"fmt"
	"time"

	"github.com/fplc-runtime/fplc/channel"
	"github.com/fplc-runtime/fplc/internal/fieldbus/ethercat/wire"
)

// modulesFound returns the idents in the device's slots, with 0 for an empty one.
func (m *mailbox) modulesFound() []uint32 {
	number := func(subindex int) uint32 {
		return le.Uint32(append(m.upload(wire.Object{Index: wire.IndexModulesFound, Subindex: uint8(subindex)}, false), 0, 0, 0, 0))
	}
	idents := make([]uint32, uint8(number(0)))
	for slot := range idents {
		idents[slot] = number(slot + 1)
	}
	return idents
}

// explainModules adds to a modular device's refusal which slot differs, if the device tells.
func (t *terminal) explainModules(c *Conversation) {
	if c.err == nil || len(t.Modules) == 0 || !t.Device.CoE || !t.exchanging && !errors.As(c.err, new(wire.AbortCode)) {
		return
	}
	failure := c.takeError()
	present := t.mailbox.modulesFound()
	for slot := range max(len(present), len(t.Modules)) {
		var found, wanted uint32
		if slot < len(present) {
			found = present[slot]
		}
		if slot < len(t.Modules) {
			wanted = t.Modules[slot]
		}
		if found != wanted && c.err == nil {
			failure = fmt.Errorf("%w; slot %d holds module 0x%08X, where the project has 0x%08X", failure, slot+1, found, wanted)
			break
		}
	}
	c.err = failure
}

// ReadModules asks a scanned terminal what its slots hold. That needs its mailbox, so
// it goes from INIT to PRE-OP, where it has no process data, and back.
func (c *Conversation) ReadModules(position int, found Found) ([]uint32, error) {
	const stateTime, mailboxTime = 5 * time.Second, 2 * time.Second
	station := &Station{Device: found.EEPROM, Timeouts: Timeouts{Mailbox: mailboxTime}}
	switch {
	case !found.CoE || !station.HasMailbox():
		return nil, errors.New("its EEPROM declares no mailbox for CoE")
	case found.Status.State&^wire.Error != wire.Init:
		return nil, fmt.Errorf("it is in %v, so a master may be running it; if none is, switch it off and on", found.Status)
	}
	t := &terminal{Station: station, master: c.master, handover: NewHandover(channel.Config{}, station)}
	t.mailbox.Conversation, t.mailbox.terminal = c, t
	c.atPosition(position)
	t.enter(c, wire.Init|wire.Error, stateTime)
	clearSyncManagers(c)
	t.setSyncManagers(c, wire.Requests, wire.Replies)
	c.write(wire.RegEEPROMOwner, 1)
	t.enter(c, wire.PreOp, stateTime)
	idents := t.mailbox.modulesFound()
	failure := c.takeError()
	t.enter(c, wire.Init|wire.Error, stateTime)
	clearSyncManagers(c)
	if err := errors.Join(failure, c.takeError()); err != nil {
		return nil, err
	}
	return idents, nil
}
