package livepage

import (
	"context"
	"encoding/json"
	"html"
	"io"
	"net/http"
	"regexp"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/runtime"
	"github.com/fplc-runtime/fplc/supervise"
)

const patience = 20 * time.Second

type rig struct {
	t      *testing.T
	server *Server
	// end closes the controller, and leaves the server.
	end func()
}

func serve(t *testing.T, source supervise.Source) *rig {
	server, err := Listen(source, Config{Address: "127.0.0.1:0"})
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, server.Close()) })
	return &rig{t: t, server: server}
}

// runCell scans testdata/cell in virtual time, and returns once its motor is on.
func runCell(t *testing.T) *rig {
	r := run(t, "testdata/cell")
	r.reset()
	return r
}

func run(t *testing.T, dir string) *rig {
	rt, err := runtime.Load(runtime.Config{Dir: dir, Simulate: true})
	require.NoError(t, err)
	r := serve(t, rt.Supervise())
	ctx, cancel := context.WithCancel(t.Context())
	var scanning sync.WaitGroup
	scanning.Go(func() {
		for now := time.Duration(0); ctx.Err() == nil; now += rt.Cycle() {
			rt.Scan(now)
			time.Sleep(time.Millisecond)
		}
	})
	r.end = sync.OnceFunc(func() {
		cancel()
		scanning.Wait()
		require.NoError(t, rt.Close())
	})
	t.Cleanup(r.end)
	return r
}

func (r *rig) reset() {
	r.awaitMotor("OFF io.motor main.estop .*press Reset")
	r.set("desk.reset", "true")
	r.awaitMotor("ON io.motor")
	r.set("desk.reset", "false")
}

// request takes headers as names and values in turn.
func (r *rig) request(method, path, body string, headers ...string) (status int, text string) {
	request, err := http.NewRequest(method, r.server.URL()+path, strings.NewReader(body))
	require.NoError(r.t, err)
	request.Header.Set("Content-Type", "application/json")
	for i := 0; i < len(headers); i += 2 {
		request.Header.Set(headers[i], headers[i+1])
	}
	request.Host = request.Header.Get("Host")
	response, err := http.DefaultClient.Do(request)
	require.NoError(r.t, err)
	defer response.Body.Close()
	data, err := io.ReadAll(response.Body)
	require.NoError(r.t, err)
	return response.StatusCode, string(data)
}

func (r *rig) get(path string) string {
	status, text := r.request(http.MethodGet, path, "")
	require.Equal(r.t, http.StatusOK, status, text)
	return text
}

func (r *rig) post(orders ...order) (status int, text string) {
	body, err := json.Marshal(orders)
	require.NoError(r.t, err)
	return r.request(http.MethodPost, "ui/command", string(body))
}

func (r *rig) do(action supervise.Action, target, value string) {
	r.t.Helper()
	status, text := r.post(order{action, target, value})
	require.Equal(r.t, http.StatusNoContent, status, text)
}

func (r *rig) set(target, value string) { r.do(supervise.Simulate, "sim."+target, value) }

var tags = regexp.MustCompile(`<[^>]*>`)

// words returns the text of an element, which must hold none of its own kind.
func words(page, element, id string) string {
	_, inner, _ := strings.Cut(page, "<"+element+` id="`+id+`"`)
	inner, _, _ = strings.Cut(inner, "</"+element+">")
	return strings.Join(strings.Fields(html.UnescapeString(tags.ReplaceAllString("<"+inner+"<>", " "))), " ")
}

func (r *rig) await(element, id, pattern string) {
	r.t.Helper()
	wanted, giveUp := regexp.MustCompile(pattern), time.Now().Add(patience)
	for shown := ""; !wanted.MatchString(shown); shown = words(r.get(""), element, id) {
		require.True(r.t, time.Now().Before(giveUp), "the page shows %q, not %s", shown, pattern)
	}
}

func (r *rig) awaitMotor(pattern string) {
	r.t.Helper()
	r.await("article", "output:io.motor", "^"+pattern)
}
