// Package diag reports problems in users' files, in one form everywhere.
package diag

import (
	"fmt"
	"slices"
	"strings"

	"github.com/fplc-runtime/fplc/internal/kernel/layer"
)

// Pos is a place in a file. Lines and columns count from 1, columns in characters.
type Pos struct {
	File         string
	Line, Column int
	// Within names the place where a line says little, as in "main, network 2, coil lamp".
	Within string
}

// String returns file:line:column. A problem with a whole file is put at its start.
func (p Pos) String() string {
	place := fmt.Sprintf("%s:%d:%d", Printable(p.File), max(p.Line, 1), max(p.Column, 1))
	if p.Within != "" {
		place += ": " + Printable(p.Within)
	}
	return place
}

// Introduce puts what the place is within before a message about it.
func (p Pos) Introduce(message string) string {
	if p.Within == "" {
		return message
	}
	return p.Within + ": " + message
}

// Severity says whether a diagnostic stops the file from being used.
type Severity uint8

// The severities. Only Error does.
const (
	Error Severity = iota
	Warning
	Note
)

// Diagnostic is one problem.
type Diagnostic struct {
	Pos      Pos
	Severity Severity
	// Message names the cause and, where there is one, the cure.
	Message string
	// Source is the text of the line. It may be empty.
	Source string
}

// Errorf returns an error at pos.
func Errorf(pos Pos, format string, args ...any) *Diagnostic {
	return &Diagnostic{Pos: pos, Message: fmt.Sprintf(format, args...)}
}

// Error returns the diagnostic as users see it, with its source line below.
func (d *Diagnostic) Error() string {
	label := [...]string{Error: "", Warning: "warning: ", Note: "note: "}[d.Severity]
	line := Pos{File: d.Pos.File, Line: d.Pos.Line, Column: d.Pos.Column}
	return line.String() + ": " + label + Printable(d.Pos.Introduce(d.Message)) + d.excerpt()
}

// excerpt shows the part of the line around the column, with a caret under it.
func (d *Diagnostic) excerpt() string {
	const reach = 80
	line := []rune(Printable(strings.ReplaceAll(strings.TrimRight(d.Source, " \t\r"), "\t", " ")))
	if len(line) == 0 {
		return ""
	}
	column := min(max(d.Pos.Column, 1)-1, len(line))
	from, to := max(column-reach, 0), min(column+reach, len(line))
	return "\n    " + string(line[from:to]) + "\n    " + strings.Repeat(" ", column-from) + "^"
}

// List is the diagnostics of one run. As an error it prints them all.
type List []*Diagnostic

func (l List) Error() string {
	lines := make([]string, len(l))
	for i, d := range l {
		lines[i] = d.Error()
	}
	return strings.Join(lines, "\n")
}

// HasErrors reports whether any diagnostic is an Error.
func (l List) HasErrors() bool {
	return slices.ContainsFunc(l, func(d *Diagnostic) bool { return d.Severity == Error })
}

// Printable replaces control characters, so that a user's text cannot steer a
// terminal or forge a line of a log.
func Printable(text string) string { return layer.Printable(text) }
