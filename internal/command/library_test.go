package command

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/internal/project/plan"
)

func TestInitMakesALadderThatPasses(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "demo")
	require.Contains(t, fplc(t, "init", "--ladder", dir).stdout, "The logic is in plc.xml")
	for _, command := range [][]string{{"check", "--strict"}, {"test"}, {"faults"}} {
		got := fplc(t, append(command, dir)...)
		assert.Zero(t, got.status, "%v: %s%s", command, got.stderr, got.stdout)
	}
	edit(t, filepath.Join(dir, "plc.xml"), "<variable>io.estop<", "<variable>panel.acknowledge<")
	assert.Contains(t, fplc(t, "check", dir).stderr, "main, network 1, SF_EmergencyStop estop: panel.acknowledge (main, network 1, contact panel.acknowledge) is plain")
}

func TestTheLibraryChangesNothingInAProject(t *testing.T) {
	dir := starterProject(t)
	library := fplc(t, "library", dir)
	require.Zero(t, library.status, library.stderr)
	for _, want := range []string{`<dataType name="SAFEBOOL">`, `<pou name="SF_EDM"`, `<pou name="FPLC_IO_panel"`, `<variable name="estop"><type><derived name="SAFEBOOL_SIGNAL"/>`} {
		assert.Contains(t, library.stdout, want)
	}
	assert.NotContains(t, library.stdout, `<pou name="TON"`, "editors have their own")
	assert.NotContains(t, fplc(t, "library").stdout, "FPLC_IO_")

	before, err := plan.Load(plan.Config{Dir: dir, Simulate: true})
	require.NoError(t, err)
	require.NoError(t, os.WriteFile(filepath.Join(dir, "library.xml"), []byte(library.stdout), 0o600))
	edit(t, filepath.Join(dir, "fplc.yaml"), "[main.st]", "[main.st, library.xml]")
	after, err := plan.Load(plan.Config{Dir: dir, Simulate: true})
	require.NoError(t, err)
	assert.Empty(t, after.Warnings)
	assert.Equal(t, before.Signature, after.Signature)
	assert.Len(t, after.Program.Natives(), 2)
}
