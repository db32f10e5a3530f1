package textfile

import (
	"os"
	"path/filepath"
	"strings"
)

// Find resolves a path that a user wrote in a file in dir. Projects move between
// systems, so it accepts backslashes, and another letter case if nothing matches
// exactly. A path that matches nothing is returned as written.
func Find(dir, name string) string {
	name = filepath.FromSlash(strings.ReplaceAll(name, `\`, "/"))
	if filepath.IsAbs(name) {
		return name
	}
	for part := range strings.SplitSeq(name, string(filepath.Separator)) {
		dir = filepath.Join(dir, entryOf(dir, part))
	}
	return dir
}

func entryOf(dir, name string) string {
	if _, err := os.Lstat(filepath.Join(dir, name)); err == nil {
		return name
	}
	entries, _ := os.ReadDir(filepath.Clean(dir)) // whoever opens the result reports the error
	for _, entry := range entries {
		if strings.EqualFold(entry.Name(), name) {
			return entry.Name()
		}
	}
	return name
}
