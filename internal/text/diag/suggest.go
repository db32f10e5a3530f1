package diag

import (
	"iter"
	"strings"
)

// Suggest returns "; did you mean X?" for the candidate nearest to name, or
// nothing if none is near enough to be a slip of the hand.
func Suggest(name string, candidates iter.Seq[string]) string {
	const longestName = 128
	if len(name) > longestName {
		return ""
	}
	name = strings.ToLower(name)
	best, least := "", min(len(name)/3+1, 4)+1
	for candidate := range candidates {
		if gap := len(candidate) - len(name); gap > least || -gap > least {
			continue
		}
		d := distance(name, strings.ToLower(candidate))
		if d < len(name) && (d < least || d == least && best != "" && candidate < best) {
			best, least = candidate, d
		}
	}
	if best == "" {
		return ""
	}
	return "; did you mean " + best + "?"
}

// distance counts insertions, deletions, changes and swaps of neighbours.
func distance(a, b string) int {
	width := len(b) + 1
	rows := make([]int, 3*width)
	before, above, row := rows[:width], rows[width:2*width], rows[2*width:]
	for j := range above {
		above[j] = j
	}
	for i := 1; i <= len(a); i++ {
		row[0] = i
		for j := 1; j <= len(b); j++ {
			change := above[j-1]
			if a[i-1] != b[j-1] {
				change++
			}
			row[j] = min(change, above[j]+1, row[j-1]+1)
			if i > 1 && j > 1 && a[i-1] == b[j-2] && a[i-2] == b[j-1] {
				row[j] = min(row[j], before[j-2]+1)
			}
		}
		before, above, row = above, row, before
	}
	return above[len(b)]
}
