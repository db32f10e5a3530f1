package plan

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/internal/logic"
)

// A warning would fail `fplc check --strict` for a project that passed it before the block existed.
func TestLaterBlocksGiveUpTheirNamesSilently(t *testing.T) {
	for _, declaration := range []string{
		"FUNCTION_BLOCK %s VAR a : INT; END_VAR a := 1; END_FUNCTION_BLOCK",
		"TYPE %s : STRUCT a : INT; END_STRUCT; END_TYPE",
	} {
		for name, warnings := range map[string]int{"RDIAG": 0, "ralrm": 0, "TON": 1} {
			text := fmt.Sprintf(declaration+" PROGRAM main VAR x : %[1]s; n : INT; END_VAR n := x.a; END_PROGRAM", name)
			program, problems := CompileAlone([]logic.Source{{Path: "main.st", Text: text}}, Libraries())
			require.NotNil(t, program, "%v", problems)
			require.Len(t, problems, warnings, text)
		}
	}
}
