package livepage

import (
	"context"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/supervisor/fanout"
	"github.com/fplc-runtime/fplc/supervise"
)

const (
	markup  = `"><img src=x onerror=alert(1)>`
	setByte = `[{"action":"simulate","target":"sim.io.level","value":"7"}]`
)

// obedient returns a source that accepts every command, and counts them.
func obedient(simulated bool) (*fanout.Hub, *atomic.Int32) {
	level := fblocks.DataType{Kind: fblocks.KindUSInt}
	model := &supervise.Model{
		Name: markup, Simulated: simulated,
		Objects: []supervise.Object{
			{Path: "io", Kind: supervise.Connection, Parent: -1, Properties: []supervise.Property{{Name: markup, Value: markup}}},
			{Path: "sim.io", Kind: supervise.Device, Parent: -1},
		},
		Points: []supervise.Point{
			{Path: "io.valve", Type: level, Role: supervise.OutputSignal, Doc: markup},
			{Path: "sim.io.level", Object: 1, Type: level, Role: supervise.Input, Access: supervise.Simulated, Doc: markup},
		},
	}
	var commands atomic.Int32
	source := fanout.New(model, func(context.Context, supervise.Command) error {
		commands.Add(1)
		return nil
	})
	source.Publish(&supervise.Update{Status: supervise.Status{Online: true, State: supervise.Run}})
	return source, &commands
}

func TestOnlyThePageItselfCommands(t *testing.T) {
	source, commands := obedient(true)
	r := serve(t, source)
	for name, headers := range map[string][]string{
		"another origin":        {"Origin", "http://other.example"},
		"another port":          {"Origin", "http://127.0.0.1:1"},
		"a sandboxed frame":     {"Origin", "null"},
		"a neighbouring site":   {"Sec-Fetch-Site", "same-site"},
		"a name that is reused": {"Host", "other.example", "Origin", "http://other.example", "Sec-Fetch-Site", "same-origin"},
		"a lookalike name":      {"Host", "localhost.other.example"},
		"a form":                {"Content-Type", "text/plain"},
	} {
		status, _ := r.request(http.MethodPost, "ui/command", setByte, headers...)
		require.Contains(t, []int{http.StatusForbidden, http.StatusUnsupportedMediaType}, status, name)
	}
	status, _ := r.request(http.MethodGet, "ui/command", setByte)
	require.Equal(t, http.StatusMethodNotAllowed, status)
	status, _ = r.request(http.MethodGet, "", "", "Host", "other.example")
	require.Equal(t, http.StatusForbidden, status)
	require.Zero(t, commands.Load())

	for _, host := range []string{"localhost:8480", "127.0.0.1", "[::1]:8480"} {
		status, _ = r.request(http.MethodPost, "ui/command", setByte, "Host", host, "Origin", "http://"+host)
		require.Equal(t, http.StatusNoContent, status, host)
	}
	require.EqualValues(t, 3, commands.Load())
}

// A server that is open to the network has only this guard.
func TestTheControlsCheckTheHostThemselves(t *testing.T) {
	source, commands := obedient(true)
	request := httptest.NewRequest(http.MethodPost, "http://other.example/ui/command", strings.NewReader(setByte))
	request.Header.Set("Content-Type", "application/json")
	response := httptest.NewRecorder()
	serve(t, source).server.routes().ServeHTTP(response, request)
	require.Equal(t, http.StatusForbidden, response.Code)
	require.Zero(t, commands.Load())
}

func TestARealPlantIsReadOnly(t *testing.T) {
	source, commands := obedient(false)
	r := serve(t, source)
	status, _ := r.post(order{Action: supervise.Halt})
	require.Equal(t, http.StatusForbidden, status)
	require.Zero(t, commands.Load())

	source.Publish(&supervise.Update{Status: supervise.Status{Online: true, State: supervise.Fault}})
	require.Contains(t, r.get(""), "restart the runtime")
	require.NotContains(t, r.get(""), "data-action")
}

func TestABadCommandIsExplainedAndNoneOfItRuns(t *testing.T) {
	source, commands := obedient(true)
	r := serve(t, source)
	for body, want := range map[string]string{
		`{`:                      "unreadable",
		`[]`:                     "1 to 8",
		`[{"acton":"stop"}]`:     "unknown field",
		`[{"action":"unlock"}]`:  "no action",
		strings.Repeat(" ", 1e5): "too large",
		`[{"action":"stop"},{"action":"write","target":"io.valve","value":"1"}]`: "cannot be set",
		strings.Replace(setByte, "7", "256", 1):                                  "out of the range of USINT",
	} {
		status, text := r.request(http.MethodPost, "ui/command", body)
		require.Equal(t, http.StatusBadRequest, status)
		require.Contains(t, text, want)
	}
	require.Zero(t, commands.Load())
}

func TestUsersTextStaysText(t *testing.T) {
	source, _ := obedient(true)
	r := serve(t, source)
	source.Publish(&supervise.Update{
		Status: supervise.Status{Online: true, State: supervise.Fault, Cause: markup},
		Events: []supervise.Event{{Kind: supervise.Trip, Active: true, Source: markup, Message: markup, User: markup}},
	})
	for _, path := range []string{"", "?q=%22%3E%3Cimg+src%3Dx"} {
		require.NotContains(t, r.get(path), "<img src=x")
		require.Contains(t, words(r.get(path), "section", "journal"), markup)
	}
}
