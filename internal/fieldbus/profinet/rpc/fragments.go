// Package rpc is connectionless DCE/RPC as PROFINET uses it: one call at a time
// for each activity, in fragments where needed, repeated until it is answered.
// It does no I/O and reads no clock.
package rpc

import "github.com/fplc-runtime/fplc/internal/fieldbus/profinet/wire"

// Assembly puts the fragments of one request or response together. It takes them
// in order only; the sender repeats what it finds unacknowledged.
type Assembly struct {
	next uint16
	body []byte
}

// Add takes a packet, and returns the whole message once its last fragment is there.
func (a *Assembly) Add(p wire.Packet) (whole wire.Packet, complete bool) {
	if p.Flags&wire.FlagFragment == 0 {
		return p, true
	}
	if p.Fragment != a.next || len(a.body)+len(p.Body) > wire.MaxCall {
		return p, false
	}
	a.next++
	a.body = append(a.body, p.Body...)
	p.Body = a.body
	return p, p.Flags&wire.FlagLastFragment != 0
}

// acknowledge answers a fragment that asks for it.
func (a *Assembly) acknowledge(p wire.Packet, send func(wire.Packet)) {
	if p.Flags&(wire.FlagFragment|wire.FlagNoFack) == wire.FlagFragment {
		send(p.Fack(a.next - 1))
	}
}

// transmission sends a message one fragment at a time.
type transmission struct {
	message          wire.Packet
	fragment, serial uint16
}

func (t *transmission) onLast() bool {
	return (int(t.fragment)+1)*wire.MaxFragment >= len(t.message.Body)
}

// current returns the fragment that is not yet acknowledged.
func (t *transmission) current() wire.Packet {
	p := t.message
	p.Fragment, p.Serial = t.fragment, t.serial
	t.serial++
	p.Body = p.Body[int(t.fragment)*wire.MaxFragment:]
	switch {
	case !t.onLast():
		p.Flags |= wire.FlagFragment
		p.Body = p.Body[:wire.MaxFragment]
	case t.fragment > 0:
		p.Flags |= wire.FlagFragment | wire.FlagLastFragment | wire.FlagNoFack
	default:
		p.Flags |= wire.FlagNoFack
	}
	return p
}

// advance moves on if fack acknowledges the current fragment and another follows.
func (t *transmission) advance(fack wire.Packet) bool {
	if fack.Fragment != t.fragment || t.onLast() {
		return false
	}
	t.fragment++
	return true
}
