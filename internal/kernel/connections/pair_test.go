package connections

import (
	"bytes"
	"fmt"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/fplc-runtime/fplc/channel"
	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/kernel/layer"
	"github.com/fplc-runtime/fplc/internal/project/profile"
	"github.com/fplc-runtime/fplc/internal/testkit/layertest"
	ps "github.com/fplc-runtime/fplc/profisafe"
)

const (
	pairWatchdog = 200 * time.Millisecond
	settle       = 150 // scans
)

// protocol is a profile, with or without passivation by channel.
type protocol struct {
	profile  profile.Profile
	granular bool
}

var (
	profisafeProtocols = []protocol{{profile.PROFIsafe, false}, {profile.PROFIsafe, true}}
	// FF-SIS runs only between fplc's own ends.
	openProtocols = append([]protocol{{profile.FSoE, true}}, profisafeProtocols...)
	allProtocols  = append([]protocol{{profile.FFSIS, true}}, openProtocols...)
)

// habits are how a device shows that it drives fail-safe values on request.
type habits struct {
	mirrors, badOutputs bool
	// lag is how many scans pass before the habits follow the request.
	lag int
}

// vendorEnd gives a real device end another vendor's habits.
type vendorEnd struct {
	layer.End
	habits
	requests []bool
}

func (e *vendorEnd) Receive(now time.Duration, pdu []byte, c layer.Control, data []byte) layer.Status {
	status := e.End.Receive(now, pdu, c, data)
	e.requests = append(e.requests, !status.Valid)
	return status
}

func (e *vendorEnd) Send(now time.Duration, data []byte, c layer.Control, pdu []byte) {
	if e.requests[max(len(e.requests)-1-e.lag, 0)] {
		c.FailSafe = c.FailSafe || e.mirrors
		if e.badOutputs {
			data[qualifiersOctet] &^= 1<<outputX | 1<<outputY
		}
	}
	e.End.Send(now, data, c, pdu)
}

// pair is a host's connection and a device's, with real layers and a channel between them.
type pair struct {
	host, device *rig
	vendor       *vendorEnd
	// down and up hold the PDUs on their way, the oldest first.
	down, up [][]byte
	cut      bool
}

func newPair(t require.TestingT, p protocol, h habits, delay int) *pair {
	plan, err := p.profile.Plan(profile.Spec{
		Cycle: testCycle, Watchdog: pairWatchdog, Source: 1, Destination: 2, InputSize: 4, OutputSize: 1, Qualified: p.granular,
	})
	require.NoError(t, err)
	result := &pair{vendor: &vendorEnd{habits: h}}
	result.host = newRig(func(c *Config, _ *layer.Options) {
		c.Ends, c.Watchdog = plan.Ends, pairWatchdog
		c.ChannelGranular, c.LittleEndian = plan.ChannelGranular, plan.LittleEndian
	})
	result.device = newRig(func(c *Config, o *layer.Options) {
		result.vendor.End = plan.Open(channel.Device, *o)
		c.Role, c.ChannelGranular = channel.Device, p.granular
		c.Ends = layertest.Ends(func(channel.Role, layer.Options) layer.End { return result.vendor })
	})
	for range delay + 1 {
		result.down, result.up = append(result.down, make([]byte, plan.OutputPDU)), append(result.up, make([]byte, plan.InputPDU))
	}
	return result
}

// scan runs the host and then the device. logic, if given, is the host's.
func (p *pair) scan(times int, logic ...func()) {
	for range times {
		p.down = p.step(p.host, p.up[0], p.down, logic)
		p.up = p.step(p.device, p.down[0], p.up, nil)
	}
}

func (p *pair) step(r *rig, pdu []byte, way [][]byte, logic []func()) [][]byte {
	if p.cut {
		pdu = nil
	}
	r.shared.Now += testCycle
	r.Receive(&r.shared, pdu)
	for _, output := range r.place.Signals[r.inputs:] {
		output.Set(r.memory, 1)
	}
	for _, run := range logic {
		run()
	}
	sent := bytes.Clone(way[len(way)-1])
	r.Send(&r.shared, sent)
	return append(way[1:], sent)
}

func (p *pair) askForFailSafe(scans int, logic ...func()) {
	p.scan(scans, append(logic, func() { p.host.pins.ActivateFV = true })...)
	p.scan(1, append(logic, func() { p.host.pins.ActivateFV = false })...)
}

// drives reports whether the device's first output is on.
func (p *pair) drives() bool { return p.device.read(0) == on }

func (p *pair) prompts() bool {
	return ps.ControlByte(p.down[len(p.down)-1][1])&ps.ControlAckRequest != 0
}

func (p *pair) requireRunning(t require.TestingT) {
	require.Empty(t, p.host.alarms)
	require.Empty(t, p.device.alarms)
	require.Equal(t, on, p.host.read(inputA))
	require.True(t, p.drives())
}

func eachProtocol(t *testing.T, protocols []protocol, test func(*testing.T, protocol)) {
	for _, p := range protocols {
		t.Run(fmt.Sprint(p.profile.Name, " by channel ", p.granular), func(t *testing.T) { test(t, p) })
	}
}

func TestDeviceThatCallsItsOutputsBadWhileFailSafeComesBack(t *testing.T) {
	eachProtocol(t, openProtocols, func(t *testing.T, protocol protocol) {
		for _, lag := range []int{0, 1, 12} {
			p := newPair(t, protocol, habits{badOutputs: true, lag: lag}, 2)
			p.scan(settle)
			p.requireRunning(t)

			p.cut = true
			p.scan(settle)
			p.cut = false
			p.scan(settle)
			p.device.Acknowledge(Whole)
			p.scan(int(12 * time.Second / testCycle))
			require.False(t, p.drives())
			p.host.Acknowledge(Whole)
			p.scan(settle)
			p.requireRunning(t)
		}
	})
}

func TestOutputThatStaysBadAfterFailSafeValuesHasFailed(t *testing.T) {
	eachProtocol(t, openProtocols, func(t *testing.T, protocol protocol) {
		p := newPair(t, protocol, habits{badOutputs: true}, 0)
		p.scan(settle)
		p.host.pins.ActivateFV = true
		p.scan(settle)
		p.vendor.lag, p.host.pins.ActivateFV = int(pairWatchdog/testCycle)+5, false
		for range settle {
			p.scan(1)
			require.False(t, p.drives())
		}
		require.True(t, p.host.pins.StoredFault)
	})
}

func TestRequestsForFailSafeValuesOfAnyLengthAreNoFault(t *testing.T) {
	eachProtocol(t, allProtocols, func(t *testing.T, protocol protocol) {
		rapid.Check(t, func(t *rapid.T) {
			var h habits
			if protocol.profile.Name != profile.FFSIS.Name {
				h = habits{rapid.Bool().Draw(t, "mirrors"), rapid.Bool().Draw(t, "bad outputs"), rapid.IntRange(0, 2).Draw(t, "lag")}
			}
			delay := rapid.IntRange(0, 4).Draw(t, "delay")
			p := newPair(t, protocol, h, delay)
			p.scan(settle)
			for range 4 {
				obeyed := false
				watch := func() { obeyed = obeyed || !p.drives() }
				p.askForFailSafe(rapid.IntRange(1, 12).Draw(t, "length"), watch)
				p.scan(3*delay+3, watch)
				require.True(t, obeyed, "the request has not reached the device")
				p.scan(rapid.IntRange(0, 40).Draw(t, "pause"))
			}
			p.scan(settle)
			p.requireRunning(t)
		})
	})
}

func TestDeviceEndObeysItsHostWithoutLatching(t *testing.T) {
	eachProtocol(t, allProtocols, func(t *testing.T, protocol protocol) {
		p := newPair(t, protocol, habits{}, 1)
		p.scan(settle)
		p.host.shared.Running = false
		p.scan(settle)
		require.Equal(t, FailSafe, p.device.pins.State)
		require.Equal(t, off(fblocks.BadOutOfService), p.device.read(0))
		require.False(t, p.device.pins.StoredFault)
		p.host.shared.Running = true
		p.scan(settle)
		p.requireRunning(t)

		p.host.shared.Running = false
		p.scan(settle)
		p.cut = true
		p.scan(settle)
		p.cut, p.host.shared.Running = false, true
		p.scan(settle)
		require.Equal(t, AwaitingAck, p.device.pins.State, "a fault during the request still latches")
	})
}

func TestOAReqIsSentExactlyWhileAnAcknowledgementIsAwaited(t *testing.T) {
	eachProtocol(t, profisafeProtocols, func(t *testing.T, protocol protocol) {
		prompted := map[Fault]bool{}
		rapid.Check(t, func(t *rapid.T) {
			p := newPair(t, protocol, habits{}, rapid.IntRange(0, 2).Draw(t, "delay"))
			for range 12 {
				switch rapid.IntRange(0, 4).Draw(t, "event") {
				case 0:
					p.cut = !p.cut
				case 1:
					p.device.control.DeviceFault = !p.device.control.DeviceFault
				case 2:
					p.device.pins.ActivateFV = !p.device.pins.ActivateFV
				default:
					p.cut = false
					p.host.Acknowledge(Whole)
					p.device.Acknowledge(Whole)
				}
				for range rapid.IntRange(1, 50).Draw(t, "scans") {
					was := p.host.pins.AckRequest
					p.scan(1)
					pins := p.host.pins
					if pins.AckRequest != p.prompts() || was && pins.AckRequest != (pins.Indicator == Indicator(layer.IndicatorSlowFlash)) {
						t.Fatalf("OA_Req is %v with %+v", p.prompts(), *pins)
					}
					prompted[pins.Fault] = prompted[pins.Fault] || pins.AckRequest
				}
			}
		})
		if !testing.Short() { // rapid then makes only a fifth of the runs
			require.True(t, prompted[Fault(layer.PeerReset)] && prompted[Fault(layer.Timeout)], "the runs reach too little: %v", prompted)
		}
	})
}

func TestDeviceEndFlashesForItsOwnAcknowledgement(t *testing.T) {
	p := newPair(t, profisafeProtocols[0], habits{}, 0)
	p.scan(settle)
	p.cut = true
	p.scan(settle)
	p.cut = false
	p.scan(settle)
	p.host.Acknowledge(Whole)
	p.scan(5)
	require.False(t, p.prompts())
	require.Equal(t, Indicator(layer.IndicatorSlowFlash), p.device.pins.Indicator)
}
