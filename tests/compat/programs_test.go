//go:build linux

package compat

import (
	"encoding/json"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

const (
	module = "github.com/fplc-runtime/fplc"
	// foreign is the module of a vendor who has taken the release's tests.
	foreign = "vendor.example/programs"
)

var internalImport = regexp.MustCompile(`"` + module + `((?:/\w+)*/internal/)`)

// programs runs the release's examples, and those of its tests that use only exported names, in a module of their own.
func programs(t *testing.T, subject, release tree) facts {
	dir := t.TempDir()
	run(t, "", "cp", "-a", release.source+"/.", dir)
	packages := map[string]bool{}
	require.NoError(t, fs.WalkDir(os.DirFS(dir), ".", func(path string, _ fs.DirEntry, err error) error {
		if err != nil || filepath.Ext(path) != ".go" || strings.Contains(path, "testdata/") || strings.HasPrefix(path, "_") {
			return err
		}
		source, isInternal := read(t, dir, path), strings.Contains(path, "internal/")
		isProgram := strings.HasPrefix(path, "examples/") || !isInternal && captures(`(?m)^package (\w+_test)$`, source) != nil
		// The internal packages stay as the tests' helpers.
		if !isProgram && !isInternal {
			return os.Remove(filepath.Join(dir, path))
		}
		if isProgram {
			packages["./"+filepath.Dir(path)] = true
		}
		write(t, filepath.Join(dir, path), internalImport.ReplaceAllString(source, `"`+foreign+"$1"))
		return nil
	}))
	run(t, dir, "go", "mod", "edit", "-module", foreign, "-dropreplace", lostModule)
	run(t, dir, "go", "work", "init", ".", subject.source)
	run(t, dir, "go", "work", "edit", "-replace", lostModule+"="+filepath.Join(fixtures(t), "noport"))

	// A test of the manual reads the repository, and is no program.
	test := exec.CommandContext(t.Context(), "go", "test", "-json", "-count=1", "-short", "-vet=off", "-skip=^TestPeer|Manual")
	for name := range packages {
		test.Args = append(test.Args, name)
	}
	test.Dir = dir
	output, _ := test.Output() // the events tell
	found, printed := facts{}, map[string]string{}
	for line := range strings.Lines(string(output)) {
		var event struct{ Action, Package, ImportPath, Test, Output string }
		require.NoError(t, json.Unmarshal([]byte(line), &event), line)
		name := strings.TrimPrefix(event.Package+event.ImportPath, foreign+"/") + " " + event.Test
		printed[name] += event.Output
		switch {
		case event.Action == "pass" && event.Test != "" && !strings.Contains(event.Test, "/"):
			found[name] = "passing"
		case event.Action == "build-fail":
			require.Fail(t, "the release's programs do not compile with "+subject.name, printed[name])
		case event.Action == "fail" && event.Test != "":
			require.NotEqual(t, release, subject, "the release fails its own test:\n%s", printed[name])
			t.Log(printed[name])
			found[name] = "failing"
		}
	}
	return found
}
