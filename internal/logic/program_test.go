package logic_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/logic"
	"github.com/fplc-runtime/fplc/internal/logic/flow"
)

func compile(t testing.TB, config logic.Config) *logic.Program {
	program, problems := logic.Compile(config)
	require.NotNil(t, program, "%v", problems)
	return program
}

func offsetOf(t *testing.T, program *logic.Program, path string) int {
	symbol, err := program.Lookup(path)
	require.NoError(t, err)
	return symbol.Offset
}

func pathsOf(symbols []*logic.Symbol) (paths []string) {
	for _, s := range symbols {
		paths = append(paths, s.Path)
	}
	return paths
}

const plant = `
TYPE Totals : STRUCT good, bad : DINT; END_STRUCT; END_TYPE
VAR_GLOBAL RETAIN totals : Totals; END_VAR
FUNCTION Both : BOOL VAR_INPUT a, b : BOOL; END_VAR Both := a AND b; END_FUNCTION
FUNCTION_BLOCK Relay
  VAR_INPUT in : BOOL; END_VAR VAR_IN_OUT out : BOOL; END_VAR VAR RETAIN cycles : INT; END_VAR VAR_TEMP passing : INT; END_VAR
  out := in;
END_FUNCTION_BLOCK
PROGRAM main
  VAR a, b, c, d, e, f, g, unrelated, first, second, guarded, late, picked, wired, called : BOOL; i, j : INT; END_VAR
  VAR relays : ARRAY [1..2] OF Relay; grid : ARRAY [1..2, 1..2] OF BOOL; t : TON; lamp AT %QX0.1 : BOOL; END_VAR
  VAR RETAIN stop : SF_EmergencyStop; END_VAR
  relays[1](in := Both(a, b), out := first);
  relays[2](in := Both(c, c), out := second);
  IF d THEN guarded := TRUE; END_IF;
  FOR i := 1 TO 2 DO grid[1, i] := e; END_FOR;
  picked := grid[1, j];
  t(IN := f, Q => called);
  wired := t.Q;
  lamp := NOT t.Q;
  stop();
  IF g THEN RETURN; END_IF;
  late := TRUE;
END_PROGRAM`

func TestUpstream(t *testing.T) {
	program := compile(t, configFor(plant))
	for output, want := range map[string]string{
		"first": "a b", "second": "c", "guarded": "d", "picked": "e j", "wired": "f", "lamp": "f", "late": "g", "unrelated": "",
	} {
		upstream := slices.Collect(program.Upstream(offsetOf(t, program, "main."+output)))
		got := slices.DeleteFunc(strings.Fields("a b c d e f g j unrelated"), func(input string) bool {
			return !slices.Contains(upstream, offsetOf(t, program, "main."+input))
		})
		assert.Equal(t, want, strings.Join(got, " "), output)
	}
}

func TestWhatSkipsACallIsUpstreamOfItsWrites(t *testing.T) {
	for expression, depends := range map[string]bool{
		"a AND_THEN Set(x)": true, "a OR_ELSE Set(x)": true, "SEL(a, FALSE, Set(x))": true, "MUX(BOOL_TO_INT(a), Set(x), FALSE)": true,
		"Set(x) AND_THEN a": false, "(a AND_THEN Set(y)) OR Set(x)": false,
	} {
		program := compile(t, configFor("FUNCTION Set : BOOL VAR_IN_OUT it : BOOL; END_VAR it := TRUE; Set := TRUE; END_FUNCTION "+
			"PROGRAM main VAR a, x, y, z : BOOL; END_VAR z := "+expression+"; END_PROGRAM"))
		upstream := slices.Collect(program.Upstream(offsetOf(t, program, "main.x")))
		assert.Equal(t, depends, slices.Contains(upstream, offsetOf(t, program, "main.a")), expression)
	}
}

func TestWrittenAndWires(t *testing.T) {
	program := compile(t, configFor(plant))
	for path, want := range map[string]bool{
		"a": false, "first": true, "grid[1,2]": true, "grid[2,1]": false, "t.IN": true, "t.PT": false, "lamp": true, "i": true, "j": false,
	} {
		assert.Equal(t, want, program.Written(offsetOf(t, program, "main."+path)), path)
	}
	q := offsetOf(t, program, "main.t.Q")
	assert.Equal(t, []flow.Wire{
		{From: q, To: offsetOf(t, program, "main.called"), Size: 1}, {From: q, To: offsetOf(t, program, "main.wired"), Size: 1},
	}, program.Wires())
}

func TestSymbols(t *testing.T) {
	program := compile(t, configFor(plant))
	assert.Equal(t, []string{"totals", "main"}, pathsOf(program.Roots()))
	assert.Equal(t, []string{"totals.good", "totals.bad", "main.relays[1].cycles", "main.relays[2].cycles"}, pathsOf(program.Retained()))
	assert.Equal(t, []string{"main.t", "main.stop"}, pathsOf(program.Natives()))
	assert.Equal(t, []string{"main.lamp"}, pathsOf(program.Located()))
	assert.Equal(t, "main.lamp", program.LocatedAt("%qx0.1").Path)
	assert.Nil(t, program.LocatedAt("%QX0.2"))

	symbol, err := program.Lookup("MAIN.Grid[2, 1]")
	require.NoError(t, err)
	assert.Equal(t, "main.grid[2][1]", symbol.Path)
	for path, want := range map[string]string{
		"mian.a": "did you mean main?", "guarded": "did you mean main.guarded?", "main.gaurded": "did you mean guarded?",
		"main.relays[3]": "has the elements [1] to [2]", "main.a.b": "is BOOL, which has no b",
		"main.relays[1].out": "only during a call", "main.relays[1].passing": "only during a call", "": "there is no",
	} {
		_, err := program.Lookup(path)
		assert.ErrorContains(t, err, want, path)
	}
}

func TestExternals(t *testing.T) {
	signal := fblocks.DataType{Kind: fblocks.KindBool, Safe: true, Signal: true}
	withIO := func(text string) logic.Config {
		config := configFor(text)
		config.Reserved, config.Externals = 8, []logic.External{{Name: "io", TypeName: "F_HOST", Members: []logic.Member{
			{Name: "door", Type: signal}, {Name: "valve", Type: signal, Offset: 2, Writable: true, Output: true},
			{Name: "spare", Type: signal, Offset: 4, Writable: true, Output: true},
		}}}
		return config
	}
	program, problems := logic.Compile(withIO("FUNCTION_BLOCK B io.valve := io.door; END_FUNCTION_BLOCK PROGRAM main VAR b : B; END_VAR b(); END_PROGRAM"))
	require.Len(t, problems, 1)
	assert.Contains(t, problems[0].Message, "io.spare is never written")
	machine := program.NewMachine()
	copy(machine.Memory(), []byte{1, byte(fblocks.Uncertain)})
	machine.Reset()
	require.Nil(t, machine.Run(&fblocks.Cycle{}, 0))
	assert.Equal(t, []byte{1, 0x40, 1, 0x40, 0, 0}, machine.Memory()[:6])

	for statement, want := range map[string]string{
		"io.door := TRUE": "the runtime sets it", "io.valve := p": "p is plain", "io(valve := p)": "p is plain", "p := io.dor": "did you mean door?",
	} {
		_, problems := logic.Compile(withIO("PROGRAM main VAR p : BOOL; END_VAR " + statement + "; END_PROGRAM"))
		assert.ErrorContains(t, problems, want)
	}
}

func TestConversionsAreListed(t *testing.T) {
	program := compile(t, configFor("PROGRAM main VAR s : SAFEBOOL; p : BOOL; n : INT; END_VAR\n"+
		"s := bool_to_safebool(p) OR BOOL_TO_SAFEBOOL(TRUE);\nIF TO_SAFEINT(n  +  1) > 0 THEN s := TRUE; END_IF; END_PROGRAM"))
	var got []string
	for _, c := range program.Conversions() {
		got = append(got, c.Pos.String()+" "+c.Text)
	}
	assert.Equal(t, []string{"test.st:2:6 bool_to_safebool(p)", "test.st:3:4 TO_SAFEINT(n + 1)"}, got)
}

func TestCanonicalIgnoresOnlyLayout(t *testing.T) {
	digest := func(body string) []byte {
		return compile(t, configFor("PROGRAM main VAR n : INT; END_VAR "+body+" END_PROGRAM")).Canonical()
	}
	assert.Equal(t, digest("n := 1;"), digest("(* one *)\r\nN:=1; // still one\n"))
	assert.NotEqual(t, digest("n := 1;"), digest("n := 2;"))
}

func TestErrorsShowTheirFileAndLine(t *testing.T) {
	_, problems := logic.Compile(logic.Config{Sources: []logic.Source{
		{Path: "a.st", Text: "VAR_GLOBAL größe : INT; END_VAR"},
		{Path: "b.st", Text: "PROGRAM main\r\n  größe := grüße;\r\nEND_PROGRAM\r\nVAR_GLOBAL größe : INT; END_VAR"},
	}})
	require.Len(t, problems, 2)
	assert.Equal(t, "b.st:2:12: grüße is not declared; did you mean größe?\n      größe := grüße;\n               ^", problems[0].Error())
	assert.Contains(t, problems[1].Message, "at a.st:1")
}

type fragile struct {
	Break bool `fb:"in,BREAK"`
}

func (f *fragile) Step(*fblocks.Cycle) {
	if f.Break {
		panic("broken")
	}
}

func TestABlocksPanicIsAFault(t *testing.T) {
	config := configFor("PROGRAM main VAR a, b : Fragile; END_VAR\na();\nb(BREAK := TRUE);\nEND_PROGRAM")
	config.Blocks = []*fblocks.Type{fblocks.Must(fblocks.Declare(fblocks.Declaration{Name: "Fragile", Doc: "Panics."}, fragile{}))}
	fault := newPlayer(t, compile(t, config)).scan()
	require.NotNil(t, fault)
	assert.Equal(t, 3, fault.Pos.Line)
	assert.Equal(t, "a block panicked: broken", fault.Cause)
}

func TestAScanAllocatesNothing(t *testing.T) {
	machine, cycle := compile(t, configFor(longProgram(500))).NewMachine(), &fblocks.Cycle{}
	machine.Reset()
	require.Nil(t, machine.Run(cycle, 0))
	assert.Zero(t, testing.AllocsPerRun(10, func() { machine.Run(cycle, 0) }))
}

func TestAnEmptyFileIsDoubted(t *testing.T) {
	program, problems := logic.Compile(configFor("(* nothing *)"))
	assert.NotNil(t, program)
	assert.ErrorContains(t, problems, "warning: this file declares nothing")
}
