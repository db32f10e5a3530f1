package profisafelog

import ps "github.com/fplc-runtime/fplc/profisafe"

// cursor is one direction's place in the sequence of monitoring numbers.
type cursor struct {
	seed ps.Seed
	// sequence is in use if exact is set. Otherwise the numbers come from the PDUs.
	sequence        ps.Sequence
	exact           bool
	number, earlier uint32
	// known counts how many of number and earlier belong to the running sequence.
	known int
}

// next returns the numbers that may follow, of which there are none if it cannot tell.
func (c cursor) next() []cursor {
	after := c
	after.earlier, after.known = c.number, min(c.known+1, 2)
	switch {
	case c.exact:
		after.sequence.Advance()
		after.number = after.sequence.Number()
	case c.seed == ps.Seed16 && c.known > 0:
		after.number = c.number%lastCount + 1
	case c.known == 2:
		// Each number is the top half of the sum of the two before, whose lower halves may carry.
		after.number = c.number + c.earlier
		carried := after
		carried.number++
		return []cursor{after, carried}
	default:
		return nil
	}
	return []cursor{after}
}

// learn takes a number from a PDU.
func (c cursor) learn(number uint32) cursor {
	return cursor{seed: c.seed, number: number, earlier: c.number, known: min(c.known+1, 2)}
}

// ahead finds the first of the next steps numbers that fits, and how far on it is.
func (c cursor) ahead(steps int, fits func(uint32) bool) (cursor, int) {
	if steps == 0 {
		return c, 0
	}
	for _, after := range c.next() {
		if fits(after.number) {
			return after, 1
		}
		if found, distance := after.ahead(steps-1, fits); distance > 0 {
			return found, distance + 1
		}
	}
	return c, 0
}

// reach is how far ahead it is worth looking. Guessed carries double the work at each step.
func (c cursor) reach() int {
	if c.exact || c.seed == ps.Seed16 {
		return 64
	}
	return 4
}
