package diag

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestDiagnosticShowsItsLineAndKeepsTextInert(t *testing.T) {
	d := Diagnostic{Pos: Pos{File: "a.st", Line: 3, Column: 7}, Severity: Warning, Message: "no \x1b[2J\nname", Source: "\tü := y;"}
	assert.Equal(t, "a.st:3:7: warning: no \uFFFD[2J\uFFFDname\n     ü := y;\n          ^", d.Error())
}

func TestSuggest(t *testing.T) {
	names := slices.Values([]string{"watchdog", "Source", "x"})
	assert.Equal(t, "; did you mean watchdog?", Suggest("wacthdog", names))
	assert.Equal(t, "; did you mean Source?", Suggest("SOURC", names))
	assert.Empty(t, Suggest("destination", names))
	assert.Empty(t, Suggest("y", names))
}
