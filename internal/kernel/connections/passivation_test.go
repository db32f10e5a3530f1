package connections

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/kernel/layer"
	"github.com/fplc-runtime/fplc/supervise"
)

const windowScans = int(testWatchdog / testCycle)

// qualify makes just these signals' qualifiers bad, and scans once.
func (r *rig) qualify(bad ...int) *rig {
	r.end.data[qualifiersOctet] = allGood
	for _, signal := range bad {
		r.end.data[qualifiersOctet] &^= 1 << signal
	}
	r.scan(1)
	return r
}

// askingRig has a device that holds these qualifiers bad, and asks for the acknowledgement.
func askingRig(bad ...int) *rig {
	r := newRig().qualify()
	r.end.status.ChannelAckRequest = true
	return r.qualify(bad...)
}

func (r *rig) acknowledge(signal int) [2]bool {
	accepted, remains := r.Acknowledge(signal)
	return [2]bool{accepted, remains}
}

var (
	taken   = [2]bool{true, false}
	refused = [2]bool{false, true}
	idle    = [2]bool{}
)

func TestChannelAcknowledgementDoesNotOutliveFailSafeValues(t *testing.T) {
	for name, r := range map[string]*rig{"repaired": newRig().qualify(inputA).qualify(), "held by the device": askingRig(inputA)} {
		require.Equal(t, taken, r.acknowledge(inputA))
		if r.end.status.ChannelAckRequest {
			r.scan(1) // the device has yet to answer
		}
		r.pins.ActivateFV = true
		r.scan(1)
		r.pins.ActivateFV = false
		assert.Equal(t, off(fblocks.BadUnacknowledged), r.qualify().read(inputA), name)
	}
}

func TestReleasedChannelMustAnswerWithinOneWatchdogTime(t *testing.T) {
	for late, want := range map[int]supervise.Sample{0: on, 1: off(fblocks.BadUnacknowledged), 50: off(fblocks.BadUnacknowledged)} {
		r := askingRig(inputA)
		require.Equal(t, taken, r.acknowledge(inputA))
		r.scan(windowScans + late)
		assert.Equal(t, want, r.qualify().read(inputA), late)
		r.scan(2 * windowScans)
		assert.Equal(t, want, r.read(inputA), late)
	}
}

func TestAnotherChannelsAcknowledgementDoesNotRenewARelease(t *testing.T) {
	r := askingRig(inputA, inputB)
	r.Acknowledge(inputA)
	r.scan(windowScans + 2)
	r.Acknowledge(inputB)
	assert.Equal(t, off(fblocks.BadUnacknowledged), r.qualify().read(inputA))
	assert.Equal(t, on, r.read(inputB))
}

func TestChannelsTakeNoAcknowledgementWhileNothingFlows(t *testing.T) {
	for _, r := range []*rig{newRig().qualify(inputA).qualify(), askingRig(inputA)} {
		require.True(t, r.pins.ChannelAckRequest)
		r.pins.ActivateFV = true
		r.scan(1)
		assert.False(t, r.pins.ChannelAckRequest)
		assert.Equal(t, refused, r.acknowledge(Whole))
		r.pins.ActivateFV = false
		assert.Equal(t, off(fblocks.BadUnacknowledged), r.qualify().read(inputA))
		assert.Zero(t, r.end.channelPulses)
	}
}

func TestOperatorLearnsWhatAnAcknowledgementDoes(t *testing.T) {
	assert.Equal(t, idle, newRig().qualify().acknowledge(Whole))

	r := newRig().qualify(inputA).qualify()
	assert.Equal(t, taken, r.acknowledge(Whole))
	assert.Equal(t, taken, r.acknowledge(Whole), "twice before a scan")
	r.scan(1)
	assert.Equal(t, 1, r.end.channelPulses)
	assert.False(t, r.pins.ChannelAckRequest)

	r = askingRig() // for a channel that has no qualifier
	assert.Equal(t, idle, r.acknowledge(inputA))
	assert.Equal(t, taken, r.acknowledge(Whole))

	r.end.status = layer.Status{Fault: layer.Timeout}
	r.scan(1)
	assert.Equal(t, refused, r.acknowledge(inputA))
	assert.Equal(t, refused, r.acknowledge(Whole))
}

func TestEachChangeOfAChannelIsOneAlarm(t *testing.T) {
	r := newRig()
	var alarms []string
	r.alarm = func(_ int, _ bool, message, _ string) { alarms = append(alarms, message) }
	for range 2 {
		r.qualify(inputA).qualify(inputA).qualify().qualify()
	}
	const fault, gone = "passivated: the device reports a fault in this channel", "the channel's fault is gone; waiting for acknowledgement"
	assert.Equal(t, []string{fault, gone, fault, gone}, alarms)
}

func TestOnlyAnOutputThatHasNotBeenGoodMayResume(t *testing.T) {
	resuming := func() *rig {
		r := newRig()
		r.end.status.Resuming = true
		return r
	}
	r := resuming().qualify(outputX)
	r.place.Signals[outputX].Store(r.memory, on)
	r.Send(&r.shared, nil)
	assert.Equal(t, off(fblocks.BadNoCommunication), r.read(outputX))
	assert.Equal(t, []byte{0b10}, r.end.sent)
	assert.Equal(t, on, r.qualify().read(outputX))
	assert.Equal(t, off(fblocks.BadUnacknowledged), r.qualify(outputX).qualify().read(outputX), "it has been good")

	assert.Equal(t, off(fblocks.BadUnacknowledged), resuming().qualify(inputA).qualify().read(inputA))

	r.pins.ActivateFV = true
	r.scan(1)
	r.pins.ActivateFV = false
	assert.Equal(t, refused, r.qualify(outputX).acknowledge(outputX), "it was repaired, and is bad again")
}

func TestPlainChannelComesBackByItself(t *testing.T) {
	r := newRig(plainIO).qualify(inputA)
	assert.Equal(t, off(fblocks.BadSensorFailure), r.read(inputA))
	assert.Equal(t, on, r.qualify().read(inputA))
}

func TestStatusOctetAndNoQualifier(t *testing.T) {
	forms := func(c *Config, _ *layer.Options) {
		c.ChannelGranular = false
		c.Layout.Inputs[inputA].Qualifier = layer.Qualifier{Form: layer.StatusOctet, Bit: 24}
		c.Layout.Inputs[inputB].Qualifier = layer.Qualifier{Bit: 7}
	}
	r := newRig(forms)
	r.end.data[3] = byte(fblocks.BadDeviceFailure)
	r.scan(1)
	assert.Equal(t, off(fblocks.BadDeviceFailure), r.read(inputA))
	assert.Equal(t, on, r.read(inputB), "a status octet always passivates its channel alone")
	assert.Equal(t, [2]bool{true, false}, [2]bool{r.fields[inputA].Qualified(), r.fields[inputB].Qualified()})

	data := make([]byte, 4)
	r.fields[inputA].SetHealth(data, fblocks.BadDeviceFailure)
	r.fields[inputB].SetHealth(data, fblocks.Good)
	assert.Equal(t, []byte{0, 0, 0, byte(fblocks.BadDeviceFailure)}, data)
}
