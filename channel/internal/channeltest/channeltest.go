// Package channeltest drives channels in tests, as a scan would.
package channeltest

import (
	"net"
	"net/url"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/channel"
)

// Patience is how long a test waits for something that must happen.
const Patience = 20 * time.Second

const cycle = time.Millisecond

// Slot is a connection, with the sizes of its PDUs as the host sees them.
type Slot struct {
	Inputs, Outputs int
	Address         string
	Plain           bool
	Records         []channel.Record
}

// Config lays slots out end to end. They are named a, b, c and so on.
func Config(t testing.TB, address string, role channel.Role, slots ...Slot) channel.Config {
	t.Helper()
	u, err := url.Parse(address)
	require.NoError(t, err)
	config := channel.Config{Station: "station", URL: u, Role: role, Cycle: cycle}
	for i, s := range slots {
		if role == channel.Device {
			s.Inputs, s.Outputs = s.Outputs, s.Inputs
		}
		config.Slots = append(config.Slots, channel.Slot{
			Name: string(rune('a' + i)), Address: s.Address, Plain: s.Plain, Records: s.Records,
			Send: channel.Span{Offset: config.SendSize, Size: s.Outputs}, Receive: channel.Span{Offset: config.ReceiveSize, Size: s.Inputs},
		})
		config.SendSize += s.Outputs
		config.ReceiveSize += s.Inputs
	}
	return config
}

// End is an open channel, with what its scan sends and has received.
type End struct {
	channel.Channel
	// Out is sent in each scan.
	Out []byte
	// In is the latest frame, and Fresh says that the last scan brought it.
	In    channel.Frame
	Fresh bool
}

// Open opens a channel until the end of the test.
func Open(t testing.TB, driver channel.Driver, config channel.Config) *End {
	t.Helper()
	require.NoError(t, driver.Check(config))
	opened, err := driver.Open(config)
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, opened.Close()) })
	return &End{
		Channel: opened, Out: make([]byte, config.SendSize),
		In: channel.Frame{Image: make([]byte, config.ReceiveSize), Valid: make([]bool, len(config.Slots))},
	}
}

// Scan receives and sends once.
func (e *End) Scan() {
	e.Fresh = e.Receive(&e.In)
	e.Send(e.Out)
}

// Got reports whether the last scan brought this image, valid in every slot.
func (e *End) Got(image []byte) bool {
	return e.Fresh && slices.Equal(e.In.Image, image) && !slices.Contains(e.In.Valid, false)
}

// Until scans the ends until a condition holds.
func Until(t testing.TB, what string, holds func() bool, ends ...*End) {
	t.Helper()
	for giveUp := time.Now().Add(Patience); time.Now().Before(giveUp); time.Sleep(cycle) {
		for _, e := range ends {
			e.Scan()
		}
		if holds() {
			return
		}
	}
	for _, e := range ends {
		t.Logf("%+v, last frame %v", e.Stats(), e.In)
	}
	t.Fatalf("never happened: %s", what)
}

// Exchange scans two ends until each has what the other sends.
func Exchange(t testing.TB, host, device *End) {
	t.Helper()
	Until(t, "the device gets the outputs", func() bool { return device.Got(host.Out) }, host, device)
	Until(t, "the host gets the inputs", func() bool { return host.Got(device.Out) }, host, device)
}

// Pattern returns octets that differ from their neighbours, and from those of another seed.
func Pattern(size int, seed byte) []byte {
	data := make([]byte, size)
	for i := range data {
		data[i] = seed + byte(i%251)
	}
	return data
}

// FreeTCP returns a loopback address on which nothing listens.
func FreeTCP(t testing.TB) string {
	t.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	require.NoError(t, err)
	defer listener.Close()
	return listener.Addr().String()
}

// FreeUDP is FreeTCP for UDP.
func FreeUDP(t testing.TB) string {
	t.Helper()
	socket, err := net.ListenPacket("udp", "127.0.0.1:0")
	require.NoError(t, err)
	defer socket.Close()
	return socket.LocalAddr().String()
}
