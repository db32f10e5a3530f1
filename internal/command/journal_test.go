package command

import (
	"context"
	"encoding/csv"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/internal/supervisor/fanout"
	"github.com/fplc-runtime/fplc/internal/supervisor/store"
	"github.com/fplc-runtime/fplc/supervise"
)

// journalled returns a state folder with a trip, a passivation and a command, a day apart.
func journalled(t *testing.T) string {
	t.Helper()
	dir, model := t.TempDir(), &supervise.Model{}
	file := store.File(filepath.Join(dir, store.StateFile))
	_, run, err := file.Recall(model)
	require.NoError(t, err)
	source := fanout.New(model, func(context.Context, supervise.Command) error { return nil })
	keeper := file.Keep(source, run)
	day := func(n int) time.Time { return time.Date(2020, 3, n, 12, 0, 0, 0, time.Local) }
	source.Publish(&supervise.Update{Events: []supervise.Event{
		{Sequence: 1, Time: day(1), Kind: supervise.Trip, Active: true, Source: "main.valve", Message: "first"},
		{Sequence: 2, Time: day(2), Kind: supervise.Passivation, Active: true, Source: "io.estop", Message: "second"},
		{Sequence: 3, Time: day(3), Kind: supervise.Operation, Source: "io2", Message: `=third,"1"`, User: "@ann"},
	}})
	require.NoError(t, keeper.Close())
	return dir
}

func TestJournalFilters(t *testing.T) {
	dir := journalled(t)
	for flags, want := range map[string]string{
		"":                         "first second third",
		"--kind TRIP,command":      "first third",
		"--source IO":              "second",
		"--user @Ann":              "third",
		"--grep IR --last 1":       "third",
		"--since 2020-03-02":       "second third",
		"--until 2020-03-02T12:00": "first",
		"--since 2h":               "",
	} {
		got := fplc(t, append([]string{"journal", dir}, strings.Fields(flags)...)...)
		require.Zero(t, got.status, got.stderr)
		lines, words := strings.FieldsFunc(got.stdout, func(r rune) bool { return r == '\n' }), strings.Fields(want)
		require.Len(t, lines, len(words), flags)
		for i, word := range words {
			assert.Contains(t, lines[i], word, flags)
		}
	}
	for _, args := range [][]string{{dir, "--kind", "trips"}, {dir, "--since", "yesterday"}, {t.TempDir()}} {
		assert.Equal(t, 2, fplc(t, append([]string{"journal"}, args...)...).status, args)
	}
}

func TestJournalExportsCellsAsText(t *testing.T) {
	rows, err := csv.NewReader(strings.NewReader(fplc(t, "journal", journalled(t), "--csv").stdout)).ReadAll()
	require.NoError(t, err)
	require.Len(t, rows, 4)
	assert.Equal(t, []string{"io2", `'=third,"1"`, "'@ann"}, rows[3][6:])
}

func TestJournalReadsAStoreThatWasSetAside(t *testing.T) {
	file := filepath.Join(journalled(t), store.StateFile)
	require.NoError(t, os.Rename(file, file+".damaged-1"))
	got := fplc(t, "journal", file+".damaged-1")
	assert.Zero(t, got.status, got.stderr)
	assert.Contains(t, got.stdout, "main.valve: first")
}
