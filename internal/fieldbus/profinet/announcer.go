package profinet

import (
	"time"

	"github.com/fplc-runtime/fplc/internal/fieldbus/profinet/wire"
)

const (
	announceInterval = 5 * time.Second
	announceSeconds  = 20
)

// announcer tells the next station on the cable, by LLDP, that the controller is there. Its zero value is silent.
type announcer struct {
	send           func(frame []byte) error
	hello, goodbye []byte
	due            time.Duration
}

func newAnnouncer(e Endpoint) announcer {
	frame := func(seconds uint16) []byte {
		// Devices of every age understand this form, from before PROFINET 2.3.
		l := wire.LLDP{Chassis: controllerName, Port: "port-001", TimeToLive: seconds}
		return wire.Ethernet{To: wire.LLDPGroup, From: e.MAC, Type: wire.TypeLLDP}.Frame(l.Marshal(e.MAC, e.IP))
	}
	return announcer{send: e.Send, hello: frame(announceSeconds), goodbye: frame(0)}
}

func (a *announcer) tick(now time.Duration) {
	if a.send != nil && now >= a.due {
		a.due = now + announceInterval
		_ = a.send(a.hello) // the search for the device reports a port that is down
	}
}

func (a *announcer) stop() {
	if a.send != nil {
		_ = a.send(a.goodbye) // otherwise the time to live runs out
		a.send = nil
	}
}
