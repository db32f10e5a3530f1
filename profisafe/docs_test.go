package profisafe_test

import (
	"fmt"
	"io/fs"
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// testSources returns all the module's tests as one text.
func testSources(t *testing.T, module fs.FS) string {
	var all strings.Builder
	require.NoError(t, fs.WalkDir(module, ".", func(path string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
		case entry.Name() == "node_modules" || entry.Name() == ".git" && entry.IsDir():
			return fs.SkipDir
		case strings.HasSuffix(path, "_test.go"):
			var source []byte
			source, err = fs.ReadFile(module, path)
			all.Write(source)
		}
		return err
	}))
	return all.String()
}

func TestManualNamesATestThatExistsForEachTransition(t *testing.T) {
	module := os.DirFS("..")
	page, err := fs.ReadFile(module, "docs/protocols/profisafe-standard.md")
	require.NoError(t, err)
	sources := testSources(t, module)
	for _, name := range regexp.MustCompile(`\bTest[A-Z]\w+`).FindAllString(string(page), -1) {
		assert.True(t, strings.Contains(sources, "\nfunc "+name+"("), "there is no %s", name)
	}
	for n := 1; n <= 36; n++ {
		row := regexp.MustCompile(fmt.Sprintf("(?m)^\\| T%d \\|.*`Test(T\\d+)*T%d\\D", n, n))
		assert.True(t, row.Match(page), "T%d has no row with a test of that name", n)
	}
}
