//go:build linux

package compat

import (
	"fmt"
	"io"
	"net"
	"strconv"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"golang.org/x/sys/unix"

	"github.com/fplc-runtime/fplc/internal/testkit/testproject"
)

// modbusLinks has what equipment sees of an address: a port's stop bits, and the connections to a gateway.
func modbusLinks(t *testing.T, subject, _ tree) facts {
	found := facts{"connections for two units": connections(t, subject)}
	for _, options := range []string{"parity=even", "parity=none", "parity=none&stop=1", "parity=odd&stop=2"} {
		found["stop bits with "+options] = stopBits(t, subject, options)
	}
	return found
}

// poll runs a station on each channel until the test ends, and returns the file with what fplc prints.
func (r tree) poll(t *testing.T, channels ...string) (printed string) {
	stations := "max_cycle: 20s\nstations:\n"
	for i, address := range channels {
		stations += fmt.Sprintf("  s%d: {channel: %q, connections: {c%[1]d: {profile: plain, inputs: [a]}}}\n", i, address)
	}
	return r.background(t, "run", testproject.New(t, stations, "PROGRAM main END_PROGRAM"), "--state", t.TempDir(), "--opcua", "off", "--http", "off")
}

// stopBits asks a pseudo-terminal once a request has come, or reads the refusal of testdata/noport.
func stopBits(t *testing.T, subject tree, options string) string {
	fd, err := unix.Open("/dev/ptmx", unix.O_RDWR|unix.O_NOCTTY|unix.O_NONBLOCK|unix.O_CLOEXEC, 0)
	require.NoError(t, err)
	t.Cleanup(func() { _ = unix.Close(fd) }) // after fplc has ended, which would otherwise open the next terminal of this number
	require.NoError(t, unix.IoctlSetPointerInt(fd, unix.TIOCSPTLCK, 0))
	number, err := unix.IoctlGetInt(fd, unix.TIOCGPTN)
	require.NoError(t, err)
	printed := subject.poll(t, fmt.Sprintf("modbus-rtu:///dev/pts/%d?%s", number, options))
	for giveUp := time.Now().Add(patience); time.Now().Before(giveUp); time.Sleep(10 * time.Millisecond) {
		if asked := captures(`asked for (\d) stop bits`, read(t, printed)); asked != nil {
			return asked[0]
		}
		if n, _ := unix.Read(fd, make([]byte, 1)); n > 0 {
			mode, err := unix.IoctlGetTermios(fd, unix.TCGETS)
			require.NoError(t, err)
			return strconv.Itoa(1 + int(mode.Cflag&unix.CSTOPB/unix.CSTOPB))
		}
	}
	require.FailNow(t, "the port was never opened", read(t, printed))
	return ""
}

// connections counts those on which two units are asked for their register.
func connections(t *testing.T, subject tree) string {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	require.NoError(t, err)
	t.Cleanup(func() { _ = listener.Close() })
	type request struct {
		conn net.Conn
		unit byte
	}
	requests := make(chan request)
	answer := func(conn net.Conn) {
		defer conn.Close()
		for frame := make([]byte, 12); ; {
			if _, err := io.ReadFull(conn, frame); err != nil {
				return
			}
			select {
			case requests <- request{conn, frame[6]}:
			default:
			}
			_, _ = conn.Write([]byte{frame[0], frame[1], 0, 0, 0, 5, frame[6], frame[7], 2, 0, 0})
		}
	}
	go func() {
		for conn, err := listener.Accept(); err == nil; conn, err = listener.Accept() {
			go answer(conn)
		}
	}()
	address := "modbus://" + listener.Addr().String() + "?timeout=1m&unit="
	printed := subject.poll(t, address+"1", address+"2")
	units, conns := map[byte]bool{}, map[net.Conn]bool{}
	for giveUp := time.After(patience); len(units) < 2; {
		select {
		case r := <-requests:
			units[r.unit], conns[r.conn] = true, true
		case <-giveUp:
			require.FailNow(t, "a unit was never asked", read(t, printed))
		}
	}
	return strconv.Itoa(len(conns))
}
