package handle

import (
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestOnlyAnOpenHandleOfTheKindIsFound(t *testing.T) {
	var table Table
	stale := table.Add("first")
	table.Remove(stale)
	open := table.Add("second")
	table.Remove(stale) // must spare the place's new holder

	found, err := Get[string](&table, open)
	require.NoError(t, err)
	assert.Equal(t, "second", found)
	for _, id := range []uint64{0, stale, open + 1, 1<<64 - 1} {
		_, err = Get[string](&table, id)
		assert.ErrorIs(t, err, ErrInvalid)
	}
	_, err = Get[int](&table, open)
	assert.ErrorIs(t, err, ErrInvalid)
}

func TestHandlesStayApartWhileTheTableGrows(t *testing.T) {
	var table Table
	var workers sync.WaitGroup
	for worker := range 4 {
		workers.Go(func() {
			for i := range 1000 {
				id := table.Add(worker*1000 + i)
				found, _ := Get[int](&table, id)
				assert.Equal(t, worker*1000+i, found)
				if i%2 == 0 {
					table.Remove(id)
				}
			}
		})
	}
	workers.Wait()
	assert.LessOrEqual(t, len(*table.places.Load()), 2004, "places are used again")
}

func TestATurnIsRefusedWhileTakenAndAfterAPanic(t *testing.T) {
	var turn Turn
	nothing := func() error { return nil }
	assert.ErrorIs(t, turn.Take(func() error { return turn.Take(nothing) }), ErrBusy)
	assert.ErrorIs(t, turn.Take(turn.End), ErrBusy)
	assert.NoError(t, turn.Take(nothing))

	assert.Panics(t, func() { _ = turn.Take(func() error { panic("defect") }) })
	assert.ErrorIs(t, turn.Take(nothing), ErrBroken)
	assert.NoError(t, turn.End())
	assert.ErrorIs(t, turn.Take(nothing), ErrInvalid)
	assert.ErrorIs(t, turn.End(), ErrInvalid)
}
