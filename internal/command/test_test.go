package command

import (
	"encoding/xml"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/internal/testkit/testproject"
)

// restartingProject returns a project whose motor restarts without a reset, which two of its scenarios notice.
func restartingProject(t *testing.T) string {
	dir := starterProject(t)
	edit(t, filepath.Join(dir, "main.st"), "Activate := TRUE", "Activate := TRUE, S_AutoReset := TRUE")
	edit(t, filepath.Join(dir, "main.st"), "LATCH := TRUE", "LATCH := FALSE")
	return dir
}

func TestTestReportsEachFailureAndGoesOn(t *testing.T) {
	got := fplc(t, "test", restartingProject(t))
	assert.Equal(t, 1, got.status)
	assert.Regexp(t, `(?s)FAIL  cable\n.*FAIL  estop\n.*estop.test.yaml:8:5: step 5 \(expect during 1s\) failed at .*`+
		`sim.io.motor: expected FALSE, got TRUE\n.*the last events:.*ok    start.*1 passed, 2 failed\n$`, got.stdout)
}

func TestTestRunsOneScenario(t *testing.T) {
	got := fplc(t, "test", filepath.Join(restartingProject(t), "start.test.yaml"))
	assert.Zero(t, got.status)
	assert.Contains(t, got.stdout, "1 passed, 0 failed")
}

func TestTestRefusesWhatItCannotUse(t *testing.T) {
	dir := starterProject(t)
	for want, args := range map[string][]string{
		"the project has no scenario": {testproject.New(t, "", "PROGRAM main END_PROGRAM")},
		"there is no project file":    {t.TempDir()},
		"name the project's folder":   {filepath.Join(dir, "main.st")},
		"cannot read the file":        {filepath.Join(dir, "gone.test.yaml")},
		"cannot write":                {dir, "--vcd", filepath.Join(dir, "main.st")},
	} {
		got := fplc(t, append([]string{"test"}, args...)...)
		assert.Equal(t, 2, got.status, want)
		assert.Contains(t, got.stderr, want)
	}
}

func TestJUnitIsWrittenAlsoWhenScenariosFail(t *testing.T) {
	path := filepath.Join(t.TempDir(), "new", "junit.xml")
	require.Equal(t, 1, fplc(t, "test", restartingProject(t), "--junit", path).status)
	var report struct {
		Suite struct {
			Tests    int `xml:"tests,attr"`
			Failures int `xml:"failures,attr"`
			Cases    []struct {
				Name    string `xml:"name,attr"`
				Failure string `xml:"failure"`
			} `xml:"testcase"`
		} `xml:"testsuite"`
	}
	require.NoError(t, xml.Unmarshal([]byte(contentOf(t, path)), &report))
	suite := report.Suite
	require.Equal(t, [3]int{3, 3, 2}, [3]int{len(suite.Cases), suite.Tests, suite.Failures})
	assert.Equal(t, "estop", suite.Cases[1].Name)
	assert.Contains(t, suite.Cases[1].Failure, "sim.io.motor: expected FALSE, got TRUE")
	assert.Empty(t, suite.Cases[2].Failure)
}

// changesOf returns a wire's values in a value change dump, each as TIME=VALUE.
func changesOf(t *testing.T, dump, name string) (changes []string) {
	declared := regexp.MustCompile(`\$var wire 1 (\S+) ` + name + ` `).FindStringSubmatch(dump)
	require.NotNil(t, declared, name)
	now := ""
	for line := range strings.SplitSeq(dump, "\n") {
		if time, isTime := strings.CutPrefix(line, "#"); isTime {
			now = time
		} else if line != "" && line[1:] == declared[1] {
			changes = append(changes, now+"="+line[:1])
		}
	}
	return changes
}

func TestEachScenarioGetsATrace(t *testing.T) {
	traces := filepath.Join(t.TempDir(), "traces")
	require.Zero(t, fplc(t, "test", starterProject(t), "--vcd", traces).status)
	entries, err := os.ReadDir(traces)
	require.NoError(t, err)
	assert.Len(t, entries, 3)
	// Reset is pressed at 500 ms, the button at 600 ms, and reset again at 1,620 ms.
	assert.Equal(t, []string{"0=0", "500000=1", "600000=0", "1620000=1"}, changesOf(t, contentOf(t, traces, "estop.vcd"), "S_EStopOut"))
}

func TestCoverageReport(t *testing.T) {
	t.Chdir(testproject.Write(t, testproject.Files{
		"fplc.yaml": testproject.Header,
		"main.st": `PROGRAM main
VAR mute : SF_MutingSeq; rare : BOOL; n : INT; END_VAR
mute(Activate := TRUE, S_AOPD_In := TRUE, S_MutingLamp := TRUE, MutingEnable := TRUE, S_StartReset := TRUE, MaxMutingTime := T#1s);
IF rare THEN n := 1; END_IF;
END_PROGRAM`,
		"wrong-switch.test.yaml": "steps: [run: 100ms, set: {main.mute.MutingSwitch12: true}, run: 50ms, expect: {main.mute.DiagCode: 0xC024}]",
	}))
	brief := fplc(t, "test", ".").stdout
	assert.Contains(t, brief, "coverage: 1 of 2 branches, 5 of 22 block states\n    main.st:4:1: IF is never taken\n")
	assert.Contains(t, brief, "main.st:2:5: main.mute.DiagCode is never 16#8002 (The beam is interrupted without muting) or 5 others\n")
	assert.NotContains(t, brief, "16#C")

	full := fplc(t, "test", ".", "--coverage").stdout
	assert.Contains(t, full, "16#C1x4 (Wrong muting sequence on the forward approach)\n")
	assert.NotContains(t, full, "16#C0x4", "one code of a family stands for all")
	assert.Equal(t, 17, strings.Count(full, "\n        16#"))
}
