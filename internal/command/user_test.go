package command

import (
	"crypto/x509"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/internal/supervisor/uacert"
	"github.com/fplc-runtime/fplc/internal/supervisor/uauser"
)

func addUserWith(t *testing.T, stdin string, args ...string) outcome {
	var stdout, stderr strings.Builder
	status := Main(t.Context(), Config{}, append([]string{"user", "add"}, args...), strings.NewReader(stdin), &stdout, &stderr)
	return outcome{status, stdout.String(), stderr.String()}
}

func TestUserCommands(t *testing.T) {
	project := t.TempDir()
	require.NoError(t, os.WriteFile(filepath.Join(project, "fplc.yaml"), nil, 0o600))
	state := filepath.Join(project, ".fplc-state")
	assert.Equal(t, outcome{0, "added alice as an operator\n", ""}, addUserWith(t, "\ufeffcorrect horse\r\n", "alice", project, "--role", "Operator"))
	assert.Equal(t, 0, addUserWith(t, "battery staple", "bob", "--state", state).status)
	assert.Equal(t, "alice  operator\nbob    observer\n", fplc(t, "user", "list", project).stdout)
	users, err := uauser.Load(filepath.Join(state, "opcua"))
	require.NoError(t, err)
	assert.True(t, users.Find("alice").HasPassword("correct horse"))

	assert.Equal(t, 0, fplc(t, "user", "remove", "Alice", project).status)
	assert.Equal(t, "bob  observer\n", fplc(t, "user", "list", project).stdout)
	for want, got := range map[string]outcome{
		"has no user":           fplc(t, "user", "remove", "alice", project),
		"at least 8 characters": addUserWith(t, "", "carol", project),
		"is no role":            addUserWith(t, "correct horse", "carol", project, "--role", "admin"),
		"cannot be a user":      addUserWith(t, "correct horse", "Anonymous", project),
		"has no fplc.yaml":      addUserWith(t, "correct horse", "carol", t.TempDir()),
		"unknown command":       fplc(t, "user", "ad"),
	} {
		assert.Equal(t, 2, got.status, want)
		assert.Contains(t, got.stderr, want)
	}
}

func TestCertCommands(t *testing.T) {
	state := t.TempDir()
	assert.Contains(t, fplc(t, "cert", "list", "--state", state).stderr, "no certificates")
	client, err := uacert.Create(uacert.Subject{Name: "SCADA\x1b[2J", URI: &url.URL{Scheme: "urn", Opaque: "scada"}}, 2048, time.Now())
	require.NoError(t, err)
	check := func() error {
		return uacert.Store(opcuaDir(state)).Check([]*x509.Certificate{client.Certificate}, time.Now())
	}
	require.Error(t, check())
	thumbprint := uacert.Thumbprint(client.Certificate)
	assert.Regexp(t, `rejected +`+thumbprint+` .* "SCADA\\x1b\[2J"`, fplc(t, "cert", "list", "--state", state).stdout)
	assert.Equal(t, 2, fplc(t, "cert", "trust", "no-such-file", "--state", state).status)
	assert.Equal(t, 0, fplc(t, "cert", "trust", thumbprint[:8], "--state", state).status)
	assert.NoError(t, check())
	assert.Regexp(t, `\ntrusted +`+thumbprint+` .*\n$`, fplc(t, "cert", "list", "--state", state).stdout)
}
