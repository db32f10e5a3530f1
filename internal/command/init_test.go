package command

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/internal/project/plan"
	"github.com/fplc-runtime/fplc/internal/testkit/testproject"
)

// starterProject returns the folder of a project that fplc init has made.
func starterProject(t *testing.T) string {
	t.Helper()
	dir := filepath.Join(t.TempDir(), "demo")
	got := fplc(t, "init", dir)
	require.Zero(t, got.status, got.stderr)
	return dir
}

func contentOf(t *testing.T, path ...string) string {
	t.Helper()
	content, err := os.ReadFile(filepath.Join(path...))
	require.NoError(t, err)
	return strings.ReplaceAll(string(content), "\r\n", "\n")
}

// edit replaces a text that the file has just once.
func edit(t *testing.T, path, from, to string) {
	t.Helper()
	content := contentOf(t, path)
	require.Equal(t, 1, strings.Count(content, from), "%q in %s", from, path)
	require.NoError(t, os.WriteFile(path, []byte(strings.Replace(content, from, to, 1)), 0o600))
}

func TestInitMakesAProjectThatPasses(t *testing.T) {
	dir := starterProject(t)
	for _, command := range [][]string{{"check", "--strict"}, {"test"}, {"faults"}} {
		got := fplc(t, append(command, dir)...)
		assert.Zero(t, got.status, "%v: %s%s", command, got.stderr, got.stdout)
	}
	assert.Contains(t, contentOf(t, dir, ".gitignore"), "\n"+stateDir("", "")+"/\n")
}

func TestInitNamesTheProjectAfterItsFolder(t *testing.T) {
	for _, name := range []string{"Presse Süd", "#3", "true", "007", "a, [b]", "it's"} {
		dir := filepath.Join(t.TempDir(), "new", name)
		require.Zero(t, fplc(t, "init", dir).status)
		build, err := plan.Load(plan.Config{Dir: dir, Simulate: true})
		require.NoError(t, err)
		assert.Equal(t, name, build.Project.Name)
	}
}

func TestInitPrintsCommandsThatCanBePasted(t *testing.T) {
	t.Chdir(t.TempDir())
	for dir, want := range map[string]string{"press": "press", "my press": `"my press"`, "it's $5": `'it'\''s $5'`, ".": "."} {
		assert.Contains(t, fplc(t, "init", dir).stdout, "fplc test "+want+"\n")
	}
}

func TestInitOverwritesNothing(t *testing.T) {
	for _, name := range []string{"fplc.yaml", "Main.ST", "start.test.yaml"} {
		dir := testproject.Write(t, testproject.Files{name: "mine"})
		got := fplc(t, "init", dir)
		assert.Equal(t, 2, got.status)
		assert.Contains(t, got.stderr, "init overwrites nothing")
		assert.Equal(t, "mine", contentOf(t, dir, name))
		entries, err := os.ReadDir(dir)
		require.NoError(t, err)
		assert.Len(t, entries, 1, "a refusal leaves no part of a project behind")
		assert.Contains(t, fplc(t, "init", filepath.Join(dir, name)).stderr, "this is a file")
	}
}

func TestInitLeavesARepositorysIgnoreFile(t *testing.T) {
	dir := testproject.Write(t, testproject.Files{".gitignore": "mine"})
	got := fplc(t, "init", dir)
	assert.Zero(t, got.status)
	assert.Contains(t, got.stderr, "add .fplc-state/ to it")
	assert.Equal(t, "mine", contentOf(t, dir, ".gitignore"))
	assert.Zero(t, fplc(t, "test", dir).status)
}
