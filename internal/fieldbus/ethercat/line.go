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
	// surveyTime is the pause between two counts of the terminals.
	surveyTime = 50 * time.Millisecond
)

// line gives each terminal its address, and each station its terminal. Only it addresses by
// position, so that a line that changes cannot make two stations set up the same terminal.
type line struct {
	master *Master
	// given holds, by position, the address that the terminal got when it was last reset.
	given []uint16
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

// keepsAddress reports whether the address is the one by which the owner knows the terminal.
func (s *seat) keepsAddress() bool {
	return s.unique && s.owner != nil && s.address == s.owner.ranAt && (s.claimant == nil || s.claimant == s.owner)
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
		data := c.read(wire.RegAddress, 4)
		s := seat{address: le.Uint16(data), alias: le.Uint16(data[2:])}
		for _, t := range l.master.terminals {
			if t.address != 0 && t.address == s.address {
				s.user = t
			}
		}
		seats[position] = s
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
			if !s.keepsAddress() {
				s.address = l.freeAddress(position, seats)
			}
			c.atPosition(position)
			reset(c, s.address)
		}
		l.given[position] = s.address
		needsClock = needsClock || s.claimant != nil && s.claimant.Sync != nil
	}
	if needsClock {
		l.master.setClocks(c, seats)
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

// freeAddress avoids those of terminals that have moved along the line, or were replaced and may turn up again.
func (l *line) freeAddress(position int, seats []seat) uint16 {
	address := uint16(firstAddress + position)
	for slices.ContainsFunc(l.master.terminals, func(t *terminal) bool {
		return t.address == address || t.ranAt == address
	}) || slices.ContainsFunc(seats[position+1:], func(s seat) bool { return s.address == address && s.owner != nil }) ||
		slices.ContainsFunc(seats[:position], func(s seat) bool { return s.address == address }) {
		address += MaxTerminals
	}
	return address
}

// reset takes a terminal to INIT, and leaves nothing of an earlier set-up.
func reset(c *Conversation, address uint16) {
	c.write(wire.RegControl, byte(wire.Init|wire.Error), 0)
	c.offer(wire.RegFMMU, wire.MaxFMMUs*wire.FMMUSize)
	clearSyncManagers(c)
	c.offer(wire.RegSyncActivation, 2)
	c.offer(wire.RegErrorCounters, 8)
	c.write(wire.RegAddress, le.AppendUint16(nil, address)...)
	// A terminal without a processor would show the acknowledgement as an error.
	c.write(wire.RegControl, byte(wire.Init), 0)
}

func clearSyncManagers(c *Conversation) {
	// A sync manager takes no new set-up until it is off, which the first write brings about.
	c.offer(wire.RegSM, 2*wire.MaxSMs*wire.SMSize)
	c.offer(wire.RegSM, 2*wire.MaxSMs*wire.SMSize)
}
