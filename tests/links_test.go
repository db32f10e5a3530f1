package tests

import (
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

var (
	markdownLink    = regexp.MustCompile(`\]\(([^)\s:]+)\)`)
	markdownHeading = regexp.MustCompile(`(?m)^#+ (.+)$`)
	notInAnchor     = regexp.MustCompile(`[^\pL\pN _-]`)
)

func TestLinksInTheManualLeadSomewhere(t *testing.T) {
	pages := []string{"../README.md"}
	for _, pattern := range []string{"../docs/*/*.md", "../examples/*/README.md"} {
		found, err := filepath.Glob(pattern)
		require.NoError(t, err)
		require.NotEmpty(t, found)
		pages = append(pages, found...)
	}
	for _, page := range pages {
		for _, link := range markdownLink.FindAllStringSubmatch(readPage(t, page), -1) {
			file, anchor, _ := strings.Cut(link[1], "#")
			target := page
			if file != "" {
				target = filepath.Join(filepath.Dir(page), file)
			}
			if _, err := os.Stat(target); assert.NoError(t, err, page) && anchor != "" {
				assert.True(t, anchorsOf(t, target)[anchor], "%s links to %s, which has no such heading", page, link[1])
			}
		}
	}
}

func readPage(t *testing.T, path string) string {
	text, err := os.ReadFile(path)
	require.NoError(t, err)
	return string(text)
}

func anchorsOf(t *testing.T, page string) map[string]bool {
	anchors := map[string]bool{}
	for _, heading := range markdownHeading.FindAllStringSubmatch(readPage(t, page), -1) {
		anchors[strings.ReplaceAll(notInAnchor.ReplaceAllString(strings.ToLower(heading[1]), ""), " ", "-")] = true
	}
	return anchors
}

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

func TestTheProtocolsPagesNameTestsThatExist(t *testing.T) {
	module := os.DirFS("..")
	pages, err := fs.Glob(module, "docs/protocols/*.md")
	require.NoError(t, err)
	require.NotEmpty(t, pages)
	sources := testSources(t, module)
	for _, path := range pages {
		page, err := fs.ReadFile(module, path)
		require.NoError(t, err)
		for _, name := range regexp.MustCompile(`\bTest[A-Z]\w+`).FindAllString(string(page), -1) {
			assert.True(t, strings.Contains(sources, "\nfunc "+name+"("), "%s: there is no %s", path, name)
		}
	}
}
