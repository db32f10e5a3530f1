//go:build linux

package tests

import (
	"net"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/internal/kernel/connections"
	"github.com/fplc-runtime/fplc/internal/testkit/testproject"
)

const twoControllers = "../examples/two-controllers"

// machine is one project of the example: its controller, and its cabinet as a simulator.
type machine struct {
	*controller
	dir, peer, motor string
	cabinet          *process
}

// newMachine starts a copy of a project in which ports has changed the addresses.
func newMachine(t *testing.T, name, peer, motor string, ports *strings.Replacer) *machine {
	files := testproject.Files{}
	for _, file := range []string{"fplc.yaml", name + ".st"} {
		text, err := os.ReadFile(filepath.Join(twoControllers, name, file))
		require.NoError(t, err)
		files[file] = ports.Replace(string(text))
	}
	m := &machine{dir: testproject.Write(t, files), peer: peer, motor: motor}
	m.cabinet = start(t, "simulate", m.dir, "--station", "cabinet")
	m.cabinet.await("Type a command")
	m.controller = run(t, m.dir)
	return m
}

// freeUDPAddresses returns, for each address, itself and a free one to use in its place.
func freeUDPAddresses(t *testing.T, addresses ...string) (pairs []string) {
	for _, address := range addresses {
		socket, err := net.ListenPacket("udp", "127.0.0.1:0")
		require.NoError(t, err)
		defer socket.Close()
		pairs = append(pairs, address, socket.LocalAddr().String())
	}
	return pairs
}

func (m *machine) pressReset() {
	for _, level := range []string{"true", "false"} {
		m.cabinet.tell("set panel.reset " + level)
		m.awaitValue("panel.reset", level)
	}
}

func (m *machine) awaitMotor(want string) {
	m.t.Helper()
	eventually(m.t, m.motor+" = "+want, func() bool { return m.cabinet.tell("get io."+m.motor) == want })
}

// restart shows that the motor waits for the reset button although all is well, and then presses it.
func (m *machine) restart() {
	m.t.Helper()
	m.awaitValue("main.stop.S_EStopIn", "true")
	time.Sleep(200 * time.Millisecond)
	require.Equal(m.t, "FALSE", m.cabinet.tell("get io."+m.motor))
	m.pressReset()
	m.awaitMotor("TRUE")
}

// acknowledge presses the reset button if a connection asks for that.
func (m *machine) acknowledge() {
	if m.read(m.peer+".OA_Req_S") == "true" || m.read("io.OA_Req_S") == "true" {
		m.pressReset()
	}
}

func TestTwoControllersScenarios(t *testing.T) {
	for _, name := range []string{"line", "cell"} {
		output, status := fplc(t, "test", filepath.Join(twoControllers, name))
		require.Zero(t, status, output)
	}
}

// newLineAndCell returns both machines, running.
func newLineAndCell(t *testing.T) (line, cell *machine) {
	t.Parallel()
	ports := strings.NewReplacer(freeUDPAddresses(t, "127.0.0.1:7410", "127.0.0.1:7411", "127.0.0.1:7412")...)
	line = newMachine(t, "line", "cell", "conveyor", ports)
	cell = newMachine(t, "cell", "line", "robot", ports)
	line.restart()
	cell.restart()
	return line, cell
}

func TestTwoControllersStopEachOthersMachines(t *testing.T) {
	line, cell := newLineAndCell(t)
	for sensor, m := range map[string]*machine{"io.estop": line, "io.guard": cell} {
		m.cabinet.tell("set " + sensor + " false")
		line.awaitMotor("FALSE")
		cell.awaitMotor("FALSE")
		m.cabinet.tell("set " + sensor + " true")
		line.restart()
		cell.restart()
	}
}

func TestTwoControllersWhenOneIsLost(t *testing.T) {
	for _, signal := range []syscall.Signal{syscall.SIGSTOP, syscall.SIGTERM} {
		for _, name := range []string{"line", "cell"} {
			t.Run(name+" "+signal.String(), func(t *testing.T) {
				lost, other := newLineAndCell(t)
				if name == "cell" {
					lost, other = other, lost
				}
				lost.signal(signal)
				other.awaitMotor("FALSE")
				lost.awaitMotor("FALSE")
				other.awaitValue(other.peer+".State", strconv.Itoa(int(connections.Passivated)))
				if signal == syscall.SIGSTOP {
					lost.signal(syscall.SIGCONT)
				} else {
					require.NoError(t, lost.wait())
					lost.controller = run(t, lost.dir)
				}
				other.awaitValue(other.peer+".OA_Req_S", "true")
				require.Equal(t, "FALSE", other.cabinet.tell("get io."+other.motor))
				eventually(t, "the link", func() bool {
					lost.acknowledge()
					other.acknowledge()
					return lost.read("main.stop.S_EStopIn") == "true" && other.read("main.stop.S_EStopIn") == "true"
				})
				lost.restart()
				other.restart()
			})
		}
	}
}
