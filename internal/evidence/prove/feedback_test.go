package prove

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/fplc-runtime/fplc/internal/testkit/testproject"
)

func TestAFeedbackContactIsNoPress(t *testing.T) {
	project := strings.Replace(stations, "simulate: {a: true}", "simulate: {a: true}}\n      k: {profile: profisafe, source: 1, destination: 102, watchdog: 50ms, "+
		"inputs: [dropped], outputs: [coil], simulate: {dropped: NOT coil}", 1)
	result := proveAll(t, load(t, testproject.New(t,
		project+"functions:\n  f: {inputs: [io.a], outputs: [k.coil], sil: 1, process_safety_time: 1h}\n",
		"PROGRAM main VAR coil : SR_DO := (LATCH := TRUE); END_VAR coil(CAS_IN := io.a, RESET_IN := k.dropped, CHANNEL := k.coil); END_PROGRAM")))
	assert.Equal(t, Refuted, unproved(result)["f.restart"])
}

func TestNoOutputComesOnByAContactThatAnswersUnasked(t *testing.T) {
	project := strings.Replace(stations, "outputs: [{name: motor, qualifier: 0.0}]", "inputs: [dropped], outputs: [motor], simulate: {dropped: NOT motor}", 1)
	for contact, want := range map[string]verdicts{"out.dropped": {}, "NOT out.dropped AND out.dropped.Good": {"f.can_run": Refuted}} {
		result := proveAll(t, load(t, testproject.New(t,
			project+"functions:\n  f: {inputs: [io.a], outputs: [out.motor], restart: automatic, sil: 1, process_safety_time: 1h}\n",
			"PROGRAM main out.motor := io.a AND (out.motor OR "+contact+"); END_PROGRAM")))
		assert.Equal(t, want, unproved(result), contact)
	}
}

var twoContactors = strings.Replace(stations, "outputs: [{name: motor, qualifier: 0.0}]",
	"inputs: [fan_dropped, heater_dropped], outputs: [fan, heater], simulate: {fan_dropped: NOT fan, heater_dropped: NOT heater}", 1)

func TestAContactThatStopsItsOwnOutputMustStopTheOthers(t *testing.T) {
	if testing.Short() {
		t.Skip("its proofs are slow under the race detector")
	}
	for heater, want := range map[string]Verdict{
		"out.fan": Proved, "stop.S_EStopOut": Proved, "late.Q": Refuted, "io.a": Refuted,
	} {
		result := proveAll(t, load(t, testproject.New(t, twoContactors+`writable: [main.run]
functions:
  f: {inputs: [out.fan_dropped], demand: {out.fan_dropped: true}, outputs: [out.fan, out.heater], reset: [panel.reset], logic_delay: 250ms, sil: 1, process_safety_time: 1h}
`, `PROGRAM main VAR stop : SF_EmergencyStop; failed : TON; late : TOF; run : BOOL; END_VAR
failed(IN := out.fan AND out.fan_dropped, PT := T#200ms);
stop(Activate := TRUE, S_EStopIn := out.State = RUNNING AND NOT failed.Q, Reset := panel.reset);
out.fan := stop.S_EStopOut AND run; late(IN := out.fan, PT := T#30s);
out.heater := `+heater+"; END_PROGRAM")))
		assert.Equal(t, want, result.Properties[0].Verdict, "%s: %s\n%s", heater, result.Properties[0].Reason, result.Properties[0].Counterexample)
	}
}

func TestAFailedContactorGetsNoSecondTryByItself(t *testing.T) {
	result := proveAll(t, load(t, testproject.New(t, twoContactors+`functions:
  f: {inputs: [out.fan_dropped], demand: {out.fan_dropped: true}, outputs: [out.fan], restart: automatic, logic_delay: 70ms, sil: 1, process_safety_time: 1h}
`, `PROGRAM main VAR failed : TON; END_VAR
failed(IN := out.fan AND out.fan_dropped, PT := T#50ms); out.fan := io.a AND out.fan_dropped.Good AND NOT failed.Q;
END_PROGRAM`)))
	assert.Equal(t, Refuted, unproved(result)["f.demand"])
}

func TestOutputsThatWaitForEachOthersContactsAreDead(t *testing.T) {
	result := proveAll(t, load(t, testproject.New(t,
		twoContactors+"functions:\n  f: {inputs: [io.a], outputs: [out.fan], restart: automatic, sil: 1, process_safety_time: 1h}\n",
		"PROGRAM main out.fan := io.a AND NOT out.heater_dropped; out.heater := io.a AND NOT out.fan_dropped; END_PROGRAM")))
	assert.Equal(t, verdicts{"f.can_run": Refuted}, unproved(result))
}
