package logic_test

import (
	"fmt"
	"runtime/debug"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/internal/logic"
	"github.com/fplc-runtime/fplc/internal/logic/syntax"
)

// numbered repeats a text, in which @ stands for its number and $ for the next.
func numbered(count int, text string) string {
	var all strings.Builder
	for i := range count {
		all.WriteString(strings.ReplaceAll(strings.ReplaceAll(text, "@", fmt.Sprint(i)), "$", fmt.Sprint(i+1)))
	}
	return all.String()
}

func inMain(declarations, body string) string {
	return "PROGRAM main VAR b : BOOL; s : SAFEBOOL; n : DINT; " + declarations + " END_VAR " + body + " END_PROGRAM"
}

func nested(count int, opening, core, closing string) string {
	return strings.Repeat(opening, count) + core + strings.Repeat(closing, count)
}

// shape is a source that strains the compiler. It is accepted if it has no refusal.
type shape struct{ name, text, refusal string }

// hostileShapes grow with n, where they can.
func hostileShapes(n int) []shape {
	const deep = "nested more than"
	return []shape{
		{"brackets", inMain("", "n := "+nested(n, "(", "1", ")")+";"), deep},
		{"signs", inMain("", "b := "+strings.Repeat("NOT ", n)+"b;"), deep},
		{"statements", inMain("", nested(n, "IF b THEN ", "", " END_IF;")), deep},
		{"initial values", inMain("a : INT := "+nested(n, "[", "1", "]")+";", ""), deep},
		{"dimensions", inMain("a : ARRAY [1..1"+strings.Repeat(", 1..1", 100)+"] OF INT;", ""), deep},
		{"operators", inMain("", "n := n"+strings.Repeat(" + n", 10_001)+";"), "operators; split it up"},
		{"operators within the limit", inMain("", strings.Repeat("s := s"+strings.Repeat(" AND n / 2 > 1", 3000)+";", n/10_000+1)), ""},
		{"chain of constants", "VAR_GLOBAL CONSTANT " + numbered(n, "c@ : DINT := c$ + 1;") + fmt.Sprintf("c%d : DINT; END_VAR", n), "wait for each other"},
		{"constants in order", "VAR_GLOBAL CONSTANT c0 : DINT; " + numbered(n, "c$ : DINT := c@ + 1;") + "END_VAR", ""},
		{"chain of aliases", "TYPE " + numbered(n, "t@ : t$;") + fmt.Sprintf("t%d : INT; END_TYPE", n), "wait for each other"},
		{"aliases in order", "TYPE t0 : INT; " + numbered(n, "t$ : t@;") + "END_TYPE", deep},
		{"chain of blocks", numbered(n, "FUNCTION_BLOCK b@ VAR x : b$; END_VAR END_FUNCTION_BLOCK "), "wait for each other"},
		{"chain of calls", numbered(n, "FUNCTION f@ f$(); END_FUNCTION ") + fmt.Sprintf("FUNCTION f%d END_FUNCTION", n), deep},
		{"deepest calls", numbered(62, "FUNCTION f@ : DINT f@ := f$() + 1; END_FUNCTION ") + "FUNCTION f62 : DINT f62 := 1; END_FUNCTION " + inMain("", "n := f0();"), ""},
		{"doubling calls", numbered(60, "FUNCTION f@ f$(); f$(); END_FUNCTION ") + "FUNCTION f60 END_FUNCTION", "instructions, which is the limit"},
		{"doubling structures", inMain(nested(50, "x, y : STRUCT ", "z : INT;", " END_STRUCT;"), ""), "values, which is the limit"},
		{"doubling outputs", inMain("a : ARRAY [0..1] OF BOOL;", "n := "+nested(40, "ABS(IN := n, ENO => a[", "0", "])")+";"), "cannot call a function"},
		{"loops", inMain("i, j : LINT;", "FOR i := 1 TO 4294967296 DO FOR j := 1 TO 4294967296 DO b := b; END_FOR; END_FOR;"), "instructions, which is the limit"},
		{"empty loop", inMain("i : ULINT;", "FOR i := 0 TO 18446744073709551615 DO END_FOR;"), "instructions, which is the limit"},
		{"copies", inMain("x, y : ARRAY [1..1000000] OF LINT;", "FOR n := 1 TO 1000 DO x := y; END_FOR;"), "instructions, which is the limit"},
		{"hidden copies", inMain("x : ARRAY [1..1000000] OF BOOL;", "FOR n := 1 TO 1000 DO b := SEL(b, x, x)[1]; END_FOR;"), "instructions, which is the limit"},
		{"array", inMain("a : ARRAY [-9223372036854775808..9223372036854775807] OF BOOL;", ""), "values, which is the limit"},
		{"arrays together", "VAR_GLOBAL " + numbered(9, "a@ : ARRAY [1..1000000] OF BOOL;") + "END_VAR", "values, which is the limit"},
		{"instances", inMain("t : ARRAY [1..500000] OF TON;", ""), "instances to show, which is the limit"},
		{"retained values", "VAR_GLOBAL RETAIN a : ARRAY [1..3000000] OF BOOL; END_VAR", "instances to show, which is the limit"},
		{"paths", inMain(strings.Repeat("x", 250)+" : ARRAY [1..200000] OF TON;", ""), "paths of all variables"},
		{"comments without an end", inMain("", strings.Repeat("(* (* *) ", n)), ""},
		{"frames", numbered(20, "FUNCTION f@ VAR a : ARRAY [1..4000000] OF LINT; END_VAR END_FUNCTION "), "MiB of memory"},
		{"name", inMain(strings.Repeat("x", n)+" : INT;", ""), "longer than"},
		{"number", inMain("", "n := 2 ** 255 ** 255 ** 255;"), "too large"},
		{"one line", inMain("", strings.Repeat("n := n + 1; (* ü *) IF b THEN n := 0; END_IF; ", n)), ""},
		{"branches", inMain("", "IF b THEN ;"+numbered(n, " ELSIF n = @ THEN s := FALSE;")+" END_IF; CASE n OF "+numbered(n, "@: n := $; ")+"END_CASE;"), ""},
		{"many pins", "FUNCTION_BLOCK B VAR_INPUT " + numbered(n, "x@ : INT;") + "END_VAR END_FUNCTION_BLOCK " + inMain("i : B;", numbered(n, "i(x@ := 1);")), ""},
		{"enumerations", "TYPE " + numbered(n, "e@ : (Off, On);") + "END_TYPE " + inMain(numbered(n, "v@ : e@;"), numbered(n, "v@ := On;")), ""},
		{"misspellings", inMain(numbered(n, "pressure@ : INT;"), numbered(n, "pressure_@ := 1;")), "the rest are not shown"},
		{"timers against the flow", inMain(numbered(n/10, "t@ : TON;"), "s := t0.Q;"+numbered(n/10-1, "t@(IN := t$.Q);")+fmt.Sprintf("t%d(IN := b);", n/10-1)), "is plain"},
		{"longest scan", inMain("a : ARRAY [1..1000] OF INT; i, j : INT;", "FOR i := 1 TO 1000 DO FOR j := 1 TO "+fmt.Sprint(n/30)+" DO a[i] := a[i] + j; END_FOR; END_FOR;"), ""},
		{"unclosed comments", strings.Repeat("(* ", n), "never closed"},
		{"no program at all", strings.Repeat("\x00\xff?", n), "the rest are not shown"},
	}
}

func TestLimits(t *testing.T) {
	defer debug.SetMaxStack(debug.SetMaxStack(64 << 20))
	for _, s := range hostileShapes(3000) {
		t.Run(s.name, func(t *testing.T) {
			program, problems := logic.Compile(configFor(s.text))
			if s.refusal == "" {
				require.NotNil(t, program, "%.500v", problems)
				assert.Nil(t, newPlayer(t, program).scan())
				return
			}
			assert.Nil(t, program)
			assert.True(t, strings.Contains(problems.Error(), s.refusal), "%.500v", problems)
		})
	}
	_, problems := logic.Compile(configFor(strings.Repeat(" ", logic.MaxSourceSize+1)))
	assert.ErrorContains(t, problems, "larger than 64 MiB")
}

func TestTheWholeIsBounded(t *testing.T) {
	half := inMain("", strings.Repeat(";", syntax.MaxTokens/2))
	config := configFor(half)
	config.Sources = append(config.Sources, logic.Source{Path: "second.st", Text: half}, logic.Source{Path: "third.st", Text: "?"})
	_, problems := logic.Compile(config)
	require.Len(t, problems, 1)
	assert.Regexp(t, "^second.st.*more than 5000000 words", problems[0].Error())

	_, problems = logic.Compile(configFor(inMain(strings.Repeat("x,", syntax.MaxNames)+"y : INT;", "")))
	require.Len(t, problems, 1)
	assert.Contains(t, problems[0].Message, "more than 400000 declared names")

	_, problems = logic.Compile(configFor(inMain("t : ARRAY [1..390000] OF TON;", strings.Repeat(";", 1_000_000))))
	assert.ErrorContains(t, problems, "the limit for logic of this length")
}

func BenchmarkHostile(b *testing.B) {
	for _, s := range hostileShapes(50_000) {
		b.Run(s.name, func(b *testing.B) {
			for b.Loop() {
				program, _ := logic.Compile(configFor(s.text))
				require.Equal(b, s.refusal == "", program != nil)
			}
		})
	}
}

// longProgram has about so many lines: half in blocks, and half in the program that calls them.
func longProgram(lines int) string {
	const block = `FUNCTION_BLOCK Zone@
  VAR_INPUT door, stop : SAFEBOOL; ack : BOOL; level : REAL; END_VAR
  VAR_OUTPUT ok : SAFEBOOL; state : INT; END_VAR
  VAR delay : TON; history : ARRAY [0..3] OF REAL; i : INT; END_VAR
  delay(IN := door AND stop, PT := T#50ms);
  FOR i := 0 TO 2 DO history[i] := history[i + 1] * 0.5 + level; END_FOR;
  CASE state OF 0: IF ack AND NOT (level > 80.0) THEN state := 1; END_IF;
    1, 2: state := SEL(door, 0, state MOD 2 + 1); END_CASE;
  ok := delay.Q AND state <> 0;
END_FUNCTION_BLOCK
`
	const variables = `    zone@ : Zone@;
    stop@ : SF_EmergencyStop;
    door@, button@ : SAFEBOOL;
    valve@ AT %QX@.0 : SAFEBOOL;
`
	const statements = `  stop@(Activate := TRUE, S_EStopIn := button@, Reset := ack);
  zone@(door := door@, stop := stop@.S_EStopOut, ack := ack, level := DINT_TO_REAL(trips) / 10.0);
  valve@ := zone@.ok AND door@ AND NOT ack;
  IF NOT zone@.ok THEN
    trips := trips + 1;
  END_IF;
`
	count := lines / strings.Count(block+variables+statements, "\n")
	return numbered(count, block) + "PROGRAM main\n  VAR ack : BOOL; trips : DINT;\n" +
		numbered(count, variables) + "  END_VAR\n" + numbered(count, statements) + "END_PROGRAM\n"
}

// BenchmarkCompile shows, by a steady ns/line, that the time grows linearly.
func BenchmarkCompile(b *testing.B) {
	for _, lines := range []int{10_000, 100_000, 400_000} {
		b.Run(fmt.Sprint(lines), func(b *testing.B) {
			config := configFor(longProgram(lines))
			for b.Loop() {
				compile(b, config)
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*lines), "ns/line")
		})
	}
}
