package prove

import (
	"encoding/binary"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/evidence/prove/circuits"
	"github.com/fplc-runtime/fplc/internal/project/plan"
	"github.com/fplc-runtime/fplc/internal/testkit/testproject"
)

// author writes small programs that have few states.
type author struct {
	*rand.Rand
	inputs []string
	// prefix goes before the program's variables.
	prefix string
}

func (a author) pick(choices ...string) string { return choices[a.IntN(len(choices))] }

func (a author) condition(depth int) string {
	if depth == 0 {
		if a.IntN(5) < 2 {
			return a.pick(a.inputs...)
		}
		return a.prefix + a.pick("p", "q", "t.Q", "u.Q", "edge.Q", "flags[1]", "seal.out", fmt.Sprint("n = ", a.IntN(4)), "n > 1")
	}
	return fmt.Sprintf("%s(%s %s %s)", a.pick("", "", "NOT "), a.condition(depth-1), a.pick("AND", "AND", "OR", "XOR"), a.condition(a.IntN(depth)))
}

func (a author) statements(count, depth int) string {
	var text strings.Builder
	for range count {
		c := a.condition(a.IntN(3))
		switch kind := a.IntN(8 + 4*depth); {
		case kind < 2:
			fmt.Fprintf(&text, "%s := %s;\n", a.pick("p", "q", "flags[n MOD 2]", "flags[n MOD 2]", "flags[n]"), c)
		case kind < 4:
			fmt.Fprintf(&text, "n := %s;\n", a.pick("(n + 1) MOD 4", "(n * 3 + BOOL_TO_INT("+c+")) MOD 4", "MAX(n - 1, 0)", "twice(n, "+c+")", "SEL("+c+", n, 3 / (n + 1))"))
		case kind < 7:
			fmt.Fprintf(&text, a.pick("t(IN := %s, PT := T#30ms);\n", "u(IN := %s, PT := T#15ms);\n", "edge(CLK := %s);\n"), c)
		case kind < 8:
			fmt.Fprintf(&text, "seal(set := %s, other := %s);\n", c, a.pick("p", "q", "flags[n MOD 2]"))
		case kind%4 < 2:
			fmt.Fprintf(&text, "IF %s THEN %s ELSIF %s THEN %s END_IF;\n", c, a.statements(2, depth-1), a.condition(1), a.statements(1, depth-1))
		case kind%4 < 3:
			fmt.Fprintf(&text, "CASE n OF 0: %s 1, 3: %s ELSE %s END_CASE;\n", a.statements(1, depth-1), a.statements(1, depth-1), a.pick("RETURN;", "p := FALSE;"))
		default:
			fmt.Fprintf(&text, "FOR i := 0 TO %s DO IF %s THEN EXIT; END_IF; flags[i MOD 2] := NOT flags[i MOD 2]; END_FOR;\n", a.pick("1", "2"), c)
		}
	}
	return text.String()
}

func (a author) program(more, last string) string {
	return `FUNCTION twice : INT VAR_INPUT x : INT; keep : BOOL; END_VAR IF keep THEN twice := x; RETURN; END_IF; twice := 2 * x MOD 4; END_FUNCTION
FUNCTION_BLOCK Sealer VAR_INPUT set : BOOL; END_VAR VAR_IN_OUT other : BOOL; END_VAR VAR_OUTPUT out : BOOL; END_VAR
out := (out OR set) AND NOT other; other := other AND NOT set; END_FUNCTION_BLOCK
PROGRAM main VAR a, b, p, q : BOOL; n : INT (0..3); i : INT; flags : ARRAY [0..2] OF BOOL; edge : R_TRIG; seal : Sealer; t : TON; u : ` +
		a.pick("TOF", "TP") + "; " + more + " END_VAR\n" + a.statements(5, 1) + last + "END_PROGRAM\n"
}

func randomProject(t testing.TB, seed uint64) (build *plan.Build, source string) {
	a := author{Rand: rand.New(rand.NewPCG(seed, 1)), inputs: []string{"a", "b"}}
	source = a.program("", "")
	a.inputs, a.prefix = []string{"main.a", "main.b"}, "main."
	claims := "writable: [main.a, main.b]\nproperties:\n"
	for i := range 3 {
		claims += fmt.Sprintf("  always%d: {always: '%s OR %s'}\n  possible%[1]d: {possible: '%[2]s AND %[4]s'}\n", i, a.condition(1), a.condition(1), a.condition(1))
	}
	return load(t, testproject.New(t, claims, source)), claims + source
}

// explore visits every state of the real machine, and returns the verdicts that are right.
func explore(build *plan.Build) map[string]Verdict {
	verdicts, machine, free := map[string]Verdict{"runtime.no_fault": Proved}, build.Program.NewMachine(), build.FreeVariables()
	var judges []func([]byte) bool
	for _, p := range build.Properties {
		verdicts[p.Name], judges = map[bool]Verdict{true: Proved, false: Refuted}[p.Always], append(judges, p.Judge())
	}
	machine.Reset()
	const now, oldest = time.Hour, 40 * time.Millisecond
	memory, seen := machine.Memory(), map[string]bool{}
	for queue := [][]byte{slices.Clone(memory)}; len(queue) > 0; queue = queue[1:] {
		for inputs := range byte(4) {
			copy(memory, queue[0])
			memory[free[0].Offset], memory[free[1].Offset] = inputs&1, inputs>>1
			if machine.Run(&fblocks.Cycle{Now: now}, 0) != nil {
				verdicts["runtime.no_fault"] = Refuted
				continue
			}
			for i, p := range build.Properties {
				if judges[i](memory) != p.Always {
					verdicts[p.Name] = map[bool]Verdict{true: Refuted, false: Proved}[p.Always]
				}
			}
			// The clock stands still, and its readings age instead.
			for _, b := range build.Kernel.Blocks[1:] {
				for _, field := range circuits.Of(b.Type).Fields {
					if stamp := memory[b.Offset+field.Offset:]; field.IsStamp {
						binary.NativeEndian.PutUint64(stamp, uint64(max(time.Duration(binary.NativeEndian.Uint64(stamp))-build.Project.Cycle, now-oldest)))
					}
				}
			}
			if !seen[string(memory)] {
				seen[string(memory)], queue = true, append(queue, slices.Clone(memory))
			}
		}
	}
	return verdicts
}

func TestVerdictsAreThoseOfAnExhaustiveSearch(t *testing.T) {
	counts := map[Verdict]int{}
	for seed := range uint64(map[bool]int{true: 8, false: 80}[testing.Short()]) {
		build, source := randomProject(t, seed)
		right := explore(build)
		for _, p := range proveAll(t, build).Properties {
			// The model goes on past a fault, which may cost a verdict but never makes a wrong one.
			if counts[p.Verdict]++; p.Verdict != Unknown || right["runtime.no_fault"] == Proved || p.Name == "runtime.no_fault" {
				require.Equal(t, right[p.Name], p.Verdict, "%s: %s\n%s", p.Name, p.Reason, source)
			}
		}
	}
	t.Log(counts)
	require.Greater(t, min(counts[Proved], counts[Refuted]), 4*counts[Unknown])
}
