//go:build linux

package tests

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/internal/testkit/corpus"
	"github.com/fplc-runtime/fplc/internal/testkit/testproject"
)

// beckhoffProject is an EK1100, an EL1904, an EL2904, an EL2004 and an EK1914. The times are long, for a busy machine.
func beckhoffProject(t *testing.T) string {
	esi := func(name string) string { return corpus.Path(t, "ethercat", "esi", "Beckhoff_"+name+".xml") }
	return testproject.New(t, fmt.Sprintf(`max_cycle: 20s
stations:
  coupler: {channel: "ethercat://pn0?position=0&device=EK1100", esi: %q}
  inputs:
    channel: ethercat://pn0?position=1
    esi: %q
    connections:
      buttons: {profile: fsoe, module: EL1904, source: 1, destination: 11, watchdog: 1500ms, names: {estop: InputChannel1}, simulate: {estop: true}}
  outputs:
    channel: ethercat://pn0?position=2&hold=2s
    esi: %[2]q
    connections:
      contactors: {profile: fsoe, module: EL2904, source: 2, destination: 12, watchdog: 1500ms, names: {motor: OutputChannel1}}
      beside: {profile: plain, module: EL2904}
  plain:
    channel: ethercat://pn0?position=3&hold=2s
    esi: %q
    connections:
      lamps: {profile: plain, module: EL2004, names: {asks: out3}}
  desk:
    channel: ethercat://pn0?alias=77
    esi: %[2]q
    connections:
      panel: {profile: plain, module: EK1914, names: {acknowledge: Input_0}}
`, esi("EK11xx"), esi("ELx9xx"), esi("EL2xxx")), `PROGRAM main
buttons.OA_C := panel.acknowledge;
contactors.OA_C := panel.acknowledge;
contactors.motor := buttons.estop;
beside.Output_Channel_1 := TRUE;
lamps.asks := buttons.OA_Req_S AND contactors.OA_Req_S;
END_PROGRAM`)
}

func TestPeerEtherCATEmergencyStopOverACable(t *testing.T) {
	t.Parallel()
	near, far := vethPair(t)
	dir, capture := beckhoffProject(t), filepath.Join(t.TempDir(), "cable.pcapng")
	recorder := near.start("dumpcap", "-q", "-i", "pn0", "-w", capture)
	recorder.await("^File: ")
	terminals := far.simulate(dir)
	host := near.start(binary(t), "run", dir, "--opcua", "off", "--http", "off")
	await := func(signal, want string) {
		t.Helper()
		eventually(t, signal+" to be "+want, func() bool { return terminals.tell("get "+signal) == want })
	}

	await("contactors.motor", "TRUE")
	await("beside.Output_Channel_1", "TRUE")
	terminals.tell("set buttons.estop false")
	await("contactors.motor", "FALSE")
	terminals.tell("set buttons.estop true")
	await("contactors.motor", "TRUE")

	far.link("down")
	await("contactors.motor", "FALSE")
	for _, event := range []string{"COMMUNICATION buttons:", "COMMUNICATION contactors:", "EK1100 at position 0: ", "EL2004 at position 3: "} {
		eventually(t, event, func() bool { return strings.Contains(host.output(), event) })
	}
	far.link("up")
	await("lamps.asks", "TRUE")
	time.Sleep(500 * time.Millisecond)
	require.Equal(t, "FALSE", terminals.tell("get contactors.motor"))
	terminals.tell("set panel.acknowledge true")
	await("contactors.motor", "TRUE")

	host.stop()
	await("contactors.motor", "FALSE")
	await("beside.Output_Channel_1", "FALSE")
	recorder.stop()

	assert.Empty(t, tshark(t, capture, `!ipv6 && (_ws.malformed || _ws.expert.severity >= "Warning" || !ecat)`, "frame.number", "_ws.expert.message"))
	explained, status := fplc(t, "decode", capture)
	assert.Zero(t, status, explained)
	assert.Contains(t, explained, "connection id 2, slave address 12")
	for _, terminal := range []string{"1002", "1003"} {
		assert.Regexp(t, `FSoE with terminal `+terminal+` .* PDUs: \d\d+ verified, .* 0 wrong`, explained)
	}
}

func TestPeerEtherCATDiscoverWritesStationsThatCheck(t *testing.T) {
	t.Parallel()
	near, far := vethPair(t)
	far.simulate(beckhoffProject(t))
	output, status := near.finish(binary(t), "discover", "pn0", "--esi", corpus.Path(t, "ethercat", "esi"))
	require.Zero(t, status, output)
	assert.Regexp(t, `# 2 +0 +EL2904 +0x2 +0x0B583052 +0x00120000 +INIT`, output)
	assert.Contains(t, output, "ethercat://pn0?alias=77&device=EK1914")
	checked, status := fplc(t, "check", testproject.New(t, output, "PROGRAM main END_PROGRAM"))
	assert.Zero(t, status, "%s\n%s", output, checked)
}

func TestPeerEtherCATDiscoverReadsModules(t *testing.T) {
	t.Parallel()
	near, far := vethPair(t)
	esi := corpus.InRepository("internal", "fieldbus", "ethercat", "testdata", "devices.xml")
	far.simulate(testproject.New(t, fmt.Sprintf(`max_cycle: 20s
stations:
  rack:
    channel: ethercat://pn0?position=0&plug=2:Feed
    esi: %q
    connections:
      lamps: {profile: plain, module: DO3, slot: 1}
      valves: {profile: fsoe, module: Safe, slot: 3, source: 1, destination: 1, watchdog: 1s}
`, esi), "PROGRAM main END_PROGRAM"))
	output, status := near.finish(binary(t), "discover", "pn0", "--esi", esi, "--modules")
	require.Zero(t, status, output)
	assert.Regexp(t, `(?s)&plug=2:Feed\n.*"DO3", slot: 1.*"Safe", slot: 3`, output)
	checked, status := fplc(t, "check", testproject.New(t, output, "PROGRAM main END_PROGRAM"))
	assert.Zero(t, status, "%s\n%s", output, checked)
	output, _ = near.finish(binary(t), "discover", "pn0", "--esi", esi)
	assert.Regexp(t, `(?s) INIT .*--modules reads`, output)
}
