//go:build linux

package compat

import (
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// vendorProject needs the block and the channel of the program around it.
const vendorProject = "examples/embed-go/project"

// projects returns the release's projects below a folder.
func (r tree) projects(t *testing.T, folder string) (found []string) {
	require.NoError(t, fs.WalkDir(os.DirFS(r.source), folder, func(path string, entry fs.DirEntry, err error) error {
		if err == nil && entry.Name() == "fplc.yaml" && filepath.Dir(path) != vendorProject {
			found = append(found, filepath.Dir(path))
		}
		return err
	}))
	require.NotEmpty(t, found)
	return found
}

// projects has the signature of each of the release's projects, of the one that its init makes and of the fixtures, and each scenario's verdict.
func projects(t *testing.T, subject, release tree) facts {
	dirs := map[string]string{"fplc init": filepath.Join(t.TempDir(), "starter"), "wide-bits": "testdata/wide-bits", "every-key": everyKey}
	if subject == release {
		assertEveryKeyIsUsed(t, release)
	}
	release.fplc(t, "init", dirs["fplc init"])
	for _, project := range append(release.projects(t, "examples"), release.projects(t, "bench")...) {
		dirs[project] = filepath.Join(release.source, project)
	}
	found := facts{}
	for name, dir := range dirs {
		subject.fplc(t, "check", dir)
		found[name+" signature"] = strings.TrimSpace(run(t, "", subject.program("embedder"), "sign", dir))
		scenarios, err := filepath.Glob(filepath.Join(dir, "*.test.yaml"))
		require.NoError(t, err)
		for _, scenario := range scenarios {
			verdict := "passing"
			if output, err := exec.CommandContext(t.Context(), subject.program("fplc"), "test", scenario).CombinedOutput(); err != nil {
				require.NotEqual(t, release, subject, "the release fails its own scenario:\n%s", output)
				t.Logf("%s", output)
				verdict = "failing"
			}
			found[name+"/"+filepath.Base(scenario)] = verdict
		}
	}
	return found
}
