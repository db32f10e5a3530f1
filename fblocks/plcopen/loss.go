package plcopen

import "github.com/fplc-runtime/fplc/fblocks"

// A lost signal is no evidence. It may switch off, but it clears no error, makes no
// edge and is no release, and a block starts from its inputs' first good values.
// This file applies that rule to every table.

// loss is what a block knows of lost signals.
type loss struct {
	activate fblocks.Doubt `doubt:"Activate"`
	outputs  fblocks.Doubt `doubt:"*"`
	// settling keeps the outputs in doubt after a return, until the block has caught up with its inputs.
	settling fblocks.Doubt
	// seen has the last good values of the contacts in known.
	seen, known uint8
	// missed says that a contact changed while the block could not follow.
	missed, wasBlind bool
	// deactivated says that Activate was lost, and that Reset has not risen since.
	deactivated bool
	recovering  bool
	// doubtful has the signals that were in doubt in the last call.
	doubtful uint16
}

// read returns the reading as the table is to see it, and the signals that make no edge in this call.
func (l *loss) read(in reading, t *table, at uint8) (_ reading, edgeless uint16) {
	in |= reading(l.activate) << doubtAt
	isLost := in.doubt() != 0
	l.recovering = l.recovering || isLost || in.doubtful() != 0
	l.watchContacts(in, isLost || l.recovering && t.rows[at].isError())
	if l.activate != 0 {
		l.deactivated = true
	}
	// A pin that has no vital signal of its own to read FALSE makes its demand through all the others.
	if l.activate != 0 || isLost && in.doubtfulVitals() == 0 {
		in = in.withoutVitals()
	}
	in |= bit(lost, isLost) | bit(recovering, l.recovering)
	if l.deactivated {
		in &^= reading(startReset | autoReset)
	}
	// A Reset that cannot be seen may be held, which is an error that S_AutoReset does not waive.
	if in.doubtful()&uint16(reset) != 0 {
		in &^= reading(autoReset)
	}
	edgeless, l.doubtful = l.doubtful|in.doubtful(), in.doubtful()
	return in, edgeless
}

func (l *loss) watchContacts(in reading, blind bool) {
	visible, now := in.contacts()&^uint8(in.doubtful()), uint8(in.signals())
	l.missed = l.missed || (blind || l.wasBlind) && (now^l.seen)&l.known&visible != 0
	l.seen, l.known, l.wasBlind = l.seen&^visible|now&visible, l.known&in.contacts()|visible, in.doubt() != 0
}

// follow returns the row that an active block goes to.
func (l *loss) follow(t *table, at uint8, in reading, holding condition) uint8 {
	from, isLost := &t.rows[at], in.doubt() != 0
	switch {
	case at == idleRow:
	case l.missed && !isLost && (!from.isError() || at == t.unsure || t.unsureInErrors):
		l.missed = false
		return t.unsure
	case l.activate != 0 && t.restarts && !from.isError() && (from.role == endsAlarm || from.next[0].when != lost):
		return startRow
	case !isLost && holding&rose(reset) == rose(reset):
		l.deactivated = false
	}
	next := from.follow(holding)
	if next == nil {
		return at
	}
	to := &t.rows[next.row]
	switch {
	case !isLost:
		if next.when.released()&in.doubtful() != 0 && from.out&^to.out == 0 {
			return at
		}
	case at == startRow, from.isError() && to.role != alarmsOnFall:
		return at
	}
	return next.row
}

// idle forgets what a new activation does not need.
func (l *loss) idle() { l.missed, l.deactivated, l.recovering = false, false, false }

// settle sets the doubt of the outputs. What the block permits is certain.
func (l *loss) settle(in reading, moved bool, out outputs) {
	if l.outputs = in.doubt(); l.outputs != 0 {
		l.settling = l.outputs.Faded()
		return
	}
	l.recovering = l.recovering && !out.has(q)
	if !moved || out.has(q) {
		l.settling = 0
	}
	l.outputs = l.settling
}
