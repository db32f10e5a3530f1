package command

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestTheReportPrintsTheDiagrams(t *testing.T) {
	path := filepath.Join(t.TempDir(), "report.html")
	got := fplc(t, "report", "../supervisor/livepage/testdata/conveyor", "--no-faults", "--html", path)
	require.Zero(t, got.status, got.stdout+got.stderr)
	data, err := os.ReadFile(path)
	require.NoError(t, err)
	_, appendix, _ := strings.Cut(string(data), "<h2>Appendix: the diagrams")
	assert.Equal(t, 5, strings.Count(appendix, `aria-label="Network`))
	assert.Contains(t, appendix, "<title>safe contact io.door</title>")
	assert.Contains(t, appendix, "Door &amp; light curtain")
	assert.NotContains(t, appendix, `class="reading`)
}
