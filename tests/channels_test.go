//go:build linux

package tests

import (
	"fmt"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/internal/testkit/testproject"
)

const (
	watchdog = time.Second
	// observing is what the test allows for its own seeing of an event, on a busy machine.
	observing = watchdog / 2
)

// plant is a controller and its simulated devices, as two processes on a real channel.
type plant struct {
	t          *testing.T
	dir        string
	controller *controller
	devices    *process
}

func newPlant(t *testing.T, scheme, profile string, flags ...string) *plant {
	p := &plant{t: t, dir: testproject.New(t, fmt.Sprintf(`max_cycle: 20s
stations:
  cabinet:
    channel: %s://%s
    connections:
      io: {profile: %s, source: 1, destination: 9, watchdog: %v, inputs: [estop], outputs: [valve], simulate: {estop: true}}
      panel: {profile: plain, inputs: [reset], outputs: [lamp]}
`, scheme, freePort(t), profile, watchdog), `PROGRAM main
io.OA_C := panel.reset;
io.valve := io.estop;
panel.lamp := io.OA_Req_S;
END_PROGRAM`)}
	p.startDevices()
	p.controller = run(t, p.dir, flags...)
	p.awaitValve("TRUE")
	return p
}

func (p *plant) startDevices() {
	p.devices = start(p.t, "simulate", p.dir)
	p.devices.await("Type a command")
}

func (p *plant) awaitValve(value string) time.Time {
	p.t.Helper()
	return p.devices.await(`sim\.io\.valve = ` + value).at
}

func (p *plant) expectWithinWatchdog(what string, from, to time.Time) {
	p.t.Helper()
	p.t.Logf("%s after %v, with a watchdog of %v", what, to.Sub(from).Round(time.Millisecond), watchdog)
	assert.Less(p.t, to.Sub(from), watchdog+observing, what)
}

// needsAcknowledgement shows that the valve stays shut although all is well again, until the button is pressed.
func (p *plant) needsAcknowledgement() {
	p.t.Helper()
	p.controller.awaitValue("io.OA_Req_S", "true")
	eventually(p.t, "the lamp", func() bool { return p.devices.tell("get panel.lamp") == "TRUE" })
	time.Sleep(watchdog / 4)
	require.Equal(p.t, "FALSE", p.devices.tell("get io.valve"))
	p.devices.tell("set panel.reset true")
	eventually(p.t, "the valve", func() bool { return p.devices.tell("get io.valve") == "TRUE" })
	p.devices.tell("set panel.reset false")
	p.controller.awaitValue("panel.reset", "false")
}

func (p *plant) loseController(signal syscall.Signal) {
	p.t.Helper()
	lost := time.Now()
	p.controller.signal(signal)
	p.expectWithinWatchdog(fmt.Sprintf("controller %v: the device shut its valve", signal), lost, p.awaitValve("FALSE"))
}

func (p *plant) loseDevices(signal syscall.Signal) {
	p.t.Helper()
	lost := time.Now()
	p.devices.signal(signal)
	p.controller.awaitValue("io.valve", "bad")
	p.expectWithinWatchdog(fmt.Sprintf("devices %v: the controller passivated the valve", signal), lost, time.Now())
	p.controller.awaitValue("panel.reset", "bad")
}

func TestEachSideKilledAndFrozen(t *testing.T) {
	for _, c := range [][2]string{{"udp", "profisafe"}, {"modbus", "profisafe"}, {"udp", "fsoe"}, {"modbus", "ffsis"}} {
		t.Run(c[0]+" "+c[1], func(t *testing.T) {
			t.Parallel()
			p := newPlant(t, c[0], c[1])

			p.loseDevices(syscall.SIGSTOP)
			p.devices.signal(syscall.SIGCONT)
			p.needsAcknowledgement()

			p.loseDevices(syscall.SIGKILL)
			p.startDevices()
			p.needsAcknowledgement()

			p.loseController(syscall.SIGSTOP)
			p.controller.signal(syscall.SIGCONT)
			p.needsAcknowledgement()

			p.loseController(syscall.SIGKILL)
			p.controller = run(t, p.dir)
			p.controller.await("the last run did not end cleanly")
			time.Sleep(watchdog / 2)
			require.Equal(t, "FALSE", p.devices.tell("get io.valve"))
			p.controller.stop()

			p.controller = run(t, p.dir, "--acknowledge")
			eventually(t, "the valve", func() bool {
				// The profile may want an acknowledgement of its own, for a device that timed out meanwhile.
				if p.devices.tell("get panel.lamp") == "TRUE" {
					p.needsAcknowledgement()
				}
				return p.devices.tell("get io.valve") == "TRUE"
			})
		})
	}
}

func TestSignalSendsFailSafeValuesBeforeExit(t *testing.T) {
	for _, signal := range []syscall.Signal{syscall.SIGINT, syscall.SIGTERM} {
		t.Run(signal.String(), func(t *testing.T) {
			t.Parallel()
			p := newPlant(t, "udp", "profisafe")
			asked := time.Now()
			require.NoError(t, syscall.Kill(-p.controller.cmd.Process.Pid, signal), "to both processes, as a terminal sends it")
			assert.Less(t, p.awaitValve("FALSE").Sub(asked), watchdog*3/4, "it was not the watchdog that shut the valve")
			require.NoError(t, p.controller.wait())
			events := journal(t, p.dir, "--kind", "state")
			assert.Equal(t, "stopped: the runtime is shutting down", events[len(events)-1].Message)
		})
	}
}

func TestFaultsAndInputsCanBeSetWhileItRuns(t *testing.T) {
	t.Parallel()
	p := newPlant(t, "udp", "profisafe")
	p.devices.tell("set io.estop false")
	p.controller.awaitValue("io.valve", "false")
	p.devices.tell("set io.estop true")
	p.devices.tell("fault io corrupt")
	p.controller.await("COMMUNICATION io: A PDU failed its CRC")
	p.devices.tell("repair all")
	p.needsAcknowledgement()
}
