package modbus

import (
	"bytes"
	"context"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/channel"
	"github.com/fplc-runtime/fplc/channel/internal/channeltest"
)

type slot = channeltest.Slot

func driverFor(address string) channel.Driver {
	if strings.HasPrefix(address, "modbus-rtu") {
		return RTUDriver(Options{})
	}
	return Driver(Options{})
}

func openEnd(t testing.TB, address string, role channel.Role, slots ...slot) *channeltest.End {
	return channeltest.Open(t, driverFor(address), channeltest.Config(t, address, role, slots...))
}

func openPair(t testing.TB, options string, slots ...slot) (host, device *channeltest.End, address string) {
	address = "modbus://" + channeltest.FreeTCP(t) + options
	device, host = openEnd(t, address, channel.Device, slots...), openEnd(t, address, channel.Host, slots...)
	host.Out, device.Out = channeltest.Pattern(len(host.Out), 1), channeltest.Pattern(len(device.Out), 101)
	channeltest.Exchange(t, host, device)
	return host, device, address
}

func TestEveryKindOfPlaceCrosses(t *testing.T) {
	for name, slots := range map[string][]slot{
		"odd sizes, no addresses": {{Inputs: 7, Outputs: 5}, {Inputs: 3, Outputs: 1}},
		"holding both ways":       {{Inputs: 6, Outputs: 6, Address: "INPUTS=holding:0x100, outputs=holding:0"}},
		"bits":                    {{Inputs: 2, Outputs: 1, Plain: true, Address: "inputs=discrete:3 outputs=coils:5"}},
		"outputs only":            {{Outputs: 4, Address: "holding:65534"}},
		"inputs only":             {{Inputs: 1, Plain: true, Address: "coils:0"}},
		"one over a request":      {{Inputs: 251, Outputs: 247}},
	} {
		t.Run(name, func(t *testing.T) {
			host, _, _ := openPair(t, "", slots...)
			channeltest.Until(t, "the host is connected", func() bool { return host.Stats().Connected }, host)
		})
	}
}

// restless reaches a device whose scan sends a new image before every request.
type restless struct {
	device  *device
	visitor *visitor
	// forgetful makes each request a new client's, for whom nothing is held still.
	forgetful bool
	scans     byte
}

func (r *restless) exchange(request []byte) ([]byte, error) {
	r.scans++
	r.device.outbox.Put(bytes.Repeat([]byte{r.scans}, len(r.device.image.Image)), nil)
	r.device.refresh()
	if r.visitor == nil || r.forgetful {
		r.visitor = &visitor{}
	}
	return r.device.serve(nil, r.visitor, request, time.Now()), nil
}

func (*restless) Close() error { return nil }

func TestALongPDUIsNeverTorn(t *testing.T) {
	const size = 1000
	end := openEnd(t, "modbus://"+channeltest.FreeTCP(t)+"?timeout=1h", channel.Device, slot{Inputs: size})
	unit := &restless{device: end.Channel.(*device)}
	h := &host{client: &client{transport: unit}}
	long := planTransfers([]area{unit.device.regions[0].area}, false)[0]
	for range 2 {
		first := unit.scans + 1
		require.NoError(t, h.read(long))
		require.Equal(t, bytes.Repeat([]byte{first}, size), long.data)
	}
	unit.forgetful = true
	require.ErrorIs(t, h.read(long), errChanging)
}

func TestADeviceWhoseScanStopsServesNoOldRegisters(t *testing.T) {
	host, device, _ := openPair(t, "?timeout=200ms", slot{Inputs: 2, Outputs: 2})
	channeltest.Until(t, "the host is refused", func() bool {
		stats := host.Stats()
		return !stats.Connected && strings.Contains(stats.Problem, "the unit has failed")
	}, host)
	host.Scan()
	require.Equal(t, channel.Frame{Image: []byte{0, 0}, Valid: []bool{false}}, host.In)
	channeltest.Exchange(t, host, device)
}

func TestPlainIOGoesToZeroAtTheEndThatIsLeftAlone(t *testing.T) {
	panel := slot{Inputs: 1, Outputs: 1, Plain: true, Address: "inputs=discrete:0 outputs=coils:0"}
	withdrawn := func(e *channeltest.End) func() bool {
		return func() bool { return !e.In.Valid[0] && e.In.Image[0] == 0 && !e.Stats().Connected }
	}
	host, device, address := openPair(t, "?timeout=200ms", panel)
	channeltest.Until(t, "the device's outputs drop", withdrawn(device), device)
	channeltest.Exchange(t, host, device)

	require.NoError(t, device.Close())
	channeltest.Until(t, "the host's inputs drop", withdrawn(host), host)
	channeltest.Exchange(t, host, openEnd(t, address, channel.Device, panel))
	channeltest.Until(t, "the return is counted", func() bool { return host.Stats().Reconnects > 0 }, host)
}

func TestCloseDeliversTheLastImage(t *testing.T) {
	host, device, _ := openPair(t, "?timeout=1m", slot{Inputs: 2, Outputs: 2})
	host.Send([]byte{0, 0})
	require.NoError(t, host.Close())
	channeltest.Until(t, "the fail-safe values arrive", func() bool { return device.Got([]byte{0, 0}) }, device)
}

func TestUnitsShareAPort(t *testing.T) {
	driver, address, module := Driver(Options{}), "modbus://"+channeltest.FreeTCP(t)+"?unit=", slot{Inputs: 1, Outputs: 1}
	for _, unit := range []string{"1", "2"} {
		device := channeltest.Open(t, driver, channeltest.Config(t, address+unit, channel.Device, module))
		device.Out = []byte(unit)
		channeltest.Exchange(t, openEnd(t, address+unit, channel.Host, module), device)
	}
	_, err := driver.Open(channeltest.Config(t, address+"2", channel.Device, module))
	require.ErrorContains(t, err, "another station is already unit 2")
}

// unreliable is someone else's client, which misbehaves in a new way each time that it is dialled.
type unreliable struct {
	Client
	attempt int
}

func (u unreliable) ReadInputRegisters(_, _ uint16) ([]byte, error) {
	switch u.attempt {
	case 1:
		panic("a bug")
	case 2:
		return []byte{6}, nil
	}
	return []byte{1, 2}, nil
}

func TestAForeignClientThatMisbehavesIsReplaced(t *testing.T) {
	attempts := 0
	driver := Driver(Options{Dial: func(context.Context, channel.Config) (Client, error) {
		attempts++
		return unreliable{attempt: attempts}, nil
	}})
	host := channeltest.Open(t, driver, channeltest.Config(t, "modbus://192.0.2.7?timeout=1m", channel.Host, slot{Inputs: 2}))
	channeltest.Until(t, "a frame arrives", func() bool { return host.Fresh }, host)
	require.True(t, host.Got([]byte{1, 2}))
	require.EqualValues(t, 2, host.Stats().Errors)
}

// The count is the whole process's, so it covers the channels' goroutines.
func TestASteadyLinkMakesNoGarbage(t *testing.T) {
	const frames = 200
	host, device, _ := openPair(t, "?timeout=1m", slot{Inputs: 12, Outputs: 12})
	var before, after runtime.MemStats
	goal := host.Stats().Received + frames
	runtime.ReadMemStats(&before)
	channeltest.Until(t, "frames arrive", func() bool { return host.Stats().Received >= goal }, host, device)
	runtime.ReadMemStats(&after)
	require.Less(t, after.Mallocs-before.Mallocs, uint64(frames/4))
}

func TestMistakesAreNamed(t *testing.T) {
	for want, slots := range map[string][]slot{
		"as in holding:0 for 40001":           {{Inputs: 2, Address: "40001"}},
		"input registers cannot be written":   {{Outputs: 2, Address: "input:0"}},
		"safety connection lies in registers": {{Inputs: 2, Address: "coils:0"}},
		"needs a place for each":              {{Inputs: 2, Outputs: 2, Address: "holding:0"}},
		"the last address is 65535":           {{Inputs: 4, Address: "input:65535"}},
		"the range 0-8 does not fit":          {{Inputs: 1, Plain: true, Address: "coils:0-8"}},
		"(input registers 1 to 1) overlap":    {{Inputs: 4}, {Inputs: 2, Address: "input:1"}},
	} {
		require.ErrorContains(t, Driver(Options{}).Check(channeltest.Config(t, "modbus://192.0.2.7", channel.Host, slots...)), want)
	}
	for address, want := range map[string]string{
		"modbus-rtu://dev/ttyS0":               "three slashes",
		"modbus-rtu:///dev/ttyS0?baud=0":       "from 50 to",
		"modbus-rtu:///dev/ttyS0?unit=0":       "from 1 to 247",
		"modbus-rtu:///dev/ttyS0?parity=space": "even, odd, none",
	} {
		require.ErrorContains(t, RTUDriver(Options{}).Check(channeltest.Config(t, address, channel.Host)), want)
	}
}
