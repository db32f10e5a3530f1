package kernel

import (
	"bytes"
	"slices"

	"github.com/fplc-runtime/fplc/internal/kernel/flatmem"
)

// scansPerSelfTest is how often the comparator must find a difference that was planted.
const scansPerSelfTest = 64

// flaw is a reason to trust no core. Its words come later, once the outputs are safe.
type flaw struct {
	kind flawKind
	// at is an offset in what differs, or the index of a station.
	at   int
	text string
}

type flawKind uint8

const (
	noFlaw flawKind = iota
	otherCondition
	otherMemory
	otherPDU
	otherRecords
	otherCause
	blindComparator
	damagedCode
	otherDigest
	missingDigest
)

func (f flaw) found() bool { return f.kind != noFlaw }

// condition is a core's state outside its memory and its connections, in the order of conditionNames.
type condition [len(conditionNames)]uint64

var conditionNames = [...]string{
	"the runtime's state", "the shutdown", "Configure in Run", "the time", "the count of scans",
	"the restart", "the clearing of latches", "the scans since a signal came back", "the number of changed parameters",
}

func (k *core) noteCondition() {
	number := func(is bool) uint64 {
		if is {
			return 1
		}
		return 0
	}
	k.condition = condition{
		uint64(k.status.State), number(k.status.Ending), number(k.status.ConfiguringInRun), uint64(k.cycle.Now), k.logicScans,
		number(k.restarted), number(k.clearAsked), k.sinceReturn, uint64(len(k.parameters)),
	}
}

// pair is the same octets of two cores, and base their offset in the whole of their kind.
type pair struct {
	kind          flawKind
	base          int
	first, second []byte
}

// comparator finds where two cores differ. What the safety layers keep for themselves
// shows in their PDUs, or in the signals and pins that they set.
type comparator struct {
	first, second *core
	pairs         []pair
	// checks counts its runs, and selects what the self-test plants.
	checks uint64
}

func newComparator(first, second *core) comparator {
	pairs := []pair{{otherCondition, 0, flatmem.Octets(first.condition[:]), flatmem.Octets(second.condition[:])}}
	for _, part := range first.state() {
		pairs = append(pairs, pair{otherMemory, part.Offset, part.Of(first.machine.State()), part.Of(second.machine.State())})
	}
	pairs = append(pairs, pair{otherPDU, 0, first.outgoing, second.outgoing})
	return comparator{first: first, second: second, pairs: slices.DeleteFunc(pairs, func(p pair) bool { return len(p.first) == 0 })}
}

func (c *comparator) check() flaw {
	found := c.compare()
	if !found.found() && c.checks%scansPerSelfTest == 0 && !c.findsPlanted(c.checks/scansPerSelfTest) {
		found.kind = blindComparator
	}
	c.checks++
	return found
}

func (c *comparator) compare() flaw {
	for i := range c.pairs {
		if p := &c.pairs[i]; !bytes.Equal(p.first, p.second) {
			return flaw{kind: p.kind, at: p.base + firstDifference(p.first, p.second)}
		}
	}
	for i := range c.first.taps {
		if !slices.EqualFunc(c.first.taps[i].records, c.second.taps[i].records, sameRecord) {
			return flaw{kind: otherRecords, at: i}
		}
	}
	if c.first.status.Cause != c.second.status.Cause {
		return flaw{kind: otherCause}
	}
	return flaw{}
}

// findsPlanted inverts one bit of the second core for a moment. The pairs take turns, and the bit wanders through each.
func (c *comparator) findsPlanted(round uint64) bool {
	const stride = 2654435761 // a prime, so every bit has its turn
	p := &c.pairs[round%uint64(len(c.pairs))]
	bit := int(round / uint64(len(c.pairs)) * stride % uint64(8*len(p.second)))
	p.second[bit/8] ^= 1 << (bit % 8)
	found := c.compare()
	p.second[bit/8] ^= 1 << (bit % 8)
	return found == flaw{kind: p.kind, at: p.base + bit/8}
}

// firstDifference halves its way there, as a self-test must not take much longer than a comparison.
func firstDifference(a, b []byte) (at int) {
	for size := len(a); size > 1; {
		if half := size / 2; bytes.Equal(a[at:at+half], b[at:at+half]) {
			at, size = at+half, size-half
		} else {
			size = half
		}
	}
	return at
}
