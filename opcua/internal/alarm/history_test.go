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
	events := replay(journal)
	require.Len(t, events, 4)
	raised, ended := events[0], events[1]
	assert.True(t, raised.Active)
	assert.False(t, ended.Active)
	assert.Equal(t, raised.Condition, ended.Condition)
	assert.Equal(t, journal[1].Time, ended.Time)
	assert.NotEqual(t, raised.ID, ended.ID)
	assert.Equal(t, ended.ID, replay(journal)[1].ID, "each server gives it the same id")
}
