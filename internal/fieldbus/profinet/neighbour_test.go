package profinet_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/channel"
	"github.com/fplc-runtime/fplc/internal/fieldbus/profinet/wire"
	"github.com/fplc-runtime/fplc/internal/testkit/corpus"
	"github.com/fplc-runtime/fplc/internal/testkit/pntest"
)

const ownPort = "port-001.fplc"

// spare attaches a device as it comes from the store.
func spare(t *testing.T, n *pntest.Network, number byte, change func(*pntest.End)) *pntest.End {
	device := pntest.NewEnd(t, channel.Device, cabinet, slots...)
	device.Station.Name = ""
	if change != nil {
		change(device)
	}
	return n.AttachDevice(device, wire.MAC{2, 0, 0, 0, 1, number})
}

func hostWithNeighbour(t *testing.T, n *pntest.Network, neighbour string) *pntest.End {
	options := cabinet
	options.Neighbour = neighbour
	return n.Attach(t, pntest.NewEnd(t, channel.Host, options, slots...))
}

func TestAReplacementIsNamedByItsNeighbour(t *testing.T) {
	var n pntest.Network
	host := hostWithNeighbour(t, &n, ownPort)
	n.Attach(t, pntest.NewEnd(t, channel.Device, cabinet, slots...))
	n.Run(startUp)
	require.NotContains(t, host.Journal(), "given the name")

	n.Ends = n.Ends[:1]
	device := spare(t, &n, 1, nil)
	n.Run(10 * time.Second)
	requireExchange(t, &n, host, device)
	assert.Contains(t, host.Journal(), `the device 02:00:00:00:01:01 on port-001.fplc had no name, and is given the name "cabinet"`)
}

func TestOnlyOneNamelessDeviceOfTheRightKindIsNamed(t *testing.T) {
	for want, c := range map[string]struct {
		neighbour string
		devices   byte
		change    func(*pntest.End)
	}{
		"lists the devices and names them": {"", 1, nil},
		"none says that it is on port-002": {"port-002.fplc", 1, nil},
		"two devices say that they are on": {ownPort, 2, nil},
		`is already named "other"`:         {ownPort, 1, func(e *pntest.End) { e.Station.Name = "other" }},
		"but the device file is for":       {ownPort, 1, func(e *pntest.End) { e.Station.DeviceID++ }},
	} {
		var n pntest.Network
		n.Tamper = func(frame []byte) bool {
			_, payload, _ := wire.ParseEthernet(frame)
			d, _ := wire.ParseDCP(payload)
			require.False(t, wire.FrameID(payload) == wire.FrameGetSet && d.Service == wire.ServiceSet, want)
			return true
		}
		host := hostWithNeighbour(t, &n, c.neighbour)
		for number := range c.devices {
			spare(t, &n, number, c.change)
		}
		n.Run(4 * time.Second)
		assert.Contains(t, host.Stats().Problem, want)
	}
}

func TestADeviceFileMayForbidTheCheckOfTheDeviceID(t *testing.T) {
	var n pntest.Network
	host := hostWithNeighbour(t, &n, "")
	host.Station.AnyDeviceID = true
	device := spare(t, &n, 1, func(e *pntest.End) { e.Station.Name, e.Station.DeviceID = "cabinet", 0x77 })
	n.Run(startUp)
	requireExchange(t, &n, host, device)
	assert.Contains(t, host.Journal(), "device 0x0077), but the device file is for vendor 0xFFF0, device 0x0001; the file allows that")
}

func TestAnInterfaceAnnouncesItselfOnceInFiveSeconds(t *testing.T) {
	for silent, want := range map[bool][]uint16{false: {20, 20, 20, 0}, true: nil} {
		var n pntest.Network
		var lives []uint16
		n.Tamper = func(frame []byte) bool {
			if header, payload, _ := wire.ParseEthernet(frame); header.Type == wire.TypeLLDP {
				l, err := wire.ParseLLDP(payload)
				require.NoError(t, err)
				lives = append(lives, l.TimeToLive)
			}
			return true
		}
		for _, name := range []string{"first", "second"} {
			options := pntest.Options(name, 7)
			options.NoLLDP = silent
			n.Attach(t, pntest.NewEnd(t, channel.Host, options, slots...))
		}
		n.Run(11 * time.Second)
		for _, e := range n.Ends {
			e.Machine.Stop(n.Now)
		}
		n.Run(6 * time.Second)
		assert.Equal(t, want, lives)
	}
}

func TestOtherStacksLLDPGivesTheAliasInBothForms(t *testing.T) {
	for name, want := range map[string]string{"pnet_startup.pcap": "port-001.rt-labs-dev", "plc4x_working_profinet.pcapng": "port-001.cdxb195b3"} {
		file, err := os.ReadFile(corpus.Path(t, "captures", name))
		require.NoError(t, err)
		var aliases []string
		for _, frame := range pntest.Frames(t, file) {
			if header, payload, _ := wire.ParseEthernet(frame); header.Type == wire.TypeLLDP {
				l, err := wire.ParseLLDP(payload)
				require.NoError(t, err)
				aliases = append(aliases, l.Alias())
			}
		}
		assert.Contains(t, aliases, want)
	}
}

func TestPeerWiresharkReadsLLDPAndTheSearchByAlias(t *testing.T) {
	corpus.NeedPeers(t)
	var n pntest.Network
	capture := n.Capture()
	hostWithNeighbour(t, &n, ownPort)
	spare(t, &n, 1, nil)
	n.Run(recovery)
	path := filepath.Join(t.TempDir(), "naming.pcap")
	require.NoError(t, os.WriteFile(path, capture.Bytes(), 0o600))
	said, err := exec.Command("tshark", "-r", path, "-V", "-Y", "lldp || pn_dcp").Output()
	require.NoError(t, err)
	for _, want := range []string{
		"Locally assigned, Id: fplc", "Port Id: port-001", "Time To Live = 20 sec", "Management Address: 192.0.2.1",
		"CMMacAdd: 02:00:00:00:00:01", "Subtype: Port Status", "AliasName: " + ownPort, "Save the value permanent",
	} {
		assert.Contains(t, string(said), want)
	}
	assert.NotContains(t, strings.ToLower(string(said)), "malformed")
}
