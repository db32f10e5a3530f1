package rpc

import (
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/fplc-runtime/fplc/internal/fieldbus/profinet/wire"
)

// line joins a client to a server that answers with the request's blocks reversed.
type line struct {
	client Client
	server Server
	now    time.Duration
	// copies says how often the next packet arrives.
	copies  func() int
	pending []func()
	handled int
}

func newLine() *line {
	l := &line{copies: func() int { return 1 }}
	l.server.Handle = func(_ time.Duration, call *Call) {
		l.handled++
		call.Respond(0, reversed(call.Blocks))
	}
	toClient := l.carrier(func(p wire.Packet) { l.client.Receive(l.now, p) })
	l.client.Send = l.carrier(func(p wire.Packet) { l.server.Receive(l.now, p, toClient) })
	return l
}

func reversed(blocks []byte) []byte {
	blocks = slices.Clone(blocks)
	slices.Reverse(blocks)
	return blocks
}

func (l *line) carrier(arrive func(wire.Packet)) func(wire.Packet) {
	return func(p wire.Packet) {
		for range l.copies() {
			l.pending = append(l.pending, func() { arrive(p) })
		}
	}
}

func (l *line) call(blocks []byte) (response []byte, err error) {
	l.client.Call(wire.OpWrite, blocks, func(_ time.Duration, blocks []byte, outcome error) { response, err = blocks, outcome })
	for ; l.client.Pending() > 0; l.now += 100 * time.Millisecond {
		l.client.Tick(l.now)
		arriving := l.pending
		l.pending = nil
		for _, arrive := range arriving {
			arrive()
		}
	}
	return response, err
}

func TestCallOfAnySizeRunsOnceDespiteLossAndRepeats(t *testing.T) {
	const header = 20
	rapid.Check(t, func(t *rapid.T) {
		l, random := newLine(), rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		losses := 0
		l.copies = func() int {
			if losses < maxTries-1 && random.IntN(4) == 0 {
				losses++
				return 0
			}
			return 1 + random.IntN(6)/5
		}
		for call := 1; call <= 3; call++ {
			losses = 0
			blocks := make([]byte, rapid.IntRange(1, 5).Draw(t, "fragments")*wire.MaxFragment-header+rapid.IntRange(-1, 1).Draw(t, "over"))
			for i := range blocks {
				blocks[i] = byte(random.Uint32())
			}
			response, err := l.call(blocks)
			require.NoError(t, err)
			require.Equal(t, reversed(blocks), response)
			require.Equal(t, call, l.handled)
		}
	})
}

func TestCallsThatFail(t *testing.T) {
	for name, c := range map[string]struct {
		arrange func(*line)
		want    string
		after   time.Duration
	}{
		"silence":        {func(l *line) { l.copies = func() int { return 0 } }, "no answer", maxTries * repeatAfter},
		"working always": {func(l *line) { l.server.Handle = func(time.Duration, *Call) {} }, "no answer", longestCall},
		"another object": {func(l *line) { l.client.Object[0]++ }, "does not know the object", 0},
		"refused": {func(l *line) {
			l.server.Handle = func(_ time.Duration, call *Call) { call.Respond(wire.FailedWrite|wire.RecordBusy, nil) }
		}, "the device is busy", 0},
	} {
		l := newLine()
		c.arrange(l)
		_, err := l.call(nil)
		assert.ErrorContains(t, err, c.want, name)
		assert.InDelta(t, c.after, l.now, float64(time.Second), name)
	}
}

func TestAssemblyIsBounded(t *testing.T) {
	var a Assembly
	for fragment := range uint16(2 * wire.MaxCall / wire.MaxFragment) {
		a.Add(wire.Packet{Flags: wire.FlagFragment, Fragment: fragment, Body: make([]byte, wire.MaxFragment)})
	}
	assert.LessOrEqual(t, len(a.body), wire.MaxCall)
}
