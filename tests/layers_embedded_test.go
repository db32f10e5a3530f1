package tests

import (
	"bytes"
	octets "encoding/binary"
	"fmt"
	"math"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/fblocks/sis"
	"github.com/fplc-runtime/fplc/ffsis"
	"github.com/fplc-runtime/fplc/fsoe"
	"github.com/fplc-runtime/fplc/internal/testkit/testproject"
	"github.com/fplc-runtime/fplc/runtime"
	"github.com/fplc-runtime/fplc/supervise"
)

const scanTime = 10 * time.Millisecond

// network is runtimes whose process images are joined by cables, in virtual time.
type network struct {
	t     *testing.T
	now   time.Duration
	nodes []*networkNode
}

type networkNode struct {
	*runtime.Runtime
	t *testing.T
	// skew is what the node's clock is ahead.
	skew     time.Duration
	hangs    bool
	incoming []*cable
}

// cable is one direction of a link between two stations of the same name.
type cable struct {
	from    *networkNode
	station string
	// delay is in scans.
	delay    int
	underway [][]byte
}

// imageStation returns a station to_NAME with the one connection NAME.
func imageStation(name, role, connection string) string {
	return fmt.Sprintf("  to_%s: {channel: image, role: %s, connections: {%s: {%s}}}\n", name, role, name, connection)
}

func (n *network) add(stations, logic string) *networkNode {
	loaded, err := runtime.Load(runtime.Config{Dir: testproject.New(n.t, "max_cycle: 1m\nstations:\n"+stations, "PROGRAM main "+logic+" END_PROGRAM")})
	require.NoError(n.t, err)
	n.t.Cleanup(func() { require.NoError(n.t, loaded.Close()) })
	node := &networkNode{Runtime: loaded, t: n.t, skew: time.Duration(len(n.nodes)) * time.Hour}
	n.nodes = append(n.nodes, node)
	return node
}

// join returns the cable from a to b, and lays the one back too.
func join(a, b *networkNode, connection string) *cable {
	forth := &cable{from: a, station: "to_" + connection}
	b.incoming = append(b.incoming, forth)
	a.incoming = append(a.incoming, &cable{from: b, station: forth.station})
	return forth
}

func (c *cable) carry(to *networkNode) {
	source, err := c.from.Image(c.station)
	require.NoError(to.t, err)
	frame := make([]byte, source.OutputSize())
	_, err = source.Outputs(frame)
	require.NoError(to.t, err)
	sink, err := to.Image(c.station)
	require.NoError(to.t, err)
	for c.underway = append(c.underway, frame); len(c.underway) > c.delay; c.underway = c.underway[1:] {
		require.NoError(to.t, sink.SetInputs(c.underway[0]))
	}
}

func (n *network) run(d time.Duration) {
	for range d / scanTime {
		n.now += scanTime
		for _, node := range n.nodes {
			if node.hangs {
				continue
			}
			for _, c := range node.incoming {
				c.carry(node)
			}
			node.Scan(n.now + node.skew)
		}
	}
}

func (n *networkNode) read(path string) supervise.Sample {
	n.t.Helper()
	signal, err := n.Signal(path)
	require.NoError(n.t, err)
	return signal.Read()
}

func (n *networkNode) isOn(path string) bool { return n.read(path).Value.Bool() }

func (n *networkNode) acknowledge() {
	n.t.Helper()
	require.NoError(n.t, n.Apply(supervise.Command{Action: supervise.Acknowledge}))
}

func TestFSoEReconnectsButStaysPassivated(t *testing.T) {
	const io = "profile: fsoe, source: 7, destination: 3, watchdog: 100ms, inputs: [ready], outputs: [torque]"
	n := &network{t: t}
	master := n.add(imageStation("io", "host", io), "io.torque := io.ready;")
	image, err := master.Image("to_io")
	require.NoError(t, err)
	slave, err := fsoe.NewSlave(fsoe.SlaveConfig{Address: 3, InputSize: 1, OutputSize: 1})
	require.NoError(t, err)
	request := make([]byte, image.OutputSize())
	exchange := func() (status fsoe.Status) {
		for range 100 {
			n.run(scanTime)
			_, err := image.Outputs(request)
			require.NoError(t, err)
			status = slave.Receive(n.now, request)
			slave.SetDataCommand(fsoe.ProcessData)
			require.NoError(t, image.SetInputs(slave.Send([]byte{1})))
		}
		return status
	}
	require.True(t, exchange().Valid)

	n.run(time.Second)
	require.True(t, exchange().Connected)
	require.Equal(t, fsoe.FailSafeData, fsoe.Command(request[0]))
	require.Equal(t, supervise.Sample{Status: fblocks.BadUnacknowledged}, master.read("io.ready"), "although the slave sends ProcessData")

	master.acknowledge()
	require.True(t, exchange().Valid)
	require.Equal(t, []byte{1}, slave.Outputs())
}

// safetyChain is a sensor, a logic solver and a valve, each a runtime of its own.
type safetyChain struct {
	sensor, solver, valve *networkNode
	first, second         *cable
}

const chainLimit = 150 * time.Millisecond

func (n *network) addChain(follows string) safetyChain {
	const (
		pt = "profile: ffsis, source: 1, destination: 1, watchdog: 150ms, inputs: [low]"
		xv = "profile: ffsis, source: 1, destination: 2, watchdog: 150ms, outputs: [open]"
	)
	c := safetyChain{
		sensor: n.add(imageStation("pt", "device", pt), "pt.low := TRUE;"),
		solver: n.add(imageStation("pt", "host", pt)+imageStation("xv", "host", xv+follows),
			"VAR out : SR_DO; END_VAR out(CAS_IN := pt.low, CHANNEL := xv.open);"),
		valve: n.add(imageStation("xv", "device", xv), "VAR out : SR_DO; END_VAR out(CAS_IN := xv.open);"),
	}
	c.first, c.second = join(c.sensor, c.solver, "pt"), join(c.solver, c.valve, "xv")
	return c
}

func (c safetyChain) isOpen() bool { return c.valve.isOn("main.out.OUT") }

// slowBoth delays each link by less than its own limit.
func (c safetyChain) slowBoth() { c.first.delay, c.second.delay = 9, 9 }

func TestStalenessIsCountedEndToEnd(t *testing.T) {
	for name, strike := range map[string]func(safetyChain){
		"the sensor hangs":       func(c safetyChain) { c.sensor.hangs = true },
		"the first link stops":   func(c safetyChain) { c.first.delay = 1000 },
		"the logic solver hangs": func(c safetyChain) { c.solver.hangs = true },
		"the second link stops":  func(c safetyChain) { c.second.delay = 1000 },
		"both links are slow":    safetyChain.slowBoth,
		"the sensor hangs behind a slow second link": func(c safetyChain) {
			c.sensor.hangs, c.second.delay = true, 9
		},
	} {
		t.Run(name, func(t *testing.T) {
			n := &network{t: t}
			hit, other := n.addChain(", follows: pt"), n.addChain(", follows: pt")
			n.run(time.Second)
			strike(hit)
			n.run(chainLimit / 2)
			require.True(t, hit.isOpen(), "it rides through a short delay")
			n.run(chainLimit/2 + scanTime)
			for range 100 {
				require.False(t, hit.isOpen())
				require.True(t, other.isOpen())
				n.run(scanTime)
			}

			hit.sensor.hangs, hit.solver.hangs, hit.first.delay, hit.second.delay = false, false, 0, 0
			n.run(time.Second)
			require.False(t, hit.isOpen(), "nobody has acknowledged")
		})
	}

	t.Run("without follows each link counts alone", func(t *testing.T) {
		n := &network{t: t}
		c := n.addChain("")
		n.run(time.Second)
		c.slowBoth()
		n.run(time.Second)
		require.True(t, c.isOpen())
	})
}

func TestLostTimeIsABlackChannelFailure(t *testing.T) {
	for name, pick := range map[string]func(safetyChain) (jumps, sees *networkNode){
		"of the sensor, at the logic solver": func(c safetyChain) (_, _ *networkNode) { return c.sensor, c.solver },
		"of the valve, at the valve":         func(c safetyChain) (_, _ *networkNode) { return c.valve, c.valve },
	} {
		t.Run(name, func(t *testing.T) {
			n := &network{t: t}
			c := n.addChain("")
			n.run(time.Second)
			jumps, sees := pick(c)
			jumps.skew += 50 * time.Millisecond
			for began := n.now; sees.isOn("main.out.OUT"); n.run(scanTime) {
				require.Less(t, n.now-began, chainLimit)
			}
			require.EqualValues(t, sis.CauseBlackChannel, sees.read("main.out.CAUSE").Value)
			require.True(t, sees.isOn("resource_block.BLACK_CHANNEL_FAILURE"))

			n.run(time.Second)
			require.False(t, c.isOpen())
			jumps.acknowledge()
			n.run(time.Second)
			c.solver.acknowledge()
			n.run(time.Second)
			require.True(t, c.isOpen())
		})
	}
}

// realParameter offers an LREAL parameter of a running project as an FF-SIS object.
type realParameter struct {
	node *networkNode
	path string
}

func (p realParameter) Read(uint8) ([]byte, error) {
	return octets.BigEndian.AppendUint64(nil, math.Float64bits(p.node.read(p.path).Value.Float())), nil
}

func (p realParameter) Write(_ uint8, written []byte) error {
	var value float64
	if err := octets.Read(bytes.NewReader(written), octets.BigEndian, &value); err != nil {
		return err
	}
	return p.node.Apply(supervise.Command{Action: supervise.Write, Target: p.path, Value: supervise.Float(value), User: "FF-SIS client"})
}

func TestFFSISClientChangesARunningProject(t *testing.T) {
	const key = "profile: ffsis, source: 1, destination: 1, watchdog: 150ms, outputs: [turned]"
	n := &network{t: t}
	room := n.add(imageStation("key", "host", key), "VAR on : TON; END_VAR on(IN := TRUE, PT := T#2s); IF on.Q THEN key.turned := TRUE; END_IF;")
	field := n.add(imageStation("key", "device", key),
		"VAR lock : SR_LOCK; limit : SR_CMP := (HI_LIM := 10.0); END_VAR lock(KEY := key.turned); limit(IN := 9.0);")
	join(room, field, "key")

	address, resource := ffsis.Address{Index: ffsis.FirstObjectIndex}, &fblocks.Resource{}
	device, err := ffsis.NewDevice(ffsis.DeviceConfig{
		Resource: resource,
		Objects:  map[uint16]ffsis.Object{address.Index: realParameter{field, "main.limit.HI_LIM"}},
		Links:    []ffsis.Link{{Service: ffsis.Access, Key: 9, Index: address.Index, LastIndex: address.Index}},
	})
	require.NoError(t, err)
	client, server := ffsis.NewClient(9), device.Server(0)
	_, err = client.Receive(server.Receive(client.Connect()))
	require.NoError(t, err)
	lowerLimit := func() error {
		request, err := client.Write(address, octets.BigEndian.AppendUint64(nil, math.Float64bits(8)))
		require.NoError(t, err)
		require.Nil(t, server.Receive(request))
		resource.SetUnlocked(field.Status().Unlocked)
		_, err = client.Receive(server.Execute())
		n.run(scanTime)
		return err
	}

	n.run(time.Second)
	require.ErrorIs(t, lowerLimit(), ffsis.ErrLocked)
	require.True(t, field.isOn("main.limit.OUT"))
	n.run(2 * time.Second)
	require.NoError(t, lowerLimit())
	require.False(t, field.isOn("main.limit.OUT"))
}
