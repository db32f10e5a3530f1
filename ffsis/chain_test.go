package ffsis

import (
	"bytes"
	"fmt"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/fplc-runtime/fplc/fblocks"
)

const chainLimit = 6

// queue is a channel that delays PDUs by whole macro cycles, and keeps the last one readable.
type queue struct {
	delay   uint32
	waiting []queued
	latest  []byte
}

type queued struct {
	due uint32
	pdu []byte
}

func (q *queue) carry(n uint32, pdu []byte) []byte {
	if pdu != nil {
		q.waiting = append(q.waiting, queued{n + q.delay, bytes.Clone(pdu)})
	}
	for len(q.waiting) > 0 && q.waiting[0].due <= n {
		q.latest, q.waiting = q.waiting[0].pdu, q.waiting[1:]
	}
	return q.latest
}

// chain is a sensor, a logic solver and a valve. The value that it carries is
// the cycle of the measurement, so a test knows the true age of what the valve uses.
type chain struct {
	sensor, solverOut *Publisher
	solverIn, valve   *Subscriber
	first, second     queue

	sensorHangs, solverHangs bool
	measured                 fblocks.Status
	atValve                  Input
}

func newChain(t require.TestingT, key uint32, window int) *chain {
	c := &chain{measured: fblocks.Good}
	c.sensor, c.solverIn = connected(t, Link{Key: key, Size: 4, StaleLimit: chainLimit, Window: window})
	c.solverOut, c.valve = connected(t, Link{Key: key + 1, Size: 4, StaleLimit: chainLimit, Window: window})
	return c
}

func (c *chain) step(n uint32) {
	var measurement, command []byte
	if !c.sensorHangs {
		measurement = c.sensor.Publish(at(n), c.measured, be.AppendUint32(nil, n))
	}
	if measurement = c.first.carry(n, measurement); !c.solverHangs {
		in := c.solverIn.Receive(at(n), measurement)
		command = c.solverOut.Forward(at(n), in, in.Status, in.Value)
	}
	c.atValve = c.valve.Receive(at(n), c.second.carry(n, command))
}

func (c *chain) open() bool { return c.atValve.Status.IsGood() }

func TestChainTripsWithinItsLimit(t *testing.T) {
	const struck, forEver = 20, 1000
	for name, strike := range map[string]func(*chain){
		"the sensor hangs":       func(c *chain) { c.sensorHangs = true },
		"the first link stops":   func(c *chain) { c.first.delay = forEver },
		"the logic solver hangs": func(c *chain) { c.solverHangs = true },
		"the second link stops":  func(c *chain) { c.second.delay = forEver },
		"each link is late, but within the limit": func(c *chain) {
			c.first.delay, c.second.delay = chainLimit-2, chainLimit-2
		},
	} {
		for _, window := range []int{0, chainLimit} {
			t.Run(fmt.Sprint(name, ", window ", window), func(t *testing.T) {
				hit, other := newChain(t, 0x100, window), newChain(t, 0x200, window)
				for n := uint32(1); n < 60; n++ {
					hit.step(n)
					other.step(n)
					require.True(t, other.open(), "cycle %d", n)
					require.Equal(t, n <= struck+chainLimit, hit.open(), "cycle %d", n)
					if n == struck {
						strike(hit)
					}
				}
				require.Equal(t, fblocks.BadBlackChannel, hit.atValve.Status)
			})
		}
	}
}

func TestChainActsOnADemand(t *testing.T) {
	c := newChain(t, 0x100, chainLimit)
	c.first.delay, c.second.delay = 1, 2
	for n := uint32(1); n < 30; n++ {
		if n == 20 {
			c.measured = fblocks.InitiateFaultState
		}
		c.step(n)
		require.Equal(t, n >= 1+3 && n < 20+3, c.open(), "cycle %d", n)
	}
	require.Equal(t, fblocks.InitiateFaultState, c.atValve.Status)
}

func TestChainCountsTheTrueAge(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		c, n := newChain(t, 0x100, chainLimit), uint32(0xFFFF-30)
		for range 20 {
			c.first.delay, c.second.delay = rapid.Uint32Range(0, 5).Draw(t, "first"), rapid.Uint32Range(0, 5).Draw(t, "second")
			hanging := rapid.IntRange(0, 7).Draw(t, "hanging")
			c.sensorHangs, c.solverHangs = hanging == 1, hanging == 2
			for range rapid.IntRange(1, 8).Draw(t, "cycles") {
				n++
				if c.step(n); c.open() {
					require.Equal(t, int(n-be.Uint32(c.atValve.Value)), c.atValve.StaleCount)
					require.LessOrEqual(t, c.atValve.StaleCount, chainLimit)
				}
			}
		}
	})
}
