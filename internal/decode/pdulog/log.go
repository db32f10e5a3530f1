// Package pdulog reads logs of safety PDUs and reports on them, for any profile.
//
// A log has one PDU a line: "> HEX" from the host or master, "< HEX" back. A "#"
// starts a comment.
package pdulog

import (
	"encoding/hex"
	"errors"
	"fmt"
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/fplc-runtime/fplc/internal/text/diag"
	"github.com/fplc-runtime/fplc/internal/text/textfile"
)

const (
	maxFileSize = 64 << 20
	maxPDUSize  = 8192
)

// colourCode is what a log keeps of a terminal's colours.
var colourCode = regexp.MustCompile(`\x1b\[[0-9;]*m`)

// Log is one connection's PDUs, in the order in which they were sent.
type Log struct {
	Path    string
	Entries []Entry
}

// Entry is one PDU.
type Entry struct {
	Line     int
	FromHost bool
	PDU      []byte
}

// Read reads a log that holds at least one PDU. Its error is a *diag.Diagnostic.
func Read(path string) (*Log, error) {
	text, err := textfile.Read(path, maxFileSize)
	if err != nil {
		return nil, err
	}
	return Parse(path, text)
}

// Parse is Read for a text that is already decoded.
func Parse(path, text string) (*Log, error) {
	log, number := &Log{Path: path}, 0
	for line := range strings.SplitSeq(text, "\n") {
		number++
		if strings.Contains(line, "\x1b") {
			line = colourCode.ReplaceAllString(line, "")
		}
		content, _, _ := strings.Cut(line, "#")
		content = strings.TrimLeftFunc(content, isBlank)
		if content == "" {
			continue
		}
		pdu, err := ParseHex(content[1:])
		if content[0] != '>' && content[0] != '<' {
			err = errors.New(`a line starts with ">" for a PDU from the host, "<" for one back, or "#"`)
		}
		if err != nil {
			column := utf8.RuneCountInString(line[:strings.Index(line, content)]) + 1
			problem := diag.Errorf(diag.Pos{File: path, Line: number, Column: column}, "%v", err)
			problem.Source = line
			return nil, problem
		}
		log.Entries = append(log.Entries, Entry{Line: number, FromHost: content[0] == '>', PDU: pdu})
	}
	if len(log.Entries) == 0 {
		return nil, diag.Errorf(diag.Pos{File: path}, `the log holds no PDU; write one a line, as "> HEX" or "< HEX"`)
	}
	return log, nil
}

// isBlank includes the byte-order mark, which joining two files leaves in the middle.
func isBlank(r rune) bool { return unicode.IsSpace(r) || r == '\uFEFF' }

// ParseHex reads octets as tools print them: "0a1B", "0a 1b", "0a:1b" or "0x0a, 0x1b".
func ParseHex(text string) ([]byte, error) {
	var octets []byte
	for group := range strings.FieldsFuncSeq(text, func(r rune) bool { return isBlank(r) || strings.ContainsRune(":,-", r) }) {
		group = strings.TrimPrefix(strings.TrimPrefix(group, "0x"), "0X")
		if len(octets)+len(group)/2 > maxPDUSize {
			return nil, fmt.Errorf("there are more than %d octets", maxPDUSize)
		}
		if i := strings.IndexFunc(group, func(r rune) bool { return !unicode.Is(unicode.ASCII_Hex_Digit, r) }); i >= 0 {
			r, _ := utf8.DecodeRuneInString(group[i:])
			return nil, fmt.Errorf("%q is not a hexadecimal digit", r)
		}
		var err error
		if octets, err = hex.AppendDecode(octets, []byte(group)); err != nil {
			return nil, errors.New("each octet needs two hexadecimal digits, and one is missing")
		}
	}
	if len(octets) == 0 {
		return nil, errors.New("there are no octets")
	}
	return octets, nil
}
