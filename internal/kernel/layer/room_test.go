package layer

import (
	"testing"
	"unsafe"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestWhatIsTakenFromARoomIsZeroAndNobodyElses(t *testing.T) {
	for _, room := range []*Room{nil, new(Room)} {
		var taken [][]uint32
		for i := range 3000 {
			items := Take[uint32](room, i%100)
			require.Equal(t, i%100, cap(items))
			require.Len(t, items, i%100)
			for j := range items {
				require.Zero(t, items[j])
				items[j] = uint32(i)
			}
			taken = append(taken, items)
		}
		for i, items := range taken {
			for _, item := range items {
				require.EqualValues(t, i, item)
			}
		}
	}
}

func TestARoomKeepsATypesValuesTogether(t *testing.T) {
	room, gaps := new(Room), 0
	last := Put(room, [3]uint64{})
	for i := range uint64(1000) {
		Take[byte](room, 5)
		next := Put(room, [3]uint64{i})
		require.Equal(t, i, next[0])
		if uintptr(unsafe.Pointer(next))-uintptr(unsafe.Pointer(last)) != unsafe.Sizeof(*last) {
			gaps++
		}
		last = next
	}
	assert.LessOrEqual(t, gaps, 10, "only where the room doubles")
}

func TestARoomAllocatesOnlyWhenItDoubles(t *testing.T) {
	assert.Less(t, testing.AllocsPerRun(1, func() {
		room := new(Room)
		for range 1000 {
			Put(room, [3]uint64{})
		}
	}), 20.0)
}
