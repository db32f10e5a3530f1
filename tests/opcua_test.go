//go:build linux

package tests

import (
	"fmt"
	"io"
	"net/http"
	"os/exec"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/internal/testkit/uatest"
)

const operatorPassword = "correct horse"

// scada is fplc run --sim, with node-opcua as its SCADA system.
type scada struct {
	*controller
	state, page string
	peer        *uatest.Peer
	// screen is an anonymous session without security.
	screen *uatest.Session
	// trips are events that the screen saw as they happened.
	trips []uatest.Event
}

func newSCADA(t *testing.T, peer *uatest.Peer, dir string) *scada {
	t.Helper()
	s := &scada{peer: peer, state: t.TempDir()}
	s.controller = attach(start(t, "run", dir, "--sim", "--state", s.state, "--opcua", "127.0.0.1:0", "--http", "127.0.0.1:0"))
	s.page = strings.TrimSuffix(s.await(`Live page +(\S+)`).text, "/")
	s.awaitValue("runtime.State", running)
	var err error
	s.screen, err = peer.Connect(uatest.Options{URL: s.url})
	require.NoError(t, err)
	return s
}

// logIn takes the steps of docs/scada/opcua-security.md, while the controller runs.
func (s *scada) logIn(user, role string) *uatest.Session {
	s.t.Helper()
	add := exec.Command(binary(s.t), "user", "add", user, "--role", role, "--state", s.state)
	add.Stdin = strings.NewReader(operatorPassword + "\n")
	output, err := add.CombinedOutput()
	require.NoError(s.t, err, "%s", output)

	options := uatest.Options{URL: s.url, Policy: "Basic256Sha256", Mode: "SignAndEncrypt", User: user, Password: operatorPassword}
	session, err := s.peer.Connect(options)
	if err != nil {
		said, status := fplc(s.t, "cert", "trust", s.await(`fplc cert trust (\w+)`).text, "--state", s.state)
		require.Zero(s.t, status, said)
		session, err = s.peer.Connect(options)
	}
	require.NoError(s.t, err)
	return session
}

// simulate sets an input or a fault of a simulated device, as the live page's switches do.
func (s *scada) simulate(target string, value bool) {
	s.t.Helper()
	order := fmt.Sprintf(`[{"action": "simulate", "target": %q, "value": "%t"}]`, target, value)
	response, err := http.Post(s.page+"/ui/command", "application/json", strings.NewReader(order))
	require.NoError(s.t, err)
	defer response.Body.Close()
	answer, _ := io.ReadAll(response.Body)
	require.Equal(s.t, http.StatusNoContent, response.StatusCode, "%s", answer)
}

// shown returns a value as a screen would show it: its status, unless that is Good.
func shown(v uatest.Value) string {
	if v.Status != "Good" {
		return v.Status
	}
	return fmt.Sprint(v.Value)
}

// seesNext requires a subscribed node's next notifications, with none between them.
func (s *scada) seesNext(node string, values ...string) (last uatest.Value) {
	s.t.Helper()
	for _, want := range values {
		last = s.screen.AwaitValue(node, nil)
		require.Equal(s.t, want, shown(last), node)
	}
	return last
}

// seesSoon waits until a subscribed node shows a value.
func (s *scada) seesSoon(node, want string) {
	s.t.Helper()
	s.screen.AwaitValue(node, func(v uatest.Value) bool { return shown(v) == want })
}

// reads requires a node's present value.
func (s *scada) reads(node, want string) {
	s.t.Helper()
	require.Equal(s.t, want, shown(s.screen.Read(node)[0]), node)
}

// alarm waits for a condition, such as "main.valve/SafetyTrip", to be raised or cleared.
func (s *scada) alarm(condition string, active bool) uatest.Event {
	s.t.Helper()
	return s.screen.AwaitEvent(func(e uatest.Event) bool { return e.Condition == "ns=2;s="+condition && e.Active == active })
}

func uaString(value string) uatest.Typed { return uatest.Typed{Type: "String", Value: value} }

func uaBool(value bool) uatest.Typed { return uatest.Typed{Type: "Boolean", Value: value} }
