package alarm

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/fplc-runtime/fplc/opcua/internal/space"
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
