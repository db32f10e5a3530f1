//go:build linux

package tests

import (
	"debug/elf"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	goruntime "runtime"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const (
	modulePath = "github.com/fplc-runtime/fplc"
	releaseTag = "v0.99.0"
)

// TestPeerRelease tags a copy of the working tree, and obtains it in each way that a user can.
func TestPeerRelease(t *testing.T) {
	needsTools(t)
	repository := taggedCopy(t)
	t.Run("archive", func(t *testing.T) { testArchives(t, repository) })

	env := fetchingFrom(t, repository)
	t.Run("go install", func(t *testing.T) {
		bin := t.TempDir()
		tool(t, bin, append(env, "GOBIN="+bin), "go", "install", modulePath+"/cmd/fplc@"+releaseTag)
		firstSteps(t, filepath.Join(bin, "fplc"))
	})
	t.Run("library import", func(t *testing.T) {
		dir := t.TempDir()
		require.NoError(t, os.CopyFS(dir, os.DirFS("../examples/embed-go")))
		tool(t, dir, env, "go", "mod", "init", "example.com/softplc")
		tool(t, dir, env, "go", "get", modulePath+"/cli@"+releaseTag, modulePath+"/runtime@"+releaseTag, modulePath+"/state@"+releaseTag, modulePath+"/opcua@"+releaseTag)
		assert.Contains(t, tool(t, dir, env, "go", "run", ".", "story", "project", "state"), "pressed again: speed 0 (good), unlocked true")
		assert.Contains(t, tool(t, dir, env, "go", "run", ".", "test", "project"), "3 passed, 0 failed")
	})
}

func taggedCopy(t *testing.T) string {
	repository := t.TempDir()
	tree, err := filepath.Abs("..")
	require.NoError(t, err)
	git := func(args ...string) {
		settings := []string{"-c", "user.name=test", "-c", "user.email=test@example.com"}
		tool(t, repository, []string{"GIT_CONFIG_GLOBAL=" + os.DevNull}, "git", append(settings, args...)...)
	}
	git("init", "-q")
	git("--work-tree", tree, "add", "-A")
	git("commit", "-qm", "Release")
	git("tag", releaseTag)
	git("reset", "-q", "--hard")
	return repository
}

// fetchingFrom returns an environment in which the go command gets fplc from the repository.
// The made-up release stays out of the machine's module cache, which serves the other modules.
// The flags are those of make dist, so that what that compiled is not compiled again.
func fetchingFrom(t *testing.T, repository string) []string {
	cache, proxy, _ := strings.Cut(strings.TrimSpace(tool(t, "", nil, "go", "env", "GOMODCACHE", "GOPROXY")), "\n")
	return []string{
		"GOMODCACHE=" + t.TempDir(), "GOPROXY=file://" + filepath.Join(cache, "cache/download") + "," + proxy,
		"GOPRIVATE=" + modulePath, "GOSUMDB=off", "GOFLAGS=" + os.Getenv("GOFLAGS") + " -trimpath -modcacherw", "CGO_ENABLED=0", "GOWORK=off",
		"GIT_CONFIG_COUNT=1", "GIT_CONFIG_KEY_0=url.file://" + repository + ".insteadOf", "GIT_CONFIG_VALUE_0=https://" + modulePath,
		"GIT_ALLOW_PROTOCOL=file",
	}
}

func testArchives(t *testing.T, repository string) {
	secret := filepath.Join(repository, "examples/press/.fplc-state")
	require.NoError(t, os.WriteFile(secret, []byte("a private key"), 0o600))
	// Another processor's archive would take a minute more to compile, and could not be run.
	tool(t, repository, nil, "make", "dist", "DIST_ARCHES="+goruntime.GOARCH)
	dist, unpacked := filepath.Join(repository, "dist"), t.TempDir()
	name := fmt.Sprintf("fplc-%s-linux-%s", releaseTag, goruntime.GOARCH)
	assert.Contains(t, tool(t, dist, []string{"LC_ALL=C"}, "sha256sum", "-c", "SHA256SUMS"), name+".tar.gz: OK")

	tool(t, unpacked, nil, "tar", "-xzf", filepath.Join(dist, name+".tar.gz"))
	dir := filepath.Join(unpacked, name)
	for _, file := range []string{"fplc@.service", "docs/commissioning/install.md", "licenses/go/LICENSE", "licenses/go.etcd.io/bbolt/LICENSE"} {
		assert.FileExists(t, filepath.Join(dir, file))
	}
	assert.NoFileExists(t, filepath.Join(dir, "examples/press/.fplc-state"))

	command, err := elf.Open(filepath.Join(dir, "fplc"))
	require.NoError(t, err)
	assert.Nil(t, command.Section(".interp"), "the command needs no C library")
	require.NoError(t, command.Close())
	tool(t, dir, nil, "./fplc", "test", "examples/press")
	firstSteps(t, filepath.Join(dir, "fplc"))
}

// firstSteps does what a new user does, in an empty folder.
func firstSteps(t *testing.T, command string) {
	dir := t.TempDir()
	assert.Contains(t, tool(t, dir, nil, command, "version"), "fplc version "+releaseTag+" (")
	tool(t, dir, nil, command, "init", "plant")
	tool(t, dir, nil, command, "test", "plant")

	cmd := exec.Command(command, "run", "plant", "--sim", "--opcua", "127.0.0.1:0", "--http", "off")
	cmd.Dir = dir
	c := attach(startCommand(t, cmd))
	c.awaitValue("runtime.Name", "plant")
	c.stop()
}
