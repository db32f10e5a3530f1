package server

import (
	"context"
	"log/slog"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/internal/supervisor/uauser"
	"github.com/fplc-runtime/fplc/supervise"
)

type journalStub struct {
	supervise.Source
	mu    sync.Mutex
	texts []string
}

func (r *journalStub) Do(_ context.Context, c supervise.Command) error {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.texts = append(r.texts, c.Text)
	return nil
}

func (r *journalStub) take() (texts []string) {
	synctest.Wait()
	r.mu.Lock()
	defer r.mu.Unlock()
	texts, r.texts = r.texts, nil
	return texts
}

func TestRetryingDriverDoesNotFillTheJournal(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var journal journalStub
		a := newAudit(&journal, slog.New(slog.DiscardHandler))
		go a.run(t.Context())
		time.Sleep(time.Second)
		for range 24 * time.Hour / (5 * time.Second) {
			a.refused(uauser.Anonymous, "", "stale")
			time.Sleep(5 * time.Second)
		}
		day := journal.take()
		require.Equal(t, auditBurst+1+24, len(day))
		assert.Equal(t, "OPC UA: stale (720 more in the last hour)", day[len(day)-1])

		a.refused(uauser.Anonymous, "", "another")
		assert.Equal(t, []string{"OPC UA: another"}, journal.take())

		time.Sleep(time.Hour)
		a.refused(uauser.Anonymous, "", "stale")
		assert.Equal(t, []string{"OPC UA: stale"}, journal.take(), "it had stopped, so it is news again")
	})
}
