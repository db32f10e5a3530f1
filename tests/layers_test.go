//go:build linux

package tests

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/internal/testkit/testproject"
)

func TestOverpressureExample(t *testing.T) {
	output, status := fplc(t, "test", "../examples/overpressure")
	require.Zero(t, status, output)
	require.NotContains(t, output, "warning")
}

// linkFaultScenario is the same for every profile and every fault of a link.
const linkFaultScenario = `steps:
  - expect: {sim.io.valve: true, sim.other.valve: true}
    within: 1s
  - fault: {io: %s}
  - expect: {sim.io.valve: false, io.estop.Status: bad, io.FV_activated_S: true}
    within: 220ms
  - expect: {sim.io.valve: false, sim.other.valve: true}
    during: 1s
  - acknowledge: io
    refused: true
  - repair: io
  - expect: {sim.io.valve: false, io.estop.Status: bad}
    during: 3s
  - expect: {io.State: AWAITING_ACK, io.estop.Status: unacknowledged}
  - acknowledge: io
  - expect: {sim.io.valve: true, io.Fault: NO_FAULT}
    within: 200ms
  - expect: {sim.io.valve: true, sim.other.valve: true}
    during: 1s
`

func TestEveryProfilePassesTheSameScenarios(t *testing.T) {
	for _, profile := range []string{"profisafe", "fsoe", "ffsis"} {
		t.Run(profile, func(t *testing.T) {
			files := testproject.Files{
				"fplc.yaml": testproject.Header + fmt.Sprintf(`stations:
  cabinet:
    channel: image
    connections:
      io: &io {profile: %s, source: 1, destination: 1, watchdog: 100ms, inputs: [estop], outputs: [valve], simulate: {estop: true}}
      other: {<<: *io, source: 2, destination: 2}
`, profile),
				"main.st": "PROGRAM main io.valve := io.estop; other.valve := other.estop; END_PROGRAM",
			}
			faults := strings.Fields("cut corrupt frozen loop-back failed power-off replaced")
			for _, fault := range faults {
				files[fault+".test.yaml"] = fmt.Sprintf(linkFaultScenario, fault)
			}
			output, status := fplc(t, "test", testproject.Write(t, files))
			require.Zero(t, status, output)
			for _, fault := range faults {
				require.Contains(t, output, fault)
			}
		})
	}
}

func TestEveryProfileRunsOverEveryChannel(t *testing.T) {
	for _, scheme := range []string{"udp", "modbus"} {
		for _, profile := range []string{"fsoe", "ffsis"} {
			t.Run(scheme+" "+profile, func(t *testing.T) {
				t.Parallel()
				p := newPlant(t, scheme, profile)
				p.devices.tell("set io.estop false")
				p.awaitValve("FALSE")
				p.devices.tell("set io.estop true")
				p.awaitValve("TRUE")

				p.devices.tell("fault io corrupt")
				p.controller.awaitValue("io.estop", "bad")
				p.devices.tell("repair all")
				p.needsAcknowledgement()
				p.controller.awaitValue("io.estop", "true")
			})
		}
	}
}
