package modbus

import (
	"fmt"
	"io"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/channel"
	"github.com/fplc-runtime/fplc/channel/internal/channeltest"
	"github.com/fplc-runtime/fplc/internal/testkit/corpus"
)

// debianPython is the one that sees python3-pymodbus.
const debianPython = "/usr/bin/python3"

// start runs a peer until kill is called, or the test ends.
func start(t *testing.T, name string, args ...string) (stdin io.Writer, kill func()) {
	command := exec.Command(name, args...)
	command.Stderr = os.Stderr
	stdin, err := command.StdinPipe()
	require.NoError(t, err)
	require.NoError(t, command.Start())
	kill = sync.OnceFunc(func() {
		_ = command.Process.Kill()
		_ = command.Wait()
	})
	t.Cleanup(kill)
	return stdin, kill
}

// wire is what joins us to a peer.
type wire struct {
	// ours is the channel's address; unit and mbpoll are the peers' arguments.
	ours         string
	unit, mbpoll []string
}

func overTCPAndRTU(t *testing.T, test func(*testing.T, wire)) {
	corpus.NeedPeers(t)
	t.Run("tcp", func(t *testing.T) {
		address := channeltest.FreeTCP(t)
		host, port, _ := net.SplitHostPort(address)
		test(t, wire{"modbus://" + address + "?unit=1", []string{"testdata/unit.py", "tcp", port}, []string{"-p", port, host}})
	})
	t.Run("rtu", func(t *testing.T) {
		ours, theirs := filepath.Join(t.TempDir(), "tty"), filepath.Join(t.TempDir(), "tty")
		start(t, "socat", "pty,raw,echo=0,link="+ours, "pty,raw,echo=0,link="+theirs)
		channeltest.Until(t, "socat makes the line", func() bool {
			_, err := os.Stat(theirs)
			return err == nil
		})
		test(t, wire{
			"modbus-rtu://" + ours + "?baud=115200&parity=none",
			[]string{"testdata/unit.py", "rtu", theirs}, []string{"-m", "rtu", "-b", "115200", "-P", "none", theirs},
		})
	})
}

func inverted(data []byte) []byte {
	result := slices.Clone(data)
	for i := range result {
		result[i] ^= 0xFF
	}
	return result
}

// roundTrip sends a new pattern to testdata/unit.py, and waits for it to come back.
func roundTrip(t *testing.T, host *channeltest.End, seed byte) {
	t.Helper()
	host.Out = channeltest.Pattern(len(host.Out), seed)
	channeltest.Until(t, "the pattern comes back", func() bool { return host.Got(inverted(host.Out)) }, host)
}

func TestPeerPymodbusCarriesRegistersBitsAndLongPDUs(t *testing.T) {
	overTCPAndRTU(t, func(t *testing.T, w wire) {
		start(t, debianPython, w.unit...)
		for _, s := range []slot{
			{Inputs: 7, Outputs: 7},
			{Inputs: 601, Outputs: 601, Address: "inputs=input:100 outputs=holding:100"},
			{Inputs: 3, Outputs: 3, Plain: true, Address: "inputs=discrete:5 outputs=coils:5"},
		} {
			host := openEnd(t, w.ours+"&timeout=500ms", channel.Host, s)
			roundTrip(t, host, 1)
			roundTrip(t, host, 77)
			require.NoError(t, host.Close())
		}
	})
}

// With inputs only, every request is the same, so the late reply would fit the next one.
func TestPeerPymodbusLateReply(t *testing.T) {
	overTCPAndRTU(t, func(t *testing.T, w wire) {
		unit, _ := start(t, debianPython, w.unit...)
		host := openEnd(t, w.ours+"&timeout=1s", channel.Host, slot{Inputs: 2})
		until := func(what string, holds func(channel.Stats) bool) {
			channeltest.Until(t, what, func() bool {
				require.NotEqual(t, []byte{0xDE, 0xAD}, host.In.Image, "a late reply was delivered")
				return holds(host.Stats())
			}, host)
		}
		until("the unit answers", func(s channel.Stats) bool { return s.Received > 10 })
		before := host.Stats()
		fmt.Fprintln(unit, "late 1.2")
		until("the request times out", func(s channel.Stats) bool { return s.Errors > before.Errors })
		before = host.Stats()
		until("it answers again", func(s channel.Stats) bool { return s.Received > before.Received+10 && host.Got([]byte{0xFF, 0xFF}) })
	})
}

func TestPeerPymodbusExceptionFailsOneConnection(t *testing.T) {
	overTCPAndRTU(t, func(t *testing.T, w wire) {
		start(t, debianPython, w.unit...)
		host := openEnd(t, w.ours+"&timeout=500ms", channel.Host, slot{Inputs: 2, Outputs: 2}, slot{Inputs: 2, Address: "input:5000"})
		channeltest.Until(t, "only the first is served", func() bool {
			require.False(t, host.In.Valid[1])
			return host.In.Valid[0] && host.Stats().Connected
		}, host)
		require.Equal(t, []byte{0xFF, 0xFF, 0, 0}, host.In.Image)
		require.Contains(t, host.Stats().Problem, "input registers 5000 to 5000 of b: exception 2")
	})
}

func TestPeerPymodbusGoesAndComesBack(t *testing.T) {
	overTCPAndRTU(t, func(t *testing.T, w wire) {
		_, kill := start(t, debianPython, w.unit...)
		host := openEnd(t, w.ours+"&timeout=300ms", channel.Host, slot{Inputs: 2, Outputs: 2, Plain: true})
		roundTrip(t, host, 1)
		kill()
		channeltest.Until(t, "the inputs go bad", func() bool { return !host.In.Valid[0] && !host.Stats().Connected }, host)
		require.Equal(t, []byte{0, 0}, host.In.Image)
		start(t, debianPython, w.unit...)
		roundTrip(t, host, 9)
		channeltest.Until(t, "the return is counted", func() bool { return host.Stats().Reconnects > 0 }, host)
	})
}

var polledValue = regexp.MustCompile(`(?m)^\[\d+\]:\s+(\S+)`)

// poll makes one request with mbpoll, and returns the values read, or else all that it said.
func (w wire) poll(options string, values ...string) string {
	args := slices.Concat(strings.Fields("-0 -1 -q -o 5 "+options), w.mbpoll, values)
	said, err := exec.Command("mbpoll", args...).CombinedOutput()
	if err != nil {
		return fmt.Sprintf("%v: %s", err, said)
	}
	var read []string
	for _, match := range polledValue.FindAllStringSubmatch(string(said), -1) {
		read = append(read, match[1])
	}
	return strings.Join(read, " ")
}

func TestPeerMbpollReadsAndWritesOurDevice(t *testing.T) {
	overTCPAndRTU(t, func(t *testing.T, w wire) {
		device := openEnd(t, w.ours+"&timeout=1m", channel.Device,
			slot{Inputs: 3, Outputs: 4}, slot{Inputs: 1, Outputs: 1, Plain: true, Address: "inputs=discrete:8-11 outputs=coils:2-5"})
		require.Contains(t, w.poll("-t 3 -r 0"), "busy", "before the first scan")
		device.Out = []byte{0x12, 0x34, 0x56, 0b1101}
		channeltest.Until(t, "registers are read", func() bool { return w.poll("-t 3:hex -r 0 -c 2") == "0x1234 0x5600" }, device)
		require.Equal(t, "1 0 1 1", w.poll("-t 1 -r 8 -c 4"))

		require.Empty(t, w.poll("-t 4 -r 0", "258", "772"))
		require.Empty(t, w.poll("-t 0 -r 2", "1", "1", "0"))
		require.Empty(t, w.poll("-t 0 -r 5", "1"))
		device.Scan()
		require.True(t, device.Got([]byte{1, 2, 3, 4, 0b1011}), device.In)

		require.Empty(t, w.poll("-t 4 -r 1", "9"))
		device.Scan()
		require.False(t, device.Fresh, "half of a safety PDU reached the scan")
		require.Contains(t, w.poll("-t 3 -r 1 -c 2"), "Illegal data address")
	})
}

func TestPeerPymodbusWithOnlyFunctions5And6(t *testing.T) {
	overTCPAndRTU(t, func(t *testing.T, w wire) {
		start(t, debianPython, append(w.unit, "single")...)
		for _, s := range []slot{{Inputs: 4, Outputs: 4}, {Inputs: 1, Outputs: 1, Plain: true, Address: "inputs=discrete:5 outputs=coils:5"}} {
			host := openEnd(t, w.ours+"&timeout=500ms", channel.Host, s)
			channeltest.Until(t, "the cure is named", func() bool { return strings.Contains(host.Stats().Problem, "add write=single") }, host)
			require.NoError(t, host.Close())
			host = openEnd(t, w.ours+"&timeout=500ms&write=single", channel.Host, s)
			roundTrip(t, host, 1)
			roundTrip(t, host, 77)
			require.NoError(t, host.Close())
		}
	})
}

func TestPeerPymodbusServesFourUnitsOnOneLink(t *testing.T) {
	overTCPAndRTU(t, func(t *testing.T, w wire) {
		start(t, debianPython, w.unit...)
		driver := driverFor(w.ours)
		var hosts []*channeltest.End
		for unit := range byte(4) {
			address := fmt.Sprintf("%s&unit=%d&timeout=500ms", strings.TrimSuffix(w.ours, "unit=1"), unit+1)
			place := fmt.Sprintf("inputs=input:%d outputs=holding:%[1]d", unit)
			hosts = append(hosts, channeltest.Open(t, driver, channeltest.Config(t, address, channel.Host, slot{Inputs: 2, Outputs: 2, Address: place})))
			hosts[unit].Out = []byte{unit, 7}
		}
		for _, host := range hosts {
			channeltest.Until(t, "each gets its own data", func() bool { return host.Got(inverted(host.Out)) }, hosts...)
		}
	})
}

// mbpoll has the low word of a 32-bit number first, unless it is given -B.
func TestPeerMbpollAgreesOnTheWordOrder(t *testing.T) {
	for order, flag := range map[string]string{"abcd": "-B ", "cdab": ""} {
		test := func(t *testing.T, w wire) {
			config := channeltest.Config(t, w.ours+"&timeout=1m&bits=low-first&order="+order, channel.Device, slot{Inputs: 5, Outputs: 4, Plain: true})
			config.Slots[0].InputNumbers, config.Slots[0].OutputNumbers = []channel.Span{{Size: 4}}, []channel.Span{{Size: 4}}
			device := channeltest.Open(t, driverFor(w.ours), config)
			device.Out = []byte{0, 1, 0, 2, 0b101}
			channeltest.Until(t, "the number is read", func() bool { return w.poll(flag+"-t 3:int -r 0") == "65538" }, device)
			require.Equal(t, "5", w.poll("-t 3 -r 2"))
			require.Empty(t, w.poll(flag+"-t 4:int -r 0", "196612"))
			device.Scan()
			require.True(t, device.Got([]byte{0, 3, 0, 4}), device.In)
		}
		t.Run(order, func(t *testing.T) { overTCPAndRTU(t, test) })
	}
}

// broadcastScript writes 0x0102 to holding register 0 of every unit, and fails if anything answers on a serial line.
const broadcastScript = `
import sys, time
from pymodbus.client import ModbusSerialClient, ModbusTcpClient
if sys.argv[1] == "tcp":
    client = ModbusTcpClient("127.0.0.1", int(sys.argv[2]))
    assert not client.write_register(0, 0x0102, slave=0).isError()
else:
    client = ModbusSerialClient(sys.argv[2], baudrate=115200, broadcast_enable=True)
    client.connect()
    client.write_register(0, 0x0102, slave=0)
    time.sleep(0.1)
    assert client.socket.in_waiting == 0
`

func TestPeerPymodbusBroadcastsToOurDevices(t *testing.T) {
	overTCPAndRTU(t, func(t *testing.T, w wire) {
		driver := driverFor(w.ours)
		var devices []*channeltest.End
		for unit, place := range []string{"holding:0", "holding:0", "holding:9"} {
			address := fmt.Sprintf("%s&unit=%d&timeout=1m", strings.TrimSuffix(w.ours, "unit=1"), unit+1)
			devices = append(devices, channeltest.Open(t, driver, channeltest.Config(t, address, channel.Device, slot{Outputs: 2, Plain: true, Address: place})))
		}
		channeltest.Until(t, "the port is served", func() bool { return w.poll("-a 3 -t 4 -r 9") == "0" }, devices...)
		said, err := exec.Command(debianPython, "-c", broadcastScript, w.unit[1], w.unit[2]).CombinedOutput()
		require.NoError(t, err, string(said))
		for _, device := range devices[:2] {
			channeltest.Until(t, "the write arrives", func() bool { return device.Got([]byte{1, 2}) }, device)
		}
		devices[2].Scan()
		require.Equal(t, []byte{0, 0}, devices[2].In.Image)
		require.Empty(t, devices[2].Stats().Problem)
	})
}
