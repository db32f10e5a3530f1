//go:build linux

package compat

import (
	"fmt"
	"io"
	"net/http"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// routes asks for each route that the release's source names, and each file that a page loads.
func routes(t *testing.T, subject, release tree) facts {
	var pending []string
	for _, file := range release.shipped(t) {
		pending = append(pending, captures(`Handle(?:Func)?\("([A-Z]+ /[^"{]*)(?:\{\$\})?",`, read(t, file))...)
	}
	found, c := facts{}, subject.serve(t, "testdata/plant", t.TempDir(), "--sim")
	c.connect(t)
	for ; len(pending) > 0; pending = pending[1:] {
		route := pending[0]
		if _, seen := found[route]; seen {
			continue
		}
		var body string
		found[route], body = c.request(t, route)
		for _, file := range captures(`(?:<link[^>]* href|<script[^>]* src)="/?([^":]+)"`, body) {
			pending = append(pending, "GET /"+file)
		}
		for _, metric := range captures(`(?m)^# TYPE (fplc_.*)`, body) {
			name, kind, _ := strings.Cut(metric, " ")
			found["metric "+name] = kind
			for _, labels := range captures(`(?m)^`+name+`\{(.*)\}`, body) {
				for _, label := range captures(`(\w+="[^"]*")`, labels) {
					label, value, _ := strings.Cut(label, "=")
					found["metric "+name+" by "+label] = "a label"
					if label != "version" {
						found["metric "+name+" by "+label+" "+value] = "a value"
					}
				}
			}
		}
	}
	return found
}

// request returns the answer's status and media type, and its body.
func (c controller) request(t *testing.T, route string) (outline, body string) {
	method, path, _ := strings.Cut(route, " ")
	var order io.Reader
	if method == http.MethodPost {
		order = strings.NewReader(`[{"action": "simulate", "target": "sim.io.permit", "value": "TRUE"}]`)
	}
	request, err := http.NewRequestWithContext(t.Context(), method, c.page+path, order)
	require.NoError(t, err)
	request.Header.Set("Content-Type", "application/json")
	response, err := (&http.Client{Timeout: patience}).Do(request)
	require.NoError(t, err)
	defer response.Body.Close()
	content, err := io.ReadAll(response.Body)
	require.NoError(t, err)
	media, _, _ := strings.Cut(response.Header.Get("Content-Type"), ";")
	return strings.TrimSpace(fmt.Sprint(response.StatusCode, " ", media)), string(content)
}
