package profisafe_test

import (
	"bytes"
	"encoding/binary"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/fplc-runtime/fplc/fdevice"
	"github.com/fplc-runtime/fplc/fhost"
	ps "github.com/fplc-runtime/fplc/profisafe"
)

// Times in this file are ticks of one millisecond.
const watchdogTicks = 100

// wire is one direction of a channel, and knows all that was sent on it.
type wire struct {
	flying []flight
	// resets holds, for each tick at which a value was sent, how often the host had reset by then.
	resets map[int]int
	tag    byte
}

type flight struct {
	due int
	pdu []byte
}

// weather is how a channel misbehaves. The shares are per PDU.
type weather struct {
	loss, repeats, damage float64
	delay                 int
}

type world struct {
	*pair
	seed                 uint64
	random               *rand.Rand
	weather              weather
	down, up             wire
	tick, resets         int
	hostRate, deviceRate int
	hostStatus           fhost.Status
	deviceStatus         fdevice.Status
	// stopped says that the host has seen an error that nobody has acknowledged.
	stopped bool
}

func (w *world) send(on *wire, pdu []byte) {
	for first := true; first && w.random.Float64() >= w.weather.loss || w.random.Float64() < w.weather.repeats; first = false {
		f := flight{w.tick + w.random.IntN(w.weather.delay+1), bytes.Clone(pdu)}
		if w.random.Float64() < w.weather.damage {
			f.pdu[w.random.IntN(len(pdu))] ^= byte(1 + w.random.IntN(255))
		}
		on.flying = append(on.flying, f)
	}
}

// receive returns the PDU that arrived last, or nil.
func (w *world) receive(on *wire) (pdu []byte) {
	latest := 0
	on.flying = slices.DeleteFunc(on.flying, func(f flight) bool {
		if f.due <= w.tick && f.due >= latest {
			latest, pdu = f.due, f.pdu
		}
		return f.due <= w.tick
	})
	return pdu
}

func stamp(tag byte, tick int) []byte {
	return binary.BigEndian.AppendUint32([]byte{tag, byte(tick * 37)}, uint32(tick))
}

func (w *world) value(on *wire) []byte {
	on.resets[w.tick] = w.resets
	return stamp(on.tag, w.tick)
}

// check requires zeros, or a value that the peer has sent and that is not stale.
func (w *world) check(on *wire, valid bool, data []byte) {
	if !valid {
		if !ps.IsZero(data) {
			w.Fatalf("seed %d, tick %d: % x is left in fail-safe data", w.seed, w.tick, data)
		}
		return
	}
	tick := int(binary.BigEndian.Uint32(data[2:]))
	resets, sent := on.resets[tick]
	// Numbers start again at a reset, so a PDU that outlives one can fit by chance (7.3.1).
	stale := w.tick-tick > 2*watchdogTicks+w.hostRate+w.deviceRate && resets == w.resets
	if !sent || stale || !bytes.Equal(data, stamp(on.tag, tick)) {
		w.Fatalf("seed %d, tick %d: % x is wrong or stale", w.seed, w.tick, data)
	}
}

func (w *world) run(ticks int) {
	for range ticks {
		w.tick++
		now := time.Duration(w.tick) * time.Millisecond
		if w.tick%w.hostRate == 0 {
			w.hostStatus = *w.host.Receive(now, w.receive(&w.up), w.control, w.inputs)
			w.check(&w.up, w.hostStatus.Valid, w.inputs)
			w.stopped = w.stopped && !w.control.Acknowledge || w.hostStatus.Fault != fhost.NoFault
			w.host.Send(now, w.value(&w.down), w.control, w.pair.down)
			if w.stopped && (w.hostStatus.Valid || !ps.IsZero(w.pair.down[:6])) {
				w.Fatalf("seed %d, tick %d: process values without an acknowledgement", w.seed, w.tick)
			}
			w.send(&w.down, w.pair.down)
		}
		if w.tick%w.deviceRate == 0 {
			w.deviceStatus = *w.device.Receive(now, w.receive(&w.down), fdevice.Control{}, w.outputs)
			w.check(&w.down, w.deviceStatus.Valid, w.outputs)
			w.device.Send(w.value(&w.up), fdevice.Control{}, w.pair.up)
			w.send(&w.up, w.pair.up)
		}
	}
}

func (w *world) storm() {
	share := func(most float64) float64 { return float64(w.random.IntN(2)) * most * w.random.Float64() }
	w.weather = weather{loss: min(share(1.3), 1), repeats: share(0.6), damage: share(0.1), delay: int(share(3 * watchdogTicks))}
	for range 8 {
		w.control.Acknowledge = w.random.IntN(3) == 0
		switch w.random.IntN(40) {
		case 0:
			w.deviceOn()
			w.resets++
		case 1:
			w.hostOn()
			w.resets, w.stopped = w.resets+1, false
		}
		w.run(w.random.IntN(watchdogTicks))
	}
}

func (w *world) calm() {
	w.weather, w.control.Acknowledge = weather{}, false
	w.run(12 * watchdogTicks)
	w.control.Acknowledge = true
	w.run(2 * watchdogTicks)
	if !w.hostStatus.Valid || !w.deviceStatus.Valid {
		w.Fatalf("seed %d, tick %d: no way back: host %+v, device %+v", w.seed, w.tick, w.hostStatus, w.deviceStatus)
	}
}

func TestUnrelatedRatesOverABadChannel(t *testing.T) {
	fired := map[ps.Transition]bool{}
	for seed := range uint64(300) {
		p := parameters(ps.Seed(seed % 2))
		p.WatchdogMillis = watchdogTicks
		random := rand.New(rand.NewPCG(seed, 0))
		w := &world{
			pair: newPair(t, p, 6, 6), seed: seed, random: random, hostRate: 1 + random.IntN(23), deviceRate: 1 + random.IntN(23),
			down: wire{tag: 'h', resets: map[int]int{}}, up: wire{tag: 'd', resets: map[int]int{}},
		}
		w.trace = func(t ps.Transition) {
			fired[t] = true
			if slices.Contains([]ps.Transition{10, 11, 13, 14, 18, 20}, t) {
				w.resets++
			}
		}
		w.hostOn().deviceOn()
		for range 5 {
			w.storm()
			w.calm()
		}
	}
	for transition := range ps.Transition(36) {
		// T9 needs a stored fault and T36 a second watchdog, which have tests of their own.
		assert.Equal(t, transition != 0 && transition != 9, fired[transition], "%v", transition)
	}
}
