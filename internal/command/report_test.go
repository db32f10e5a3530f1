package command

import (
	"encoding/json"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/internal/evidence/report"
)

func readReport(t *testing.T, page, data string) (html string, r report.Report) {
	t.Helper()
	text, err := os.ReadFile(page)
	require.NoError(t, err)
	encoded, err := os.ReadFile(data)
	require.NoError(t, err)
	require.NoError(t, json.Unmarshal(encoded, &r))
	return string(text), r
}

func TestReportIsWrittenWhateverItsVerdict(t *testing.T) {
	for _, test := range []struct {
		name, function, scenario, flag string
		status                         int
		verdict                        report.Status
		headline                       string
	}{
		{"sound", soundFunction, "state: run", "--phases=1", 0, report.Passed, "Every check passed"},
		{"no campaign", soundFunction, "state: run", "--no-faults", 0, report.Incomplete, "Incomplete"},
		{"scenario", soundFunction, "state: fault", "--phases=1", 1, report.Failed, "FAILED: scenarios"},
		{"failing start", soundFunction, "state: fault", "--start=more", 1, report.Failed, "FAILED: scenarios"},
		{"violation", restartingFunction, "state: run", "--phases=1", 1, report.Failed, "FAILED: fault campaign"},
		{"time", slowFunction, "state: run", "--no-faults", 1, report.Failed, "FAILED: response times"},
	} {
		t.Run(test.name, func(t *testing.T) {
			dir := followerProject(t, test.function)
			require.NoError(t, os.WriteFile(filepath.Join(dir, "more.test.yaml"), []byte("steps:\n  - run: 50ms\n  - "+test.scenario+"\n"), 0o600))
			got := fplc(t, "report", dir, test.flag)
			require.Equal(t, test.status, got.status, got)
			assert.Contains(t, got.stdout, test.headline)
			html, r := readReport(t, filepath.Join(dir, "report.html"), filepath.Join(dir, "report.json"))
			assert.Contains(t, html, `<p class="headline">`+test.headline)
			assert.Equal(t, test.verdict, r.Verdict)
			assert.Equal(t, 1, r.Format)
			assert.Empty(t, violationsIn(t, dir))
		})
	}
}

func TestReportFlags(t *testing.T) {
	dir, out := followerProject(t, soundFunction), t.TempDir()
	page, data := filepath.Join(out, "new", "jog.html"), filepath.Join(out, "data.json")
	require.Equal(t, 0, fplc(t, "report", dir, "--html", page, "--date", "2030-01-31", "--seed", "7", "--phases", "1").status)
	html, r := readReport(t, page, filepath.Join(out, "new", "jog.json"))
	assert.Contains(t, html, "2030-01-31")
	assert.Equal(t, uint64(7), r.Campaign.Seed)

	require.Equal(t, 0, fplc(t, "report", dir, "--html", page, "--json", data, "--no-faults").status)
	assert.FileExists(t, data)
	assert.NoFileExists(t, filepath.Join(dir, "report.html"))
}

func TestReportRefusesUnusableInput(t *testing.T) {
	dir := followerProject(t, soundFunction)
	for want, args := range map[string][]string{
		"no project file": {t.TempDir()},
		"--date":          {dir, "--date", "31.1.2030"},
		"--phases":        {dir, "--phases", "0"},
		"nowhere":         {dir, "--start", "nowhere"},
		"different names": {dir, "--html", filepath.Join(dir, "report.json")},
	} {
		got := fplc(t, append([]string{"report"}, args...)...)
		assert.Equal(t, 2, got.status, want)
		assert.Contains(t, got.stderr, want)
	}
	assert.NoFileExists(t, filepath.Join(dir, "report.json"))
}

func TestReportPassesEveryExample(t *testing.T) {
	if testing.Short() {
		t.Skip("a campaign for each example")
	}
	forEachExample(t, func(t *testing.T, dir string, fplc invoker) {
		got := fplc(t, "report", dir, "--phases", "1", "--flips", "60", "--html", filepath.Join(t.TempDir(), "report.html"))
		assert.Equal(t, 0, got.status, got)
		assert.Contains(t, got.stdout, "flipped bits in memory")
		assert.Regexp(t, "pass +Proofs", got.stdout)
	})
}
