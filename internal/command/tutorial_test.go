package command

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// fencedBlock matches a listing: its language, the file that it is for, and its text.
var fencedBlock = regexp.MustCompile("(?ms)^```(\\w+) ?(\\S*)\n(.*?)^```$")

// TestTutorial does what the tutorial tells its reader to do, and expects what it shows.
func TestTutorial(t *testing.T) {
	page, err := os.ReadFile("../../docs/engineers/tutorial.md")
	require.NoError(t, err)
	t.Chdir(t.TempDir())
	for _, m := range fencedBlock.FindAllStringSubmatch(strings.ReplaceAll(string(page), "\r\n", "\n"), -1) {
		language, path, text := m[1], filepath.Join("conveyor", m[2]), m[3]
		switch language {
		case "console":
			followSession(t, text)
		case "diff":
			applyListing(t, path, text)
		case "yaml":
			require.NoError(t, os.WriteFile(path, []byte(text), 0o600))
		default:
			// It runs until it is stopped; tests/examples_test.go does that.
			require.Equal(t, "fplc run conveyor --sim --play conveyor/start.test.yaml\n", text)
		}
	}
	require.Zero(t, fplc(t, "check", "--strict", "conveyor").status)
}

// followSession runs each command. In the output that is shown, ... stands for any text.
func followSession(t *testing.T, session string) {
	for _, exchange := range strings.Split(session, "$ fplc ")[1:] {
		command, shown, _ := strings.Cut(exchange, "\n")
		got := fplc(t, strings.Fields(command)...)
		pattern := strings.NewReplacer(`\.\.\.`+"\n", ".*", `\.\.\.`, ".*").Replace(regexp.QuoteMeta(shown))
		require.Regexp(t, "(?s)^"+pattern+"$", filepath.ToSlash(got.stderr+got.stdout), "fplc %s", command)
	}
}

func applyListing(t *testing.T, path, diff string) {
	var before, after strings.Builder
	for line := range strings.Lines(diff) {
		if line[0] != '+' {
			before.WriteString(line[1:])
		}
		if line[0] != '-' {
			after.WriteString(line[1:])
		}
	}
	edit(t, path, before.String(), after.String())
}
