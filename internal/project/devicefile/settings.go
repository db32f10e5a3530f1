package devicefile

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/fplc-runtime/fplc/internal/text/diag"
)

// RecordData is a parameter record that is being filled in.
type RecordData struct {
	*Record
	Data []byte
}

// Set puts a project's setting into the one field of the records that has its name.
func Set(records []RecordData, name, value string) error {
	var found *Field
	var data []byte
	var names, choices []string
	for _, record := range records {
		for _, f := range record.Fields {
			names = append(names, f.Name)
			// The record's name and the place in it tell fields of one name apart.
			inRecord := record.Name + "/" + f.Name
			placed := fmt.Sprintf("%s@%d.%d", inRecord, f.Offset, f.Bit)
			if SameName(f.Name, name) || SameName(f.ID, name) || SameName(inRecord, name) || SameName(placed, name) {
				found, data, choices = f, record.Data, append(choices, strconv.Quote(placed))
			}
		}
	}
	switch len(choices) {
	case 0:
		hint := diag.Suggest(name, slices.Values(names))
		if hint == "" {
			hint = "; its settings are " + diag.Some(slices.Compact(names))
		}
		return fmt.Errorf("the module has no setting %q%s", name, hint)
	case 1:
		return found.Set(data, value)
	}
	return fmt.Errorf("%q fits %d settings; write one of %s", name, len(choices), diag.Some(choices))
}

// SameName compares names without their letter case and spaces, nor the signs that have a meaning in a channel's address.
func SameName(a, b string) bool {
	bare := func(r rune) rune {
		if unicode.IsSpace(r) || r == '+' || r == ',' {
			return -1
		}
		return r
	}
	return a != "" && strings.EqualFold(strings.Map(bare, a), strings.Map(bare, b))
}
