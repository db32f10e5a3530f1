package prove

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/fblocks/plcopen"
	"github.com/fplc-runtime/fplc/fblocks/sis"
	"github.com/fplc-runtime/fplc/internal/testkit/testproject"
)

// An upgrade is not held for a block that is said to stay off until its reset, or while some input is off.
// Inverted inputs leave it no other way to be spared, so the prover must agree.
func TestAnOutputThatHoldsNoUpgradeStaysOff(t *testing.T) {
	if testing.Short() {
		t.Skip("its many proofs are slow under the race detector, which other tests give the same code")
	}
	spared := 0
	for _, block := range slices.Concat(sis.Types(), plcopen.Types()) {
		for _, w := range wirings(block) {
			project, logic := freeBlock(block, w)
			build := load(t, testproject.New(t, project, logic))
			if build.Model().FormerSignatures == nil {
				spared++
				assert.Empty(t, unproved(proveAll(t, build)), logic)
			}
		}
	}
	require.GreaterOrEqual(t, spared, 20)
}

// wiring is one output of a block, and the inputs that stay FALSE.
type wiring struct {
	output string
	open   []string
}

func wirings(block *fblocks.Type) (all []wiring) {
	choices := [][]string{
		{"Reset", "S_StartReset"}, {"Reset", "S_StartReset", "S_AutoReset"},
		{"RESET_IN", "AUTO_START", "ENERGISE_TO_TRIP", "SP"}, {"CAS_IN", "ENERGISE_TO_TRIP", "SP"},
	}
	for _, pin := range block.Pins {
		if pin.Direction == fblocks.In && pin.Type.Safe && pin.Type.Kind == fblocks.KindBool {
			choices = append(choices, []string{pin.Name})
		}
	}
	for _, pin := range block.Pins {
		if pin.Direction == fblocks.Out && pin.Type.Safe && pin.Type.Kind == fblocks.KindBool {
			for _, open := range choices {
				all = append(all, wiring{pin.Name, open})
			}
		}
	}
	return all
}

func freeBlock(block *fblocks.Type, w wiring) (project, logic string) {
	var inputs, arguments []string
	for _, pin := range block.Pins {
		switch signal := fmt.Sprint("i", len(inputs)); {
		case pin.Direction == fblocks.Out || pin.Direction == fblocks.InOut || slices.Contains(w.open, pin.Name):
		case pin.Name == "LATCH":
			arguments = append(arguments, "LATCH := TRUE")
		case pin.Type.Kind == fblocks.KindBool:
			inputs, arguments = append(inputs, signal), append(arguments, pin.Name+" := NOT io."+signal)
		case pin.Type.Kind == fblocks.KindTime:
			arguments = append(arguments, pin.Name+" := T#100ms")
		case pin.Type.Signal:
			arguments = append(arguments, pin.Name+" := level.now.Value")
		}
	}
	inputs, arguments = append(inputs, "spare"), append(arguments, w.output+" => io.q")
	return fmt.Sprintf(`stations:
  cabinet:
    channel: udp://192.0.2.7:7400
    connections:
      io: {profile: profisafe, source: 1, destination: 100, watchdog: 50ms, inputs: [%s], outputs: [q]}
      level: {profile: profisafe, source: 1, destination: 101, watchdog: 50ms, inputs: [{name: now, type: INT}]}
properties: {off: {always: NOT io.q}}
`, strings.Join(inputs, ", ")), fmt.Sprintf("PROGRAM main VAR b : %s; END_VAR b(%s); END_PROGRAM", block.Name, strings.Join(arguments, ", "))
}
