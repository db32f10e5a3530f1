package hugepage

import (
	"runtime"
	"slices"
	"testing"
	"unsafe"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestItemsAreZeroAndOutlastACollection(t *testing.T) {
	type item [3]uint64
	const filling = size/24 + 1
	for _, count := range []int{1, filling - 1, filling, 2 * filling} {
		items := Make[item](count)
		require.Len(t, items, count)
		assert.Equal(t, count, cap(items))
		assert.False(t, slices.ContainsFunc(items, func(i item) bool { return i != item{} }))
		if count >= filling {
			assert.Zero(t, uintptr(unsafe.Pointer(&items[0]))%size)
		}
		items[count-1] = item{1, 2, 3}
		runtime.GC()
		Make[item](count)
		assert.Equal(t, item{1, 2, 3}, items[count-1])
	}
}
