//go:build linux && (amd64 || arm64)

package native_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/kernel/vm"
)

// row is a program of so many cells, in which # is the cell and @ some other.
func row(cells int) string {
	const (
		variables = "a#, b#, c#, d#, q# : BOOL; n# : DINT := #; x# : LREAL; w# : WORD; v# : ARRAY[0..4] OF INT; t# : TON; e# : R_TRIG; u# : CTU; r# : ROUGH;\n"
		logic     = `a# := n#.0; b# := n@.1; c# := t@.Q; d# := x@ < x#; q# := (a# AND b@) XOR (c@ OR d#); t#(IN := q# OR a@, PT := T#20ms);
x# := SIN(x@) + DINT_TO_LREAL(n#); w#.3 := q@; v# := v@; e#(CLK := t#.Q);
u#(CU := e#.Q, R := q@ AND e@.Q, PV := 3); v#[2] := u#.CV; n# := n# + 1 + 1000 / (5000 - n#);
r#(Panics := n# = -7);
`
	)
	random, declarations, body := rand.New(rand.NewPCG(4, 4)), "", ""
	for cell := range cells {
		names := strings.NewReplacer("T#", "T#", "#", fmt.Sprint(cell), "@", fmt.Sprint(random.IntN(cells)))
		declarations, body = declarations+names.Replace(variables), body+names.Replace(logic)
	}
	return "PROGRAM main VAR\n" + declarations + "END_VAR\n" + body + "END_PROGRAM"
}

func TestALongRowOfCallsSharesItsCode(t *testing.T) {
	const cells = 120
	text := row(cells)
	assert.Less(t, len(compile(t, text, roughType).Native)/cells, len(compile(t, row(10), roughType).Native)/10/2)

	const line = 2 + cells + 4*77 + 3 // the third of cell 77
	for initial, wantFault := range map[string]string{
		"5000": fmt.Sprintf("main.st:%d:%d: division by zero", line, strings.Index(strings.Split(text, "\n")[line-1], "/")+1),
		"-9":   fmt.Sprintf("main.st:%d:1: a block panicked: as asked", line+1),
		"77":   "",
	} {
		code := compile(t, strings.Replace(text, "DINT := 77;", "DINT := "+initial+";", 1), roughType)
		machine, n := start(t, code)
		interpreter, cycle, fault := vm.New(code), new(fblocks.Cycle), ""
		for interpreter.Reset(); cycle.Now < 30*cycleTime && fault == ""; cycle.Now += cycleTime {
			got := n.Run(cycle, 0)
			require.Equal(t, interpreter.Run(cycle, 0), got)
			require.Equal(t, interpreter.State(), machine.State())
			if got != nil {
				fault = got.Pos.String() + ": " + got.Cause
			}
		}
		assert.Equal(t, wantFault, fault)
	}
}
