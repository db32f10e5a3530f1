package connections

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/fplc-runtime/fplc/channel"
	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/kernel/flatmem"
	"github.com/fplc-runtime/fplc/internal/kernel/layer"
	"github.com/fplc-runtime/fplc/internal/testkit/layertest"
	"github.com/fplc-runtime/fplc/supervise"
)

// scriptedEnd is a layer with no rules of its own, so that what holds is the connection's doing.
type scriptedEnd struct {
	status  layer.Status
	data    []byte
	sent    []byte
	control layer.Control
	// pulses counts the acknowledgements that reached the layer.
	pulses, channelPulses int
}

func (e *scriptedEnd) Receive(_ time.Duration, _ []byte, c layer.Control, data []byte) layer.Status {
	copy(data, e.data)
	if c.Acknowledge {
		e.pulses++
	}
	if c.ChannelAck {
		e.channelPulses++
	}
	return e.status
}

func (e *scriptedEnd) Send(_ time.Duration, data []byte, c layer.Control, _ []byte) {
	e.sent, e.control = append(e.sent[:0], data...), c
}

const (
	inputA = iota
	inputB
	level
	outputX
	outputY
)

// The input data: values, qualifiers, then the level.
const (
	valuesOctet = iota
	qualifiersOctet
)

const (
	allGood      = 0b11111
	testCycle    = 10 * time.Millisecond
	testWatchdog = 100 * time.Millisecond
)

var healthyLink = layer.Status{Valid: true, Ready: true}

type rig struct {
	Connection
	end    *scriptedEnd
	place  Place
	shared Scan
	alarms map[int]string
}

func newRig(change ...func(*Config, *layer.Options)) *rig {
	r := &rig{end: &scriptedEnd{status: healthyLink, data: []byte{0b11, allGood, 0x01, 0x02}}, alarms: map[int]string{}}
	signal := func(kind fblocks.Kind, bit, qualifier int) layer.Signal {
		return layer.Signal{Kind: kind, Bit: bit, Qualifier: layer.Qualifier{Form: layer.QualifierBit, Bit: 8 + qualifier}}
	}
	config := &Config{
		Watchdog: testWatchdog, ChannelGranular: true,
		Ends: layertest.Ends(func(channel.Role, layer.Options) layer.End { return r.end }),
		Layout: layer.Layout{
			InputSize: 4, OutputSize: 1,
			Inputs:  []layer.Signal{signal(fblocks.KindBool, 0, inputA), signal(fblocks.KindBool, 1, inputB), signal(fblocks.KindInt, 16, level)},
			Outputs: []layer.Signal{signal(fblocks.KindBool, 0, outputX), signal(fblocks.KindBool, 1, outputY)},
		},
	}
	options := layer.Options{Notify: func(string) {}}
	for _, c := range change {
		c(config, &options)
	}
	var space flatmem.Space
	r.place = NewPlace(&space, config)
	r.Open(config, r.place, flatmem.NewMemory(space.Size()), options, func(signal int, active bool, message, _ string) {
		if r.alarms[signal] = message; !active {
			delete(r.alarms, signal)
		}
	})
	r.shared.Running = true
	return r
}

// scan runs logic that wants every output on.
func (r *rig) scan(times int) {
	for range times {
		r.shared.Now += testCycle
		r.Receive(&r.shared, nil)
		for _, output := range r.place.Signals[r.inputs:] {
			output.Set(r.memory, 1)
		}
		r.Send(&r.shared, nil)
	}
}

func (r *rig) read(signal int) supervise.Sample { return r.place.Signals[signal].Load(r.memory) }

func (r *rig) press(pin *bool) {
	*pin = true
	r.scan(2)
	*pin = false
	r.scan(2)
}

var on = supervise.Sample{Value: 1, Status: fblocks.Good}

func off(why fblocks.Status) supervise.Sample { return supervise.Sample{Status: why} }

func TestSignalsAreFailSafeUntilTheFirstValidData(t *testing.T) {
	r := newRig()
	r.end.status = layer.Status{}
	r.scan(3)
	assert.Equal(t, off(fblocks.BadNoCommunication), r.read(inputA))
	assert.Equal(t, []byte{0}, r.end.sent)
	assert.True(t, r.pins.FVActivated)

	r.end.status = healthyLink
	r.scan(1)
	assert.Equal(t, on, r.read(inputA), "a first start needs no acknowledgement")
	assert.Equal(t, supervise.Int(0x0102), r.read(level).Value)
	assert.Equal(t, []byte{0b11}, r.end.sent)
	assert.Empty(t, r.alarms)
}

func TestLittleEndianNumbers(t *testing.T) {
	r := newRig(func(c *Config, _ *layer.Options) { c.LittleEndian = true })
	r.end.data[3] = 0xFF
	r.scan(1)
	assert.Equal(t, int64(-255), r.read(level).Value.Int())
}

func TestBadQualifierPassivatesOnlyItsChannelUntilAcknowledged(t *testing.T) {
	for signal, sent := range map[int]byte{inputA: 0b11, level: 0b11, outputX: 0b10} {
		r := newRig()
		r.scan(2)
		r.end.data[qualifiersOctet] &^= 1 << signal
		r.scan(1)
		assert.Equal(t, off(fblocks.BadSensorFailure), r.read(signal))
		assert.Equal(t, on, r.read(inputB))
		assert.Equal(t, []byte{sent}, r.end.sent)
		assert.True(t, r.pins.StoredFault)

		r.press(&r.pins.ChannelAck)
		r.end.data[qualifiersOctet] = allGood
		r.scan(3)
		assert.Equal(t, off(fblocks.BadUnacknowledged), r.read(signal), "a press during the fault does not count later")
		assert.True(t, r.pins.ChannelAckRequest)

		r.press(&r.pins.ChannelAck)
		assert.Equal(t, fblocks.Good, r.read(signal).Status)
		assert.Equal(t, []byte{0b11}, r.end.sent)
		assert.Empty(t, r.alarms)
		assert.False(t, r.pins.StoredFault)
	}
}

func TestDeviceThatHoldsItsQualifierNeedsOnePress(t *testing.T) {
	r := newRig()
	r.scan(2)
	r.end.data[qualifiersOctet] &^= 1<<inputA | 1<<inputB
	r.scan(2)
	r.end.status.ChannelAckRequest = true
	r.scan(1)
	require.True(t, r.pins.ChannelAckRequest)

	r.press(&r.pins.ChannelAck)
	require.Equal(t, 1, r.end.channelPulses)
	r.end.data[qualifiersOctet] |= 1 << inputA
	r.end.status.ChannelAckRequest = false
	r.scan(1)
	assert.Equal(t, on, r.read(inputA))

	r.scan(int(testWatchdog / testCycle))
	r.end.data[qualifiersOctet] = allGood
	r.scan(1)
	assert.Equal(t, off(fblocks.BadUnacknowledged), r.read(inputB), "the press does not cover a channel that heals later")
}

func TestOperatorCanAcknowledgeOneChannel(t *testing.T) {
	r := newRig()
	r.end.data[qualifiersOctet] &^= 1<<inputA | 1<<inputB
	r.scan(2)
	accepted, remains := r.Acknowledge(inputA)
	assert.Equal(t, [2]bool{false, true}, [2]bool{accepted, remains})

	r.end.data[qualifiersOctet] = allGood
	r.scan(1)
	accepted, remains = r.Acknowledge(inputA)
	assert.Equal(t, [2]bool{true, false}, [2]bool{accepted, remains})
	r.scan(1)
	assert.Equal(t, on, r.read(inputA))
	assert.Equal(t, off(fblocks.BadUnacknowledged), r.read(inputB))
}

func TestWithoutGranularityABadQualifierPassivatesTheModule(t *testing.T) {
	r := newRig(func(c *Config, _ *layer.Options) { c.ChannelGranular = false })
	r.scan(2)
	r.end.data[qualifiersOctet] &^= 1 << outputY
	r.scan(2)
	r.press(&r.pins.Acknowledge)
	assert.False(t, r.read(inputA).Status.IsGood())
	assert.Zero(t, r.read(inputA).Value)
	assert.Equal(t, Fault(layer.DeviceFault), r.pins.Fault)
	assert.Equal(t, []byte{0}, r.end.sent)
}

func TestConnectionWaitsForARisingEdge(t *testing.T) {
	r := newRig()
	r.scan(2)
	r.end.status = layer.Status{Fault: layer.Timeout}
	r.pins.Acknowledge = true
	r.scan(2)
	assert.Equal(t, off(fblocks.BadCommunicationLost), r.read(inputA))
	assert.True(t, r.end.control.FailSafe)

	r.end.status = layer.Status{Fault: layer.Corrupt}
	r.scan(2)
	r.end.status = healthyLink
	r.scan(20)
	assert.Equal(t, off(fblocks.BadUnacknowledged), r.read(inputA), "the button is held")
	assert.Equal(t, Pins{
		Acknowledge: true, FVActivated: true, AckRequest: true, State: AwaitingAck,
		Fault: Fault(layer.Timeout), StoredFault: true, CRCErrors: 1, Timeouts: 1,
	}, *r.pins)

	r.pins.Acknowledge = false
	r.scan(1)
	r.press(&r.pins.Acknowledge)
	assert.Equal(t, on, r.read(inputA))
	assert.Equal(t, 1, r.end.pulses)
	assert.Empty(t, r.alarms)
}

func TestButtonThatComesBackHeldIsNoPress(t *testing.T) {
	r := newRig(storedFault)
	require.True(t, r.pins.StoredFault, "a store may read it before any scan")
	r.scan(2)
	require.Equal(t, AwaitingAck, r.pins.State)
	r.pins.doubts[0] = fblocks.Lost
	r.scan(1)
	r.shared.Returned, r.pins.Acknowledge, r.pins.doubts[0] = true, true, 0
	r.scan(1)
	r.shared.Returned = false
	r.scan(5)
	assert.Equal(t, AwaitingAck, r.pins.State)
}

func TestLosingValidDataUnaskedNeedsAnAcknowledgement(t *testing.T) {
	r := newRig()
	r.scan(2)
	r.end.status.Valid = false
	r.scan(1)
	r.end.status.Valid = true
	r.scan(5)
	assert.Equal(t, Fault(layer.PeerReset), r.pins.Fault)
	assert.Equal(t, AwaitingAck, r.pins.State)
}

func TestAskingForFailSafeValuesNeedsNone(t *testing.T) {
	r := newRig()
	r.scan(2)
	r.pins.ActivateFV = true
	r.Send(&r.shared, nil)
	assert.Equal(t, []byte{0}, r.end.sent, "it acts in the scan that asks")
	r.end.status.Valid = false
	r.scan(3)
	assert.Equal(t, off(fblocks.BadOutOfService), r.read(inputA))
	r.pins.ActivateFV = false
	r.scan(2)
	r.end.status.Valid = true
	r.scan(1)
	assert.Equal(t, on, r.read(inputA))
}

func TestOutputWithABadStatusIsSentAsZero(t *testing.T) {
	r := newRig()
	r.scan(2)
	r.place.Signals[outputX].Store(r.memory, supervise.Sample{Value: 1, Status: fblocks.InitiateFaultState})
	r.Send(&r.shared, nil)
	assert.Equal(t, []byte{0b10}, r.end.sent)
}

func TestPlainIOComesBackByItself(t *testing.T) {
	r := newRig(func(c *Config, _ *layer.Options) { c.Profile = "plain" })
	r.scan(2)
	r.end.status = layer.Status{Fault: layer.Timeout}
	r.scan(1)
	assert.Equal(t, off(fblocks.BadCommunicationLost), r.read(inputA))
	assert.Contains(t, r.alarms, Whole)
	r.end.status = healthyLink
	r.scan(1)
	assert.Equal(t, on, r.read(inputA))
	assert.Empty(t, r.alarms)
}

func TestDeviceEndSendsQualifiersFromItsSignals(t *testing.T) {
	r := newRig(func(c *Config, _ *layer.Options) { c.Role = channel.Device })
	r.end.status = layer.Status{Ready: true}
	r.scan(1)
	assert.Equal(t, []byte{0b11, allGood, 0, 1}, r.end.sent, "it does not wait for the host's outputs")

	const sentA = 2 // after the two signals that this end receives
	r.place.Signals[sentA].Store(r.memory, supervise.Sample{Value: 1})
	r.Send(&r.shared, nil)
	assert.Equal(t, []byte{0b10, allGood &^ (1 << inputA), 0, 1}, r.end.sent)
}

// Whatever the layer reports, a signal is on only while it is healthy, and comes back only after a press.
func TestNothingReturnsWithoutAnAcknowledgement(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		r := newRig()
		r.scan(2)
		var needsAck [outputY + 1]bool
		var linkNeedsAck bool
		sincePress := time.Hour
		for range 60 {
			wasAck, wasChannelAck := r.pins.Acknowledge, r.pins.ChannelAck
			switch rapid.IntRange(0, 7).Draw(t, "change") {
			case 0:
				r.end.data[qualifiersOctet] ^= 1 << rapid.IntRange(inputA, outputY).Draw(t, "channel")
			case 1:
				r.end.status = rapid.SampledFrom([]layer.Status{{Fault: layer.Corrupt}, {Fault: layer.Timeout}}).Draw(t, "fault")
			case 2, 3:
				r.end.status = healthyLink
				r.end.status.ChannelAckRequest = rapid.Bool().Draw(t, "device asks")
			case 4:
				r.pins.Acknowledge = !wasAck
			case 5:
				r.pins.ChannelAck = !wasChannelAck
			}
			if sincePress += testCycle; r.pins.ChannelAck && !wasChannelAck {
				sincePress = 0
			}
			linkNeedsAck = !r.end.status.Valid || linkNeedsAck && (wasAck || !r.pins.Acknowledge)
			r.scan(1)
			for signal := range needsAck {
				bad := r.end.data[qualifiersOctet]&(1<<signal) == 0
				sample := r.read(signal)
				if sample.Status.IsGood() {
					require.False(t, bad || linkNeedsAck, "signal %d is good", signal)
					require.True(t, !needsAck[signal] || sincePress <= testWatchdog, "signal %d came back by itself", signal)
					needsAck[signal] = false
				} else {
					require.Zero(t, sample.Value)
					needsAck[signal] = needsAck[signal] || bad && r.pins.State == Running
				}
				if signal >= outputX {
					require.Equal(t, byte(sample.Value), r.end.sent[0]>>(signal-outputX)&1)
				}
			}
		}
	})
}
