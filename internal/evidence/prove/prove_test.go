package prove

import (
	"cmp"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/project/plan"
	"github.com/fplc-runtime/fplc/internal/testkit/testproject"
)

const stations = `stations:
  cabinet:
    channel: udp://192.0.2.7:7400
    connections:
      io: {profile: profisafe, source: 1, destination: 100, watchdog: 50ms, inputs: [a, b, {name: level, type: INT, at: 2.0}], simulate: {a: true}}
      out: {profile: profisafe, source: 1, destination: 101, watchdog: 50ms, outputs: [{name: motor, qualifier: 0.0}]}
      panel: {profile: plain, inputs: [reset, start, {name: word, type: WORD, at: 2.0}]}
`

type verdicts = map[string]Verdict

// motorCase is a latched motor. Its logic sets permit and reset, which are those of the plain design unless it does.
type motorCase struct {
	name, variables, logic, function, more string
	// tasks is text that follows the program.
	tasks string
	want  verdicts
}

func (c motorCase) load(t testing.TB, blocks ...*fblocks.Type) *plan.Build {
	return load(t, testproject.New(t,
		stations+"functions:\n  f: {outputs: [out.motor], sil: 1, process_safety_time: 1h, "+cmp.Or(c.function, declared)+"}\n"+c.more,
		"PROGRAM main VAR motor : SR_DO := (LATCH := TRUE); permit : SAFEBOOL; reset : BOOL; "+c.variables+" END_VAR\n"+
			"permit := io.a; reset := panel.reset;\n"+c.logic+"\nmotor(CAS_IN := permit, RESET_IN := reset, CHANNEL := out.motor);\nEND_PROGRAM\n"+c.tasks), blocks...)
}

const declared = "inputs: [io.a], reset: [panel.reset]"

// armed says that the button has been seen released since it was last lost.
const (
	armedVariables = "armed : BOOL;"
	armedLogic     = "armed := (armed OR NOT panel.reset) AND panel.reset.Good;"
)

// slowTask runs a program of some statements in every eighth scan. It shares the variable relayed with the motor's.
func slowTask(statements string) string {
	return "PROGRAM other VAR_EXTERNAL relayed : BOOL; END_VAR " + statements + " END_PROGRAM\n" +
		"CONFIGURATION c VAR_GLOBAL relayed : BOOL; END_VAR RESOURCE r ON PLC TASK fast(INTERVAL := T#10ms, PRIORITY := 0); TASK slow(INTERVAL := T#80ms, PRIORITY := 1);\n" +
		"PROGRAM main WITH fast : main; PROGRAM other WITH slow : other; END_RESOURCE END_CONFIGURATION"
}

var (
	bypassed = verdicts{"f.demand": Refuted, "f.loss": Refuted, "f.restart": Refuted}
	late     = verdicts{"f.demand": Refuted, "f.loss": Refuted}
	restarts = verdicts{"f.restart": Refuted}
	faults   = verdicts{"runtime.no_fault": Refuted}
)

var motorCases = []motorCase{
	{name: "plain"},
	{name: "a bypass after five trips", variables: "trips : CTU;", logic: "trips(CU := NOT io.a, PV := 5); permit := io.a OR BOOL_TO_SAFEBOOL(trips.Q);", want: bypassed},
	{name: "a bypass by one control word", logic: "permit := io.a OR BOOL_TO_SAFEBOOL(panel.word.Value = 16#BEEF);", want: bypassed},
	{name: "a delay that is declared", variables: "t : TOF;", logic: "t(IN := io.a, PT := T#5s); permit := t.Q;", function: declared + ", logic_delay: 5s"},
	{name: "a delay that is a cycle too long", variables: "t : TOF;", logic: "t(IN := io.a, PT := T#5s); permit := t.Q;",
		function: "inputs: [io.a], restart: automatic, logic_delay: 4990ms", want: late},
	{name: "two delays in a row", variables: "t, u : TOF;", logic: "t(IN := io.a, PT := T#2s); u(IN := t.Q, PT := T#1s); permit := u.Q;", function: declared + ", logic_delay: 3s"},
	{name: "a delay on one of two demands", variables: "t : TOF;", logic: "t(IN := io.b, PT := T#100ms); permit := io.a AND t.Q;",
		function: "inputs: [io.a, io.b], reset: [panel.reset], logic_delay: 100ms"},
	{name: "a value that waits a scan", variables: "last : SAFEBOOL;", logic: "permit := last; last := io.a;", want: late},
	{name: "a reset on release", variables: "up : F_TRIG;", logic: "up(CLK := panel.reset); reset := up.Q;"},
	{name: "a debounced reset", variables: "t : TON;", logic: "t(IN := panel.reset, PT := T#50ms); reset := t.Q;"},
	{name: "a stuck button that feeds a blinker", variables: "t, u : TON;" + armedVariables, want: restarts,
		logic: armedLogic + "t(IN := armed AND panel.reset AND NOT u.Q, PT := T#100ms); u(IN := t.Q, PT := T#100ms); reset := u.Q;"},
	{name: "a stuck button whose timer is called no more", variables: "t : TON; held, blink : BOOL;" + armedVariables, want: restarts,
		logic: armedLogic + "IF NOT (held AND panel.reset) THEN t(IN := armed AND panel.reset, PT := T#100ms); END_IF; held := armed AND t.IN;" +
			"blink := NOT blink; reset := held AND blink;"},
	{name: "a stuck button whose timer starts anew within a scan", variables: "t : TON;" + armedVariables, want: restarts,
		logic: armedLogic + "t(IN := armed AND panel.reset, PT := T#100ms); reset := t.Q; IF t.Q THEN t(IN := FALSE); t(IN := TRUE); END_IF;"},
	{name: "a press that is stored, beside a slow task", variables: "t : TP; blink : BOOL;" + armedVariables, tasks: slowTask("relayed := NOT relayed;"), want: restarts,
		logic: armedLogic + "t(IN := armed AND panel.reset, PT := T#70ms); blink := NOT blink; reset := t.Q AND blink;"},
	{name: "a reset that may be held from during a trip", variables: "t : TON;", logic: "t(IN := panel.reset, PT := T#3s); reset := t.Q;", want: restarts},
	{name: "a reset that must be held from after the trip", variables: "t : TON;" + armedVariables,
		logic: "armed := (armed OR NOT panel.reset) AND panel.reset.Good AND io.a AND out.motor.Good; t(IN := armed AND panel.reset, PT := T#3s); reset := t.Q;"},
	{name: "a reset that is delayed for too long", variables: "t, u : TON;", logic: "t(IN := panel.reset, PT := T#300ms); u(IN := t.Q, PT := T#300ms); reset := u.Q;", want: restarts},
	{name: "a reset whose timers take turns without feeding each other", variables: "t, u : TON; p : TP; held : BOOL;" + armedVariables, want: restarts,
		logic: armedLogic + "held := armed AND panel.reset; t(IN := held, PT := T#400ms); p(IN := held, PT := T#400ms);" +
			"u(IN := held AND NOT p.Q, PT := T#400ms); reset := t.Q AND u.Q;"},
	{name: "a reset through two timers", variables: "t, u : TON;", logic: "t(IN := panel.reset, PT := T#50ms); u(IN := t.Q, PT := T#400ms); reset := u.Q;"},
	{name: "two debounced resets", variables: "t, u : TON;", function: "inputs: [io.a], reset: [panel.reset, panel.start]",
		logic: "t(IN := panel.reset, PT := T#300ms); u(IN := panel.start, PT := T#300ms); reset := t.Q OR u.Q;"},
	{name: "a request for an acknowledgement", more: "properties: {asks: {possible: io.OA_Req_S}, never: {always: io.State <> AWAITING_ACK}}", want: verdicts{"never": Refuted}},
	{name: "a reset by its level", logic: "reset := panel.reset AND io.a.Good AND BOOL_TO_INT(motor.STATE = AWAITING_RESET) = 1;", want: restarts},
	{name: "a reset by a returning signal", variables: "vouched : BOOL_SIGNAL;", logic: "vouched := panel.reset; vouched.Status := 16#80; reset := vouched;", want: restarts},
	{name: "a reset by a timer", variables: "t : TON;", logic: "t(IN := io.a, PT := T#1m); reset := panel.reset OR t.Q;", want: restarts},
	{name: "a reset by another button", logic: "reset := panel.reset OR panel.start;", want: restarts},
	{name: "any button, with none declared", logic: "reset := panel.reset OR panel.start;", function: "inputs: [io.a]"},
	{name: "a reset by an operator", variables: "go : BOOL;", logic: "reset := go; go := FALSE;", function: "inputs: [io.a], reset: [main.go]", more: "writable: [main.go]"},
	{name: "an operator's reset that the logic moves", variables: "go : BOOL; t : TON;", logic: "reset := go; t(IN := io.a, PT := T#1s); go := t.Q;",
		function: "inputs: [io.a], reset: [main.go]", more: "writable: [main.go]", want: restarts},
	{name: "a dead machine", logic: "permit := io.a AND NOT panel.reset;", want: verdicts{"f.can_run": Refuted}},
	{name: "a key that suspends the demand", logic: "permit := io.a OR io.b;", function: "inputs: [io.a, io.b], demand: {io.a: false}, reset: [panel.reset]"},
	{name: "a key whose bypass stays", variables: "stays : SAFEBOOL;", logic: "stays := stays OR io.b; permit := io.a OR stays;",
		function: "inputs: [io.a, io.b], demand: {io.a: false}, reset: [panel.reset]", want: bypassed},
	{name: "a scaled limit", logic: "permit := INT_TO_REAL(io.level.Value) * 0.25 < 100.0;", function: "inputs: [io.level], demand: {io.level: 400}, reset: [panel.reset]"},
	{name: "a scaled limit that is missed", logic: "permit := INT_TO_REAL(io.level.Value) * 0.25 <= 100.0;", function: "inputs: [io.level], demand: {io.level: 400}, reset: [panel.reset]", want: bypassed},
	{name: "a division by zero", variables: "n : INT;", logic: "n := 100 / (WORD_TO_INT(panel.word.Value) - 77);", want: faults},
	{name: "a division that is guarded", variables: "n : INT;", logic: "IF panel.word.Value <> 77 THEN n := 100 / (WORD_TO_INT(panel.word.Value) - 77); END_IF;"},
	{name: "an index", variables: "n : ARRAY [0..6] OF INT;", logic: "n[WORD_TO_INT(panel.word.Value AND 7)] := 1;", want: faults},
	{name: "an overflow after 32,767 scans", variables: "n : SAFEINT;", logic: "n := n + 1;", want: faults},
	{name: "a fuse of 20,000 scans", variables: "n : INT; armed, pump : BOOL;", more: "properties: {dry: {always: NOT (main.pump AND io.b)}}", want: verdicts{"dry": Refuted},
		logic: "n := n + 1; armed := armed OR n > 20000; pump := (pump OR panel.start) AND (armed OR NOT io.b);"},
	{name: "timers that end in their order", variables: "t, u : TON;", logic: "t(IN := panel.start, PT := T#50ms); u(IN := panel.start, PT := T#100ms);",
		more: "properties: {order: {always: main.t.Q OR NOT main.u.Q}, other: {always: main.u.Q OR NOT main.t.Q}, long: {possible: main.u.ET >= T#70ms}}", want: verdicts{"other": Refuted}},
	{name: "a timer that ends to the scan", variables: "t : TON; n : INT;", logic: "t(IN := panel.start, PT := T#50ms); n := SEL(t.IN, 0, MIN(n + 1, 9));",
		more: "properties: {exact: {always: main.t.Q = (main.n > 5)}, late: {always: main.t.Q = (main.n > 6)}}", want: verdicts{"late": Refuted}},
	{name: "properties of signals", more: "properties: {lost: {always: io.a.Good OR NOT out.motor}, state: {always: io.State = RUNNING OR NOT io.a}, " +
		"bit: {always: NOT (panel.word.Value.3 AND out.motor)}, never: {possible: out.motor AND NOT io.a}}", want: verdicts{"bit": Refuted, "never": Refuted}},
}

func TestMotors(t *testing.T) {
	if testing.Short() {
		t.Skip("its many proofs are slow under the race detector, which other tests give the same code")
	}
	for _, c := range motorCases {
		t.Run(c.name, func(t *testing.T) {
			result := proveAll(t, c.load(t))
			if len(c.want) == 0 {
				requireAllProved(t, result)
			} else {
				assert.Equal(t, c.want, unproved(result))
			}
			for _, p := range result.Properties {
				assert.Less(t, strings.Count(p.Counterexample, "\n"), 50, p.Counterexample)
			}
		})
	}
}

func TestUnsafeProjectsAreRefuted(t *testing.T) {
	for name, want := range map[string]verdicts{
		"bypass-stays": bypassed, "or-for-and": bypassed, "slow-task-globals": bypassed, "restart-on-ack": restarts, "self-restart-2s": restarts, "false-alarm-fstate": {},
	} {
		build := load(t, "../../command/testdata/evidence/"+name)
		build.Functions[0].Name = "f"
		assert.Equal(t, want, unproved(proveAll(t, build)), name)
	}
}

// The tests of the report and against ABC prove every example.
func TestThePressIsProved(t *testing.T) {
	requireAllProved(t, proveAll(t, load(t, "../../../examples/press")))
}

func TestAPropertyNamesWhatItAssumes(t *testing.T) {
	assumed := func(c motorCase) string {
		result := proveAll(t, c.load(t))
		requireAllProved(t, result)
		require.Equal(t, "f.restart", result.Properties[2].Name)
		return strings.Join(result.Properties[2].Assumptions, " ")
	}
	assert.Empty(t, assumed(motorCase{variables: "END_VAR VAR RETAIN unused : BOOL;"}))
	assert.Contains(t, assumed(motorCase{variables: "END_VAR VAR RETAIN bypass : SAFEBOOL;", logic: "permit := io.a OR bypass;"}), "not covered: main.bypass.")
	assert.Contains(t, assumed(motorCase{variables: "t : TON;", logic: "t(IN := panel.reset, PT := T#300ms); reset := t.Q;"}), "up to 360ms, so one that comes that soon before a trip ends still counts. That allows for one run of main.t.")
	assert.Contains(t, assumed(motorCase{function: declared + ", logic_delay: 3s"}), "For the first 3s of a demand, out.motor may still be switched on.")
	assert.Empty(t, assumed(motorCase{tasks: slowTask("relayed := NOT relayed;")}))
	assert.Contains(t, assumed(motorCase{
		variables: "END_VAR VAR_EXTERNAL relayed : BOOL;", logic: "permit := io.a AND BOOL_TO_SAFEBOOL(relayed);", tasks: slowTask("relayed := io.a;"),
	}), "two runs of a task of 80ms")
}

type passOn struct {
	In  bool `fb:"in,IN,safe"`
	Out bool `fb:"out,OUT,safe"`
}

func (b *passOn) Step(*fblocks.Cycle) { b.Out = b.In }

func TestAVendorsBlockHasFreeOutputs(t *testing.T) {
	block := fblocks.Must(fblocks.Declare(fblocks.Declaration{Name: "PASS_ON", Safety: true}, passOn{}))
	result := proveAll(t, motorCase{variables: "own : PASS_ON;", logic: "own(IN := io.a); permit := own.OUT;"}.load(t, block))
	assert.Equal(t, verdicts{"f.demand": Unknown, "f.loss": Unknown, "f.restart": Unknown}, unproved(result))
	assert.Contains(t, result.Properties[0].Reason, "the free outputs of PASS_ON")
	assert.Contains(t, strings.Join(result.Assumptions, " "), "does not have the code of PASS_ON")
	requireAllProved(t, proveAll(t, motorCase{variables: "own : PASS_ON;", logic: "own(IN := io.a); permit := own.OUT AND io.a;"}.load(t, block)))
}

func TestWhatIsNotDecidedIsUnknown(t *testing.T) {
	endless := motorCase{variables: "n : SAFELINT;", logic: "n := n + 1;"}.load(t)
	for reason, config := range map[string]Config{"the time of 1ns": {Timeout: time.Nanosecond}, "the memory of 0 MiB": {Memory: 1}} {
		result, err := Run(t.Context(), endless, config)
		require.NoError(t, err)
		last := result.Properties[len(result.Properties)-1]
		assert.Equal(t, Unknown, last.Verdict)
		assert.Contains(t, last.Reason, reason)
	}
}

func TestPeerABCGivesTheSameVerdicts(t *testing.T) {
	if os.Getenv("FPLC_PEERS") == "" {
		t.Skip("set FPLC_PEERS to test against berkeley-abc")
	}
	var results []*Result
	for _, name := range examples {
		results = append(results, proveAll(t, load(t, "../../../examples/"+name)))
		requireAllProved(t, results[len(results)-1])
	}
	for _, c := range motorCases {
		// ABC would count these out scan by scan.
		if !strings.HasSuffix(c.name, " scans") {
			results = append(results, proveAll(t, c.load(t)))
		}
	}
	for _, c := range votingCases {
		results = append(results, proveAll(t, c.load(t)))
	}
	for seed := range uint64(10) {
		build, _ := randomProject(t, seed)
		results = append(results, proveAll(t, build))
	}
	dir, seen := t.TempDir(), map[string]bool{}
	var script strings.Builder
	var want, got []string
	for _, result := range results {
		for _, p := range result.Properties {
			for _, c := range p.Circuits {
				if !seen[string(c.AIGER)] {
					seen[string(c.AIGER)] = true
					name := fmt.Sprint(len(seen), ".aig")
					require.NoError(t, os.WriteFile(filepath.Join(dir, name), c.AIGER, 0o644))
					script.WriteString("read " + name + "; pdr; print_status\n")
					want = append(want, map[bool]string{true: "0", false: "1"}[c.Reachable])
				}
			}
		}
	}
	require.NoError(t, os.WriteFile(filepath.Join(dir, "script"), []byte(script.String()), 0o644))
	abc := exec.CommandContext(t.Context(), "berkeley-abc", "-f", "script")
	abc.Dir = dir
	output, err := abc.CombinedOutput()
	require.NoError(t, err, "%s", output)
	for _, status := range regexp.MustCompile(`Status = (-?\d)`).FindAllSubmatch(output, -1) {
		got = append(got, string(status[1]))
	}
	t.Logf("%d circuits, of which %d can reach their output", len(want), strings.Count(strings.Join(want, ""), "0"))
	require.Equal(t, want, got)
}
