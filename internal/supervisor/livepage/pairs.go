package livepage

import (
	"regexp"
	"strings"
)

// partner is the second of two switches, and the value that it gets when the first is flipped.
type partner struct {
	Path  string
	Value bool
}

// contactName finds what tells the two contacts of one device apart, as in estop_1 or left_hand.
var contactName = regexp.MustCompile(`^(left|right)_?(.*)$|^(.*?)(_[a-z]|_nc|_no|left|right|\d+)$`)

var secondContact = map[string]string{"1": "2", "_a": "_b", "left": "right", "_l": "_r", "_nc": "_no"}

// pairUp finds two-channel inputs by their names. Nobody can click two switches within a discrepancy time.
func pairUp(inputs []control) {
	families := map[string]map[string]*control{}
	for i := range inputs {
		m := contactName.FindStringSubmatch(strings.ToLower(inputs[i].Name))
		if m == nil || !inputs[i].IsSwitch {
			continue
		}
		stem, mark := m[2]+m[3], m[1]+m[4]
		if families[stem] == nil {
			families[stem] = map[string]*control{}
		}
		families[stem][mark] = &inputs[i]
	}
	for _, family := range families {
		for mark, first := range family {
			if second := family[secondContact[mark]]; second != nil && len(family) == 2 {
				antivalent := mark == "_nc"
				first.Partner = &partner{Path: second.Path, Value: first.On == antivalent}
			}
		}
	}
}
