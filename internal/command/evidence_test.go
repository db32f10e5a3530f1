package command

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func evidenceCase(t *testing.T, name string) string {
	t.Helper()
	dir := t.TempDir()
	require.NoError(t, os.CopyFS(dir, os.DirFS(filepath.Join("testdata", "evidence", name))))
	return dir
}

// Each project is unsafe, as its right.test.yaml shows. The report must find that without it.
func TestTheReportFailsUnsafeProjects(t *testing.T) {
	if testing.Short() {
		t.Skip("its many proofs are slow under the race detector, which other tests give the same code")
	}
	for name, why := range map[string]string{
		"or-for-and":        "the demand io.a = FALSE: 220ms after the demand, out.motor was still on",
		"bypass-stays":      "io.b changes for a moment, and the demand io.a = FALSE comes later",
		"restart-on-ack":    "after the acknowledgement, out.motor came on",
		"self-restart-2s":   "s after the end of the demand, out.motor restarted by itself",
		"slow-task-globals": "Slower than the process safety time: stop",
	} {
		t.Run(name, func(t *testing.T) {
			dir := evidenceCase(t, name)
			right := filepath.Join(dir, "right.test.yaml")
			require.Equal(t, 1, fplc(t, "test", right).status)
			require.NoError(t, os.Remove(right))
			got := fplc(t, "report", dir, "--phases", "1")
			assert.Equal(t, 1, got.status)
			assert.Contains(t, got.stdout, why)
		})
	}
}

func TestATripThroughTheFaultStateIsNoFalseAlarm(t *testing.T) {
	got := fplc(t, "report", evidenceCase(t, "false-alarm-fstate"), "--phases", "2")
	assert.Zero(t, got.status)
	assert.Contains(t, got.stdout, "Every check passed")
	assert.Contains(t, got.stdout, "not tried where no reset is declared: stop")
}

func TestCheckCountsASlowTaskBehindGlobals(t *testing.T) {
	got := fplc(t, "check", evidenceCase(t, "slow-task-globals"))
	assert.Equal(t, 1, got.status)
	assert.Contains(t, got.stderr, "stop can take 1.21s to respond")
}

func TestCheckWarnsOfARestartByAcknowledgementAndItsCureWorks(t *testing.T) {
	dir := evidenceCase(t, "restart-on-ack")
	got := fplc(t, "check", dir)
	assert.Zero(t, got.status)
	assert.Regexp(t, `fplc.yaml:27:3: warning: out.motor comes back on with no reset, once out has been lost.*SR_DO with LATCH := TRUE`, got.stderr)

	logic := filepath.Join(dir, "main.st")
	edit(t, logic, "END_VAR", "motor : SR_DO := (LATCH := TRUE); END_VAR")
	edit(t, logic, "out.motor := stop.S_EStopOut;", "motor(CAS_IN := stop.S_EStopOut, RESET_IN := panel.reset, CHANNEL := out.motor);")
	assert.Zero(t, fplc(t, "check", "--strict", dir).status)
	assert.Zero(t, fplc(t, "test", dir).status)
}

func TestWhatCannotBeWatchedToItsEndDoesNotPass(t *testing.T) {
	dir := starterProject(t)
	logic := filepath.Join(dir, "main.st")
	edit(t, logic, "END_VAR", "day : TON; END_VAR day(IN := io.estop, PT := T#24h);")
	edit(t, logic, "RESET_IN := panel.reset", "RESET_IN := panel.reset OR day.Q")
	const why = "main.day.PT is 24h0m0s"

	got := fplc(t, "faults", dir, "--phases", "1")
	assert.Equal(t, 1, got.status)
	assert.Contains(t, got.stdout, "UNDECIDED: "+why)
	assert.Contains(t, fplc(t, "report", dir, "--phases", "1").stdout, "Incomplete")
	assert.Regexp(t, "warning: cannot tell .*"+why, fplc(t, "check", dir).stderr)
}

// The calculation counts each slow program once, so the campaign must find a value that waits for one twice.
func TestTheCampaignFindsASecondWaitForASlowTask(t *testing.T) {
	dir := evidenceCase(t, "slow-task-globals")
	logic := filepath.Join(dir, "main.st")
	edit(t, logic, "T#1s", "T#200ms")
	require.NotContains(t, fplc(t, "faults", dir, "--phases", "2", "--out", t.TempDir()).stdout, "was still on")

	edit(t, logic, "released := io.a;", "VAR old : SAFEBOOL; END_VAR released := old; old := io.a;")
	assert.Zero(t, fplc(t, "check", dir).status)
	assert.Contains(t, fplc(t, "faults", dir, "--phases", "8", "--out", t.TempDir()).stdout, "was still on")
}
