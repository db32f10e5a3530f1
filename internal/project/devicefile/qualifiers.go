package devicefile

import (
	"regexp"
	"slices"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/kernel/layer"
)

// LooseQualifier is a bit that looks like a qualifier, though no channel of the file has it.
// It only serves a warning: a text does not say which value is good, nor for certain of what.
type LooseQualifier struct {
	// Name is the bit's name as an input. If it is none, Bit is its place in the input data.
	Name string
	Bit  int
	// Channel is the signal that it most likely belongs to. It is empty if there is no telling.
	Channel string
}

var (
	qualifierText = regexp.MustCompile(`(?i)qualifier|quality|qualität|\bq-?bit|value[ _-]?status|wertstatus|safe[ _-]?diag`)
	ofOutputText  = regexp.MustCompile(`(?i)output|ausgang|ausgänge|(\b|_)(d[qo]|a[qo]|out)(\b|_|\d)`)
)

// labelledQualifiers finds qualifiers by their texts, and pairs them in order with the signals of their direction.
func labelledQualifiers(layout layer.Layout) (loose []LooseQualifier) {
	isQualifier := func(s layer.Signal) bool { return s.Kind == fblocks.KindBool && qualifierText.MatchString(s.Label) }
	inputs, outputs := slices.DeleteFunc(slices.Clone(layout.Inputs), isQualifier), layout.Outputs
	for _, s := range layout.Inputs {
		if !isQualifier(s) {
			continue
		}
		channels := &inputs
		if ofOutputText.MatchString(s.Label) || len(inputs) == 0 {
			channels = &outputs
		}
		q := LooseQualifier{Name: s.Name}
		if len(*channels) > 0 {
			q.Channel, *channels = (*channels)[0].Name, (*channels)[1:]
		}
		loose = append(loose, q)
	}
	return loose
}

// subordinateQualifiers returns the first bit of each subordinate item that no channel refers to.
func (d ioData) subordinateQualifiers() (loose []LooseQualifier) {
	channels := slices.Concat(d.in.channels, d.out.channels)
	at := 0
	for _, item := range d.in.items {
		end := at + 8*item.size
		refers := func(c ioChannel) bool {
			return c.qualifier.Form != layer.NoQualifier && at <= c.qualifier.Bit && c.qualifier.Bit < end
		}
		if item.subordinate && !slices.ContainsFunc(channels, refers) {
			loose = append(loose, LooseQualifier{Bit: at})
		}
		at = end
	}
	return loose
}
