//go:build linux

package compat

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/gopcua/opcua"
	"github.com/gopcua/opcua/ua"
	"github.com/stretchr/testify/require"
)

// stateFolder has the release fill a folder, and gives each tree a copy of it: embedded, and as fplc run.
func stateFolder(t *testing.T, release, today tree) []string {
	const plant = "testdata/plant"
	written := t.TempDir()
	run(t, "", release.program("embedder"), "write", plant, written)
	for name, role := range map[string]string{"alice": "engineer", "bob": "operator", "carol": "observer"} {
		addUser := exec.Command(release.program("fplc"), "user", "add", name, "--role", role, "--state", written)
		addUser.Stdin = strings.NewReader(password + "\n")
		output, err := addUser.CombinedOutput()
		require.NoError(t, err, "%s", output)
	}
	require.NoError(t, release.serve(t, plant, written).stop())
	history := journal(t, release, written)
	require.NotEmpty(t, history)

	return asked(func(t *testing.T, subject, _ tree) facts {
		found := facts{}
		require.NoError(t, json.Unmarshal([]byte(run(t, "", subject.program("embedder"), "read", plant, copyOf(t, written))), &found))

		state := copyOf(t, written)
		addEvents(found, "journal", journal(t, subject, state), len(history))
		project := copyOf(t, plant)
		require.NoError(t, os.Rename(copyOf(t, written), filepath.Join(project, ".fplc-state")))
		found["the default folder is found"] = fmt.Sprint(subject.fplc(t, "journal", project) == subject.fplc(t, "journal", "--state", state))
		c := subject.serve(t, plant, state)
		client := c.connect(t)
		for _, node := range []string{"runtime.State", "main.count", "main.total", "main.limit.HI_LIM", "main.valve.STATE", "main.valve.FIRST_CAUSE", "Io.valve"} {
			value, err := client.Node(ua.NewStringNodeID(2, node)).Value(t.Context())
			require.NoError(t, err, node)
			found["served "+node] = fmt.Sprint(value.Value())
		}
		found["login"], found["login with a wrong password"] = c.login(t, "alice", password), c.login(t, "alice", password+"!")
		require.NoError(t, c.stop())
		addEvents(found, "journal after a run", journal(t, subject, state), len(history))
		found["users"] = fmt.Sprint(len(captures(`(alice\s+engineer|bob\s+operator|carol\s+observer)`, subject.fplc(t, "user", "list", "--state", state))))
		found["the server's certificate is kept"] = fmt.Sprint(read(t, state, certificate) == read(t, written, certificate))

		if subject == release {
			// Two trees that both lose everything would agree.
			require.Subset(t, found, facts{
				"held": "", "served runtime.State": "1", "served main.count": "41", "served main.total": "2.5",
				"served main.limit.HI_LIM": "7.5", "served Io.valve": "false", "io.valve after a reset": "1",
				"recalled main.valve.LATCHED": "1", "recalled iParameters of Io": "5a0fc3e1",
				"login": "accepted", "login with a wrong password": "denied",
				"the default folder is found": "true", "users": "3", "the server's certificate is kept": "true",
			})
		}
		return found
	})(t, release, today)
}

const (
	certificate = "opcua/own/certificate.der"
	// password has a combining accent, so that a change of its normal form shows too.
	password = "only for this te\u0301st"
)

// login says how the server answers a user's name and password.
func (c controller) login(t *testing.T, name, password string) string {
	endpoints, err := opcua.GetEndpoints(t.Context(), c.opcua)
	require.NoError(t, err)
	endpoint, err := opcua.SelectEndpoint(endpoints, ua.SecurityPolicyURINone, ua.MessageSecurityModeNone)
	require.NoError(t, err)
	client, err := opcua.NewClient(c.opcua, opcua.AuthUsername(name, password), opcua.SecurityFromEndpoint(endpoint, ua.UserTokenTypeUserName),
		opcua.AutoReconnect(false), opcua.RequestTimeout(patience))
	require.NoError(t, err)
	err = client.Connect(t.Context())
	if errors.Is(err, ua.StatusBadUserAccessDenied) {
		return "denied"
	}
	require.NoError(t, err)
	require.NoError(t, client.Close(t.Context()))
	return "accepted"
}

type event map[string]json.RawMessage

func journal(t *testing.T, r tree, state string) []event {
	var export struct{ Events []event }
	require.NoError(t, json.Unmarshal([]byte(r.fplc(t, "journal", "--json", "--state", state)), &export))
	return export.Events
}

func addEvents(found facts, title string, events []event, limit int) {
	for i, e := range events[:min(limit, len(events))] {
		for field, value := range e {
			found[fmt.Sprintf("%s: %s of event %d", title, field, i+1)] = string(value)
		}
	}
}
