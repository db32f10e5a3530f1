package layer

import (
	"testing"

	"github.com/stretchr/testify/require"
)

func TestHoldCountsFromTheStartOfARequest(t *testing.T) {
	for length, want := range map[int]int{0: 0, 1: 3, 3: 3, 10: 10} {
		var h Hold
		answers := 0
		for ; h.FailSafe(answers < length); answers++ {
			h.Answered()
		}
		require.Equal(t, want, answers)
	}
}
