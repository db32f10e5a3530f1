package diag

import (
	"strconv"
	"strings"
)

// Some joins the first few names.
func Some(names []string) string {
	const most = 16
	if len(names) > most {
		names = append(names[:most:most], "and "+strconv.Itoa(len(names)-most)+" more")
	}
	if len(names) == 0 {
		return "none"
	}
	return strings.Join(names, ", ")
}
