package model

import (
	"maps"
	"math/bits"
	"slices"
	"time"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/evidence/prove/aig"
	"github.com/fplc-runtime/fplc/internal/evidence/prove/circuits"
)

// The model has no clock. Where a block keeps a reading of it, the 64 bits are a stamp: how many scans ago that
// was, and for each limit that the block compares that time with, whether it is reached. Those bits rise by way
// of a cut, so a proof can let a timer end at any moment, and never look at the count.
const (
	// ageBits count up to all ones, which stands for any number from there on.
	ageBits = 32
	// keptBit says that the stamp has not been set in this scan.
	keptBit = ageBits
	// The next bits say, for each of a standard timer's stamps in turn, that this one is known to be at least as old.
	firstOrder  = keptBit + 1
	mostOrdered = 4
	// The origin says where this scan has taken the stamp from. Now is 0.
	firstOrigin = firstOrder + mostOrdered
	originBits  = 6
	firstLimit  = firstOrigin + originBits
)

// clock is what is known of an instance's use of time.
type clock struct {
	t      *fblocks.Type
	limits []time.Duration
	// varies says that it has a limit that is no constant.
	varies bool
}

func (c *call) clock() *clock {
	if c.clocks[c.at] == nil {
		c.clocks[c.at], c.grew = &clock{t: c.t}, true
	}
	return c.clocks[c.at]
}

func (s *scan) scansIn(d time.Duration) uint64 { return uint64((d-1)/s.plan.Cycle + 1) }

func (s *scan) ageWidth(c *clock) int {
	if c.varies || len(c.limits) == 0 {
		return ageBits
	}
	return min(bits.Len64(s.scansIn(slices.Max(c.limits))), ageBits)
}

func (s *scan) eachStamp(each func(at int, c *clock, field circuits.Field)) {
	for _, at := range slices.Sorted(maps.Keys(s.clocks)) {
		for _, field := range circuits.Of(s.clocks[at].t).Fields {
			if field.IsStamp {
				each(at, s.clocks[at], field)
			}
		}
	}
}

// source is a stamp as the scan finds it, or the moment so long ago.
type source struct {
	field string
	ago   uint64
}

func (s *scan) origin(at int, from source) aig.Word {
	if !slices.Contains(s.sources[at], from) {
		s.sources[at] = append(s.sources[at], from)
	}
	// The stamps themselves are numbered first, and always fit.
	if number := slices.Index(s.sources[at], from) + 1; number < 1<<originBits {
		return aig.Const(uint64(number), originBits)
	}
	return s.g.Fresh(originBits)
}

func originOf(stamp aig.Word) aig.Word { return stamp[firstOrigin:firstLimit] }

func (s *scan) advanceClocks() {
	g := s.g
	s.eachStamp(func(at int, c *clock, field circuits.Field) {
		stamp := s.memory.load(at+field.Offset, 8)
		age := stamp[:s.ageWidth(c)]
		age = g.Count(age, g.All(age...).Not())
		next := age.Resize(64, false)
		next[keptBit] = aig.True
		copy(next[firstOrder:firstOrigin], stamp[firstOrder:])
		copy(next[firstOrigin:], s.origin(at, source{field: field.Name}))
		for i, limit := range c.limits {
			d := &Delay{Stamp: at + field.Offset, Limit: limit, Scans: s.scansIn(limit)}
			d.Ends = s.cut(g.Less(age, aig.Const(d.Scans, len(age)), false).Not(), at)
			next[firstLimit+i], s.Delays = g.Or(stamp[firstLimit+i], d.Ends), append(s.Delays, d)
			s.delaysOf[d.Stamp] = append(s.delaysOf[d.Stamp], d)
		}
		s.memory.store(at+field.Offset, next)
	})
	// What is older has reached a limit no later.
	s.eachStamp(func(at int, c *clock, field circuits.Field) {
		stamp := s.memory.load(at+field.Offset, 8)
		for j, other := range orderedStamps(c.t) {
			younger := s.memory.load(at+circuits.Of(c.t).Fields[other].Offset, 8)
			for i := range c.limits {
				stamp[firstLimit+i] = g.Or(stamp[firstLimit+i], g.And(stamp[firstOrder+j], younger[firstLimit+i]))
			}
		}
		for i, d := range s.delaysOf[at+field.Offset] {
			d.Over = stamp[firstLimit+i]
		}
		s.memory.store(at+field.Offset, stamp)
	})
}

// orderedStamps returns the fields whose order is kept. Without it a timer could end, and yet deny that it might have.
func orderedStamps(t *fblocks.Type) (fields []int) {
	for i, field := range circuits.Of(t).Fields {
		if field.IsStamp && t.FollowsInputs && len(fields) < mostOrdered {
			fields = append(fields, i)
		}
	}
	return fields
}

// isNoYounger returns a condition under which one moment is known to be at least as long ago as another.
func (c *call) isNoYounger(a, b int, known map[[2]int]aig.Lit) aig.Lit {
	if l, ok := known[[2]int{a, b}]; ok {
		return l
	}
	result := aig.False
	switch x, y := c.Nodes[a], c.Nodes[b]; {
	case a == b:
		result = aig.True
	case x.Op == circuits.If:
		result = c.g.If(c.word(x.A)[0], c.isNoYounger(x.B, b, known), c.isNoYounger(x.C, b, known))
	case y.Op == circuits.If:
		result = c.g.If(c.word(y.A)[0], c.isNoYounger(a, y.B, known), c.isNoYounger(a, y.C, known))
	case x.Op == circuits.Own && y.Op == circuits.Now:
		result = aig.True
	case x.Op == circuits.Own && y.Op == circuits.Own:
		if j := slices.Index(orderedStamps(c.t), int(y.K)); j >= 0 {
			result = c.value(a).Word[firstOrder+j]
		}
	}
	known[[2]int{a, b}] = result
	return result
}

// finishDelays says when each timer runs. Leaving out scans in which it does would cost only precision.
func (s *scan) finishDelays() {
	s.eachStamp(func(at int, c *clock, field circuits.Field) {
		pin := func(name string) aig.Lit { return s.memory.bit(at + PinOf(c.t, name).Offset) }
		inUse := aig.True
		switch c.t.Name + "." + field.Name {
		case "TON.start":
			inUse = s.g.And(pin("IN"), pin("Q").Not())
		case "TOF.start":
			inUse = s.g.And(pin("IN").Not(), pin("Q"))
		case "TP.start":
			inUse = pin("Q")
		case "SR_DO.faultSince":
			inUse = IsGood(s.g, s.memory.load(at+PinOf(c.t, "CAS_IN").Offset+1, 1)).Not()
		}
		stamp := s.memory.load(at+field.Offset, 8)
		s.Stamps[at] = append(s.Stamps[at], Stamp{at + field.Offset, originOf(stamp), s.origin(at, source{field: field.Name})})
		for i, d := range s.delaysOf[at+field.Offset] {
			d.Runs, d.Begins = s.g.And(inUse, stamp[firstLimit+i].Not()), stamp[keptBit].Not()
		}
	})
}

// reached returns whether the time since a stamp is at least a limit.
func (c *call) reached(stamp, limit aig.Word) aig.Lit {
	value, constant := limit.Value()
	clock, d := c.clock(), time.Duration(value)
	if constant && d <= 0 {
		return aig.True
	}
	if constant && !slices.Contains(clock.limits, d) && firstLimit+len(clock.limits) < 64 && c.scansIn(d) < 1<<ageBits {
		clock.limits, c.grew = append(clock.limits, d), true
	}
	if i := slices.Index(clock.limits, d); constant && i >= 0 {
		return stamp[firstLimit+i]
	}
	clock.varies, c.grew = true, c.grew || !clock.varies
	reached := c.cut(c.g.Less(c.exactly(stamp), limit, true).Not(), c.at)
	return c.guess(aig.Word{reached}, originOf(stamp), limit)[0]
}

func (c *call) exactly(stamp aig.Word) aig.Word {
	age := stamp[:c.ageWidth(c.clock())]
	exact := c.g.Mul(age.Resize(63, false), aig.Const(uint64(c.plan.Cycle), 63))
	if unknown := c.g.All(age...); unknown != aig.False {
		exact = c.g.Choose(unknown, c.g.Fresh(63), exact)
	}
	return exact.Resize(64, false)
}

// elapsed returns the time since a stamp as a number, which lies behind cuts.
func (c *call) elapsed(stamp aig.Word) aig.Word {
	key := keyOf(stamp)
	if c.elapsedTimes[key] == nil {
		time := c.exactly(stamp)
		for i, l := range time {
			if l > aig.True {
				time[i] = c.cut(l, c.at)
			}
		}
		c.elapsedTimes[key] = c.guess(time, originOf(stamp))
	}
	return c.elapsedTimes[key]
}

// stampBefore returns the stamp of some time ago.
func (c *call) stampBefore(ago aig.Word) aig.Word {
	width := c.ageWidth(c.clock())
	// A time that is not a known number of scans may be any.
	age, origin := c.g.Fresh(width), c.g.Fresh(originBits)
	if value, constant := ago.Value(); constant && int64(value) >= 0 && value%uint64(c.plan.Cycle) == 0 {
		age, origin = aig.Const(min(value/uint64(c.plan.Cycle), 1<<width-1), width), c.origin(c.at, source{ago: value})
	}
	stamp := age.Resize(64, false)
	copy(originOf(stamp), origin)
	for i, limit := range c.clock().limits {
		stamp[firstLimit+i] = c.g.Less(ago, aig.Const(uint64(limit), 64), true).Not()
	}
	return stamp
}

func (c *call) storedStamp(store circuits.Store) aig.Word {
	c.clock()
	if !c.value(store.Node).isMoment {
		panic("a private duration of " + c.t.Name + " is no reading of the clock")
	}
	kept := map[int]aig.Lit{}
	var isKept func(node int) aig.Lit
	isKept = func(node int) aig.Lit {
		if _, known := kept[node]; !known {
			if n := c.Nodes[node]; n.Op == circuits.If {
				kept[node] = c.g.If(c.word(n.A)[0], isKept(n.B), isKept(n.C))
			} else if n.Op == circuits.Own && int(n.K) == store.Field {
				kept[node] = c.value(node).Word[keptBit]
			}
		}
		return kept[node]
	}
	stamp := slices.Clone(c.value(store.Node).Word)
	stamp[keptBit] = isKept(store.Node)
	clear(stamp[firstOrder:firstOrigin])
	for j, other := range orderedStamps(c.t) {
		i := slices.IndexFunc(c.Own, func(s circuits.Store) bool { return s.Field == other })
		if i < 0 {
			panic("a call of " + c.t.Name + " sets only some of its readings of the clock")
		}
		if other != store.Field {
			stamp[firstOrder+j] = c.isNoYounger(store.Node, c.Own[i].Node, map[[2]int]aig.Lit{})
		}
	}
	return stamp
}
