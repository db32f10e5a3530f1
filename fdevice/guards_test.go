package fdevice

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	ps "github.com/fplc-runtime/fplc/profisafe"
)

func TestFaultDropsChFAckAndTheOtherControlBits(t *testing.T) {
	for name, fault := range map[string]func(*bench){
		"CRC":     func(b *bench) { b.scan(damaged(b.next(ps.ControlChannelAck))) },
		"timeout": func(b *bench) { b.now += watchdog; b.scan(nil) },
	} {
		p := parameters()
		p.Seed, p.ChannelPassivation = ps.Seed32, true
		b := newBench(t, p).running().exchange(1, ps.ControlChannelAck|ps.ControlIParEnable|ps.ControlAckRequest)
		require.True(t, b.status.ChannelAck && b.status.IParEnable && b.status.AckRequest)
		fault(b)
		assert.False(t, b.status.ChannelAck || b.status.IParEnable || b.status.AckRequest, "%s: %+v", name, b.status)
	}
}

func TestRepeatedPDUsDoNotUseUpADeviceFault(t *testing.T) {
	b := newBench(t, parameters()).running()
	b.control.Fault = true
	b.scan(nil)
	b.control.Fault = false
	for range 10 {
		b.scan(b.repeat(0))
	}
	b.require(false, ps.StatusDeviceFault|ps.StatusFailSafe)
}

func TestSendOverwritesJustItsPDU(t *testing.T) {
	b := newBench(t, parameters())
	long := []byte("........")
	b.device.Send([]byte{9}, Control{}, long)
	assert.Equal(t, "\x00\x00\x00\x00\x00...", string(long))
}

func TestReceiveWithoutSendIsALostPDU(t *testing.T) {
	b := newBench(t, parameters()).running()
	b.fired = nil
	b.device.Receive(b.now, b.next(0), Control{}, b.outputs)
	b.device.Receive(b.now, b.next(0), Control{}, b.outputs)
	b.device.Receive(b.now+watchdog, nil, Control{}, b.outputs)
	assert.Equal(t, "T25 T26 T24 T25 T26 T24 T35", strings.Join(b.fired, " "))
}

func TestSecondWatchdogDoesNotApplyAfterAFault(t *testing.T) {
	p := parameters()
	p.SecondWatchdogMillis = 1000
	b := newBench(t, p).running()
	b.scan(damaged(b.next(0)))
	b.exchange(1, reset|ps.ControlSecondWatchdog).now += watchdog
	assert.Equal(t, "T32 T28", b.scan(nil))
}

func TestDamagedRepeatIsNotTakenForALoopBack(t *testing.T) {
	b := newBench(t, parameters()).exchange(4, ps.ControlLoopCheck)
	assert.Equal(t, "T25 T34 T28", b.scan(damaged(b.repeat(0))))
}

func TestParametersAreThoseInUse(t *testing.T) {
	b := bare(t, configFor(parameters()), parameters())
	_, inUse := b.device.Parameters()
	assert.False(t, inUse)
	p, inUse := newBench(t, parameters()).device.Parameters()
	assert.True(t, inUse)
	assert.Equal(t, parameters(), p)
}

func TestIParCRCMattersOnlyWhereTheRecordHasOne(t *testing.T) {
	b := newBench(t, parameters())
	b.device.SetIParCRC(5)
	b.running()

	require.Error(t, b.device.Parameterize(nil))
	b.device.SetIParCRC(6)
	b.scan(nil)
	assert.Equal(t, ps.DiagParameterCRC, b.status.Diagnosis, "the refusal stands")

	p := parameters()
	p.HasIParCRC, p.IParCRC = true, 5
	b = newBench(t, p)
	b.device.SetIParCRC(5)
	assert.Equal(t, ps.IndicatorOn, b.running().status.Indicator)
}
