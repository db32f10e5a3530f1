package realtime

import (
	"runtime"
	"runtime/debug"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"
)

func TestPercentilesAreThoseOfTheSortedDurations(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		durations := rapid.SliceOfN(rapid.Int64Min(0), 1, 300).Draw(t, "durations")
		var h histogram
		for _, d := range durations {
			h.add(time.Duration(d))
		}
		slices.Sort(durations)
		for _, percent := range []int{50, 99, 100} {
			exact := durations[(len(durations)*percent+99)/100-1]
			excess := int64(h.percentile(uint64(percent))) - exact
			require.True(t, excess >= 0 && excess <= exact>>precision, "p%d is %d off %d", percent, excess, exact)
		}
	})
}

var garbage []byte

func TestGarbageIsCollectedOnlyOnceItHasGathered(t *testing.T) {
	t.Setenv("GOGC", "")
	t.Setenv("GOMEMLIMIT", "")
	defer QuietRuntime()()
	collections := func(mebibytes int) uint32 {
		var meter Meter
		meter.Start()
		for range mebibytes * 16 {
			garbage = make([]byte, 64<<10)
		}
		return meter.Stop().Collections
	}
	assert.Zero(t, collections(8))
	assert.Positive(t, collections(100))

	kept := make([]byte, 4*leastHeadroom)
	assert.Eventually(t, func() bool {
		runtime.GC()
		return debug.SetMemoryLimit(-1) > int64(len(kept))+leastHeadroom
	}, 30*time.Second, time.Millisecond, "the limit follows a heap that grows")
	runtime.KeepAlive(kept)
}
