//go:build linux

package tests

import (
	"debug/elf"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const (
	cTests     = "testdata/libfplc"
	libVersion = "v1.2.3"
)

// needsTools leaves out of an ordinary run what needs more than Go, or builds for a long time.
func needsTools(t *testing.T) {
	if os.Getenv("FPLC_PEERS") == "" {
		t.Skip("set FPLC_PEERS=1 to run it")
	}
}

// tool runs a program in dir with more environment, and returns what it printed.
func tool(t *testing.T, dir string, env []string, name string, args ...string) string {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), name, args...)
	cmd.Dir = dir
	cmd.Env = append(cmd.Environ(), env...)
	output, err := cmd.CombinedOutput()
	require.NoError(t, err, "%v\n%s", cmd.Args, output)
	return string(output)
}

func libDir() string { return filepath.Join(buildDir, "lib") }

var buildLibrary = sync.OnceValues(func() ([]byte, error) {
	return exec.Command("make", "-C", "..", "lib", "LIB_OUT="+libDir(), "VERSION="+libVersion).CombinedOutput()
})

// library builds libfplc, and returns the environment that finds it.
func library(t *testing.T) []string {
	needsTools(t)
	output, err := buildLibrary()
	require.NoError(t, err, "%s", output)
	return []string{"PKG_CONFIG_PATH=" + libDir()}
}

// compile builds one of the C or C++ tests as strictly as a vendor might.
func compile(t *testing.T, env []string, source string) string {
	compiler, standard := "gcc", "-std=c99"
	if filepath.Ext(source) == ".cpp" {
		compiler, standard = "g++", "-std=c++11"
	}
	program := filepath.Join(t.TempDir(), "test")
	tool(t, cTests, nil, compiler, slices.Concat(
		[]string{standard, "-pedantic", "-Wall", "-Wextra", "-Werror", "-pthread", "-o", program, source},
		strings.Fields(tool(t, "", env, "pkg-config", "--cflags", "--libs", "fplc")),
		[]string{"-Wl,-rpath," + strings.TrimSpace(tool(t, "", env, "pkg-config", "--variable=libdir", "fplc"))},
	)...)
	return program
}

func TestPeerCPrograms(t *testing.T) {
	env := library(t)
	for _, source := range []string{"errors.c", "runtime.c", "ends.c", "threads.c", "twin.c"} {
		t.Run(source, func(t *testing.T) { tool(t, cTests, nil, compile(t, env, source), "project", t.TempDir()) })
	}
}

func TestPeerCProgramServesOPCUA(t *testing.T) {
	program, state := compile(t, library(t), "server.c"), t.TempDir()
	c := attach(startCommand(t, exec.Command(program, filepath.Join(cTests, "project"), state)))
	c.awaitValue("main.quotient", "-100")
	assert.DirExists(t, filepath.Join(state, "opcua"))
}

func TestPeerCExample(t *testing.T) {
	env, dir, state := library(t), t.TempDir(), t.TempDir()
	require.NoError(t, os.CopyFS(dir, os.DirFS("../examples/embed-c")))
	tool(t, dir, append(env, "CFLAGS=-std=c99 -pedantic -Wall -Wextra -Werror"), "make", "-B")
	output := tool(t, dir, nil, "./embed-c", ".", state)
	assert.Contains(t, output, `
started: estop released, motor off
reset: estop released, motor on
emergency stop: estop pressed, motor off
refused: the latch's cause is still present
released: estop released, motor off
reset: estop released, motor on
shut down: motor off
`)
	assert.Regexp(t, `trip +main.motor`, output)
	assert.NotEmpty(t, journal(t, dir, "--state", state, "--user", "panel"))
}

func TestPeerInstalledLibraryServesCPlusPlus(t *testing.T) {
	library(t)
	prefix := t.TempDir()
	tool(t, "..", nil, "make", "install-lib", "LIB_OUT="+libDir(), "PREFIX="+prefix)
	env := []string{"PKG_CONFIG_PATH=" + filepath.Join(prefix, "lib/pkgconfig")}
	assert.Equal(t, libVersion+" FPLC_ERR_HANDLE\n", tool(t, "", nil, compile(t, env, "version.cpp")))
	assert.Equal(t, libVersion[1:]+"\n", tool(t, "", env, "pkg-config", "--modversion", "fplc"))
}

func TestPeerLibraryExportsItsHeaderAndNoMore(t *testing.T) {
	library(t)
	header, err := os.ReadFile(filepath.Join(libDir(), "fplc.h"))
	require.NoError(t, err)
	var declared, exported []string
	for _, match := range regexp.MustCompile(`(?m)^[a-z][\w ]*[ *](fplc_\w+)\(`).FindAllSubmatch(header, -1) {
		declared = append(declared, string(match[1]))
	}

	lib, err := elf.Open(filepath.Join(libDir(), "libfplc.so"))
	require.NoError(t, err)
	defer lib.Close()
	symbols, err := lib.DynamicSymbols()
	require.NoError(t, err)
	for _, symbol := range symbols {
		// The one absolute symbol is the name of the symbols' version.
		if symbol.Section != elf.SHN_UNDEF && symbol.Section != elf.SHN_ABS {
			exported = append(exported, symbol.Name)
		}
	}
	assert.ElementsMatch(t, declared, exported)
	soname, err := lib.DynString(elf.DT_SONAME)
	require.NoError(t, err)
	assert.Equal(t, []string{"libfplc.so.1"}, soname)
}

// A later field in what is now padding would hold an older program's garbage.
func TestPeerStructsThatGrowHaveNoPadding(t *testing.T) {
	needsTools(t)
	warnings := tool(t, "", []string{"LC_ALL=C"}, "gcc", "-fsyntax-only", "-Wpadded", "../cmd/libfplc/fplc.h")
	assert.Equal(t, 1, strings.Count(warnings, "warning:"), warnings)
	assert.Contains(t, warnings, "fplc_sample", "which alone never grows")
}
