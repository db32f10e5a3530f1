package fhost

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	ps "github.com/fplc-runtime/fplc/profisafe"
)

const watchdog = 100 * time.Millisecond

// bench plays the device by hand, so that these tests do not rest on package fdevice.
type bench struct {
	*testing.T
	host            *Host
	now             time.Duration
	control         Control
	status          Status
	inputs, sent    []byte
	fired           []string
	sequence, older ps.Sequence
	toggle, reset   ps.StatusByte
	value           byte
}

func config() Config {
	return Config{Parameters: ps.Parameters{Source: 1, Destination: 2, WatchdogMillis: 100, SIL: ps.SIL3}, InputSize: 1, OutputSize: 1}
}

func newBench(t *testing.T, c Config) *bench {
	b := &bench{T: t, now: time.Hour, inputs: []byte{0xEE}, sequence: ps.NewSequence(c.Parameters), toggle: ps.StatusToggle, value: 7}
	c.Trace = func(t ps.Transition) { b.fired = append(b.fired, t.String()) }
	var err error
	b.host, err = New(c)
	require.NoError(t, err)
	b.sent = make([]byte, b.host.OutputPDUSize())
	return b
}

// scan runs one cycle and returns the transitions.
func (b *bench) scan(pdu []byte) string {
	b.fired = nil
	b.status = *b.host.Receive(b.now, pdu, b.control, b.inputs)
	b.host.Send(b.now, []byte{9}, b.control, b.sent)
	return strings.Join(b.fired, " ")
}

// follow takes the host's latest PDU as a device would, and requires that it verifies.
func (b *bench) follow() {
	b.Helper()
	if toggle := ps.StatusByte(b.sent[1]) & ps.StatusToggle; toggle != b.toggle || b.sentBits()&ps.ControlReset != 0 {
		b.older, b.toggle, b.reset = b.sequence, toggle, 0
		if b.sequence.Advance(); b.sentBits()&ps.ControlReset != 0 {
			b.sequence.Reset()
			b.reset = ps.StatusReset
		}
	}
	require.True(b, b.sequence.Verify(ps.ToDevice, b.sent))
}

func (b *bench) sign(s *ps.Sequence, flags ps.StatusByte) []byte {
	pdu := make([]byte, b.host.InputPDUSize())
	pdu[0], pdu[1] = b.value, byte(flags)
	s.Sign(ps.ToHost, pdu)
	return pdu
}

func (b *bench) answer(flags ps.StatusByte) []byte {
	b.Helper()
	b.follow()
	return b.sign(&b.sequence, flags|b.toggle|b.reset)
}

func (b *bench) oldAnswer(flags ps.StatusByte) []byte {
	b.follow()
	return b.sign(&b.older, flags|b.toggle^ps.StatusToggle)
}

func (b *bench) sentBits() ps.ControlByte { return ps.ControlByte(b.sent[1]) }

func damaged(pdu []byte) []byte { pdu[0] ^= 1; return pdu }

func (b *bench) running() *bench {
	b.scan(nil)
	b.scan(b.answer(0))
	b.scan(b.answer(0))
	b.requireProcessValues()
	return b
}

func (b *bench) faulted() *bench {
	b.running().scan(damaged(b.answer(0)))
	return b
}

func (b *bench) requireProcessValues() {
	b.Helper()
	require.True(b, b.status.Valid)
	require.Equal(b, []byte{b.value, 9}, []byte{b.inputs[0], b.sent[0]})
	require.Zero(b, b.sentBits()&(ps.ControlFailSafe|ps.ControlReset|ps.ControlAckRequest))
}

func (b *bench) requireFailSafe() {
	b.Helper()
	require.False(b, b.status.Valid)
	require.Equal(b, []byte{0, 0}, []byte{b.inputs[0], b.sent[0]})
	require.NotZero(b, b.sentBits()&ps.ControlFailSafe)
}

// requireReset checks the action that the transitions into state 8 share.
func (b *bench) requireReset(fault Fault) {
	b.Helper()
	b.requireFailSafe()
	require.Equal(b, Status{Fault: fault, StoredFault: true}, b.status)
	require.Equal(b, ps.ControlReset, b.sentBits()&(ps.ControlReset|ps.ControlAckRequest))
	b.follow()
	require.Equal(b, 9, b.host.State())
}

func eachSeed(t *testing.T, test func(*bench)) {
	for _, seed := range []ps.Seed{ps.Seed16, ps.Seed32} {
		c := config()
		c.Parameters.Seed = seed
		t.Run(fmt.Sprint("seed ", uint8(seed)), func(t *testing.T) { test(newBench(t, c)) })
	}
}

func TestT1T2StartWithFailSafeValues(t *testing.T) {
	eachSeed(t, func(b *bench) {
		assert.Equal(b, 1, b.host.State())
		assert.Equal(b, "T1 T2", b.scan(nil))
		b.requireFailSafe()
		b.follow()
		assert.Equal(b, ps.ControlToggle|ps.ControlFailSafe, b.sentBits()&^ps.ControlLoopCheck)
		assert.Equal(b, 3, b.host.State())
	})
}

func TestT3T4T5FirstAnswer(t *testing.T) {
	eachSeed(t, func(b *bench) {
		b.scan(nil)
		for _, ignored := range [][]byte{
			b.sign(&b.sequence, 0), b.answer(ps.StatusReset), make([]byte, len(b.sent)), b.answer(0)[1:], append(b.answer(0), 1),
		} {
			assert.Empty(b, b.scan(ignored))
		}
		assert.Equal(b, "T3 T4 T5", b.scan(b.answer(ps.StatusFailSafe)))
		assert.Equal(b, Status{Connected: true, Fresh: true, DeviceFailSafe: true}, b.status)
		assert.Equal(b, []byte{0, 9}, []byte{b.inputs[0], b.sent[0]}, "FVi, but PVo")
	})
}

func TestT6NewAnswerRestartsTheTimer(t *testing.T) {
	eachSeed(t, func(b *bench) {
		for b.running(); b.value < 40; b.value++ { // past the counter's wrap
			b.now += watchdog - 1
			require.Equal(b, "T6 T4 T5", b.scan(b.answer(0)))
			b.requireProcessValues()
		}
	})
}

func TestT7T8OldAnswerBringsDataButNoTime(t *testing.T) {
	eachSeed(t, func(b *bench) {
		b.running().value = 8
		b.now += watchdog - 1
		assert.Equal(b, "T7 T8 T5", b.scan(b.oldAnswer(0)))
		b.requireProcessValues()
		assert.False(b, b.status.Fresh)
		b.now++
		assert.Equal(b, "T12 T13 T15", b.scan(b.oldAnswer(0)))
	})
}

func TestT9StoredFault(t *testing.T) {
	c := config()
	c.StoredFault = true
	b := newBench(t, c)
	b.control.Acknowledge = true
	assert.Equal(t, "T9 T15", b.scan(nil))
	b.requireReset(Stored)
	assert.NotZero(t, b.sentBits()&ps.ControlToggle)
	for range 5 {
		assert.Equal(t, "T16 T19 T15", b.scan(b.answer(0)))
	}
}

func TestT10NoFirstAnswer(t *testing.T) {
	eachSeed(t, func(b *bench) {
		b.scan(nil)
		b.now += watchdog
		assert.Equal(b, "T10 T15", b.scan(nil))
		b.requireReset(Timeout)
		assert.Zero(b, b.sentBits()&ps.ControlToggle)
	})
}

// badAnswers gives each of FAULTS to a running host.
func badAnswers(t *testing.T, answer func(*bench, ps.StatusByte) []byte, want string) {
	for flags, fault := range map[ps.StatusByte]Fault{0: Corrupt, ps.StatusCRCError: DeviceCorrupt, ps.StatusTimeout: DeviceTimeout} {
		eachSeed(t, func(b *bench) {
			pdu, before := answer(b.running(), flags), b.sentBits()
			if fault == Corrupt {
				damaged(pdu)
			}
			assert.Equal(b, want, b.scan(pdu))
			assert.NotZero(b, (before^b.sentBits())&ps.ControlToggle)
			b.requireReset(fault)
		})
	}
}

func TestT11BadNewAnswer(t *testing.T) { badAnswers(t, (*bench).answer, "T6 T11 T15") }
func TestT14BadOldAnswer(t *testing.T) { badAnswers(t, (*bench).oldAnswer, "T7 T14 T15") }

func TestT12T13AnswerAtTheDeadlineIsTooLate(t *testing.T) {
	eachSeed(t, func(b *bench) {
		b.running().now += watchdog
		assert.Equal(b, "T12 T13 T15", b.scan(b.answer(0)))
		b.requireReset(Timeout)
	})
}

func TestT12T13DelayPutsOffOnlyTheStoring(t *testing.T) {
	c := config()
	c.Delay = time.Second
	b := newBench(t, c).running()
	b.now += watchdog
	assert.Equal(t, "T12", b.scan(nil))
	b.now += time.Second - 1
	assert.Empty(t, b.scan(b.answer(0)))
	b.requireFailSafe()
	assert.Equal(t, Status{Fault: Timeout}, b.status)
	assert.Equal(t, 11, b.host.State())
	b.now++
	assert.Equal(t, "T13 T15", b.scan(nil))
	b.requireReset(Timeout)
}

func TestT15T16T19AskForAnAcknowledgement(t *testing.T) {
	eachSeed(t, func(b *bench) {
		b.faulted().follow()
		assert.Empty(b, b.scan(b.sign(&b.sequence, b.toggle)), "cons_nr_R is missing")
		assert.Empty(b, b.scan(b.sign(&b.sequence, b.toggle^ps.StatusToggle|ps.StatusReset)), "the toggle is old")
		assert.Equal(b, "T16 T19 T15", b.scan(b.answer(0)))
		assert.Equal(b, Corrupt, b.status.Fault, "the answer to a reset proves nothing")
		assert.Equal(b, "T16 T19 T15", b.scan(b.answer(0)))
		b.requireFailSafe()
		assert.Equal(b, Status{AckRequest: true, StoredFault: true, Connected: true, Fresh: true}, b.status)
		assert.Equal(b, ps.ControlAckRequest, b.sentBits()&(ps.ControlAckRequest|ps.ControlReset))
	})
}

func TestT17NeedsARisingEdge(t *testing.T) {
	eachSeed(t, func(b *bench) {
		b.control.Acknowledge = true
		b.faulted()
		for range 20 {
			require.Equal(b, "T16 T19 T15", b.scan(b.answer(0)), "a held button")
		}
		b.control.Acknowledge = false
		b.scan(b.answer(0))
		b.control.Acknowledge = true
		assert.Equal(b, "T16 T17 T5", b.scan(b.answer(0)))
		b.requireProcessValues()
		assert.Equal(b, Status{Valid: true, Connected: true, Fresh: true}, b.status)
	})
}

func TestT18T20NewFaultWithdrawsRequestAndEdge(t *testing.T) {
	for want, fault := range map[string]Fault{"T16 T18 T15": DeviceCorrupt, "T20 T15": Timeout} {
		eachSeed(t, func(b *bench) {
			b.faulted().scan(b.answer(0))
			b.scan(b.answer(0))
			b.control.Acknowledge = true
			if fault == Timeout {
				b.now += watchdog
			}
			assert.Equal(b, want, b.scan(b.answer(ps.StatusCRCError)))
			b.requireReset(fault)
			assert.Equal(b, "T16 T19 T15", b.scan(b.answer(0)))
			assert.Equal(b, "T16 T19 T15", b.scan(b.answer(0)))
		})
	}
}

func TestFirstCauseStandsUntilAnotherPersists(t *testing.T) {
	b := newBench(t, config()).faulted()
	for _, want := range []Fault{Corrupt, Corrupt, Timeout} {
		b.now += watchdog
		b.scan(nil)
		assert.Equal(t, want, b.status.Fault)
	}
}

func TestLoopBackByProtocol(t *testing.T) {
	eachSeed(t, func(b *bench) {
		b.running()
		assert.Equal(b, len(b.sent) == 5, b.sentBits()&ps.ControlLoopCheck != 0, "only LP sets bit 7")
		b.scan(b.sent)
		b.requireReset(LoopBack)
	})
	c := config()
	c.Basic = true
	b := newBench(t, c).running()
	assert.Zero(t, b.sentBits()&ps.ControlLoopCheck)
	b.scan(b.sent)
	assert.True(t, b.status.Valid, "BP cannot tell, which is why Table 30 restricts it")

	c = config()
	c.Parameters.Seed = ps.Seed32
	b = newBench(t, c).running()
	b.scan(b.answer(ps.StatusLoopBack))
	b.requireProcessValues() // under XP bit 7 is reserved
}

func TestActivateFVActsAtOnceAndNeedsNoAcknowledgement(t *testing.T) {
	b := newBench(t, config()).running()
	b.host.Send(b.now, []byte{9}, Control{FailSafe: true}, b.sent)
	b.scan(nil)
	b.requireFailSafe()
	b.scan(b.answer(0))
	b.requireProcessValues()
	b.control.FailSafe = true
	b.scan(nil)
	b.requireFailSafe()
	b.scan(b.answer(0))
	b.requireFailSafe()
}

func TestDeviceFaultPassivatesUntilAcknowledged(t *testing.T) {
	b := newBench(t, config()).running()
	b.control.Acknowledge = true
	assert.Equal(t, "T6 T4 T5", b.scan(b.answer(ps.StatusDeviceFault|ps.StatusIParOK)))
	b.requireFailSafe()
	assert.Equal(t, Status{Connected: true, Fresh: true, DeviceFault: true}, b.status, "iPar_OK_S holds its value")
	for _, b.control.Acknowledge = range []bool{true, true, false} {
		b.scan(b.answer(0))
		b.requireFailSafe()
		assert.True(t, b.status.AckRequest)
	}
	b.control.Acknowledge = true
	b.scan(b.answer(0))
	b.requireProcessValues()
}

func TestSignalsOfClause61ReachTheirBits(t *testing.T) {
	for _, granular := range []bool{false, true} {
		c := config()
		c.Parameters.ChannelPassivation = granular
		b := newBench(t, c).running()
		b.control = Control{IParEnable: true, ChannelAck: true, SecondWatchdog: true}
		b.scan(b.answer(ps.StatusIParOK))
		assert.True(t, b.status.IParOK)
		assert.EqualValues(t, 0x09, b.sentBits()&0x1F)
		assert.Equal(t, granular, b.sentBits()&0x40 != 0)
		b.scan(b.answer(0x02))
		assert.Equal(t, Status{Valid: granular, ChannelAckRequest: granular, DeviceFault: !granular, IParOK: !granular, Connected: true, Fresh: true}, b.status)
	}
}

func TestSecondWatchdogExtendsOnceOnly(t *testing.T) {
	c := config()
	c.Parameters.SecondWatchdogMillis = 1000
	wait := func(b *bench, d time.Duration) bool {
		b.now += d
		b.scan(b.answer(0))
		return b.status.Valid
	}
	during := func(c Config) *bench {
		b := newBench(t, c).running()
		b.control.SecondWatchdog = true
		return b
	}
	longest := watchdog + time.Second - 1
	assert.False(t, wait(newBench(t, c).running(), watchdog), "not asked for")
	assert.False(t, wait(during(config()), watchdog), "not configured")
	assert.False(t, wait(during(c), longest+1))

	b := during(c)
	assert.True(t, wait(b, longest))
	b.control.SecondWatchdog = false
	assert.True(t, wait(b, 0))
	b.control.SecondWatchdog = true
	assert.True(t, wait(b, longest), "a new session")
	assert.True(t, wait(b, 0))
	assert.False(t, wait(b, watchdog), "the same session")
}

func TestSILMonitorToleratesOneErrorAPeriod(t *testing.T) {
	const period = 50 * time.Millisecond
	pair := func() (*bench, *bench) {
		c := config()
		c.Monitor = NewSILMonitor(period)
		return newBench(t, c).running(), newBench(t, c).running()
	}
	a, _ := pair()
	a.now += period
	a.scan(damaged(a.answer(0)))
	a.requireReset(Corrupt) // start-up counts as one

	a, b := pair()
	a.now, b.now = a.now+period+1, b.now+period+1
	assert.Empty(t, a.scan(damaged(a.answer(0))))
	a.requireProcessValues() // and the damaged data is not used
	b.scan(damaged(b.answer(0)))
	b.requireReset(Corrupt) // the second of the safety function

	a, b = pair()
	a.now, b.now = a.now+period+1, b.now+period+1
	a.scan(a.answer(ps.StatusCRCError))
	a.requireReset(DeviceCorrupt)
	b.scan(damaged(b.oldAnswer(0)))
	b.requireReset(Corrupt) // what a device found counts too
}

func TestNewRefusesWhatTheProtocolCannotCarry(t *testing.T) {
	for want, change := range map[string]func(*Config){
		"0 to 12 octets of data, not 13":   func(c *Config) { c.InputSize = 13 },
		"0 to 123 octets of data, not 124": func(c *Config) { c.OutputSize, c.Parameters.Seed = 124, ps.Seed32 },
		"diagnosis 65":                     func(c *Config) { c.Parameters.Destination = 0 },
		"BP needs":                         func(c *Config) { c.Basic, c.Parameters.Seed = true, ps.Seed32 },
		"HasIParCRC":                       func(c *Config) { c.Parameters.IParCRC = 1 },
		"Delay":                            func(c *Config) { c.Delay = -1 },
	} {
		c := config()
		change(&c)
		_, err := New(c)
		assert.ErrorContains(t, err, want)
	}
}
