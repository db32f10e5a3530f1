package fhost

import (
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	ps "github.com/fplc-runtime/fplc/profisafe"
)

func TestNewDeviceFaultWithdrawsRequestAndEdge(t *testing.T) {
	b := newBench(t, config()).running()
	b.scan(b.answer(ps.StatusDeviceFault))
	b.scan(b.answer(0))
	require.True(t, b.status.AckRequest)
	b.control.Acknowledge = true // pressed during the second fault, and held
	b.scan(b.answer(ps.StatusDeviceFault))
	assert.False(t, b.status.AckRequest)
	for range 3 {
		b.scan(b.answer(0))
		b.requireFailSafe()
	}
}

func TestOneAcknowledgementCoversADeviceFaultAndACRCError(t *testing.T) {
	b := newBench(t, config()).running()
	b.scan(b.answer(ps.StatusDeviceFault))
	b.scan(damaged(b.answer(0)))
	b.scan(b.answer(0))
	assert.False(t, b.status.Connected, "the answer to a reset proves nothing")
	b.control.Acknowledge = true
	b.scan(b.answer(0))
	b.requireProcessValues()
}

func TestSendMayComeFirstAndIntoALongerBuffer(t *testing.T) {
	b := newBench(t, config())
	long := make([]byte, len(b.sent)+3)
	b.host.Send(b.now, []byte{9}, Control{}, long)
	assert.Equal(t, []string{"T1", "T2"}, b.fired)
	assert.Equal(t, []byte{0, 0, 0}, long[copy(b.sent, long):])
	b.follow()
}

func TestReceiveWithoutSendIsALostPDU(t *testing.T) {
	b := newBench(t, config()).running()
	answer := b.answer(0)
	b.fired = nil
	b.host.Receive(b.now, answer, Control{}, b.inputs)
	b.host.Receive(b.now, answer, Control{}, b.inputs)
	b.host.Receive(b.now+watchdog, nil, Control{}, b.inputs)
	assert.Equal(t, "T6 T4 T5 T7 T8 T5 T12 T13", strings.Join(b.fired, " "))
}

func TestSecondWatchdogDoesNotExtendTheDelay(t *testing.T) {
	c := config()
	c.Delay, c.Parameters.SecondWatchdogMillis = watchdog, 1000
	b := newBench(t, c).running()
	b.now += watchdog
	require.Equal(t, "T12", b.scan(nil))
	b.now, b.control.SecondWatchdog = b.now+watchdog, true
	assert.Equal(t, "T13 T15", b.scan(nil))
}

func TestLoopBackAfterAFaultIsNamedUntilItEnds(t *testing.T) {
	b := newBench(t, config()).faulted()
	for _, want := range []Fault{LoopBack, Timeout} {
		for range 3 {
			if want == LoopBack {
				b.scan(b.sent)
			}
			b.scan(b.sign(&b.sequence, 0))
			b.now += watchdog
			b.scan(nil)
		}
		assert.Equal(t, want, b.status.Fault)
	}
}

func TestLateLoopBackIsNamedToo(t *testing.T) {
	c := config()
	c.Parameters.Seed = ps.Seed32
	b := newBench(t, c).running()
	earlier := append([]byte(nil), b.sent...)
	b.scan(b.answer(0))
	b.scan(earlier)
	b.requireReset(LoopBack)
}

func TestBasicProtocolIgnoresBit7AndHasNoChannelPassivation(t *testing.T) {
	c := config()
	c.Basic = true
	b := newBench(t, c).running()
	b.scan(b.answer(ps.StatusLoopBack))
	b.requireProcessValues()

	c.Parameters.ChannelPassivation = true
	_, err := New(c)
	assert.ErrorContains(t, err, "BP needs")
}

func TestChannelBitsRestUnlessAsked(t *testing.T) {
	c := config()
	c.Parameters.ChannelPassivation = true
	b := newBench(t, c).running()
	assert.False(t, b.status.ChannelAckRequest)
	assert.Zero(t, b.sentBits()&ps.ControlChannelAck)
}

func TestPromptOverridesOAReq(t *testing.T) {
	for prompt, want := range map[Prompt][2]bool{PromptByDriver: {false, true}, PromptOn: {true, true}, PromptOff: {false, false}} {
		b := newBench(t, config()).faulted()
		b.control.Prompt = prompt
		b.scan(nil)
		before := b.sentBits()&ps.ControlAckRequest != 0
		b.scan(b.answer(0))
		assert.Equal(t, want, [2]bool{before, b.sentBits()&ps.ControlAckRequest != 0})
		b.requireFailSafe()
	}
}

func TestSILMonitorCountsEveryCorruptedPDUAndNothingElse(t *testing.T) {
	const period = 50 * time.Millisecond
	// tolerated has another host of the same function start, and meet an event, once a period has passed.
	tolerated := func(period time.Duration, event func(*bench)) bool {
		c := config()
		c.Monitor = NewSILMonitor(period)
		b, other := newBench(t, c).running(), newBench(t, c)
		b.now += period + 1
		other.now = b.now
		event(other)
		b.scan(damaged(b.oldAnswer(0)))
		return b.status.Valid
	}
	start := func(b *bench) { b.running() }
	assert.True(t, tolerated(period, start), "only the first start counts")
	assert.False(t, tolerated(0, start))
	assert.True(t, tolerated(period, func(b *bench) { b.running().scan(b.answer(ps.StatusTimeout)) }))
	assert.False(t, tolerated(period, func(b *bench) {
		b.running().scan(b.answer(ps.StatusTimeout))
		b.scan(damaged(b.answer(0)))
	}), "T18 counts")
}
