//go:build linux

package compat

import (
	"cmp"
	"encoding/json"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// call is what testdata/recorder keeps.
type call struct {
	Dir   string
	Args  []string
	Input []byte

	// files is the folder with the copies of its test's temporary folders, which were in temporary.
	files, temporary string
}

// calls repeats each call that the release's own tests make of the command, as a script would.
func calls(t *testing.T, release, today tree) []string {
	recorded := record(t, release)
	t.Logf("%d calls", len(recorded))
	return asked(func(t *testing.T, subject, _ tree) facts {
		found, count := facts{}, map[string]int{}
		for _, c := range recorded {
			name := c.name(release)
			if count[name]++; count[name] > 1 {
				name += fmt.Sprintf(" (call %d)", count[name])
			}
			c.repeat(t, found, name, subject)
		}
		return found
	})(t, release, today)
}

func record(t *testing.T, release tree) (recorded []call) {
	entry := regexp.MustCompile(`(?m)^func Main\(ctx context.Context, .*\bargs \[\]string, stdin io.Reader.*\n`)
	files := release.shipped(t)
	i := slices.IndexFunc(files, func(file string) bool { return entry.MatchString(read(t, file)) })
	require.NotEqual(t, -1, i, "the release has no function like %s", entry)
	work, records, temporary := t.TempDir(), t.TempDir(), t.TempDir()
	source, dir := read(t, files[i]), filepath.Dir(files[i])
	write(t, work+"/main", entry.ReplaceAllString(source, "${0}defer recordCall(ctx, args, &stdin)()\n"))
	write(t, work+"/record", strings.Replace(read(t, "testdata/recorder/record.go"), "\npackage recorder", "\npackage "+filepath.Base(dir), 1))
	write(t, work+"/overlay", fmt.Sprintf(`{"Replace": {%q: %q, %q: %q}}`, files[i], work+"/main", dir+"/record.go", work+"/record"))
	run(t, dir, "go", "test", "-overlay", work+"/overlay", "-c", "-o", work+"/tests")
	run(t, dir, "env", "FPLC_RECORDS="+records, "TMPDIR="+temporary, work+"/tests")

	paths, err := filepath.Glob(records + "/*/call.json")
	require.NoError(t, err)
	slices.SortFunc(paths, func(a, b string) int { return cmp.Compare(written(t, a), written(t, b)) })
	for _, path := range paths {
		c := call{files: filepath.Dir(path), temporary: temporary}
		require.NoError(t, json.Unmarshal([]byte(read(t, path)), &c))
		recorded = append(recorded, c)
	}
	return recorded
}

func written(t *testing.T, path string) int64 {
	info, err := os.Stat(path)
	require.NoError(t, err)
	return info.ModTime().UnixNano()
}

// name is the same in every run, so that a correction can quote it.
func (c call) name(release tree) string {
	line := strings.ReplaceAll("fplc "+strings.Join(c.Args, " "), release.source+"/", "")
	if corpus := os.Getenv("FPLC_CORPUS"); corpus != "" {
		line = strings.ReplaceAll(line, corpus, "$FPLC_CORPUS")
	}
	return regexp.MustCompile(regexp.QuoteMeta(c.temporary)+`/([^/ ]*?)\d+/`).ReplaceAllString(line, "$1/")
}

// repeat notes the exit status, the fields of any JSON, and the files that are there afterwards.
func (c call) repeat(t *testing.T, found facts, name string, subject tree) {
	files := t.TempDir()
	run(t, "", "cp", "-a", c.files+"/.", files)
	moved := strings.NewReplacer(c.temporary, files)
	cmd := exec.CommandContext(t.Context(), subject.program("fplc"))
	for _, arg := range c.Args {
		cmd.Args = append(cmd.Args, moved.Replace(arg))
	}
	cmd.Dir, cmd.Stdin = moved.Replace(c.Dir), strings.NewReader(string(c.Input))
	output, err := cmd.Output()
	require.NotNil(t, cmd.ProcessState, "%s: %v", name, err)
	// What the release refused as unusable is no program that worked.
	if cmd.ProcessState.ExitCode() == unusable {
		return
	}
	found[name+": the exit status"] = fmt.Sprint(cmd.ProcessState.ExitCode())
	addPrinted(t, found, name+": prints ", string(output))
	require.NoError(t, fs.WalkDir(os.DirFS(files), ".", func(path string, entry fs.DirEntry, err error) error {
		if _, statErr := os.Lstat(filepath.Join(c.files, path)); err == nil && statErr != nil && !entry.IsDir() {
			_, inTest, _ := strings.Cut(path, "/")
			// The rest of such a name tells what was found first.
			inTest = regexp.MustCompile(`-[^/.]+\.`).ReplaceAllString(inTest, "-*.")
			found[name+": writes "+inTest] = "a file"
			addPrinted(t, found, name+": writes "+inTest+" ", read(t, files, path))
		}
		return err
	}))
}
