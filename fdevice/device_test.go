package fdevice

import (
	"encoding/binary"
	"fmt"
	"math/bits"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	ps "github.com/fplc-runtime/fplc/profisafe"
)

const (
	watchdog = 100 * time.Millisecond
	reset    = ps.ControlReset | ps.ControlFailSafe
)

// bench plays the host by hand, so that these tests do not rest on package fhost.
type bench struct {
	*testing.T
	device        *Device
	parameters    ps.Parameters
	now           time.Duration
	control       Control
	status        Status
	outputs, sent []byte
	fired         []string
	sequence      ps.Sequence
	toggle        ps.ControlByte
	started       bool
	value         byte
}

func parameters() ps.Parameters {
	return ps.Parameters{Source: 1, Destination: 2, WatchdogMillis: 100, SIL: ps.SIL3}
}

func configFor(p ps.Parameters) Config {
	return Config{
		Address: p.Destination, InputSize: 1, OutputSize: 1, Seed: p.Seed, ChannelPassivation: p.ChannelPassivation,
		SIL: p.SIL, SecondWatchdog: p.SecondWatchdogMillis != 0, IParameters: p.HasIParCRC,
	}
}

func bare(t *testing.T, c Config, p ps.Parameters) *bench {
	b := &bench{T: t, parameters: p, now: time.Hour, outputs: []byte{0xEE}, sequence: ps.NewSequence(p), value: 7}
	c.Trace = func(t ps.Transition) { b.fired = append(b.fired, t.String()) }
	var err error
	b.device, err = New(c)
	require.NoError(t, err)
	b.sent = make([]byte, b.device.InputPDUSize())
	return b
}

func newBench(t *testing.T, p ps.Parameters) *bench {
	b := bare(t, configFor(p), p)
	require.NoError(t, b.device.Parameterize(p.Record()))
	return b
}

func eachSeed(t *testing.T, test func(*bench)) {
	for _, seed := range []ps.Seed{ps.Seed16, ps.Seed32} {
		p := parameters()
		p.Seed = seed
		t.Run(fmt.Sprint("seed ", uint8(seed)), func(t *testing.T) { test(newBench(t, p)) })
	}
}

// scan runs one cycle and returns the transitions.
func (b *bench) scan(pdu []byte) string {
	b.fired = nil
	b.status = *b.device.Receive(b.now, pdu, b.control, b.outputs)
	b.device.Send([]byte{9}, b.control, b.sent)
	return strings.Join(b.fired, " ")
}

// repeat returns a PDU with the current monitoring number, and next one with a new one.
func (b *bench) repeat(flags ps.ControlByte) []byte {
	pdu := make([]byte, b.device.OutputPDUSize())
	pdu[0], pdu[1] = b.value, byte(flags|b.toggle)
	b.sequence.Sign(ps.ToDevice, pdu)
	return pdu
}

func (b *bench) next(flags ps.ControlByte) []byte {
	if flags&reset == reset {
		b.sequence.Reset()
	} else if b.started {
		b.sequence.Advance()
	}
	b.toggle, b.started = b.toggle^ps.ControlToggle, true
	return b.repeat(flags)
}

func damaged(pdu []byte) []byte { pdu[0] ^= 1; return pdu }

func (b *bench) exchange(times int, flags ps.ControlByte) *bench {
	for range times {
		b.scan(b.next(flags))
	}
	return b
}

func (b *bench) running() *bench {
	b.Helper()
	b.exchange(4, 0).require(true, 0)
	return b
}

// require checks the outputs, and that the answer verifies and has just these bits beside the toggle.
func (b *bench) require(valid bool, flags ps.StatusByte) {
	b.Helper()
	require.Equal(b, valid, b.status.Valid)
	require.Equal(b, map[bool]byte{true: b.value}[valid], b.outputs[0])
	require.Equal(b, (flags | ps.StatusByte(b.toggle)).String(), ps.StatusByte(b.sent[1]).String())
	require.True(b, b.sequence.Verify(ps.ToHost, b.sent))
}

func TestT21SilentUntilParameterizedAndAddressed(t *testing.T) {
	b := bare(t, configFor(parameters()), parameters())
	assert.Empty(t, b.scan(b.repeat(ps.ControlToggle)))
	assert.Equal(t, 20, b.device.State())
	require.NoError(t, b.device.Parameterize(b.parameters.Record()))
	assert.Equal(t, []string{"T21"}, b.fired)
	b.now += time.Hour
	for _, ignored := range [][]byte{nil, b.repeat(0), make([]byte, 5), b.repeat(ps.ControlToggle)[:4]} {
		assert.Empty(t, b.scan(ignored))
		assert.True(t, ps.IsZero(b.sent) && ps.IsZero(b.outputs))
	}
	assert.Equal(t, 21, b.device.State())
}

func TestT22T23T24FirstPDU(t *testing.T) {
	for flags, want := range map[ps.ControlByte]ps.StatusByte{0: 0, reset: ps.StatusReset} {
		eachSeed(t, func(b *bench) {
			assert.Equal(b, "T22 T23 T24", b.scan(b.next(flags)))
			b.require(false, ps.StatusFailSafe|want)
			assert.EqualValues(b, 9, b.sent[0], "PVi")
		})
	}
}

func TestT25T26ProcessValuesComeWithTheFourthPDU(t *testing.T) {
	eachSeed(t, func(b *bench) {
		b.scan(b.next(0))
		for cycle := 2; cycle < 40; cycle++ { // past the counter's wrap
			b.now, b.value = b.now+watchdog-1, byte(cycle)
			require.Equal(b, "T25 T26 T24", b.scan(b.next(0)))
			b.require(cycle >= 4, map[bool]ps.StatusByte{true: ps.StatusFailSafe}[cycle < 4])
		}
		b.exchange(1, ps.ControlFailSafe).require(false, 0)
		b.exchange(1, reset).require(false, ps.StatusReset)
		assert.False(b, b.status.Connected)
		b.exchange(1, ps.ControlReset).require(true, 0) // a reset needs activate_FV too
	})
}

func TestT27RepeatBringsDataButNoTime(t *testing.T) {
	eachSeed(t, func(b *bench) {
		b.running().value = 8
		b.now += watchdog - 1
		assert.Equal(b, "T25 T27 T24", b.scan(b.repeat(0)))
		b.require(true, 0)
		b.scan(b.repeat(ps.ControlFailSafe))
		b.require(false, 0)
		b.now++
		assert.Equal(b, "T35 T28", b.scan(b.repeat(0)))
	})
	b := newBench(t, parameters()).exchange(3, 0)
	b.scan(b.repeat(0))
	b.require(false, ps.StatusFailSafe) // a repeat is no fourth cycle
}

func TestT28T29T30T31WayBackFromAFault(t *testing.T) {
	for bit, fault := range map[ps.StatusByte]func(*bench){
		ps.StatusCRCError: func(b *bench) { b.scan(damaged(b.next(0))) },
		ps.StatusTimeout:  func(b *bench) { b.now += watchdog; b.scan(nil) },
	} {
		eachSeed(t, func(b *bench) {
			fault(b.running())
			diagnosis := b.status.Diagnosis
			assert.Empty(b, b.scan(b.repeat(0)), "state 27 waits for a new toggle")
			assert.Equal(b, "T29 T31 T28", b.scan(b.next(reset)))
			b.require(false, ps.StatusFailSafe|ps.StatusReset|bit)
			assert.Equal(b, "T29 T31 T28", b.scan(b.next(reset)))
			b.require(false, ps.StatusFailSafe|ps.StatusReset)
			assert.Equal(b, "T29 T30 T24", b.scan(b.next(0)))
			b.require(false, ps.StatusFailSafe)
			assert.Equal(b, diagnosis, b.status.Diagnosis)
			b.exchange(1, 0).require(true, 0)
			assert.Zero(b, b.status.Diagnosis)
		})
	}
}

func TestT31ErrorStartsTheCountAgain(t *testing.T) {
	eachSeed(t, func(b *bench) {
		b.running().scan(damaged(b.next(0)))
		b.exchange(2, 0)
		assert.Equal(b, "T29 T31 T28", b.scan(damaged(b.next(0))))
		b.require(false, ps.StatusFailSafe|ps.StatusCRCError)
		b.exchange(3, 0).require(false, ps.StatusFailSafe)
		b.exchange(1, 0).require(true, 0)
	})
}

func TestT32TimeoutAfterAFault(t *testing.T) {
	eachSeed(t, func(b *bench) {
		b.running().scan(damaged(b.next(0)))
		b.now += watchdog
		assert.Equal(b, "T32 T28", b.scan(nil))
		b.require(false, ps.StatusFailSafe|ps.StatusCRCError|ps.StatusTimeout)
		assert.Equal(b, ps.DiagCRC2, b.status.Diagnosis, "the first error stands, so nothing floods")
	})
}

func TestT33BadFirstPDU(t *testing.T) {
	b := newBench(t, parameters())
	assert.Equal(t, "T22 T33 T28", b.scan(damaged(b.next(0))))
	b.require(false, ps.StatusFailSafe|ps.StatusCRCError)
}

func TestT34BadPDU(t *testing.T) {
	for _, pdu := range []func(*bench, ps.ControlByte) []byte{(*bench).next, (*bench).repeat} {
		eachSeed(t, func(b *bench) {
			assert.Equal(b, "T25 T34 T28", b.scan(damaged(pdu(b.running(), ps.ControlIParEnable))))
			b.require(false, ps.StatusFailSafe|ps.StatusCRCError)
			assert.Equal(b, Status{Diagnosis: 77}, b.status)
		})
	}
}

func TestT35PDUAtTheDeadlineIsTooLate(t *testing.T) {
	eachSeed(t, func(b *bench) {
		b.running().now += watchdog
		late := *b
		assert.Equal(b, "T35 T28", b.scan(late.next(0)))
		b.require(false, ps.StatusFailSafe|ps.StatusTimeout)
		assert.Equal(b, Status{Diagnosis: 78}, b.status)
	})
}

func TestT36SecondWatchdogOnceOnly(t *testing.T) {
	p := parameters()
	p.SecondWatchdogMillis = 1000
	wait := func(b *bench, d time.Duration) string { b.now += d; return b.scan(nil) }
	during := func(p ps.Parameters) *bench { return newBench(t, p).exchange(4, ps.ControlSecondWatchdog) }
	assert.Equal(t, "T35 T28", wait(newBench(t, p).running(), watchdog), "not asked for")
	assert.Equal(t, "T35 T28", wait(during(parameters()), watchdog), "not configured")
	assert.Equal(t, "T36 T35 T28", wait(during(p), watchdog+time.Second))

	b := during(p)
	assert.Equal(t, "T36", wait(b, watchdog))
	assert.Empty(t, wait(b, time.Second-1))
	b.require(true, 0)
	assert.Equal(t, "T36", wait(b.exchange(1, 0).exchange(1, ps.ControlSecondWatchdog), watchdog), "a new session")
	assert.Equal(t, "T35 T28", wait(b.exchange(1, ps.ControlSecondWatchdog), watchdog), "the same session")
}

// The host's side is written out here from Table 6, since package fhost never uses a Modifier.
func TestModifierChoosesTheSequence(t *testing.T) {
	p := parameters()
	p.Seed = ps.Seed32
	b := newBench(t, p)
	pdu := func(flags ps.ControlByte, number, modifier uint32) []byte {
		b.toggle ^= ps.ControlToggle
		body := []byte{b.value, byte(flags | b.toggle)}
		return binary.BigEndian.AppendUint32(body, ps.CRC2(ps.Seed32, 0, ps.ToDevice, number, body)^modifier)
	}
	for modifier, first := range []ps.ControlByte{ps.ControlFailSafe, reset} {
		modifier := 0xCAFE0000 + uint32(modifier)
		start := pdu(first|ps.ControlIParEnable, p.LongCRC(), modifier)
		b.scan(start)
		assert.Equal(t, "T25 T27 T24", b.scan(start))
		assert.False(t, b.status.IParEnable || b.status.Valid, "an unchecked PDU is not believed")
		latest := 0x5851F42D4C957F2D * uint64(p.Codename())
		earlier := 0xAB16D2792302FE5A*(bits.RotateLeft64(latest, 32)+uint64(modifier)) + 1
		for range 5 {
			latest, earlier = latest+earlier, latest
			require.Equal(t, "T25 T26 T24", b.scan(pdu(0, uint32(latest>>32), 0)))
			answer, _ := ps.SplitPDU(ps.Seed32, b.sent)
			require.Equal(t, ps.CRC2(ps.Seed32, 0, ps.ToHost, uint32(latest>>32), b.sent[:2]), answer.CRC2)
		}
		assert.True(t, b.status.Valid)
	}
}

func TestDamageToAnUncheckedResetShowsInTheNextPDU(t *testing.T) {
	p := parameters()
	p.Seed = ps.Seed32
	b := newBench(t, p).running()
	b.scan(damaged(b.next(reset)))
	assert.False(t, b.status.Valid)
	assert.Equal(t, "T25 T34 T28", b.scan(b.next(0)))
}

func TestOwnPDUComingBackIsNeverUsed(t *testing.T) {
	b := newBench(t, parameters()).exchange(4, ps.ControlLoopCheck)
	b.scan(b.sent)
	b.require(true, 0)
	b.now += watchdog
	assert.Equal(t, "T35 T28", b.scan(b.sent))
}

func TestDeviceFaultIsHeldForTwoChanges(t *testing.T) {
	for granular, bit := range map[bool]ps.StatusByte{false: ps.StatusDeviceFault, true: 0} {
		p := parameters()
		p.ChannelPassivation = granular
		b := newBench(t, p).running()
		b.device.Send([]byte{9}, Control{Fault: true}, b.sent)
		for range 2 {
			b.exchange(1, 0).require(false, ps.StatusFailSafe|bit)
			assert.Zero(t, b.sent[0], "zeros make every qualifier bad")
		}
		b.exchange(1, 0).require(true, 0)
	}
}

func TestSignalsOfClause62ReachTheirBits(t *testing.T) {
	for granular, bit := range map[bool]ps.StatusByte{false: 0, true: 0x02} {
		p := parameters()
		p.ChannelPassivation = granular
		b := newBench(t, p).running()
		b.control = Control{IParOK: true, ChannelAckRequest: true}
		b.exchange(1, 0x41).require(true, 0x01|bit)
		assert.Equal(t, Status{Valid: true, Connected: true, Fresh: true, IParEnable: true, ChannelAck: granular, Indicator: ps.IndicatorOn}, b.status)
		b.control = Control{FailSafe: true}
		b.exchange(1, 0).require(false, ps.StatusFailSafe)
		assert.Zero(t, b.sent[0])
	}
}

func TestIndicatorOfClause91(t *testing.T) {
	b := newBench(t, parameters())
	assert.Equal(t, ps.IndicatorOff, b.exchange(1, 0).status.Indicator)
	assert.Equal(t, ps.IndicatorOn, b.exchange(3, 0).status.Indicator)
	assert.Equal(t, ps.IndicatorAcknowledge, b.exchange(1, ps.ControlAckRequest).status.Indicator)
	b.control.IParUnsaved = true
	assert.Equal(t, ps.IndicatorCommissioning, b.exchange(1, 0).status.Indicator)
}

func TestParametersAreCheckedAgainstTheDevice(t *testing.T) {
	c := configFor(parameters())
	c.Source = 1
	for i, row := range []struct {
		want   ps.Diagnosis
		change func(*ps.Parameters)
	}{
		{64, func(p *ps.Parameters) { p.Destination++ }},
		{66, func(p *ps.Parameters) { p.Source++ }},
		{67, func(p *ps.Parameters) { p.WatchdogMillis = 0 }},
		{69, func(p *ps.Parameters) { p.Seed = ps.Seed32 }},
		{72, func(p *ps.Parameters) { p.ChannelPassivation = true }},
		{76, func(p *ps.Parameters) { p.HasIParCRC = true }},
		{76, func(p *ps.Parameters) { p.SecondWatchdogMillis = 1 }},
	} {
		p := parameters()
		row.change(&p)
		b := bare(t, c, p)
		assert.ErrorIs(t, b.device.Parameterize(p.Record()), row.want, i)
		assert.Equal(t, Status{Diagnosis: row.want}, b.exchange(5, 0).status)
		assert.True(t, ps.IsZero(b.sent))
	}
	_, err := New(Config{})
	assert.ErrorIs(t, err, ps.DiagDestinationInvalid)
}

func TestTooHighASILIsADeviceFault(t *testing.T) {
	c := configFor(parameters())
	c.SIL = ps.SIL2
	b := bare(t, c, parameters())
	assert.ErrorIs(t, b.device.Parameterize(b.parameters.Record()), ps.DiagSILExceeded)
	b.device.SetIParCRC(1)
	b.exchange(6, 0).require(false, ps.StatusFailSafe|ps.StatusDeviceFault)
	assert.EqualValues(t, 68, b.status.Diagnosis)
}

func TestParametersSentAgain(t *testing.T) {
	b := newBench(t, parameters()).running()
	require.NoError(t, b.device.Parameterize(parameters().Record()))
	b.exchange(1, 0).require(true, 0)

	other := parameters()
	other.WatchdogMillis++
	require.NoError(t, b.device.Parameterize(other.Record()))
	assert.False(t, b.exchange(8, 0).status.Valid)
	inUse, _ := b.device.Parameters()
	assert.Equal(t, other, inUse)

	b = newBench(t, parameters()).running()
	assert.ErrorIs(t, b.device.Parameterize([]byte{1}), ps.DiagParameterCRC)
	assert.Equal(t, Status{Diagnosis: 71}, b.exchange(1, 0).status)
	assert.Zero(t, b.outputs[0])
}

func TestIParCRCMustMatch(t *testing.T) {
	p := parameters()
	p.HasIParCRC, p.IParCRC = true, 5
	b := newBench(t, p).exchange(4, 0)
	for _, crc := range []uint32{0, 5, 6} {
		b.device.SetIParCRC(crc)
		b.exchange(1, 0).require(crc == 5, map[bool]ps.StatusByte{false: ps.StatusFailSafe}[crc == 5])
		assert.Equal(t, crc != 5, b.status.Diagnosis == 75)
	}
}

func TestTestModeSkipsTheCheckAndShowsIt(t *testing.T) {
	p := parameters()
	p.HasIParCRC = true
	for _, run := range []bool{false, true} {
		c := configFor(p)
		c.RunInTestMode = run
		b := bare(t, c, p)
		b.device.SetIParCRC(6)
		require.NoError(t, b.device.Parameterize(p.Record()))
		assert.Equal(t, Status{Valid: run, Connected: true, Fresh: true, Indicator: ps.IndicatorCommissioning}, b.exchange(5, 0).status)
	}
}
