package engine

import (
	"fmt"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/supervise"
)

func TestOutputBlockThatIsSkippedTakesItsOutputOff(t *testing.T) {
	const logic = `FUNCTION_BLOCK Wrapped
VAR_INPUT In : SAFEBOOL_SIGNAL; END_VAR VAR_OUTPUT Q : SAFEBOOL; END_VAR VAR inner : SR_DO; END_VAR
inner(CAS_IN := In); Q := inner.OUT;
END_FUNCTION_BLOCK
FUNCTION_BLOCK Driver
VAR_IN_OUT Channel : SAFEBOOL_SIGNAL; END_VAR VAR inner : SR_DO; END_VAR
inner(CAS_IN := io.a, CHANNEL := Channel);
END_FUNCTION_BLOCK
PROGRAM main
VAR skip : SAFEBOOL; v : SR_DO; all : ARRAY[1..2] OF SR_DO; w : Wrapped; d : Driver; on : SAFEBOOL; s : SAFEBOOL_SIGNAL; i : INT; END_VAR
io.y := io.b;
IF NOT skip THEN %s END_IF;
END_PROGRAM`
	for name, c := range map[string]struct{ bind, statements string }{
		"channel":       {"", "v(CAS_IN := io.a, CHANNEL := io.x);"},
		"output":        {"", "v(CAS_IN := io.a, OUT => io.x);"},
		"assignment":    {"", "v(CAS_IN := io.a); io.x := v.OUT;"},
		"binding":       {"bind: {main.on: io.x}\n", "v(CAS_IN := io.a); on := v.OUT;"},
		"loop":          {"", "FOR i := 1 TO 2 DO all[i](CAS_IN := io.a); END_FOR; io.x := all[2].OUT;"},
		"in-out":        {"", "d(Channel := io.x);"},
		"two copies":    {"", "v(CAS_IN := io.a); s := v.OUT; on := s; io.x := on;"},
		"with AND":      {"", "v(CAS_IN := io.a); io.x := io.b AND v.OUT;"},
		"its own block": {"", "w(In := io.a, Q => io.x);"},
	} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t, twoConnections("profisafe")+c.bind, fmt.Sprintf(logic, c.statements))
			r.run(settle)
			r.set("main.skip", "true")
			r.run(5 * cycle)
			r.expect("sim.io.x", "TRUE")
			r.run(10 * cycle)
			r.expect("sim.io.x", "FALSE", "sim.io.y", "TRUE")
			r.set("main.skip", "false")
			r.run(settle)
			r.expect("sim.io.x", "FALSE")
		})
	}
}

func TestNoWriteSwitchesAnOutputOnWhileStopped(t *testing.T) {
	r := newRig(t, "writable: [main.lamp, main.n]\n", "PROGRAM main VAR lamp AT %QX0.0 : BOOL; n : INT; END_VAR END_PROGRAM")
	require.NoError(t, r.apply(supervise.Write, "main.lamp", 1))
	require.NoError(t, r.apply(supervise.Halt, "", 0))
	assert.ErrorIs(t, r.apply(supervise.Write, "main.lamp", 1), supervise.ErrRefused)
	assert.NoError(t, r.apply(supervise.Write, "main.n", 1))
	r.run(time.Second)
	r.expect("main.lamp", "FALSE")
}

func TestRetainedSignalComesBackUncertain(t *testing.T) {
	build, err := load(t, "", "PROGRAM main VAR RETAIN last : SAFEINT_SIGNAL; END_VAR END_PROGRAM")
	require.NoError(t, err)
	r := open(t, build, Options{Retained: supervise.Retained{Values: map[string]supervise.Value{"main.last": 7}}})
	r.run(cycle)
	assert.Equal(t, supervise.Sample{Value: 7, Status: fblocks.Uncertain}, r.variable("main.last").Cell().Load(r.Memory()))
}

func TestBoundSignalThatIsNotGoodGivesZero(t *testing.T) {
	r := newRig(t, twoConnections("profisafe")+"bind: {main.s: io.x}\n", "PROGRAM main VAR s : SAFEBOOL_SIGNAL; END_VAR END_PROGRAM")
	r.run(settle)
	r.Store(r.variable("main.s").Cell(), supervise.Sample{Value: 1, Status: fblocks.Uncertain})
	r.run(time.Second)
	r.expect("io.x", "bad", "sim.io.x", "FALSE")
}

func TestRestartForgetsWhatTheLogicAskedOfAConnection(t *testing.T) {
	r := newRig(t, twoConnections("profisafe"), passThrough("once : BOOL;", "IF once THEN io.iPar_EN_C := TRUE; END_IF;"))
	r.press("main.once")
	r.expect("io.iPar_EN_C", "TRUE")
	require.NoError(t, r.apply(supervise.Halt, "", 0))
	require.NoError(t, r.apply(supervise.Restart, "", 0))
	r.run(settle)
	r.expect("io.iPar_EN_C", "FALSE")
}
