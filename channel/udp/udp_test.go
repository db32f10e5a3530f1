package udp

import (
	"net"
	"runtime"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/channel"
	"github.com/fplc-runtime/fplc/channel/internal/channeltest"
)

func openEnd(t testing.TB, address string, role channel.Role, slots ...slot) *channeltest.End {
	end := channeltest.Open(t, Driver(), channeltest.Config(t, "udp://"+address, role, slots...))
	end.Out = channeltest.Pattern(len(end.Out), 1+byte(role))
	return end
}

func openPair(t testing.TB, options string, slots ...slot) (host, device *channeltest.End, address string) {
	address = channeltest.FreeUDP(t) + options
	device, host = openEnd(t, address, channel.Device, slots...), openEnd(t, address, channel.Host, slots...)
	channeltest.Exchange(t, host, device)
	return host, device, address
}

func TestImagesOfAnySizeCross(t *testing.T) {
	for _, size := range []int{0, 12, 8000} {
		host, device, _ := openPair(t, "", slot{Inputs: size, Outputs: 5}, slot{Inputs: 1, Outputs: size})
		require.True(t, host.Stats().Connected && device.Stats().Connected)
	}
}

func TestTheHostFindsADeviceThatComesBack(t *testing.T) {
	module := slot{Inputs: 4, Outputs: 4, Records: []channel.Record{{Kind: channel.RecordWrite, Index: 128, Data: []byte{1, 2}}}}
	host, device, address := openPair(t, "?timeout=200ms", module)
	require.NoError(t, device.Close())
	channeltest.Until(t, "the host notices", func() bool { return !host.Stats().Connected }, host)
	require.Contains(t, host.Stats().Problem, "does not answer")
	host.Scan()
	require.False(t, host.Fresh && host.In.Valid[0])

	device = openEnd(t, address, channel.Device, module)
	device.Out = []byte{9, 9, 9, 9}
	channeltest.Exchange(t, host, device)
	require.NotZero(t, host.Stats().Reconnects)
	record, _ := device.Channel.(channel.RecordCarrier).ReceiveRecord()
	require.Equal(t, module.Records[0], record)
}

func TestCloseDeliversTheLastImage(t *testing.T) {
	host, device, _ := openPair(t, "?timeout=1m", slot{Inputs: 2, Outputs: 2})
	host.Send([]byte{0, 0})
	require.NoError(t, host.Close())
	channeltest.Until(t, "the fail-safe values arrive", func() bool { return device.Got([]byte{0, 0}) }, device)
}

func TestStrayDatagramsAreCountedAndDoNoHarm(t *testing.T) {
	host, device, address := openPair(t, "", slot{Inputs: 2, Outputs: 2})
	stranger, err := net.Dial("udp", address)
	require.NoError(t, err)
	defer stranger.Close()
	strays := [][]byte{{}, []byte("hello"), make([]byte, 9000), documented()}
	for _, b := range strays {
		_, err := stranger.Write(b)
		require.NoError(t, err)
	}
	channeltest.Until(t, "they are counted", func() bool { return int(device.Stats().Errors) >= len(strays) }, host, device)
	device.Out = []byte{7, 7}
	channeltest.Exchange(t, host, device)
}

func TestBothEndsSayThatTheirLayoutsDiffer(t *testing.T) {
	address := channeltest.FreeUDP(t)
	device, host := openEnd(t, address, channel.Device, slot{Inputs: 2}), openEnd(t, address, channel.Host, slot{Inputs: 3})
	channeltest.Until(t, "both complain", func() bool {
		require.False(t, host.Fresh || device.Fresh)
		return host.Stats().Problem == errLayout.Error() && device.Stats().Problem == errLayout.Error()
	}, host, device)
}

func TestMistakesAreNamed(t *testing.T) {
	for address, want := range map[string]string{
		"udp://192.0.2.7":                  "names no port",
		"udp://:7400":                      "names no host",
		"udp://192.0.2.7:70000":            "from 1 to 65535",
		"udp://192.0.2.7:7400?timeout=500": "such as 500ms",
		"udp://192.0.2.7:7400?timeuot=1s":  `unknown option "timeuot"`,
	} {
		require.ErrorContains(t, Driver().Check(channeltest.Config(t, address, channel.Host)), want)
	}
	for want, s := range map[string]slot{"split the station": {Inputs: maxImage + 1}, "remove the address": {Address: "3"}} {
		require.ErrorContains(t, Driver().Check(channeltest.Config(t, "udp://192.0.2.7:7400", channel.Host, s)), want)
	}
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
