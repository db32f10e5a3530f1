package ethercat

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/fplc-runtime/fplc/internal/fieldbus/ethercat/wire"
)

const (
	// MaxTerminals bounds a line.
	MaxTerminals = 1024
	// firstAddress is the station address at position 0, as other masters have it.
	firstAddress = 1001
	// firstSpareAddress follows the last position's.
	firstSpareAddress = firstAddress + MaxTerminals
	// surveyTime is the pause between two counts of the terminals.
	surveyTime = 50 * time.Millisecond
)

var errChanged = errors.New("the line changed while it was surveyed")

// line gives each terminal its address, and each station its terminal. Only it addresses by
// position, so that a line that changes cannot make two stations set up the same terminal.
type line struct {
	master *Master
	// given holds, by position, the address that the terminal got when it was last reset.
	given []uint16
	// issued holds every address that was given. Its terminal may be away, and come back with it.
	issued map[uint16]bool
	// turn counts through the addresses beyond those of the positions.
	turn int
}

// seat is what a position holds.
type seat struct {
	address, alias uint16
	// user runs the terminal, and claimant is about to.
	user, claimant *terminal
	// owner is the station whose terminal this is, by its alias or by the address that it has kept.
	owner *terminal
	// unique says that the terminal has an address, and no other has the same.
	unique bool
}

func (s seat) sameTerminal(other seat) bool {
	return s.address == other.address && s.alias == other.alias
}

func readSeat(c *Conversation) seat {
	data := c.read(wire.RegAddress, 4)
	return seat{address: le.Uint16(data), alias: le.Uint16(data[2:])}
}

// confirm fails unless the line is still as the seats have it. A branch that is plugged in shifts positions at any moment.
func confirm(c *Conversation, seats []seat) {
	for position, s := range seats {
		if c.atPosition(position); !s.sameTerminal(readSeat(c)) {
			c.fail(errChanged)
		}
	}
	if c.countTerminals() != len(seats) {
		c.fail(errChanged)
	}
}

func (l *line) run(c *Conversation) {
	for !c.ending {
		count := c.countTerminals()
		if count != len(l.given) || slices.ContainsFunc(l.master.terminals, (*terminal).isSeeking) {
			l.survey(c, count)
		}
		if err := c.takeError(); err != nil {
			l.given = l.given[:0]
			for _, t := range l.master.terminals {
				t.answerSearch(err)
			}
		}
		c.sleep(surveyTime)
	}
}

func (l *line) survey(c *Conversation, count int) {
	seats := make([]seat, count)
	for position := range seats {
		c.atPosition(position)
		s := readSeat(c)
		for _, t := range l.master.terminals {
			if t.address != 0 && t.address == s.address {
				s.user = t
			}
		}
		seats[position] = s
	}
	if confirm(c, seats); c.err != nil {
		return
	}
	l.findOwners(seats)
	for _, t := range l.master.terminals {
		if t.seeking && c.err == nil {
			if err := claim(seats, t); err != nil {
				t.answerSearch(err)
			}
		}
	}
	l.given = append(l.given, make([]uint16, count)...)[:count]
	needsClock := false
	for position := range seats {
		s := &seats[position]
		// A terminal that no station has may still hold another master's set-up.
		if s.user == nil && (s.claimant != nil || !s.unique || s.address != l.given[position]) {
			l.address(c, position, seats)
			reset(c)
		}
		l.given[position] = s.address
		needsClock = needsClock || s.claimant != nil && s.claimant.Sync != nil
	}
	if needsClock || l.master.clock.lacksReference(seats) {
		l.master.setClocks(c, seats)
	}
	if slices.ContainsFunc(seats, func(s seat) bool { return s.claimant != nil }) {
		confirm(c, seats)
	}
	for _, s := range seats {
		if s.claimant != nil && s.claimant.seeking && c.err == nil {
			s.claimant.address = s.address
			s.claimant.answerSearch(nil)
		}
	}
}

// findOwners recognises terminals that have moved. By position alone, one would get its neighbour's outputs.
func (l *line) findOwners(seats []seat) {
	holders := map[uint16]int{}
	for _, s := range seats {
		holders[s.address]++
	}
	for position := range seats {
		s := &seats[position]
		s.unique = s.address != 0 && holders[s.address] == 1
		for _, t := range l.master.terminals {
			if t.Alias != 0 && t.Alias == s.alias || s.owner == nil && s.unique && t.ranAt == s.address {
				s.owner = t
			}
		}
	}
}

func claim(seats []seat, t *terminal) error {
	position := t.Position
	if t.Alias != 0 {
		named := func(s seat) bool { return s.alias == t.Alias }
		if position = slices.IndexFunc(seats, named); position >= 0 && slices.ContainsFunc(seats[position+1:], named) {
			return fmt.Errorf("several terminals have the alias %d", t.Alias)
		}
	}
	switch {
	case len(seats) == 0:
		return errors.New("frames come back, but no terminal is on the line")
	case position < 0 || position >= len(seats):
		return fmt.Errorf("the terminal is missing; the line ends after position %d", len(seats)-1)
	}
	for _, other := range []*terminal{seats[position].user, seats[position].claimant} {
		if other != nil {
			return fmt.Errorf("the terminal at position %d is the station %s", position, other.Name)
		}
	}
	if owner := seats[position].owner; owner != nil && owner != t {
		return fmt.Errorf("the terminal there belongs to the station %s; put the line back in the project's order", owner.Name)
	}
	// If it took another terminal, its own would be free for the station whose place that now has.
	if own := slices.IndexFunc(seats, func(s seat) bool { return s.owner == t }); own >= 0 && seats[position].owner != t {
		return fmt.Errorf("its terminal has moved to position %d; put the line back in the project's order", own)
	}
	seats[position].claimant = t
	return nil
}

// address turns the conversation to a seat's terminal, by an address that no other terminal has or had.
func (l *line) address(c *Conversation, position int, seats []seat) {
	s := &seats[position]
	ranForAnother := func(t *terminal) bool { return t.ranAt == s.address && t != s.owner }
	if !s.unique || !l.issued[s.address] || slices.ContainsFunc(l.master.terminals, ranForAnother) {
		if c.atPosition(position); !s.sameTerminal(readSeat(c)) {
			c.fail(errChanged)
		}
		if c.err != nil {
			return
		}
		s.address = l.freeAddress(position, seats)
		l.issued[s.address] = true
		// It is not repeated, since the position may be another terminal's by then.
		if _, count := c.once(wire.APWR, wire.RegAddress, 2, le.AppendUint16(nil, s.address)); count != 1 {
			c.fail(errSilent)
		}
	}
	c.atAddress(s.address)
}

// freeAddress gives a position's own address once, and then the spare ones in turn.
func (l *line) freeAddress(position int, seats []seat) uint16 {
	address := uint16(firstAddress + position)
	held := func(s seat) bool { return s.address == address }
	known := func(t *terminal) bool { return t.address == address || t.ranAt == address }
	for address < firstSpareAddress && l.issued[address] || slices.ContainsFunc(l.master.terminals, known) ||
		slices.ContainsFunc(seats[:position], held) || slices.ContainsFunc(seats[position+1:], held) {
		address = uint16(firstSpareAddress + l.turn)
		l.turn = (l.turn + 1) % (1<<16 - firstSpareAddress)
	}
	return address
}

// reset takes a terminal to INIT, and leaves nothing of an earlier set-up.
func reset(c *Conversation) {
	c.write(wire.RegControl, byte(wire.Init|wire.Error), 0)
	c.offer(wire.RegFMMU, wire.MaxFMMUs*wire.FMMUSize)
	clearSyncManagers(c)
	c.offer(wire.RegSyncActivation, 2)
	c.offer(wire.RegErrorCounters, 8)
	// A terminal without a processor would show the acknowledgement as an error.
	c.write(wire.RegControl, byte(wire.Init), 0)
}

func clearSyncManagers(c *Conversation) {
	// A sync manager takes no new set-up until it is off, which the first write brings about.
	c.offer(wire.RegSM, 2*wire.MaxSMs*wire.SMSize)
	c.offer(wire.RegSM, 2*wire.MaxSMs*wire.SMSize)
}
