package notation

import "strings"

// Items splits a list of KEY:VALUE. A part without a colon belongs to the value before it, since vendors' ids have commas.
func Items(list string) (all []string) {
	for _, part := range strings.FieldsFunc(list, func(r rune) bool { return r == ',' }) {
		if len(all) > 0 && !strings.Contains(part, ":") {
			all[len(all)-1] += "," + part
		} else {
			all = append(all, part)
		}
	}
	return all
}
