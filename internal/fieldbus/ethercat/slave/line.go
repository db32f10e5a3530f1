// Package slave simulates a line of EtherCAT terminals, as a machine without I/O. A terminal
// has a controller's registers (chip.go), the states with their checks (states.go) and CoE
// (coe.go). Its process data are those of a station's device end.
package slave

import (
	"encoding/binary"
	"fmt"
	"slices"
	"time"

	"github.com/fplc-runtime/fplc/channel"
	"github.com/fplc-runtime/fplc/internal/fieldbus/ethercat"
	"github.com/fplc-runtime/fplc/internal/fieldbus/ethercat/wire"
)

var le = binary.LittleEndian

// hopTime is what a simulated frame needs from one terminal to the next.
const hopTime = 150 * time.Nanosecond

// Line is the terminals on one interface.
type Line struct {
	send      func(frame []byte) error
	stations  []*Terminal
	order     []*Terminal
	frame     []byte
	datagrams []wire.Datagram
	stopped   bool
}

// NewLine returns a line without terminals. send transmits a frame, and keeps no part of it.
func NewLine(send func(frame []byte) error) *Line { return &Line{send: send} }

// Add puts a station's terminal into the line.
func (l *Line) Add(station *ethercat.Station, handover *ethercat.Handover) error {
	for _, other := range l.stations {
		if other.station.Place == station.Place {
			return fmt.Errorf("the station %s is at %v too", other.station.Name, station.Place)
		}
	}
	l.stations = append(l.stations, newTerminal(station, handover))
	l.arrange()
	return nil
}

// Remove takes a station's terminal out, and closes done.
func (l *Line) Remove(_ time.Duration, station *ethercat.Station, done chan<- struct{}) {
	l.stations = slices.DeleteFunc(l.stations, func(t *Terminal) bool { return t.station == station })
	l.arrange()
	close(done)
}

// arrange fills a position that no station has with a terminal without data. Those with an alias come last.
func (l *Line) arrange() {
	l.order = nil
	for _, t := range l.stations {
		for t.station.Alias == 0 && len(l.order) <= t.station.Position {
			gap := &ethercat.Station{Device: wire.EEPROM{Type: "Gap", Name: "A position that the project leaves out"}}
			l.order = append(l.order, newTerminal(gap, ethercat.NewHandover(channel.Config{}, gap)))
		}
		if t.station.Alias == 0 {
			l.order[t.station.Position] = t
		}
	}
	for _, t := range l.stations {
		if t.station.Alias != 0 {
			l.order = append(l.order, t)
		}
	}
}

// At returns the terminal at a position.
func (l *Line) At(position int) *Terminal { return l.order[position] }

// Receive passes a frame along the line, as far as that is whole, and sends it back.
func (l *Line) Receive(now time.Duration, frame []byte) {
	reached := l.order
	if end := slices.IndexFunc(reached, func(t *Terminal) bool { return t.Unplugged }); end >= 0 {
		reached = reached[:end]
	}
	l.frame = append(l.frame[:0], frame...)
	var err error
	if l.datagrams, err = wire.Parse(l.datagrams[:0], l.frame); err != nil || len(reached) == 0 {
		return
	}
	for position, t := range reached {
		t.now, t.behind = now+time.Duration(position)*hopTime, len(reached)-1-position
		t.refreshInputs()
		for _, d := range l.datagrams {
			t.process(d)
		}
		t.work()
	}
	l.frame[6] |= 2     // as the first terminal marks the sender's address
	_ = l.send(l.frame) // to the master it is a lost frame
}

// Tick runs the terminals' watchdogs.
func (l *Line) Tick(now time.Duration) time.Duration {
	for _, t := range l.stations {
		t.checkWatchdog(now)
	}
	return now + 10*time.Millisecond
}

// Stop ends the line at once, as switching it off does.
func (l *Line) Stop(time.Duration) { l.stopped = true }

// Stopped reports whether Stop was called.
func (l *Line) Stopped() bool { return l.stopped }

// Recable puts terminals of the line into another order. Those left out keep their power.
func (l *Line) Recable(order []*Terminal) { l.order = order }
