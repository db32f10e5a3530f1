// Package testproject writes project folders for tests.
package testproject

import (
	"os"
	"path/filepath"
	"testing"
)

// Header is the start of a project file whose logic is main.st.
const Header = "format: 1\nname: test\ncycle: 10ms\nlogic: [main.st]\n"

// Files maps file names to their contents.
type Files map[string]string

// Write puts the files into a new temporary folder, and returns that.
func Write(t testing.TB, files Files) string {
	t.Helper()
	dir := t.TempDir()
	for name, content := range files {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return dir
}

// New writes a project of Header, more of the project file, and its logic.
func New(t testing.TB, more, logic string) string {
	t.Helper()
	return Write(t, Files{"fplc.yaml": Header + more, "main.st": logic})
}
