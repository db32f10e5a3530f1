package profisafe_test

// These tests run a host against a device.

import (
	"bytes"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/fdevice"
	"github.com/fplc-runtime/fplc/fhost"
	ps "github.com/fplc-runtime/fplc/profisafe"
)

const cycle = 10 * time.Millisecond

func parameters(seed ps.Seed) ps.Parameters {
	return ps.Parameters{Source: 1, Destination: 100, WatchdogMillis: 35, SIL: ps.SIL3, Seed: seed}
}

// pair is a host and a device, either of which may be switched off.
type pair struct {
	testing.TB
	parameters      ps.Parameters
	host            *fhost.Host
	device          *fdevice.Device
	control         fhost.Control
	now             time.Duration
	down, up        []byte
	inputs, outputs []byte
	trace           func(ps.Transition)
	fired           []string
}

func newPair(t testing.TB, p ps.Parameters, inputSize, outputSize int) *pair {
	trailer := p.Seed.TrailerSize()
	pair := &pair{
		TB: t, parameters: p, inputs: make([]byte, inputSize), outputs: make([]byte, outputSize),
		up: make([]byte, inputSize+trailer), down: make([]byte, outputSize+trailer),
	}
	pair.trace = func(t ps.Transition) { pair.fired = append(pair.fired, t.String()) }
	return pair
}

func (p *pair) hostOn() *pair {
	var err error
	p.host, err = fhost.New(fhost.Config{Parameters: p.parameters, InputSize: len(p.inputs), OutputSize: len(p.outputs), Trace: p.trace})
	require.NoError(p, err)
	return p
}

func (p *pair) deviceOn() *pair {
	var err error
	p.device, err = fdevice.New(fdevice.Config{
		Address: p.parameters.Destination, InputSize: len(p.inputs), OutputSize: len(p.outputs), SIL: ps.SIL3,
		Seed: p.parameters.Seed, ChannelPassivation: p.parameters.ChannelPassivation,
		SecondWatchdog: true, Trace: p.trace,
	})
	require.NoError(p, err)
	require.NoError(p, p.device.Parameterize(p.parameters.Record()))
	return p
}

// exchange runs both ends once, and returns their transitions and the values in use.
func (p *pair) exchange(damage func()) string {
	p.now, p.fired = p.now+cycle, nil
	in, out := bytes.Repeat([]byte{0x11}, len(p.inputs)), bytes.Repeat([]byte{0x22}, len(p.outputs))
	values := func(got, want []byte, suffix string) {
		if !ps.IsZero(got) {
			require.Equal(p, want, got)
		}
		p.fired = append(p.fired, map[bool]string{true: "FV", false: "PV"}[ps.IsZero(got)]+suffix)
	}
	if p.host == nil {
		clear(p.down)
	} else {
		p.host.Receive(p.now, p.up, p.control, p.inputs)
		p.host.Send(p.now, out, p.control, p.down)
		values(p.inputs, in, "i")
	}
	if damage != nil {
		damage()
	}
	if p.device == nil {
		clear(p.up)
	} else {
		p.device.Receive(p.now, p.down, fdevice.Control{}, p.outputs)
		p.device.Send(in, fdevice.Control{}, p.up)
		values(p.outputs, out, "o")
	}
	return strings.Join(p.fired, " ")
}

func (p *pair) expect(steps ...string) {
	p.Helper()
	for i, want := range steps {
		require.Equal(p, want, p.exchange(nil), "step %d", i)
	}
}

func (p *pair) running() *pair {
	p.hostOn().deviceOn()
	for range 5 {
		p.exchange(nil)
	}
	p.expect(steady)
	return p
}

const (
	steady  = "T6 T4 T5 PVi T25 T26 T24 PVo"
	waiting = "T16 T19 T15 FVi T25 T26 T24 FVo"
)

// acknowledge requires that nothing runs before the acknowledgement, and everything after it.
func (p *pair) acknowledge() {
	p.Helper()
	p.expect(waiting, waiting, waiting)
	p.control.Acknowledge = true
	p.expect("T16 T17 T5 PVi T25 T26 T24 PVo", steady)
}

func eachSeed(t *testing.T, test func(*pair)) {
	for _, seed := range []ps.Seed{ps.Seed16, ps.Seed32} {
		t.Run(fmt.Sprint("seed ", uint8(seed)), func(t *testing.T) { test(newPair(t, parameters(seed), 1, 1)) })
	}
}

func TestFigure30StartUp(t *testing.T) {
	eachSeed(t, func(p *pair) {
		p.hostOn().deviceOn().expect(
			"T1 T2 FVi T22 T23 T24 FVo",
			"T3 T4 T5 FVi T25 T26 T24 FVo",
			"T6 T4 T5 FVi T25 T26 T24 FVo",
			"T6 T4 T5 FVi T25 T26 T24 PVo",
			steady)
	})
}

func TestFigure31HostOffAndOn(t *testing.T) {
	eachSeed(t, func(p *pair) {
		p.running().host = nil
		p.expect("PVo", "PVo", "PVo", "T35 T28 FVo")
		p.hostOn().expect(
			"T1 T2 FVi T29 T31 T28 FVo",
			"T3 T11 T15 FVi T29 T31 T28 FVo",
			"T16 T18 T15 FVi T29 T31 T28 FVo",
			"T16 T19 T15 FVi T29 T30 T24 FVo")
		p.acknowledge()
	})
}

func TestFigure32DeviceComesLate(t *testing.T) {
	eachSeed(t, func(p *pair) {
		p.hostOn().expect("T1 T2 FVi", "FVi", "FVi", "FVi", "T10 T15 FVi")
		p.deviceOn().expect("FVi FVo", "FVi FVo", "FVi FVo", "T20 T15 FVi T22 T23 T24 FVo")
		p.acknowledge()
	})
}

func TestFigure33DeviceOffAndOn(t *testing.T) {
	eachSeed(t, func(p *pair) {
		p.running().device = nil
		p.expect("T6 T4 T5 PVi", "PVi", "PVi", "PVi", "T12 T13 T15 FVi")
		p.deviceOn().expect("FVi FVo", "FVi FVo", "FVi FVo", "T20 T15 FVi T22 T23 T24 FVo")
		p.acknowledge()
	})
}

func TestFigure34HostFindsACRCError(t *testing.T) {
	eachSeed(t, func(p *pair) {
		p.running().up[0] ^= 1
		p.expect("T6 T11 T15 FVi T25 T26 T24 FVo")
		p.acknowledge()
	})
}

func TestFigure35DeviceFindsACRCError(t *testing.T) {
	eachSeed(t, func(p *pair) {
		assert.Equal(p, "T6 T4 T5 PVi T25 T34 T28 FVo", p.running().exchange(func() { p.down[0] ^= 1 }))
		p.expect(
			"T6 T11 T15 FVi T29 T31 T28 FVo",
			"T16 T18 T15 FVi T29 T31 T28 FVo",
			"T16 T19 T15 FVi T29 T30 T24 FVo")
		p.acknowledge()
	})
}

func TestFigure36SignalsAroundAReset(t *testing.T) {
	p := newPair(t, parameters(ps.Seed16), 1, 1).running()
	p.up[0] ^= 1
	for i, want := range []struct {
		control string
		number  uint32
		output  byte
	}{
		{"R_cons_nr activate_FV", 0, 0},
		{"OA_Req activate_FV", 1, 0},
		{"OA_Req activate_FV", 2, 0},
		{"", 3, 0x22},
	} {
		p.control.Acknowledge = i == 3
		p.exchange(nil)
		pdu, _ := ps.SplitPDU(ps.Seed16, p.down)
		assert.Equal(t, want.control, (ps.ControlByte(pdu.Flags) &^ (ps.ControlToggle | ps.ControlLoopCheck)).String())
		assert.Equal(t, ps.CRC2(ps.Seed16, p.parameters.CRC(), ps.ToDevice, want.number, p.down[:2]), pdu.CRC2)
		assert.Equal(t, want.output, p.outputs[0])
	}
}

func TestEveryDataSizeRuns(t *testing.T) {
	for _, seed := range []ps.Seed{ps.Seed16, ps.Seed32} {
		for size := 1; size <= seed.MaxDataSize(); size++ {
			newPair(t, parameters(seed), size, seed.MaxDataSize()+1-size).running()
		}
	}
}

// exchanger returns one host and device exchange of 12 octets each way.
func exchanger(t testing.TB, seed ps.Seed) func() bool {
	p := newPair(t, parameters(seed), 12, 12)
	p.trace = nil
	p.hostOn().deviceOn()
	data := []byte("twelve octet")
	return func() bool {
		p.now += cycle
		valid := p.host.Receive(p.now, p.up, fhost.Control{}, p.inputs).Valid
		p.host.Send(p.now, data, fhost.Control{}, p.down)
		valid = p.device.Receive(p.now, p.down, fdevice.Control{}, p.outputs).Valid && valid
		p.device.Send(data, fdevice.Control{}, p.up)
		return valid
	}
}

func TestExchangeDoesNotAllocate(t *testing.T) {
	exchange := exchanger(t, ps.Seed32)
	assert.Zero(t, testing.AllocsPerRun(100, func() { exchange() }))
	assert.True(t, exchange())
}

func BenchmarkExchange(b *testing.B) {
	for name, seed := range map[string]ps.Seed{"LP": ps.Seed16, "XP": ps.Seed32} {
		b.Run(name, func(b *testing.B) {
			exchange := exchanger(b, seed)
			for range 5 {
				exchange()
			}
			b.ReportAllocs()
			for b.Loop() {
				if !exchange() {
					b.Fatal("the connection has stopped")
				}
			}
		})
	}
}
