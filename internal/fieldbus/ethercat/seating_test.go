package ethercat_test

import (
	"encoding/binary"
	"flag"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/channel"
	"github.com/fplc-runtime/fplc/internal/fieldbus/ethercat/slave"
	"github.com/fplc-runtime/fplc/internal/fieldbus/ethercat/wire"
)

var seatingSeeds = flag.Uint64("seating-seeds", 40, "how many lines TestStationsTakeOnlyTheirOwnTerminals disturbs")

const (
	// stations is as many as a terminal's two outputs can tell apart. Station n sends n+1.
	stations = 3
	nobody   = -1
	// glance is how old the master's view of the line may be when a station takes a terminal.
	glance = 5 * ms
)

// box is a physical terminal, and what the manual promises about it.
type box struct {
	*slave.Terminal
	*end
	// owner is the station that knows it, and ranFor the latest to run it. Both end with its power.
	owner, ranFor int
	// seenAt holds when it was last at each position, with -1 for out of the line.
	seenAt map[int]time.Duration
}

func (b *box) address() uint16 { return binary.LittleEndian.Uint16(b.Register(wire.RegAddress, 2)) }

// cabinet is a line of terminals of one type, with spares, that somebody keeps changing.
type cabinet struct {
	*rig
	random       *rand.Rand
	boxes, order []*box
	held         [stations]uint16
	taken        [stations]*box
	story        []string
	violation    string
}

func newCabinet(t *testing.T, terminal spec, seed uint64) *cabinet {
	c := &cabinet{rig: newRig(t), random: rand.New(rand.NewPCG(seed, 2))}
	for i := range 2 * stations {
		device := newEnd(t, terminal.at(i), channel.Device)
		require.NoError(t, c.line.Add(device.station, device.Handover))
		c.boxes = append(c.boxes, &box{c.line.At(i), device, nobody, nobody, map[int]time.Duration{}})
	}
	for i, b := range c.boxes {
		// A spare may have a station's alias, or one that no station has.
		if c.random.IntN(3) == 0 {
			b.station.Alias = uint16(1 + i)
			if i >= stations {
				b.station.Alias = uint16(1 + c.random.IntN(stations+1))
			}
			b.PowerOn()
		}
		if i < stations {
			host := newEnd(t, terminal.at(i).named(b.station.Alias), channel.Host)
			host.out[0], host.station.Update = byte(i+1), 5*ms
			require.NoError(t, c.master.Add(host.station, host.Handover))
			c.hosts, c.devices = append(c.hosts, host), append(c.devices, b.end)
		}
	}
	c.recable(slices.Clone(c.boxes[:stations]))
	return c
}

func (c *cabinet) recable(order []*box) {
	var terminals []*slave.Terminal
	var numbers []int
	for _, b := range order {
		terminals, numbers = append(terminals, b.Terminal), append(numbers, slices.Index(c.boxes, b))
	}
	c.order = order
	c.line.Recable(terminals)
	c.story = append(c.story, fmt.Sprint(c.now, " line ", numbers))
}

func (c *cabinet) powerCycle(b *box) {
	b.PowerOn()
	b.owner, b.ranFor = nobody, nobody
	c.story = append(c.story, fmt.Sprint(c.now, " power ", slices.Index(c.boxes, b)))
}

// disturb removes, inserts, swaps or replaces a terminal, cuts its power, or restores the project's order.
func (c *cabinet) disturb() {
	order, b := slices.Clone(c.order), c.boxes[c.random.IntN(len(c.boxes))]
	at, other := slices.Index(order, b), c.random.IntN(len(order))
	switch kind := c.random.IntN(6); {
	case kind == 0:
		c.powerCycle(b)
	case kind == 1:
		order = slices.Clone(c.boxes[:stations])
	case at < 0 && kind < 4:
		order = slices.Insert(order, c.random.IntN(len(order)+1), b)
	case at < 0:
		order[other] = b
	case kind < 4 && len(order) > 1:
		order = slices.Delete(order, at, at+1)
	default:
		order[at], order[other] = order[other], b
	}
	c.recable(order)
}

func (c *cabinet) expect(holds bool, format string, station int, b *box) {
	if !holds && c.violation == "" {
		c.violation = fmt.Sprintf("at %v "+format, c.now, station, slices.Index(c.boxes, b))
	}
}

// mayTake is the manual's rule. was tells whether a terminal counts as being at a position.
func (c *cabinet) mayTake(station int, b *box, was func(b *box, position int) bool) bool {
	alias := c.hosts[station].station.Alias
	rival := func(other *box) bool {
		return other != b && !was(other, -1) && (other.owner == station && alias == 0 || alias != 0 && other.station.Alias == alias)
	}
	if slices.ContainsFunc(c.boxes, rival) {
		return false
	}
	if alias != 0 {
		return b.station.Alias == alias
	}
	named := func(host *end) bool { return b.station.Alias != 0 && host.station.Alias == b.station.Alias }
	return was(b, station) && (b.owner == nobody || b.owner == station) && !slices.ContainsFunc(c.hosts, named)
}

// observe checks, before each frame, whom the stations have taken and whose outputs the terminals have.
func (c *cabinet) observe() {
	lately := func(b *box, position int) bool { at, ever := b.seenAt[position]; return ever && c.now-at <= glance }
	for station := range stations {
		address, runs := c.master.Holds(station)
		if address != c.held[station] {
			c.held[station], c.taken[station] = address, nil
			if at := slices.IndexFunc(c.boxes, func(b *box) bool { return b.address() == address }); address != 0 && at >= 0 {
				c.taken[station] = c.boxes[at]
				c.expect(c.mayTake(station, c.boxes[at], lately), "station %d took terminal %d", station, c.boxes[at])
			}
		}
		if b := c.taken[station]; runs && b != nil {
			for _, former := range c.boxes {
				if former.owner == station {
					former.owner = nobody
				}
			}
			if b.address() == address {
				b.owner, b.ranFor = station, station
			}
		}
	}
	for _, b := range c.boxes {
		b.seenAt[slices.Index(c.order, b)] = c.now
		b.scan()
		sender := int(b.in.Image[0]) - 1
		c.expect(sender == nobody || sender == b.ranFor, "the outputs of station %d are at terminal %d", sender, b)
	}
}

// settle requires that each station runs which has a terminal that it may take.
func (c *cabinet) settle() {
	c.run(2500 * ms)
	now := func(b *box, position int) bool { return slices.Index(c.order, b) == position }
	for station := range stations {
		for _, b := range c.order {
			c.expect(!c.mayTake(station, b, now) || c.hosts[station].Stats().Connected && c.taken[station] != nil &&
				c.taken[station].in.Image[0] == byte(station+1), "station %d does not run, though terminal %d is there", station, b)
		}
	}
}

func TestStationsTakeOnlyTheirOwnTerminals(t *testing.T) {
	terminal := plain(t)
	for seed := range *seatingSeeds {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			c, fuse := newCabinet(t, terminal, seed), 0
			// A branch that is plugged in shifts the line between any two frames, also within a survey.
			c.lose = func(back bool, datagrams []wire.Datagram) bool {
				if back {
					return false
				}
				c.observe()
				// The manual excepts the frame that gives a new terminal its address.
				naming := slices.ContainsFunc(datagrams, func(d wire.Datagram) bool {
					return d.Command() == wire.APWR && d.Register() == wire.RegAddress
				})
				if fuse > 0 && !naming {
					if fuse--; fuse == 0 {
						c.disturb()
					}
				}
				return false
			}
			for range 30 {
				if c.random.IntN(6) == 0 {
					order := c.order
					c.recable(nil)
					c.run(700 * ms)
					c.recable(order)
				}
				c.disturb()
				fuse = c.random.IntN(2) * c.random.IntN(60)
				c.run(time.Duration(1+c.random.IntN(300)) * ms)
				if fuse = 0; c.random.IntN(15) == 0 {
					c.settle()
				}
			}
			c.settle()
			// Whatever has happened, the project's order and a power cycle bring every station back.
			c.recable(slices.Clone(c.boxes[:stations]))
			for _, b := range c.boxes {
				c.powerCycle(b)
			}
			c.settle()
			require.Empty(t, c.violation, strings.Join(c.story, "; "))
			require.Empty(t, c.problems())
		})
	}
}
