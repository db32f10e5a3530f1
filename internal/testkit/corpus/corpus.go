// Package corpus gives tests the things that are not in their package: vendors'
// files and captures, independent peers, and the repository's own files.
package corpus

import (
	"os"
	"path/filepath"
	"testing"
)

// Path returns a path in the folder that FPLC_CORPUS names, or skips the test if it is unset.
func Path(t testing.TB, elements ...string) string {
	t.Helper()
	root := os.Getenv("FPLC_CORPUS")
	if root == "" {
		t.Skip("FPLC_CORPUS is not set, so the vendors' files and captures are not available")
	}
	if testing.Short() {
		t.Skip("a short run leaves the corpus out")
	}
	return filepath.Join(append([]string{root}, elements...)...)
}

// NeedPeers skips the test unless FPLC_PEERS is set. Once it is, a peer that is
// missing must fail the test. Such tests have names that start with TestPeer.
func NeedPeers(t testing.TB) {
	t.Helper()
	if os.Getenv("FPLC_PEERS") == "" {
		t.Skip("FPLC_PEERS is not set; .ci/run installs the independent peers and sets it")
	}
}

// startedIn is the package's folder, in which go test starts a test.
var startedIn, _ = os.Getwd()

// InRepository returns a path from the top of the repository.
func InRepository(elements ...string) string {
	top := startedIn
	for ; top != filepath.Dir(top); top = filepath.Dir(top) {
		if _, err := os.Stat(filepath.Join(top, "go.mod")); err == nil {
			break
		}
	}
	return filepath.Join(append([]string{top}, elements...)...)
}
