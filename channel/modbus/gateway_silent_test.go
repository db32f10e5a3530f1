package modbus

import (
	"net"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/channel"
)

// heldGateway serves so many connections at once, and closes any more. Unit 1 is answered only when it is released.
func heldGateway(t *testing.T, connections int32) (address string, asked, release chan struct{}) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	require.NoError(t, err)
	t.Cleanup(func() { _ = listener.Close() })
	asked, release = make(chan struct{}, 1), make(chan struct{})
	var open atomic.Int32
	serve := func(s *stream) {
		defer open.Add(-1)
		defer s.Close()
		if open.Add(1) > connections {
			return
		}
		for header, _, err := s.receive(); err == nil; header, _, err = s.receive() {
			if header.unit == 1 {
				asked <- struct{}{}
				if connections == 1 {
					continue
				}
				<-release
			}
			_ = s.send(header, []byte{header.unit})
		}
	}
	go func() {
		for conn, err := listener.Accept(); err == nil; conn, err = listener.Accept() {
			go serve(newStream(conn))
		}
	}()
	return listener.Addr().String(), asked, release
}

// The held unit's timeout outlasts the test, so its neighbour is served only if it does not wait for that.
func TestASilentUnitDoesNotHoldItsNeighboursUp(t *testing.T) {
	for connections, want := range map[int32]error{1: errTimeout, 2: nil} {
		address, asked, release := heldGateway(t, connections)
		table := gatewayTable{gateways: map[string]*gateway{}}
		open := func(unit byte) *tcpTransport {
			s := settings{address: address, unit: unit, timeout: time.Hour}
			g, leave := table.join(s)
			t.Cleanup(leave)
			return newTCPTransport(t.Context(), g, s, []channel.Slot{{Watchdog: time.Hour}, {Watchdog: 2 * time.Second}})
		}
		held, outcome := open(1), make(chan error)
		neighbours := []*tcpTransport{open(2), open(3)}
		go func() {
			_, err := held.exchange([]byte{readInput})
			outcome <- err
		}()
		<-asked
		for _, neighbour := range neighbours {
			reply, err := neighbour.exchange([]byte{readInput})
			require.NoError(t, err)
			require.Equal(t, []byte{neighbour.unit}, reply)
		}
		close(release)
		require.Equal(t, want, <-outcome, "a slow unit gets its reply where the gateway has room")
		require.NoError(t, held.Close())
	}
}
