package main

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

// equivalentFile lists, in a package's folder, the mutants that no test can tell from the code.
const equivalentFile = "testdata/equivalent-mutants.txt"

// readEquivalents returns the names in a package's list. A name starts its line,
// and one or more names are followed by their reason, which is indented.
func readEquivalents(dir string) (map[string]bool, error) {
	path := filepath.Join(dir, equivalentFile)
	text, err := os.ReadFile(path)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	names, unexplained := map[string]bool{}, ""
	for i, line := range strings.Split(string(text)+"\n", "\n") {
		switch name := strings.TrimSpace(line); {
		case name == "" && unexplained != "":
			return nil, fmt.Errorf("%s:%d: %q needs a reason, indented, below it", path, i, unexplained)
		case name == "" || !strings.HasPrefix(line, name):
			unexplained = ""
		default:
			names[name], unexplained = true, name
		}
	}
	return names, nil
}
