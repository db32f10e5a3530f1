package prove

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/internal/testkit/testproject"
)

func benchmarkProof(b *testing.B, dir string) {
	build := load(b, dir)
	for b.Loop() {
		result, err := Run(b.Context(), build, Config{})
		require.NoError(b, err)
		requireAllProved(b, result)
	}
}

func BenchmarkExamples(b *testing.B) {
	for _, name := range examples {
		b.Run(filepath.Base(name), func(b *testing.B) { benchmarkProof(b, "../../../examples/"+name) })
	}
}

// plantOf writes a project of so many emergency stops, each on a connection of its own. They have a motor each, or share one.
func plantOf(t testing.TB, stops int, shared bool) string {
	var connections, functions, variables, calls strings.Builder
	var inputs, permits []string
	const declared = "reset: [panel.reset], sil: 1, process_safety_time: 2s"
	for i := range stops {
		fmt.Fprintf(&connections, "  s%d:\n    channel: udp://192.0.2.7:%d\n    connections:\n      io%[1]d: {profile: profisafe, source: 1, destination: %[2]d, watchdog: 150ms, "+
			"inputs: [stop], outputs: [motor], simulate: {stop: true}}\n", i, 1000+i)
		fmt.Fprintf(&variables, "stop%d : SF_EmergencyStop; motor%[1]d : SR_DO := (LATCH := TRUE);\n", i)
		fmt.Fprintf(&calls, "stop%d(Activate := TRUE, S_EStopIn := io%[1]d.stop, Reset := panel.reset);\n", i)
		inputs, permits = append(inputs, fmt.Sprintf("io%d.stop", i)), append(permits, fmt.Sprintf("stop%d.S_EStopOut", i))
		if !shared {
			fmt.Fprintf(&calls, "motor%d(CAS_IN := stop%[1]d.S_EStopOut, RESET_IN := panel.reset, CHANNEL := io%[1]d.motor);\n", i)
			fmt.Fprintf(&functions, "  f%d: {inputs: [io%[1]d.stop], outputs: [io%[1]d.motor], %s}\n", i, declared)
		}
	}
	declarations := variables.String()
	if shared {
		declarations = "motor : SR_DO := (LATCH := TRUE);" + strings.ReplaceAll(declarations, "SR_DO := (LATCH := TRUE)", "BOOL")
		fmt.Fprintf(&calls, "motor(CAS_IN := %s, RESET_IN := panel.reset, CHANNEL := io0.motor);\n", strings.Join(permits, " AND "))
		fmt.Fprintf(&functions, "  f: {inputs: [%s], outputs: [io0.motor], %s}\n", strings.Join(inputs, ", "), declared)
	}
	return testproject.New(t,
		"stations:\n  desk: {channel: udp://192.0.2.8:7400, connections: {panel: {profile: plain, inputs: [reset]}}}\n"+connections.String()+"functions:\n"+functions.String(),
		"PROGRAM main VAR\n"+declarations+"END_VAR\n"+calls.String()+"END_PROGRAM")
}

func BenchmarkIndependentFunctions(b *testing.B) {
	for _, count := range []int{25, 50, 100} {
		b.Run(fmt.Sprint(count), func(b *testing.B) { benchmarkProof(b, plantOf(b, count, false)) })
	}
}

func BenchmarkBlocksFeedingOneOutput(b *testing.B) { benchmarkProof(b, plantOf(b, 80, true)) }
