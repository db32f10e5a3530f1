package pdulog

import (
	"bufio"
	"fmt"
	"io"

	"github.com/fplc-runtime/fplc/internal/text/diag"
)

// Verdict is what a [Decoder] makes of a PDU.
type Verdict uint8

// The verdicts.
const (
	Verified Verdict = iota
	// Repeated is the direction's last PDU again, or the zeros before its first.
	Repeated
	// Unverified is a PDU whose history the log does not hold.
	Unverified
	Wrong
)

func (v Verdict) String() string { return [...]string{"ok", "same", "?", "WRONG"}[v] }

// Explanation is one PDU in words.
type Explanation struct {
	Verdict Verdict
	// Content is what the PDU says, and Check how the verdict came about.
	Content, Check string
}

// Decoder follows one connection's PDUs in the order in which they were sent.
type Decoder interface {
	Explain(fromHost bool, pdu []byte) Explanation
}

// Tally counts PDUs by verdict.
type Tally [Wrong + 1]int

func (t Tally) String() string {
	return fmt.Sprintf("%d PDUs: %d verified, %d repeated or empty, %d unverified, %d wrong",
		t[Verified]+t[Repeated]+t[Unverified]+t[Wrong], t[Verified], t[Repeated], t[Unverified], t[Wrong])
}

// Report explains each PDU on out. It returns the first that does not verify, or
// a complaint if none does; so nil means that the log is good.
func (l *Log) Report(out io.Writer, decoder Decoder) *diag.Diagnostic {
	w := bufio.NewWriter(out)
	defer w.Flush()
	var tally Tally
	var first *diag.Diagnostic
	for i, entry := range l.Entries {
		e := decoder.Explain(entry.FromHost, entry.PDU)
		tally[e.Verdict]++
		arrow := '<'
		if entry.FromHost {
			arrow = '>'
		}
		fmt.Fprintf(w, "%5d %c %-5v %s; %s\n", entry.Line, arrow, e.Verdict, e.Content, e.Check)
		if e.Verdict == Wrong && first == nil {
			first = diag.Errorf(diag.Pos{File: l.Path, Line: entry.Line, Column: 1}, "PDU %d does not verify: %s", i+1, e.Check)
		}
	}
	fmt.Fprintln(w, tally)
	if first == nil && tally[Verified] == 0 {
		return diag.Errorf(diag.Pos{File: l.Path}, "no PDU could be verified")
	}
	return first
}
