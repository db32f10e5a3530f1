package layer

import (
	"time"

	"github.com/fplc-runtime/fplc/channel"
)

// Plain is ordinary I/O. It has no safety layer: the PDU is the data, which are
// valid for as long as frames keep arriving within the watchdog time.
type Plain struct{ Watchdog time.Duration }

// Open returns an end, which is the same for both roles.
func (p Plain) Open(_ channel.Role, o Options) End {
	return Put(o.Room, plainEnd{watchdog: p.Watchdog})
}

type plainEnd struct {
	watchdog, heardAt time.Duration
	heard             bool
}

func (e *plainEnd) Receive(now time.Duration, pdu []byte, _ Control, data []byte) Status {
	if pdu != nil {
		copy(data, pdu)
		e.heard, e.heardAt = true, now
	}
	switch {
	case !e.heard:
		return Status{}
	case now-e.heardAt > e.watchdog:
		return Status{Fault: Timeout}
	}
	return Status{Valid: true, Ready: true, Indicator: IndicatorOn}
}

func (e *plainEnd) Send(_ time.Duration, data []byte, c Control, pdu []byte) {
	if c.FailSafe {
		clear(pdu)
		return
	}
	copy(pdu, data)
}
