//go:build linux

package tests

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/internal/testkit/corpus"
	"github.com/fplc-runtime/fplc/internal/testkit/testproject"
	"github.com/fplc-runtime/fplc/profisafe"
)

// namespace is a network namespace that a test has made. Its one interface is pn0.
type namespace struct {
	t    *testing.T
	name string
}

var namespaces atomic.Int32

// vethPair returns two new namespaces, joined by a virtual cable.
func vethPair(t *testing.T) (near, far namespace) {
	corpus.NeedPeers(t)
	for _, n := range []*namespace{&near, &far} {
		*n = namespace{t, fmt.Sprintf("fplc-test-%d-%d", os.Getpid(), namespaces.Add(1))}
		n.ip("netns", "add", n.name)
		t.Cleanup(func() { n.ip("netns", "delete", n.name) })
	}
	near.ip("-n", near.name, "link", "add", "pn0", "type", "veth", "peer", "name", "pn0", "netns", far.name)
	near.link("up")
	far.link("up")
	return near, far
}

func (n namespace) ip(args ...string) {
	output, err := exec.Command("ip", args...).CombinedOutput()
	require.NoError(n.t, err, "%s", output)
}

func (n namespace) link(state string) { n.ip("-n", n.name, "link", "set", "pn0", state) }

func (n namespace) command(args ...string) *exec.Cmd {
	return exec.Command("ip", append([]string{"netns", "exec", n.name}, args...)...)
}

func (n namespace) start(args ...string) *process { return startCommand(n.t, n.command(args...)) }

// finish runs a command to its end, and returns all that it printed and its exit status.
func (n namespace) finish(args ...string) (string, int) {
	cmd := n.command(args...)
	output, err := cmd.CombinedOutput()
	require.NotNil(n.t, cmd.ProcessState, "%v", err)
	return string(output), cmd.ProcessState.ExitCode()
}

func (n namespace) simulate(dir string) *process {
	p := n.start(binary(n.t), "simulate", dir)
	p.await("Type a command")
	return p
}

// vendorsProject has two stations on one interface. The cabinet has so many modules that its Connect needs fragments.
// The times are long, for a busy machine.
func vendorsProject(t *testing.T) string {
	var spares []string
	for slot := 4; slot <= 17; slot++ {
		spares = append(spares, fmt.Sprintf("%d:DIO 143-5AH00-0BA0", slot))
	}
	return testproject.New(t, fmt.Sprintf(`max_cycle: 20s
stations:
  cabinet:
    channel: profinet://cabinet-1?interface=pn0&ip=192.0.2.7/24&controller=192.0.2.1&accesspoint=DIM 1&hold=1600ms&plug=%s
    gsd: %q
    connections:
      io:
        profile: profisafe
        module: F-DI 4+F-DQ 2x24VDC/2A, 4xM12 PROFISAFE V2.6
        slot: 2
        source: 1
        destination: 100
        watchdog: 1800ms
        names: {estop: in0, valve: out0}
        simulate: {estop: true}
      panel: {profile: plain, module: DIO 143-5BF00-0BA0, slot: 3, names: {reset: in0, lamp: out4}}
  robot:
    channel: profinet://robot?interface=pn0&ip=192.0.2.8/24&controller=192.0.2.1&hold=1600ms&vlan=5
    gsd: %q
    connections:
      arm: {profile: profisafe, module: IDS_PS_T01_3, source: 1, destination: 101, watchdog: 1900ms, names: {go: Assert_E_stop}}
`, strings.Join(spares, ","), corpus.Path(t, "gsd", "GSDML-V2.43-Siemens-ET200AL-20231115.xml"),
		corpus.Path(t, "gsd", "GSDML-V2.42-UR-PROFIsafe-20220517.xml")), `PROGRAM main
io.OA_C := panel.reset;
io.ChF_Ack_C := panel.reset;
arm.OA_C := panel.reset;
io.valve := io.estop;
arm.go := io.estop;
panel.lamp := io.OA_Req_S AND arm.OA_Req_S;
END_PROGRAM`)
}

func TestPeerProfinetVendorsDevicesOverACable(t *testing.T) {
	t.Parallel()
	near, far := vethPair(t)
	dir, capture := vendorsProject(t), filepath.Join(t.TempDir(), "cable.pcapng")
	recorder := near.start("dumpcap", "-q", "-i", "pn0", "-w", capture)
	recorder.await("^File: ")
	devices := far.simulate(dir)
	host := near.start(binary(t), "run", dir, "--opcua", "off", "--http", "off")
	outputs := func() string { return devices.tell("get io.valve") + " " + devices.tell("get arm.go") }
	awaitOutputs := func(want string) {
		t.Helper()
		eventually(t, "the outputs "+want, func() bool { return outputs() == want })
	}

	awaitOutputs("TRUE TRUE")
	devices.tell("set io.estop false")
	awaitOutputs("FALSE FALSE")
	devices.tell("set io.estop true")
	awaitOutputs("TRUE TRUE")

	host.await("io: iPar-Server: saved")

	far.link("down")
	awaitOutputs("FALSE FALSE")
	for _, event := range []string{"COMMUNICATION io:", "COMMUNICATION arm:", "cabinet: channel trouble: the device sent nothing"} {
		eventually(t, event, func() bool { return strings.Contains(host.output(), event) })
	}
	far.link("up")
	eventually(t, "both to ask for an acknowledgement", func() bool { return devices.tell("get panel.lamp") == "TRUE" })
	time.Sleep(time.Second)
	require.Equal(t, "FALSE FALSE", outputs())
	devices.tell("set panel.reset true")
	awaitOutputs("TRUE TRUE")

	host.stop()
	awaitOutputs("FALSE FALSE")
	eventually(t, "the capture to hold both releases", func() bool {
		explained, _ := fplc(t, "decode", capture)
		return strings.Count(explained, "fplc releases") == 2
	})
	recorder.stop()

	requireWellFormed(t, capture)
	checkVendorsConnects(t, capture)
	explained, status := fplc(t, "decode", capture)
	assert.Zero(t, status, explained)
	assert.Regexp(t, `cabinet-1 slot 2 subslot 1: \d+ PDUs: \d\d+ verified, .* 0 wrong`, explained)
	assert.Regexp(t, `robot slot 11 subslot 2: \d+ PDUs: \d\d+ verified, .* 0 wrong`, explained)
	assert.Regexp(t, `robot slot 11 subslot 2: PASSIVATED: .*(watchdog|data hold) time`, explained)
}

// demoProject is a station of the examples' device, with more of the F-module's connection.
func demoProject(t *testing.T, more string) string {
	gsd, err := filepath.Abs("../examples/press/devices/fplc-demo-io.xml")
	require.NoError(t, err)
	return testproject.New(t, fmt.Sprintf(`max_cycle: 20s
stations:
  cabinet:
    channel: profinet://cabinet-1?interface=pn0&ip=192.0.2.7/24&controller=192.0.2.1&hold=1900ms
    gsd: %q
    connections:
      io: {profile: profisafe, module: F-DO4, slot: 1, source: 1, watchdog: 2s, %s}
`, gsd, more), "PROGRAM main END_PROGRAM")
}

func TestPeerProfinetWrongAddressIsDiagnosedInWords(t *testing.T) {
	t.Parallel()
	near, far := vethPair(t)
	far.simulate(demoProject(t, "destination: 8"))
	host := near.start(binary(t), "run", demoProject(t, "destination: 9"), "--opcua", "off", "--http", "off")
	said := host.await("io: device diagnosis 64: .*").text
	assert.Equal(t, 1, strings.Count(said, profisafe.DiagDestinationMismatch.Meaning()), said)
}

func TestPeerProfinetDiscover(t *testing.T) {
	t.Parallel()
	near, far := vethPair(t)
	discover := func(flags string) (string, int) {
		return near.finish(append([]string{binary(t), "discover", "pn0"}, strings.Fields(flags)...)...)
	}
	output, status := discover("--wait 50ms")
	assert.Equal(t, 1, status)
	assert.Contains(t, output, "no PROFINET device answers on pn0")

	far.simulate(demoProject(t, "destination: 8"))
	output, status = discover("--device cabinet-1 --name press --ip 192.0.2.9/24 --flash")
	require.Zero(t, status, output)
	output, _ = discover("--nameplates --from 192.0.2.1")
	assert.Regexp(t, `press +192.0.2.9/24 +0xFFF0 +0x0001 +Demo IO .*serial SIM-`, output)
}

func TestPeerProfinetSaysWhichCapabilityToGrant(t *testing.T) {
	t.Parallel()
	near, _ := vethPair(t)
	for _, args := range [][]string{{"discover", "pn0"}, {"run", demoProject(t, "destination: 8"), "--opcua", "off", "--http", "off"}} {
		output, status := near.finish(append([]string{"setpriv", "--bounding-set=-net_raw", "--inh-caps=-net_raw", binary(t)}, args...)...)
		assert.Equal(t, 2, status)
		assert.Contains(t, output, "needs the capability CAP_NET_RAW; grant it with 'sudo setcap cap_net_raw+ep "+binary(t))
	}
}
