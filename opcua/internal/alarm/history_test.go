package alarm

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/opcua/internal/space"
	"github.com/fplc-runtime/fplc/supervise"
)

func TestHistoryDropsItsOldestAndReadsWithinItsBudget(t *testing.T) {
	const added = maxHistory + maxHistory/10 + 1
	var h History
	for i := range int64(added) {
		h.Add(&Event{Time: time.Unix(i+1, 0), Scan: uint64(i)})
	}
	span := NewSpan(time.Unix(1, 0), time.Time{})
	var scans []uint64
	read := func(budget int) bool {
		return h.Read(&span, space.Scope{""}, new(Filter), &budget, func(e *Event) bool {
			scans = append(scans, e.Scan)
			return true
		})
	}
	assert.True(t, read(2))
	assert.Equal(t, []uint64{added - maxHistory, added - maxHistory + 1}, scans)
	assert.False(t, read(maxHistory))
	assert.Equal(t, maxHistory, len(scans))
}

func TestARestartEndsTheAlarmsThatItDoesNotRaiseAgain(t *testing.T) {
	journal := []supervise.Event{
		{Sequence: 1, Time: time.Unix(1, 0), Kind: supervise.SystemFault, Active: true, Message: "disk full"},
		{Sequence: 1, Time: time.Unix(9, 0), Kind: supervise.StateChange, Message: "started"},
		{Sequence: 1, Time: time.Unix(20, 0), Kind: supervise.StateChange, Message: "started"},
	}
	events := replay(journal).take()
	require.Len(t, events, 4)
	raised, ended := events[0], events[1]
	assert.True(t, raised.Active)
	assert.False(t, ended.Active)
	assert.Equal(t, raised.Condition, ended.Condition)
	assert.Equal(t, journal[1].Time, ended.Time)
	assert.NotEqual(t, raised.ID, ended.ID)
	assert.Equal(t, ended.ID, replay(journal).take()[1].ID, "each server gives it the same id")
}

func TestAJournalThatLagsStillHasItsAlarmsEnded(t *testing.T) {
	old := []supervise.Event{
		{Sequence: 1, Time: time.Unix(1, 0), Kind: supervise.StateChange, Message: "started"},
		{Sequence: 2, Time: time.Unix(2, 0), Kind: supervise.SystemFault, Active: true, Message: "disk full"},
	}
	restart := supervise.Event{Sequence: 1, Scan: 1, Time: time.Unix(9, 0), Kind: supervise.StateChange, Message: "started"}
	goesOn := supervise.Event{Sequence: 3, Time: time.Unix(9, 0), Kind: supervise.Notice}
	// history reads the journal before or after the live event.
	history := func(journal []supervise.Event, live supervise.Event, readFirst bool) (ids [][16]byte, ended int) {
		var h History
		recall := func() { require.NoError(t, h.Recall(func() ([]supervise.Event, error) { return journal, nil })) }
		if readFirst {
			recall()
		}
		NewConditions(h.Add).Apply(&supervise.Update{Status: supervise.Status{Online: true}, Events: []supervise.Event{live}}, live.Time)
		recall()
		for _, r := range h.records {
			if ids = append(ids, r.event.ID); r.event.Message == "ended by a restart: disk full" {
				ended++
			}
		}
		return ids, ended
	}
	want, ended := history(append(old[:2:2], restart), restart, false)
	require.Equal(t, 1, ended)
	for _, readFirst := range []bool{false, true} {
		got, _ := history(old, restart, readFirst)
		assert.Equal(t, want, got, readFirst)
		for _, sameRun := range []supervise.Event{old[0], goesOn} {
			_, ended = history(old, sameRun, readFirst)
			assert.Zero(t, ended, "only the supervisor was restarted")
		}
	}
}
