//go:build linux

package compat

import (
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

const projectFile = "fplc.yaml"

// projectNames returns the fixtures, which suit every release, and then each project in the release's source.
func (r tree) projectNames(t *testing.T) []string {
	found := []string{"every-key", "channels", "wide-bits", "plant", "large", "files"}
	require.NoError(t, fs.WalkDir(os.DirFS(r.source), ".", func(path string, entry fs.DirEntry, err error) error {
		if err == nil && entry.Name() == projectFile {
			found = append(found, filepath.Dir(path))
		}
		return err
	}))
	// One that needs a vendor's block, or is wrong on purpose, promises nothing.
	return slices.DeleteFunc(found, func(name string) bool {
		return strings.Contains(name, "/") && r.try(t, "", "check", r.projectDir(name)).status == unusable
	})
}

func (r tree) projectDir(name string) string {
	if strings.Contains(name, "/") {
		return filepath.Join(r.source, name)
	}
	return filepath.Join("testdata", name)
}

// projects has the signature of each project, also of the one that the release's init makes, and each scenario's verdict.
func projects(t *testing.T, subject, release tree) facts {
	dirs := map[string]string{"fplc init": filepath.Join(t.TempDir(), "starter")}
	release.fplc(t, "init", dirs["fplc init"])
	for _, name := range release.projectNames(t) {
		dirs[name] = release.projectDir(name)
	}
	found := facts{}
	found.add("vendor-block ", subject.embedder(t, "compute", "testdata/vendor-block"))
	for name, dir := range dirs {
		// A test's own scenario may fail on purpose.
		found.add(name, verdicts(t, subject, dir, !strings.Contains(name, "testdata/") && subject == release))
	}
	return found
}

// cases puts today's test projects before the release too. A correction comes with one, and so cannot stay unlisted.
func cases(t *testing.T, release, today tree) []string {
	const folder = "internal/command/testdata"
	files, err := filepath.Glob(filepath.Join(today.source, folder, "*/*", projectFile))
	require.NoError(t, err)
	files = slices.DeleteFunc(files, func(file string) bool { return release.try(t, "", "check", file).status == unusable })
	return asked(func(t *testing.T, subject, _ tree) facts {
		found := facts{}
		for _, file := range files {
			_, name, _ := strings.Cut(filepath.Dir(file), folder+"/")
			found.add(name, verdicts(t, subject, filepath.Dir(file), false))
		}
		return found
	})(t, release, today)
}

// verdicts has a project's signature, and how check and each scenario end.
func verdicts(t *testing.T, subject tree, dir string, mustPass bool) facts {
	status := subject.try(t, "", "check", dir).status
	found := facts{", check": fmt.Sprint("status ", status)}
	if status == unusable {
		return found
	}
	found.add(" ", subject.embedder(t, "sign", dir))
	scenarios, err := filepath.Glob(filepath.Join(dir, "*.test.yaml"))
	require.NoError(t, err)
	for _, scenario := range scenarios {
		result := subject.try(t, "", "test", scenario)
		require.False(t, mustPass && result.status != 0, "the release fails its own scenario:\n%s", result.output)
		found["/"+filepath.Base(scenario)] = fmt.Sprint("status ", result.status)
	}
	return found
}
