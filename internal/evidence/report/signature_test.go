package report

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/channel"
	"github.com/fplc-runtime/fplc/channel/udp"
	"github.com/fplc-runtime/fplc/internal/project/plan"
)

func signatureWith(t *testing.T, edits ...string) string {
	t.Helper()
	return configure(t, machine(t, edits...)).Build.Signature
}

func TestSignatureIsTheControllers(t *testing.T) {
	config := configure(t, machine(t, "END_VAR", "b : BOOL; END_VAR IF b THEN b := FALSE; END_IF;"))
	uncounted, err := plan.Load(plan.Config{Dir: config.Build.Project.Dir, Drivers: []channel.Driver{udp.Driver()}})
	require.NoError(t, err)
	assert.Equal(t, uncounted.Signature, gather(t, config).Project.Signature, "simulation and coverage must not change it")
}

func TestSignatureChangesWithSafety(t *testing.T) {
	dated := []string{"profile: profisafe", "profile: ffsis", "profile: fsoe", "profile: ffsis"}
	seen := map[string]string{signatureWith(t): "nothing"}
	for name, edits := range map[string][]string{
		"another input":       {"S_EStopIn := io.estop", "S_EStopIn := io.door"},
		"a constant":          {"Activate := TRUE", "Activate := FALSE"},
		"a block's parameter": {"SF_EmergencyStop;", "SF_EmergencyStop := (S_AutoReset := TRUE);"},
		"statement order":     {"  out.motor := estop.S_EStopOut;\n", "", "END_VAR\n", "END_VAR\n  out.motor := estop.S_EStopOut;\n"},
		"cycle":               {"cycle: 10ms", "cycle: 20ms"},
		"longest cycle":       {"cycle: 10ms", "cycle: 10ms\nmax_cycle: 3s"},
		"watchdog":            {"watchdog: 60ms", "watchdog: 61ms"},
		"source":              {"source: 1", "source: 9"},
		"destination":         {"destination: 3", "destination: 4"},
		"protocol":            {"watchdog: 60ms", "watchdog: 60ms\n        parameters: {Protocol: LP}"},
		"F_iPar_CRC":          {"watchdog: 60ms", "watchdog: 60ms\n        parameters: {F_iPar_CRC: 7}"},
		"FSoE parameters":     {"watchdog: 70ms", `watchdog: 70ms, parameters: {application_parameters: "01"}`},
		"a module's setting":  {"watchdog: 70ms", "watchdog: 70ms, settings: {Filter: 9}"},
		"wiring":              {"[estop, door]", "[door, estop]"},
		"device delay":        {"watchdog: 70ms", "watchdog: 70ms, device_delay: 15ms"},
		"profile":             dated,
		"follows":             append([]string{"watchdog: 70ms", "watchdog: 70ms, follows: io"}, dated...),
		"SIL":                 {"sil: 3", "sil: 2"},
		"process safety time": {"500ms", "600ms"},
		"sensor delay":        {"sensor_delay: 5ms", "sensor_delay: 6ms"},
		"restart":             {"sil: 3", "sil: 3\n    restart: automatic"},
	} {
		signature := signatureWith(t, edits...)
		assert.NotContains(t, seen, signature, "%s is signed like %s", name, seen[signature])
		seen[signature] = name
	}
}

func TestSignatureIgnoresTheRest(t *testing.T) {
	want := signatureWith(t)
	for name, edits := range map[string][]string{
		"comments":         {"END_VAR", "END_VAR (* why *) // and how", "stations:", "# the plant\nstations:"},
		"layout":           {"estop(Activate := TRUE, ", "\n\testop ( Activate:=TRUE,\n\t\t", "[io.estop]", "\n      - io.estop"},
		"line ends":        {"\n", "\r\n"},
		"letter case":      {"estop.S_EStopOut", "ESTOP.s_estopout", "END_PROGRAM", "end_program"},
		"order of keys":    {"source: 2, destination: 3", "destination: 3, source: 2"},
		"a time's unit":    {"500ms", "0.5s"},
		"description":      {"sil: 3", "sil: 3\n    description: Stops the motor"},
		"channel address":  {"192.0.2.7", "192.0.2.8"},
		"simulated values": {"door: true", "door: false"},
	} {
		assert.Equal(t, want, signatureWith(t, edits...), name)
	}
}
