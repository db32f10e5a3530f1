package modbus

import (
	"context"
	"net"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/channel"
	"github.com/fplc-runtime/fplc/channel/internal/channeltest"
)

// mockGateway serves one connection at a time. Each unit's register holds its number.
type mockGateway struct {
	address     string
	connections atomic.Int32
	// The late unit answers only when the next request comes, with half of the frame before that.
	late atomic.Int32
}

func newMockGateway(t *testing.T) *mockGateway {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	require.NoError(t, err)
	t.Cleanup(func() { _ = listener.Close() })
	g := &mockGateway{address: "modbus://" + listener.Addr().String()}
	go func() {
		for conn, err := listener.Accept(); err == nil; conn, err = listener.Accept() {
			g.connections.Add(1)
			g.serve(newStream(conn))
		}
	}()
	return g
}

func (g *mockGateway) serve(s *stream) {
	defer s.Close()
	var owed []byte
	for header, _, err := s.receive(); err == nil; header, _, err = s.receive() {
		reply := append(be.AppendUint16(nil, header.transaction), 0, 0, 0, 5, header.unit, readInput, 2, 0, header.unit)
		kept := 0
		if int32(header.unit) == g.late.Load() {
			kept = 3
		}
		_, _ = s.Write(append(owed, reply[:len(reply)-kept]...))
		owed = reply[len(reply)-kept:]
	}
}

func TestUnitsBehindAGatewayShareItsOneConnection(t *testing.T) {
	g, driver := newMockGateway(t), Driver(Options{})
	var hosts []*channeltest.End
	for _, options := range []string{"1&timeout=100ms", "2&timeout=1m", "3&timeout=1m", "3&timeout=1m"} {
		hosts = append(hosts, channeltest.Open(t, driver, channeltest.Config(t, g.address+"?unit="+options, channel.Host, slot{Inputs: 2})))
	}
	until := func(what string, holds func() bool) {
		channeltest.Until(t, what, func() bool {
			for host, unit := range []byte{1, 2, 3, 3} {
				require.Contains(t, []byte{0, unit}, hosts[host].In.Image[1], "another unit's reply was delivered")
			}
			return holds()
		}, hosts...)
	}
	for _, host := range hosts {
		until("each unit is served", func() bool { return host.In.Valid[0] })
	}
	g.late.Store(1)
	until("the late unit is lost", func() bool { return !hosts[0].In.Valid[0] })
	g.late.Store(0)
	until("it is served again", func() bool { return hosts[0].Got([]byte{0, 1}) })
	for _, host := range hosts[1:] {
		require.Zero(t, host.Stats().Errors, host.Stats().Problem)
	}
	require.EqualValues(t, 1, g.connections.Load())
}

func TestAStationCanKeepItsOwnConnection(t *testing.T) {
	table := gatewayTable{gateways: map[string]*gateway{}}
	first, leaveFirst := table.join(settings{address: "gateway:502"})
	own, leaveOwn := table.join(settings{address: "gateway:502", ownConnection: true})
	leaveOwn()
	second, leaveSecond := table.join(settings{address: "Gateway:502"})
	require.Same(t, first, second)
	require.NotSame(t, first, own)
	leaveFirst()
	leaveSecond()
	require.Empty(t, table.gateways)
}

// stopwatch is a unit that answers at once, and notes when.
type stopwatch struct {
	Client
	start time.Time
	asked []time.Duration
}

func (s *stopwatch) ReadInputRegisters(_, _ uint16) ([]byte, error) {
	s.asked = append(s.asked, time.Since(s.start)/time.Millisecond)
	return []byte{0, 0}, nil
}

func TestPollAndPauseSpaceTheRequests(t *testing.T) {
	for options, want := range map[string][]time.Duration{
		"":                      {0, 0, 10, 10, 20, 20},
		"poll=105ms":            {0, 0, 105, 105, 210, 210},
		"pause=30ms":            {0, 30, 60, 90, 120, 150},
		"poll=105ms&pause=30ms": {0, 30, 105, 135, 210, 240},
	} {
		synctest.Test(t, func(t *testing.T) {
			unit := &stopwatch{start: time.Now()}
			driver := Driver(Options{Dial: func(context.Context, channel.Config) (Client, error) { return unit, nil }})
			host := channeltest.Open(t, driver, channeltest.Config(t, "modbus://192.0.2.7?"+options, channel.Host, slot{Inputs: 2}, slot{Inputs: 2, Address: "input:9"}))
			for range 30 {
				host.Scan()
				time.Sleep(10 * time.Millisecond)
			}
			require.NoError(t, host.Close())
			require.Equal(t, want, unit.asked[:len(want)], options)
		})
	}
}

func TestAPollThatWouldTripAWatchdogIsRefused(t *testing.T) {
	config := channeltest.Config(t, "modbus://192.0.2.7?poll=500ms", channel.Host, slot{Inputs: 2, Plain: true})
	config.Slots[0].Watchdog = time.Second
	require.NoError(t, Driver(Options{}).Check(config))
	config.Slots[0].Plain = false
	require.ErrorContains(t, Driver(Options{}).Check(config), "connection a needs a watchdog of at least 1.5s")
}

func TestPausesThatWouldTripAWatchdogAreRefused(t *testing.T) {
	config := channeltest.Config(t, "modbus://192.0.2.7?pause=20ms&write=single", channel.Host, slot{Inputs: 2, Outputs: 6})
	config.Slots[0].Watchdog = 240 * time.Millisecond
	require.NoError(t, Driver(Options{}).Check(config))
	config.Slots[0].Watchdog--
	require.ErrorContains(t, Driver(Options{}).Check(config), "a poll has 4 requests, so connection a needs a watchdog of at least 240ms")
}
