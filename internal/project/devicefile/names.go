package devicefile

import (
	"fmt"
	"regexp"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/fplc-runtime/fplc/internal/kernel/layer"
)

// longestName is the length from which words are dropped from a name.
const longestName = 40

// draft is a signal before it has its name.
type draft struct {
	layer.Signal
	// text is what the name should be made of. If it is empty, number alone makes it.
	text   string
	number int
}

var (
	// saysNothing matches texts that tell no more than the direction does.
	saysNothing = regexp.MustCompile(`(?i)^([^\pL]|sub ?index|fail|safety|safe|digital|data|inputs?|outputs?|in|out|bytes?|words?|bits?)*$`)
	// placeholder matches what an editor calls an entry that was given no name.
	placeholder = regexp.MustCompile(`(?i)^sub ?index\s*\d*$`)
	// unused matches the texts of bits that carry nothing.
	unused = regexp.MustCompile(`(?i)^(reserved?|reserviert|not used|unused)([ _]*(in|out|bit|byte)?[ _.\d]*)*$`)

	umlauts = strings.NewReplacer("ä", "ae", "ö", "oe", "ü", "ue", "Ä", "Ae", "Ö", "Oe", "Ü", "Ue", "ß", "ss", "µ", "u")
)

// reserved holds the keywords of Structured Text and the members that every connection has.
var reserved = func() map[string]bool {
	set := map[string]bool{}
	for _, word := range strings.Fields(`
		abstract action and any array at bool by byte case char class configuration constant continue date
		date_and_time dint do dt dword else elsif en eno exit extends f_edge false final for from function
		function_block if implements initial_step int interface internal interval ldate ldt lint lreal ltime ltod
		lword method mod namespace non_retain not null of on or override overlap persistent pointer priority private
		program protected public r_edge read_only read_write real ref ref_to repeat resource retain return single
		sint step string struct super task then this time time_of_day to tod transition true type udint uint ulint
		until using usint var wchar while with word wstring xor
		state fault storedfault diagnosis indicator link broken failed crcerrors timeouts
		activate_fv_c oa_c ipar_en_c chf_ack_c fv_activated_s oa_req_s ipar_ok_s chf_ack_req_s`) {
		set[word] = true
	}
	return set
}()

func isReserved(name string) bool {
	name = strings.ToLower(name)
	return reserved[name] || strings.HasPrefix(name, "end_") || strings.HasPrefix(name, "var_") ||
		strings.HasPrefix(name, "safe") && reserved[strings.TrimSuffix(name[len("safe"):], "_signal")]
}

// identifier joins a text's words with underscores. It may start with a digit, or be empty.
func identifier(text string) string {
	plain := strings.Map(func(r rune) rune {
		if unicode.Is(unicode.Mn, r) {
			return -1
		}
		return r
	}, norm.NFD.String(umlauts.Replace(norm.NFC.String(text))))
	words := strings.FieldsFunc(plain, func(r rune) bool {
		return r > unicode.MaxASCII || !unicode.IsLetter(r) && !unicode.IsDigit(r)
	})
	if len(words) == 0 {
		return ""
	}
	// The last word stays, as it is often what tells a channel from its neighbours.
	last := words[len(words)-1]
	last = last[:min(len(last), longestName)]
	var name strings.Builder
	for _, word := range words[:len(words)-1] {
		if name.Len()+len(word)+1+len(last) > longestName {
			break
		}
		name.WriteString(word + "_")
	}
	return name.String() + last
}

// nameSignals gives every signal an identifier that is unique in any letter case.
func nameSignals(inputs, outputs []draft) (in, out []layer.Signal) {
	sides := [2][]draft{inputs, outputs}
	var uses [2]map[string]int
	for side, drafts := range sides {
		uses[side] = map[string]int{}
		for i, d := range drafts {
			if !placeholder.MatchString(d.text) {
				drafts[i].Name = identifier(d.text)
			}
			uses[side][strings.ToLower(drafts[i].Name)]++
		}
	}
	taken := names{}
	var signals [2][]layer.Signal
	for side, direction := range [2]string{"in", "out"} {
		for _, d := range sides[side] {
			key := strings.ToLower(d.Name)
			name := d.choose(direction, uses[side][key] > 1, uses[1-side][key] > 0)
			d.Name = taken.numbered(name, "_", strings.ToLower(name))
			signals[side] = append(signals[side], d.Signal)
		}
	}
	return signals[0], signals[1]
}

// choose returns the name, given whether the same direction and the opposite one have its text too.
func (d draft) choose(direction string, repeated, opposite bool) string {
	name := d.Name
	if name == "" || repeated && saysNothing.MatchString(d.text) {
		return fmt.Sprint(direction, d.number)
	}
	if repeated {
		name = fmt.Sprint(name, "_", d.number)
	}
	if opposite || isReserved(name) || unicode.IsDigit(rune(name[0])) {
		name = direction + "_" + name
	}
	return name
}
