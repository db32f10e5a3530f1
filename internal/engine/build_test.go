package engine

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/internal/kernel/connections"
	"github.com/fplc-runtime/fplc/internal/project"
)

const located = `PROGRAM main
VAR
  button AT %IX0.0 : SAFEBOOL; raw AT %IW2 : WORD;
  coil AT %QX0.0 : SAFEBOOL; lamp AT %QX0.1 : BOOL;
END_VAR
coil := button; lamp := TRUE; io.y := TRUE; other.z := TRUE;
END_PROGRAM`

func TestBoundVariablesFollowTheirSignals(t *testing.T) {
	r := newRig(t, twoConnections("profisafe")+`bind: {"%IX0.0": io.a, main.raw: other.level, "%qx0.0": io.x}`, located)
	require.Len(t, r.Build.Warnings, 1)
	assert.Contains(t, r.Build.Warnings[0].Message, "lamp AT %QX0.1 is bound to no signal")
	r.run(settle)
	r.expect("sim.io.x", "TRUE", "main.raw", "16#FED4")
	r.set("sim.io.broken.a", "true")
	r.run(watchdog)
	r.expect("main.button", "FALSE", "sim.io.x", "FALSE")
	model := r.Build.Model()
	assert.Equal(t, []int{pointOf(t, model, "io.a")}, model.Points[pointOf(t, model, "io.x")].Upstream)
}

func TestProblemsBetweenProjectAndLogic(t *testing.T) {
	for more, want := range map[string]string{
		`bind: {"%QX0.1": io.x}`:                    "main.lamp is plain, so it cannot reach the safe io.x",
		`bind: {"%QX0.0": io.y}`:                    "io.y is written twice",
		`bind: {"%IX0.0": io.x}`:                    "io.x is an output, but %IX0.0 is an input",
		`bind: {"%IX0.0": other.level}`:             "other.level is INT, which does not fit",
		`bind: {"%IX0.0": io.a, main.button: io.b}`: "main.button is written twice",
		`bind: {"%IX9.0": io.a}`:                    "no variable is declared AT %IX9.0",
		`bind: {io.a: main.button}`:                 "write the variable first",
		`bind: {main.button: io.OA_C}`:              "io.OA_C is not a signal",
		`writable: [main.coil]`:                     "nothing outside the logic may write a safe value",
		`writable: [io.OA_C]`:                       "not a plain variable of the logic",
		`writable: [main.lamb]`:                     "did you mean",
	} {
		_, err := load(t, twoConnections("profisafe")+more, located)
		assert.ErrorContains(t, err, want)
		assert.ErrorContains(t, err, "fplc.yaml:25:")
	}
	for logic, want := range map[string]string{
		"PROGRAM io END_PROGRAM":                            "the name io is taken",
		"FUNCTION_BLOCK f END_FUNCTION_BLOCK":               "runs no PROGRAM",
		"PROGRAM main io.a := TRUE; END_PROGRAM":            "main.st:1:14:",
		"PROGRAM main io.x := io.OA_Req_S; END_PROGRAM":     "main.st:1:",
		"PROGRAM main io.StoredFault := FALSE; END_PROGRAM": "main.st:1:14:",
	} {
		_, err := load(t, twoConnections("profisafe"), logic)
		assert.ErrorContains(t, err, want, logic)
	}
}

func TestSignatureFollowsWhatMatters(t *testing.T) {
	signature := func(from, to string) string {
		change := strings.NewReplacer(from, to).Replace
		build, err := load(t, change(twoConnections("profisafe")), change(passThrough("", "")))
		require.NoError(t, err)
		return build.Signature
	}
	original := signature("", "")
	for from, to := range map[string]string{
		"io.x := io.a;": "(* note *) IO.X\n  :=  io.a ;", "192.0.2.7": "192.0.2.8", "-300}": "5} # note", "100ms": "T#0.1s",
	} {
		assert.Equal(t, original, signature(from, to), to)
	}
	for from, to := range map[string]string{
		"io.x := io.a": "io.x := io.b", "= -300;": "= -301;", "100ms": "101ms", "destination: 100": "destination: 102",
		"qualifier: 1.3": "qualifier: 1.4", "stations:": "max_cycle: 1s\nstations:", "stations:\n": "writable: [main.ack]\nstations:\n",
		"source: 1": "source: 1\n        parameters: {F_SIL: SIL2}",
	} {
		assert.NotEqual(t, original, signature(from, to), to)
	}
}

func TestSignatureHasWhatAConnectionFollows(t *testing.T) {
	var signatures []string
	for _, more := range []string{"", "        follows: [io]\n"} {
		build, err := load(t, twoConnections("ffsis")+more, passThrough("", ""))
		require.NoError(t, err)
		signatures = append(signatures, build.Signature)
	}
	assert.NotEqual(t, signatures[0], signatures[1])
}

func TestNoSignalCanTakeAPinsName(t *testing.T) {
	for _, pin := range connections.PinsType.Pins {
		assert.Contains(t, project.ReservedSignalNames, strings.ToLower(pin.Name))
	}
}
