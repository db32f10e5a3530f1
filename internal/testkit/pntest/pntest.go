// Package pntest runs PROFINET machines on a switch in virtual time, for tests.
package pntest

import (
	"bytes"
	"net/netip"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"
	"github.com/gopacket/gopacket/pcapgo"
	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/channel"
	"github.com/fplc-runtime/fplc/internal/fieldbus/profinet"
	"github.com/fplc-runtime/fplc/internal/fieldbus/profinet/configure"
	"github.com/fplc-runtime/fplc/internal/fieldbus/profinet/wire"
	"github.com/fplc-runtime/fplc/internal/project/devicefile"
	"github.com/fplc-runtime/fplc/internal/testkit/corpus"
)

// Step is the time from one turn of every machine and scan to the next.
const Step = time.Millisecond

// ControllerMAC and ControllerIP are those of every controller.
var (
	ControllerMAC = wire.MAC{2, 0, 0, 0, 0, 1}
	ControllerIP  = netip.MustParseAddr("192.0.2.1")
)

// DemoFile returns the path of the examples' GSDML file.
func DemoFile() string {
	return corpus.InRepository("examples", "press", "devices", "fplc-demo-io.xml")
}

// Config returns a station's configuration, with the slots' spans filled in from the device file.
func Config(t testing.TB, path string, role channel.Role, slots ...channel.Slot) channel.Config {
	t.Helper()
	file, err := devicefile.Load(path)
	require.NoError(t, err)
	config := channel.Config{Role: role, Cycle: 2 * Step, DeviceFile: path}
	for _, slot := range slots {
		module, err := file.Module(slot.Module)
		require.NoError(t, err)
		send, receive := module.Submodule.OutputSize, module.Submodule.InputSize
		if role == channel.Device {
			send, receive, slot.Records = receive, send, nil
		}
		slot.Send, slot.Receive = channel.Span{Offset: config.SendSize, Size: send}, channel.Span{Offset: config.ReceiveSize, Size: receive}
		config.SendSize, config.ReceiveSize, config.Slots = config.SendSize+send, config.ReceiveSize+receive, append(config.Slots, slot)
	}
	return config
}

// Options returns those of a station whose address ends in host.
func Options(name string, host byte) configure.Options {
	return configure.Options{Name: name, Address: netip.PrefixFrom(netip.AddrFrom4([4]byte{192, 0, 2, host}), 24)}
}

// End is a machine with a scan behind it.
type End struct {
	*profinet.Handover
	Machine profinet.Machine
	Station *profinet.Station
	Config  channel.Config
	// Out is what the scan sends, unless it is Hung. In and Records are what it has got.
	Out     []byte
	Hung    bool
	In      channel.Frame
	Records []channel.Record
}

// NewEnd returns an end of a station of the examples' device, which is on no network yet.
func NewEnd(t testing.TB, role channel.Role, options configure.Options, slots ...channel.Slot) *End {
	t.Helper()
	config := Config(t, DemoFile(), role, slots...)
	station, err := configure.Station(config, options)
	require.NoError(t, err)
	return &End{
		Handover: profinet.NewHandover(config), Station: station, Config: config, Out: make([]byte, config.SendSize),
		In: channel.Frame{Image: make([]byte, config.ReceiveSize), Valid: make([]bool, len(slots))},
	}
}

func (e *End) scan() {
	if e.Hung {
		return
	}
	e.Receive(&e.In)
	e.Send(e.Out)
	for r, ok := e.ReceiveRecord(); ok; r, ok = e.ReceiveRecord() {
		r.Data = slices.Clone(r.Data)
		e.Records = append(e.Records, r)
	}
}

// Journal returns the diagnoses that have come since the last call, each with + for appearing or - for going.
func (e *End) Journal() string {
	var text strings.Builder
	for _, r := range e.Records {
		if r.Kind == channel.RecordDiagnosis {
			text.WriteString([]string{"+ ", "- "}[r.Status] + string(r.Data) + "\n")
		}
	}
	e.Records = nil
	return text.String()
}

// Network hands every frame to every machine.
type Network struct {
	Now  time.Duration
	Ends []*End
	// Tamper sees each frame, may change it, and returns false to lose it. It may be nil.
	Tamper func(frame []byte) bool
	// Logic runs at the start of each step. It may be nil.
	Logic func()

	controllers uint16
	// queue keeps its frames' memory, so that a test can count the machines' garbage.
	queue  [][]byte
	queued int
	pcap   *pcapgo.Writer
}

// Attach starts an end's machine.
func (n *Network) Attach(t testing.TB, e *End) *End {
	t.Helper()
	if e.Config.Role == channel.Device {
		return n.AttachDevice(e, profinet.DeviceMAC(e.Station.Name))
	}
	controller, err := profinet.NewController(e.Station, e.Handover, n.Endpoint(), n.controllers)
	require.NoError(t, err)
	e.Machine, n.Ends, n.controllers = controller, append(n.Ends, e), n.controllers+1
	return e
}

// AttachDevice starts a device at an Ethernet address.
func (n *Network) AttachDevice(e *End, mac wire.MAC) *End {
	e.Machine, n.Ends = profinet.NewDevice(e.Station, e.Handover, mac, n.Send), append(n.Ends, e)
	return e
}

// Pair attaches both ends of a station.
func (n *Network) Pair(t testing.TB, options configure.Options, slots ...channel.Slot) (host, device *End) {
	t.Helper()
	return n.Attach(t, NewEnd(t, channel.Host, options, slots...)), n.Attach(t, NewEnd(t, channel.Device, options, slots...))
}

// Endpoint returns the controllers' place.
func (n *Network) Endpoint() profinet.Endpoint {
	return profinet.Endpoint{MAC: ControllerMAC, IP: ControllerIP, CallPort: 0xC123, Send: n.Send}
}

// Send puts a frame on the network.
func (n *Network) Send(frame []byte) error {
	if n.queued == len(n.queue) {
		n.queue = append(n.queue, make([]byte, 0, wire.MaxFrame))
	}
	n.queue[n.queued] = append(n.queue[n.queued][:0], frame...)
	n.queued++
	return nil
}

// Capture returns a pcap file that grows by each frame which is delivered from now on.
func (n *Network) Capture() *bytes.Buffer {
	file := &bytes.Buffer{}
	n.pcap = pcapgo.NewWriter(file)
	_ = n.pcap.WriteFileHeader(wire.MaxFrame, layers.LinkTypeEthernet) // a buffer takes everything
	return file
}

// Run lets time pass.
func (n *Network) Run(d time.Duration) {
	for end := n.Now + d; n.Now < end; n.Now += Step {
		if n.Logic != nil {
			n.Logic()
		}
		for _, e := range n.Ends {
			e.scan()
			e.Machine.Tick(n.Now)
		}
		for i := 0; i < n.queued; i++ {
			n.deliver(n.queue[i])
		}
		n.queued = 0
	}
}

func (n *Network) deliver(frame []byte) {
	if n.Tamper != nil && !n.Tamper(frame) {
		return
	}
	if n.pcap != nil {
		info := gopacket.CaptureInfo{Timestamp: time.Unix(1, 0).Add(n.Now), CaptureLength: len(frame), Length: len(frame)}
		_ = n.pcap.WritePacket(info, frame) // as above
	}
	for _, e := range n.Ends {
		e.Machine.Receive(n.Now, frame)
	}
}

// Frames returns the frames of a pcap or pcapng file.
func Frames(t testing.TB, file []byte) (frames [][]byte) {
	t.Helper()
	var source gopacket.PacketDataSource
	source, err := pcapgo.NewReader(bytes.NewReader(file))
	if err != nil {
		source, err = pcapgo.NewNgReader(bytes.NewReader(file), pcapgo.DefaultNgReaderOptions)
	}
	require.NoError(t, err)
	for frame, _, err := source.ReadPacketData(); err == nil; frame, _, err = source.ReadPacketData() {
		frames = append(frames, frame)
	}
	return frames
}

// Packet returns the RPC packet in a frame, if there is one.
func Packet(frame []byte) (wire.Packet, bool) {
	header, payload, _ := wire.ParseEthernet(frame)
	datagram, ok := wire.ParseDatagram(payload)
	p, err := wire.ParsePacket(datagram.Payload)
	return p, header.Type == wire.TypeIPv4 && ok && err == nil
}
