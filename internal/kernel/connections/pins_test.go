package connections

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/channel"
	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/kernel/layer"
	"github.com/fplc-runtime/fplc/supervise"
)

func plainIO(c *Config, _ *layer.Options)     { c.Profile = "plain" }
func asDevice(c *Config, _ *layer.Options)    { c.Role = channel.Device }
func storedFault(_ *Config, o *layer.Options) { o.StoredFault = true }

func TestBeforeTheFirstScanAllIsFailSafe(t *testing.T) {
	r := newRig()
	assert.Equal(t, Pins{FVActivated: true}, *r.pins)
	assert.Equal(t, off(fblocks.BadNoCommunication), r.read(inputA))
	r.end.status = layer.Status{}
	r.Receive(&r.shared, nil)
	assert.Equal(t, off(fblocks.BadNoCommunication), r.read(outputX))
	assert.Greater(t, r.place.End, r.place.Signals[outputY].Offset)
}

func TestPinsAndLayerSeeEachOther(t *testing.T) {
	r := newRig()
	r.end.status.IParOK, r.end.status.Diagnosis = true, 72
	r.scan(1)
	assert.Equal(t, Pins{State: Running, IParOK: true, Diagnosis: 72}, *r.pins)
	assert.Zero(t, r.end.control)

	r.pins.IParEnable, r.shared.SecondWatchdog = true, true
	r.scan(1)
	assert.Equal(t, layer.Control{IParEnable: true, SecondWatchdog: true}, r.end.control)
	r.shared = Scan{Shutdown: true}
	r.scan(1)
	assert.Equal(t, layer.Control{FailSafe: true, Shutdown: true}, r.end.control)
	assert.Equal(t, off(fblocks.BadOutOfService), r.read(inputA), "whatever the layer says")

	*r.pins = Pins{ActivateFV: true, IParEnable: true, Acknowledge: true, ChannelAck: true}
	r.ResetInputs()
	assert.Zero(t, *r.pins)
	assert.EqualValues(t, layer.Stored, faults.Values[layer.Stored].Value)
}

func TestFaultOutranksValidData(t *testing.T) {
	r := newRig()
	r.end.status.Fault = layer.Corrupt
	r.scan(1)
	assert.False(t, r.read(inputA).Status.IsGood())
}

func TestFaultsAreSummedForTheController(t *testing.T) {
	r := newRig()
	for _, r.end.status = range []layer.Status{{Fault: layer.PeerCorrupt}, {Fault: layer.PeerTimeout}} {
		r.scan(2)
	}
	assert.False(t, r.shared.BlackChannel)
	for _, r.end.status = range []layer.Status{{Fault: layer.BlackChannel}, healthyLink} {
		r.scan(1)
		assert.True(t, r.shared.BlackChannel)
	}
	assert.Equal(t, [2]uint32{1, 1}, [2]uint32{r.shared.CRCErrors, r.shared.Timeouts})
}

func TestOperatorsAcknowledgementServesOnce(t *testing.T) {
	r := newRig(storedFault)
	r.scan(1)
	require.Equal(t, taken, r.acknowledge(Whole))
	r.scan(1)
	assert.Equal(t, Pins{State: Running}, *r.pins)
	for _, r.end.status = range []layer.Status{{Fault: layer.Timeout}, healthyLink} {
		r.scan(3)
	}
	assert.Equal(t, AwaitingAck, r.pins.State)
}

func TestButtonsDoNothingWhileTheLogicStands(t *testing.T) {
	r := newRig(storedFault)
	r.shared.Running = false
	r.scan(1)
	r.press(&r.pins.Acknowledge)
	assert.Equal(t, AwaitingAck, r.pins.State)

	r = newRig().qualify(inputA).qualify()
	r.shared.Running, r.pins.ChannelAck = false, true
	r.scan(1)
	assert.Zero(t, r.end.channelPulses)
}

func TestSlowStartIsExplainedOnce(t *testing.T) {
	var notes []string
	r := newRig(func(_ *Config, o *layer.Options) { o.Notify = func(m string) { notes = append(notes, m) } })
	const patience = int(3 * time.Second / testCycle)
	r.shared.Now = time.Hour
	for _, r.end.status = range []layer.Status{{Detail: "first"}, healthyLink} {
		r.scan(patience)
	}
	r.pins.ActivateFV = true
	r.scan(2 * patience)
	r.pins.ActivateFV, r.end.status = false, layer.Status{Detail: "second"}
	r.scan(patience)
	require.Equal(t, Starting, r.pins.State)
	require.Empty(t, notes)
	r.scan(patience)
	assert.Equal(t, []string{"second"}, notes)
}

func TestSentDataAreAsOldAsTheFollowedSource(t *testing.T) {
	source, r := newRig(), newRig()
	r.Follow(&source.Connection)
	source.end.status.Age = time.Second
	for _, want := range []time.Duration{time.Second, 0} {
		source.scan(1)
		r.scan(1)
		assert.Equal(t, want, r.end.control.Age)
		source.pins.ActivateFV = true
	}
}

func TestPlainIOStoresNoFault(t *testing.T) {
	r := newRig(plainIO, storedFault)
	assert.Empty(t, r.alarms)
	cleared := 0
	r.alarm = func(_ int, active bool, _, _ string) {
		if !active {
			cleared++
		}
	}
	for _, r.end.status = range []layer.Status{healthyLink, {Fault: layer.Timeout}, {}} {
		r.scan(2)
		assert.False(t, r.pins.StoredFault)
		assert.Zero(t, cleared)
	}
}

func TestWhatIsNotSentReadsZero(t *testing.T) {
	r := newRig().qualify()
	r.place.Signals[outputX].Store(r.memory, supervise.Sample{Value: 1, Status: fblocks.InitiateFaultState})
	r.Send(&r.shared, nil)
	assert.Equal(t, off(fblocks.InitiateFaultState), r.read(outputX))

	r.end.status = layer.Status{Fault: layer.Timeout}
	r.scan(1)
	assert.Equal(t, off(fblocks.BadCommunicationLost), r.read(outputX))
}

func TestDeviceEndOffersItsSignalsOnlyWhileNothingHoldsIt(t *testing.T) {
	const sentA = 2
	r := newRig(asDevice)
	assert.Equal(t, fblocks.Good, r.read(sentA).Status)
	r.end.status = layer.Status{Ready: true}
	r.scan(1)
	r.Receive(&r.shared, nil)
	assert.Equal(t, on, r.read(sentA))

	r.pins.ActivateFV = true
	r.Receive(&r.shared, nil)
	assert.Equal(t, off(fblocks.BadOutOfService), r.read(sentA))
	r.pins.ActivateFV = false
	r.scan(1)
	assert.Equal(t, on, r.read(sentA))
	r.end.status = healthyLink
	r.scan(1)

	r.end.status = layer.Status{} // not Ready, so it is not the host's request
	r.scan(1)
	assert.Equal(t, Fault(layer.PeerReset), r.pins.Fault)
	assert.Equal(t, off(fblocks.BadCommunicationLost), r.read(sentA))
	assert.Equal(t, []byte{0, 0, 0, 0}, r.end.sent)
}
