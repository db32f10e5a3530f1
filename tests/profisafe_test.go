//go:build linux

package tests

// These tests take PROFIsafe's slower services through the whole runtime, all but the last in virtual time.

import (
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/internal/engine"
	"github.com/fplc-runtime/fplc/internal/evidence/scenario"
	"github.com/fplc-runtime/fplc/internal/project/plan"
	"github.com/fplc-runtime/fplc/internal/testkit/testproject"
	"github.com/fplc-runtime/fplc/internal/text/yamlfile"
)

// playProfisafe plays steps on two running connections, io with the given parameters
// and other with F_WD_Time_2, and returns the journal as text.
func playProfisafe(t *testing.T, parameters, steps string) string {
	t.Helper()
	build, err := plan.Load(plan.Config{Simulate: true, Dir: testproject.New(t, `max_cycle: 5s
stations:
  cabinet:
    channel: udp://192.0.2.7:7400
    connections:
      io:
        profile: profisafe
        source: 1
        destination: 100
        watchdog: 100ms
        parameters: {`+parameters+`}
        inputs: [{name: a, qualifier: 1.0}]
        outputs: [{name: x, qualifier: 1.1}, {name: y, qualifier: 1.2}]
        simulate: {a: true}
      other: {profile: profisafe, source: 1, destination: 101, watchdog: 100ms, parameters: {F_WD_Time_2: 1s}, outputs: [z]}
`, `PROGRAM main
VAR ack, assign : BOOL; END_VAR
io.OA_C := ack; io.ChF_Ack_C := ack; io.iPar_EN_C := assign;
io.x := io.a; io.y := io.a; other.z := BOOL_TO_SAFEBOOL(TRUE);
END_PROGRAM`)})
	require.NoError(t, err)
	file, err := yamlfile.Parse("t.test.yaml", "steps:\n- run: 5s\n- expect: {sim.io.x: true, sim.io.y: true, sim.other.z: true}"+steps)
	require.NoError(t, err)
	s, err := scenario.Read(file, build)
	require.NoError(t, err)
	c, err := engine.Open(build, engine.Options{})
	require.NoError(t, err)
	defer c.Close()

	player, appendEvents := s.Play(c), c.Events()
	var journal strings.Builder
	for now, next := time.Duration(0), player.Advance(); next != scenario.Done; now, next = now+build.Project.Cycle, player.Advance() {
		if next == scenario.Stall {
			c.StepDevices(now)
		} else {
			c.Scan(now)
		}
		for _, e := range appendEvents(nil) {
			journal.WriteString(e.Source + ": " + e.Message + "\n")
		}
	}
	require.Nil(t, player.Failure, "%s", &journal)
	return journal.String()
}

func TestReplacedDeviceRunsAfterRestoreAndAcknowledgement(t *testing.T) {
	for parameters, restored := range map[string]string{
		"F_iPar_CRC: 0x8CF784B6, Protocol: LP":                 "restored 13 octets",
		"iParameters: '" + strings.Repeat("5a0f", 16384) + "'": "restored 32768 octets",
	} {
		journal := playProfisafe(t, parameters, `
- fault: {io: replaced}
- {expect: {io.State: PASSIVATED, io.Fault: WATCHDOG}, within: 200ms}
- repair: io
- {expect: {sim.io.x: false, sim.other.z: true}, during: 1s}
- {expect: {io.OA_Req_S: true}, within: 20s}
- {expect: {sim.io.x: false, io.OA_Req_S: true, io.Diagnosis: 0}, during: 20s}
- press: main.ack
- {expect: {sim.io.x: true, sim.io.y: true}, within: 100ms}`)
		assert.Equal(t, 1, strings.Count(journal, "io: iPar-Server: saved"), journal)
		assert.Equal(t, 1, strings.Count(journal, "io: iPar-Server: "+restored), journal)
	}
}

func TestLogicEnablesIParametersAndSeesThemTaken(t *testing.T) {
	playProfisafe(t, "F_iPar_CRC: 7", `
- expect: {io.iPar_OK_S: false}
- set: {main.assign: true}
- {expect: {io.iPar_OK_S: true}, within: 100ms}
- set: {main.assign: false}
- {expect: {io.iPar_OK_S: false, sim.io.x: true}, within: 100ms}`)
}

func TestConfigureInRunCoversAllDevicesOnce(t *testing.T) {
	const pause = "\n- run: 100ms\n- stall: 900ms\n- run: 200ms"
	const running = "\n- expect: {sim.io.x: true, sim.other.z: true, io.Timeouts: 0, other.Timeouts: 0}"
	const tripped = "\n- expect: {sim.io.x: false, sim.other.z: false, io.Fault: WATCHDOG, other.Fault: WATCHDOG}"
	const begin, end = "\n- command: begin-configure-in-run", "\n- command: end-configure-in-run\n- run: 100ms"
	for name, steps := range map[string]string{
		"off":                 pause + tripped,
		"once only":           begin + pause + running + pause + tripped,
		"again when re-armed": begin + pause + end + begin + pause + running,
		"not after its end":   begin + end + pause + tripped,
		"late in its minute":  begin + "\n- run: 58s" + pause + running,
		"not after a minute":  begin + "\n- run: 60s" + pause + tripped,
		"again after expiry":  begin + "\n- run: 61s" + begin + pause + running,
		"not for too long":    begin + "\n- run: 100ms\n- stall: 1200ms\n- run: 200ms" + tripped,
	} {
		t.Run(name, func(t *testing.T) { playProfisafe(t, "F_WD_Time_2: 1s", steps) })
	}
	t.Run("not without F_WD_Time_2", func(t *testing.T) {
		playProfisafe(t, "", begin+pause+"\n- expect: {sim.io.x: false, sim.other.z: true}")
	})
}

func TestOutputChannelIsPassivatedAlone(t *testing.T) {
	playProfisafe(t, "F_Passivation: Channel", `
- fault: {io.x: broken}
- {expect: {io.x.Status: channel-failure}, within: 50ms}
- set: {main.ack: true} # held from before the repair, so it does not count
- run: 50ms
- repair: io.x
- {expect: {io.ChF_Ack_Req_S: true, io.x.Status: unacknowledged}, within: 50ms}
- {expect: {sim.io.x: false, sim.io.y: true, io.a: true, io.State: RUNNING}, during: 1s}
- set: {main.ack: false}
- run: 20ms
- press: main.ack
- {expect: {sim.io.x: true, io.x.Status: good, io.ChF_Ack_Req_S: false}, within: 100ms}`)
}

func TestOutputChannelTakesItsModuleAlongWithoutChannelPassivation(t *testing.T) {
	journal := playProfisafe(t, "F_Passivation: Module", `
- fault: {io.x: broken}
- {expect: {io.Fault: DEVICE_FAULT, io.Diagnosis: 72, sim.io.y: false, sim.other.z: true}, within: 50ms}
- run: 60s
- repair: io.x
- {expect: {sim.io.y: false}, during: 1s}
- expect: {io.Diagnosis: 0}
- press: main.ack
- {expect: {sim.io.x: true, sim.io.y: true}, within: 100ms}`)
	assert.Equal(t, 1, strings.Count(journal, "diagnosis 72:"), "a standing diagnosis is journalled once:\n%s", journal)
}

func TestSILMonitorWarnsInTheJournal(t *testing.T) {
	const crcError = `
- fault: {io: corrupt}
- {expect: {io.Fault: CRC, sim.io.x: false, sim.other.z: true}, within: 50ms}
- run: 1s
- repair: io
- run: 1s
- press: main.ack
- {expect: {sim.io.x: true}, within: 100ms}`
	const warning = "io: SIL monitor: more than one CRC error within 1 h"
	assert.Contains(t, playProfisafe(t, "F_SIL: SIL2", crcError+"\n- run: 59m"+crcError), warning)
	assert.NotContains(t, playProfisafe(t, "F_SIL: SIL2", crcError+"\n- run: 61m"+crcError), "SIL monitor")
}

func TestIParametersOutlastARestartAndTravelOverUDP(t *testing.T) {
	t.Parallel()
	dir := testproject.New(t, `max_cycle: 20s
stations:
  cabinet:
    channel: udp://`+freeUDPAddresses(t, "")[1]+`
    connections:
      io:
        {profile: profisafe, source: 1, destination: 9, watchdog: 1s, inputs: [a], outputs: [x], simulate: {a: true},
         parameters: {iParameters: '`+strings.Repeat("5a0f", 2000)+`'}}
      panel: {profile: plain, inputs: [reset]}
`, "PROGRAM main io.OA_C := panel.reset; io.x := io.a; END_PROGRAM")
	devices := start(t, "simulate", dir)
	devices.await("Type a command")
	c := run(t, dir)
	c.await("iPar-Server: saved 4000 octets")
	devices.tell("fault io replaced")
	c.awaitValue("io.StoredFault", "true")
	c.stop()

	c = run(t, dir)
	devices.tell("repair io")
	c.await("iPar-Server: restored 4000 octets")
	c.awaitValue("io.OA_Req_S", "true")
	require.Equal(t, "FALSE", devices.tell("get io.x"))
	devices.tell("set panel.reset true")
	devices.await(`sim\.io\.x = TRUE`)
}
