package livepage

import (
	"net/http"
	"strconv"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestACommandFromAnOldViewIsRefused(t *testing.T) {
	const stop = `[{"action": "stop"}]`
	r := runCell(t)
	millis := func(offset time.Duration) string { return strconv.FormatInt(time.Now().Add(offset).UnixMilli(), 10) }
	for _, seen := range []string{millis(-time.Minute), millis(time.Minute), "0", "soon"} {
		status, _ := r.request(http.MethodPost, "ui/command", stop, viewTimeHeader, seen)
		assert.Equal(t, http.StatusConflict, status, seen)
	}
	r.get("healthz")

	view, err := http.Get(r.server.URL() + "ui/view")
	require.NoError(t, err)
	require.NoError(t, view.Body.Close())
	require.NotEmpty(t, view.Header.Get(viewTimeHeader))
	status, text := r.request(http.MethodPost, "ui/command", stop, viewTimeHeader, view.Header.Get(viewTimeHeader))
	assert.Equal(t, http.StatusNoContent, status, text)
}
