package store

import (
	"encoding/csv"
	"encoding/json"
	"io"
	"strconv"
	"strings"
	"time"
)

// Filter selects entries. Its zero value selects all.
type Filter struct {
	Since, Until time.Time
	// Kinds are alternatives.
	Kinds []string
	// Source also selects what lies below it: io selects io.estop.
	Source string
	User   string
	// Text must occur in the message.
	Text string
}

// Match ignores letter case.
func (f Filter) Match(e Entry) bool {
	source, within := strings.ToLower(e.Source), strings.ToLower(f.Source)
	kind := len(f.Kinds) == 0
	for _, wanted := range f.Kinds {
		kind = kind || strings.EqualFold(wanted, string(e.Kind))
	}
	return kind && !e.Time.Before(f.Since) && (f.Until.IsZero() || e.Time.Before(f.Until)) &&
		(within == "" || source == within || strings.HasPrefix(source, within+".") || strings.HasPrefix(source, within+"[")) &&
		(f.User == "" || strings.EqualFold(f.User, e.User)) &&
		strings.Contains(strings.ToLower(e.Message), strings.ToLower(f.Text))
}

type export struct {
	Format int     `json:"format"`
	Events []Entry `json:"events"`
}

// WriteJSON exports entries as one JSON object.
func WriteJSON(w io.Writer, entries []Entry) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	return encoder.Encode(export{Format, append([]Entry{}, entries...)})
}

// WriteCSV exports entries for a spreadsheet.
func WriteCSV(w io.Writer, entries []Entry) error {
	rows := [][]string{{"time", "run", "scan", "sequence", "kind", "active", "source", "message", "user"}}
	number := func(n uint64) string { return strconv.FormatUint(n, 10) }
	for _, e := range entries {
		rows = append(rows, []string{
			e.Time.Format(time.RFC3339Nano), number(e.Run), number(e.Scan), number(e.Sequence),
			string(e.Kind), strconv.FormatBool(e.Active), inert(e.Source), inert(e.Message), inert(e.User),
		})
	}
	return csv.NewWriter(w).WriteAll(rows)
}

// inert keeps a spreadsheet from taking a user's text for a formula.
func inert(text string) string {
	if trimmed := strings.TrimLeft(text, " \t\r\n"); trimmed != "" && strings.ContainsRune("=+-@", rune(trimmed[0])) {
		return "'" + text
	}
	return text
}
