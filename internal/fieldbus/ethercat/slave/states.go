package slave

import (
	"time"

	"github.com/fplc-runtime/fplc/internal/fieldbus/ethercat/wire"
)

// Status returns the terminal's state, and why it is there.
func (t *Terminal) Status() wire.Status { return wire.ParseStatus(t.memory[wire.RegStatus:]) }

func (t *Terminal) state() wire.State { return t.Status().State &^ wire.Error }

// work is what the terminal's processor does after a frame.
func (t *Terminal) work() {
	t.hasOutputs = t.hasOutputs || t.outputsCame
	if t.requested {
		t.takeRequest(wire.State(t.memory[wire.RegControl] & 0x1F))
	}
	if t.state() != wire.Init && t.station.HasMailbox() {
		t.serveMailbox()
	}
	if t.state() == wire.Op && (t.outputsCame || t.inputsWent && t.station.OutputSize == 0) {
		for _, w := range t.station.Windows {
			if w.Output {
				copy(t.data[w.Offset:], t.Register(w.Start, int(w.Length)))
			}
		}
		t.handover.Deliver(t.data)
	}
	t.requested, t.outputsCame, t.inputsWent = false, false, false
}

// refreshInputs puts the scan's latest inputs where the master reads them.
func (t *Terminal) refreshInputs() {
	if !t.handover.Refresh() {
		return
	}
	t.handover.Counters.Sent.Add(1)
	clear(t.data)
	t.handover.Fill(t.data, true)
	for _, w := range t.station.Windows {
		if !w.Output {
			copy(t.Register(w.Start, int(w.Length)), t.data[w.Offset:])
		}
	}
}

func (t *Terminal) takeRequest(request wire.State) {
	from, to := t.state(), request&^wire.Error
	if t.Status().State&wire.Error != 0 && request&wire.Error == 0 && to != wire.Init {
		return
	}
	var refusal wire.StatusCode
	switch {
	case to == wire.Boot:
		refusal = wire.NoBootstrap
	case to != wire.Init && to != wire.PreOp && to != wire.SafeOp && to != wire.Op:
		refusal = wire.UnknownState
	case to <= from:
	case to != 2*from:
		refusal = wire.BadTransition
	case to == wire.PreOp && (!t.fits(wire.Requests) || !t.fits(wire.Replies)):
		refusal = wire.BadMailbox
	case to == wire.SafeOp:
		refusal = t.checkProcessData()
	case to == wire.Op && t.station.OutputSize > 0 && !t.hasOutputs && t.station.HasMailbox():
		refusal = wire.NoValidOutputs
	}
	if refusal != 0 {
		to = min(from, wire.SafeOp)
	}
	t.enter(to, refusal)
}

// fits reports whether the sync managers of one use are set up as the device file says.
func (t *Terminal) fits(use wire.Use) bool {
	const modeAndDirection = 0x0F
	for number, wanted := range t.station.Device.SyncManagers {
		got := t.sm(number)
		switch {
		case wanted.Use != use, t.station.Virtual[number], wanted.Length == 0 && (!got.Enabled || got.Length == 0):
		case !got.Enabled, got.Start != wanted.Start, got.Length != wanted.Length, (got.Control^wanted.Control)&modeAndDirection != 0,
			use >= wire.Outputs && !t.coe.assigned(number):
			return false
		}
	}
	return true
}

func (t *Terminal) checkProcessData() wire.StatusCode {
	sync := t.station.Sync
	switch {
	case !t.coe.modulesAgree():
		return wire.BadModules
	case !t.fits(wire.Outputs):
		return wire.BadOutputs
	case !t.fits(wire.Inputs):
		return wire.BadInputs
	case sync != nil && (t.word(wire.RegSyncActivation)>>8 != sync.Activation>>8 || le.Uint32(t.memory[wire.RegSyncPeriods:]) == 0 ||
		le.Uint64(t.memory[wire.RegSyncStart:]) == 0):
		return wire.BadSync
	}
	return 0
}

// Fail makes the terminal fall back to a state, as a fault of its own would.
func (t *Terminal) Fail(to wire.State, code wire.StatusCode) { t.enter(to, code) }

func (t *Terminal) enter(state wire.State, code wire.StatusCode) {
	if state == wire.Op {
		t.triggeredAt = t.now
		t.handover.Counters.SetProblem("")
		t.handover.Counters.Up()
	} else if t.handover.Stats().Connected {
		t.handover.SwitchOff()
		t.handover.Counters.Down("the terminal left OP")
	}
	if state == wire.Init {
		t.coe.restart()
	}
	t.hasOutputs = t.hasOutputs && state >= wire.SafeOp && code == 0
	if code != 0 {
		state |= wire.Error
		t.handover.Counters.Fail("the terminal is in " + wire.Status{State: state, Code: code}.String())
	}
	t.setWord(wire.RegStatus, uint16(state))
	t.setWord(wire.RegStatusCode, uint16(code))
}

func (t *Terminal) checkWatchdog(now time.Duration) {
	limit := wire.WatchdogTime(t.word(wire.RegWatchdogDivider), t.word(wire.RegWatchdogTime))
	if t.state() != wire.Op || limit == 0 || now-t.triggeredAt <= limit {
		return
	}
	for number := range wire.MaxSMs {
		if sm := t.sm(number); sm.Enabled && sm.Control&wire.SMWatchdog != 0 && sm.Control&wire.SMWritten != 0 {
			t.enter(wire.SafeOp, wire.Watchdog)
			return
		}
	}
}

// serveMailbox takes a request only when the last reply has been read, as a small device does.
func (t *Terminal) serveMailbox() {
	if !t.fits(wire.Requests) || !t.fits(wire.Replies) {
		t.enter(wire.Init, wire.BadMailbox)
		return
	}
	s, requests, replies := t.coe, t.smRegisters(0), t.smRegisters(1)
	box := t.Register(t.sm(1).Start, int(t.sm(1).Length))
	if replies[wire.SMStatus]&wire.SMFull == 0 && s.posted != nil {
		s.collected, s.posted = s.posted, nil
	}
	if (replies[wire.SMActivate]^replies[wire.SMAnswer])&wire.SMRepeat != 0 {
		replies[wire.SMAnswer] ^= wire.SMRepeat
		s.repeat()
	}
	if requests[wire.SMStatus]&wire.SMFull != 0 && s.posted == nil {
		requests[wire.SMStatus] &^= wire.SMFull
		s.take(t.Register(t.sm(0).Start, int(t.sm(0).Length)), t.state())
	}
	if s.posted == nil && len(s.outbox) > 0 {
		s.posted, s.outbox = s.outbox[0], s.outbox[1:]
		copy(box, s.posted)
		replies[wire.SMStatus] |= wire.SMFull
	}
}
