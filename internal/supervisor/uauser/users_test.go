package uauser

import (
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestPasswords(t *testing.T) {
	dir := t.TempDir()
	_, err := Add(dir, "Jürgen", Operator, "schl\u00fcssel")
	require.NoError(t, err)
	before, err := Load(dir)
	require.NoError(t, err)
	user := before.Find("JÜRGEN")
	assert.True(t, user.HasPassword("schlu\u0308ssel"), "however the accent is typed")
	assert.False(t, user.HasPassword("Schlüssel"))
	assert.False(t, before.Find("nobody").HasPassword(""))
	assert.Equal(t, Operator, before.RoleOf(user))

	replaced, err := Add(dir, "jürgen", Engineer, "schlüssel")
	require.NoError(t, err)
	assert.True(t, replaced)
	after, err := Load(dir)
	require.NoError(t, err)
	assert.Zero(t, after.RoleOf(user), "the earlier login no longer counts")
}

func TestCommandsAtOnceLoseNoUser(t *testing.T) {
	dir := t.TempDir()
	var adding sync.WaitGroup
	for _, name := range []string{"a", "b", "c"} {
		adding.Go(func() {
			_, err := Add(dir, name, Observer, "long enough")
			assert.NoError(t, err)
		})
	}
	adding.Wait()
	users, err := Load(dir)
	require.NoError(t, err)
	assert.Len(t, users, 3)
}

const validFile = `{"format": 1, "users": [{"name": "a", "role": "operator", "salt": "AA==", "hash": "AA=="}]}`

func TestDamagedFileIsNamedAndLeftAlone(t *testing.T) {
	for want, content := range map[string]string{
		"unexpected end":  validFile[:30],
		"its format is 2": strings.Replace(validFile, "1", "2", 1),
		"is no role":      strings.Replace(validFile, "operator", "root", 1),
		"user 1 lacks":    strings.Replace(validFile, "hash", "password", 1),
	} {
		path := filepath.Join(t.TempDir(), fileName)
		require.NoError(t, os.WriteFile(path, []byte(content), 0o600))
		err := Remove(filepath.Dir(path), "a")
		assert.ErrorContains(t, err, path)
		assert.ErrorContains(t, err, want)
		after, _ := os.ReadFile(path)
		assert.Equal(t, content, string(after))
		assert.NoFileExists(t, path+".new")
	}
}

func FuzzParse(f *testing.F) {
	f.Add(validFile)
	f.Fuzz(func(t *testing.T, text string) {
		users, _ := parse(text)
		for _, user := range users {
			require.NotEmpty(t, user.Hash)
			require.Contains(t, []Role{Observer, Operator, Engineer}, users.RoleOf(user))
		}
	})
}
