// Package uauser keeps the users of the OPC UA server, with their roles and hashed passwords.
package uauser

import (
	"bytes"
	"crypto/rand"
	"crypto/subtle"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"
	"time"
	"unicode/utf8"

	"golang.org/x/crypto/argon2"
	"golang.org/x/text/unicode/norm"

	"github.com/fplc-runtime/fplc/internal/text/textfile"
)

const (
	format      = 1
	fileName    = "users.json"
	maxFileSize = 1 << 20
	maxUsers    = 1000
	// MinPasswordLength counts characters, and MaxPasswordSize octets.
	MinPasswordLength = 8
	MaxPasswordSize   = 256
	// Anonymous is the name under which a client without a user is recorded.
	Anonymous = "anonymous"
)

var validName = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`^[\pL\pN][\pL\pN._@-]{0,63}$`) }) // it takes milliseconds

// Role says what a user may do. Each role includes those before it.
type Role uint8

// The roles.
const (
	Observer Role = iota + 1
	Operator
	Engineer
)

var roleNames = []string{"none", "observer", "operator", "engineer"}

func (r Role) String() string { return roleNames[r] }

// MarshalText implements encoding.TextMarshaler.
func (r Role) MarshalText() ([]byte, error) { return []byte(r.String()), nil }

// UnmarshalText implements encoding.TextUnmarshaler.
func (r *Role) UnmarshalText(text []byte) error {
	i := slices.Index(roleNames, strings.ToLower(string(text)))
	if i < int(Observer) {
		return fmt.Errorf("%q is no role; the roles are observer, operator and engineer", text)
	}
	*r = Role(i)
	return nil
}

// User is one who may log in.
type User struct {
	Name string `json:"name"`
	Role Role   `json:"role"`
	// Salt and Hash are those of Argon2id, with the costs that the format fixes.
	Salt []byte `json:"salt"`
	Hash []byte `json:"hash"`
}

func hash(password string, salt []byte) []byte {
	const passes, kibibytes, threads, size = 2, 19 * 1024, 1, 32
	return argon2.IDKey(norm.NFC.Bytes([]byte(password)), salt, passes, kibibytes, threads, size)
}

// HasPassword checks a password. It takes as long for the zero User, who has none.
func (u User) HasPassword(password string) bool {
	return subtle.ConstantTimeCompare(hash(password, u.Salt), u.Hash) == 1
}

// Users is everyone who may log in.
type Users []User

func (users Users) index(name string) int {
	return slices.IndexFunc(users, func(u User) bool { return strings.EqualFold(u.Name, name) })
}

// Find returns the user with a name, in any letter case, or else the zero User.
func (users Users) Find(name string) User {
	if i := users.index(name); i >= 0 {
		return users[i]
	}
	return User{}
}

// RoleOf returns the present role of one who logged in as u. It is 0 if they have
// since been removed or given another password.
func (users Users) RoleOf(u User) Role {
	if now := users.Find(u.Name); bytes.Equal(now.Hash, u.Hash) {
		return now.Role
	}
	return 0
}

type file struct {
	Format int   `json:"format"`
	Users  Users `json:"users"`
}

// Load reads the users in a folder. A folder without the file, or "", has none.
func Load(dir string) (Users, error) {
	path := filepath.Join(dir, fileName)
	if _, err := os.Stat(path); dir == "" || errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	text, err := textfile.Read(path, maxFileSize)
	if err != nil {
		return nil, err
	}
	users, err := parse(text)
	if err != nil {
		return nil, fmt.Errorf("%s: %w; restore the file, or delete it and add the users again", path, err)
	}
	return users, nil
}

func parse(text string) (Users, error) {
	var f file
	if err := json.Unmarshal([]byte(text), &f); err != nil {
		return nil, err
	}
	if f.Format != format {
		return nil, fmt.Errorf("its format is %d, and this fplc reads format %d", f.Format, format)
	}
	if len(f.Users) > maxUsers {
		return nil, fmt.Errorf("it has more than %d users", maxUsers)
	}
	for i, u := range f.Users {
		if CheckName(u.Name) != nil || u.Role == 0 || len(u.Salt) == 0 || len(u.Hash) == 0 || f.Users.index(u.Name) != i {
			return nil, fmt.Errorf("user %d lacks a name of their own, a role or a password", i+1)
		}
	}
	return f.Users, nil
}

// CheckName says why a user cannot have a name.
func CheckName(name string) error {
	if !validName().MatchString(name) || strings.EqualFold(name, Anonymous) {
		return fmt.Errorf("%q cannot be a user's name: use up to 64 letters, digits and . _ @ -, and not %q", name, Anonymous)
	}
	return nil
}

// Add adds a user, or gives one who exists a new role and password.
func Add(dir, name string, role Role, password string) (replaced bool, err error) {
	if err := CheckName(name); err != nil {
		return false, err
	}
	if utf8.RuneCountInString(password) < MinPasswordLength || len(password) > MaxPasswordSize {
		return false, fmt.Errorf("a password has at least %d characters and at most %d octets", MinPasswordLength, MaxPasswordSize)
	}
	user := User{Name: name, Role: role, Salt: make([]byte, 16)}
	rand.Read(user.Salt)
	user.Hash = hash(password, user.Salt)
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return false, err
	}
	err = change(dir, func(users Users) (Users, error) {
		if i := users.index(name); i >= 0 {
			users[i], replaced = user, true
			return users, nil
		}
		if len(users) == maxUsers {
			return nil, fmt.Errorf("there are %d users already, which is the limit", maxUsers)
		}
		return append(users, user), nil
	})
	return replaced, err
}

// Remove removes a user.
func Remove(dir, name string) error {
	missing := fmt.Errorf("%s has no user %q", dir, name)
	if _, err := os.Stat(dir); errors.Is(err, fs.ErrNotExist) {
		return missing
	}
	return change(dir, func(users Users) (Users, error) {
		i := users.index(name)
		if i < 0 {
			return nil, missing
		}
		return slices.Delete(users, i, i+1), nil
	})
}

// change replaces the file in one step, so a running server never reads half of it.
func change(dir string, edit func(Users) (Users, error)) (err error) {
	path := filepath.Join(dir, fileName)
	next, err := createExclusively(path + ".new")
	if err != nil {
		return err
	}
	defer func() {
		if err != nil {
			next.Close()
			os.Remove(next.Name())
		}
	}()
	users, err := Load(dir)
	if err != nil {
		return err
	}
	if users, err = edit(users); err != nil {
		return err
	}
	encoder := json.NewEncoder(next)
	encoder.SetIndent("", "  ")
	if err := errors.Join(encoder.Encode(file{format, users}), next.Sync(), next.Close()); err != nil {
		return err
	}
	return os.Rename(next.Name(), path)
}

// createExclusively makes the new file, which is also the lock among commands that run at once.
func createExclusively(path string) (*os.File, error) {
	for range 100 {
		f, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
		if !errors.Is(err, fs.ErrExist) {
			return f, err
		}
		time.Sleep(20 * time.Millisecond)
	}
	return nil, fmt.Errorf("%s exists: delete it, unless another command is changing the users", path)
}
