// Package source holds the texts of one compilation, and the problems found in them.
package source

import (
	"cmp"
	"fmt"
	"slices"
	"sort"
	"strings"
	"unicode/utf8"

	"github.com/fplc-runtime/fplc/internal/text/diag"
)

const (
	// MaxErrors ends the report of a file that is no program at all.
	MaxErrors = 1000
	// stride is the distance between counts of characters, which keep a column cheap on a very long line.
	stride = 256
)

// Pos is an offset into all the texts of a Set.
type Pos int32

// Origin is the tool for which a text was written.
type Origin uint8

// The origins.
const (
	Unknown Origin = iota
	Own
	OpenPLC
)

// File is one text.
type File struct {
	Path, Text string
	Origin     Origin
	// FollowsOpenPLC gives TIME conversions and counters the meaning that they have there.
	FollowsOpenPLC bool
	// Start is the position of the first octet.
	Start Pos

	lines      []int32
	characters []int
	// pieces is nil unless the text is a Draft.
	pieces []piece
}

// Set is the files of a compilation. The zero Set is empty.
type Set struct {
	files    []*File
	problems []problem
	seen     map[problem]bool
	counts   [diag.Note + 1]int
}

type problem struct {
	pos      Pos
	severity diag.Severity
	message  string
}

// Add adds a file.
func (s *Set) Add(path, text string) *File {
	f := &File{Path: path, Text: text, lines: make([]int32, 1, strings.Count(text, "\n")+1)}
	if n := len(s.files); n > 0 {
		f.Start = s.files[n-1].Start + Pos(len(s.files[n-1].Text)) + 1
	}
	characters := 0
	for i := range len(text) + 1 {
		if i%stride == 0 {
			f.characters = append(f.characters, characters)
		}
		if i < len(text) && utf8.RuneStart(text[i]) {
			characters++
		}
		if i > 0 && text[i-1] == '\n' {
			f.lines = append(f.lines, int32(i))
		}
	}
	s.files = append(s.files, f)
	return f
}

func (f *File) charactersBefore(offset int) int {
	count := f.characters[offset/stride]
	for i := offset / stride * stride; i < offset; i++ {
		if utf8.RuneStart(f.Text[i]) {
			count++
		}
	}
	return count
}

func (s *Set) find(p Pos) (*File, int) {
	f := s.files[sort.Search(len(s.files), func(i int) bool { return s.files[i].Start > p })-1]
	return f, int(p - f.Start)
}

// Origin returns that of the file which holds p.
func (s *Set) Origin(p Pos) Origin {
	f, _ := s.find(p)
	return f.Origin
}

// Position returns the file, line and column of p.
func (s *Set) Position(p Pos) diag.Pos {
	f, offset := s.find(p)
	if f.pieces != nil {
		return f.drafted(offset)
	}
	return f.position(offset)
}

func (f *File) position(offset int) diag.Pos {
	line, _ := slices.BinarySearch(f.lines, int32(offset)+1)
	return diag.Pos{File: f.Path, Line: line, Column: f.charactersBefore(offset) - f.charactersBefore(int(f.lines[line-1])) + 1}
}

// Text returns what is written between two positions, on one line and shortened for a message.
func (s *Set) Text(from, to Pos) string {
	const longest = 200
	f, offset := s.find(from)
	text := f.Text[offset:][:min(max(to-from, 0), longest)]
	if f.pieces != nil {
		text = f.shown(offset, offset+len(text))
	}
	if text = strings.Join(strings.Fields(strings.ToValidUTF8(text, "")), " "); to-from > longest {
		text += " ..."
	}
	return text
}

// Lines returns what is written between two positions, without the empty lines around it, and where that starts.
func (s *Set) Lines(from, to Pos) (Pos, string) {
	f, offset := s.find(from)
	text := strings.TrimRight(f.Text[offset:][:max(to-from, 0)], " \t\r\n")
	blank := strings.LastIndexByte(text[:len(text)-len(strings.TrimLeft(text, " \t\r\n"))], '\n') + 1
	return from + Pos(blank), text[blank:]
}

// Place names p in a message about the position from.
func (s *Set) Place(p, from Pos) string {
	at := s.Position(p)
	if strings.Contains(at.Within, ", ") {
		return at.Within
	}
	if at.File == s.Position(from).File {
		return fmt.Sprintf("line %d", at.Line)
	}
	return fmt.Sprintf("%s:%d", at.File, at.Line)
}

// Errorf reports a problem that stops the compilation.
func (s *Set) Errorf(p Pos, format string, args ...any) {
	s.add(problem{p, diag.Error, fmt.Sprintf(format, args...)})
}

// Warnf reports something doubtful.
func (s *Set) Warnf(p Pos, format string, args ...any) {
	s.add(problem{p, diag.Warning, fmt.Sprintf(format, args...)})
}

func (s *Set) add(p problem) {
	if s.seen[p] || s.counts[p.severity] > MaxErrors {
		return
	}
	if s.seen == nil {
		s.seen = map[problem]bool{}
	}
	s.seen[p] = true
	if s.counts[p.severity]++; s.counts[p.severity] > MaxErrors {
		p.message = fmt.Sprintf("there are more than %d of these; the rest are not shown", MaxErrors)
	}
	s.problems = append(s.problems, p)
}

// Failed reports whether there is any error.
func (s *Set) Failed() bool { return s.counts[diag.Error] > 0 }

// Full reports whether further errors are dropped, so that looking for them is wasted.
func (s *Set) Full() bool { return s.counts[diag.Error] > MaxErrors }

// Problems returns all that was reported, in the order of the text.
func (s *Set) Problems() diag.List {
	slices.SortStableFunc(s.problems, func(a, b problem) int { return cmp.Compare(a.pos, b.pos) })
	var list diag.List
	for _, p := range s.problems {
		const longestLine = 4096
		f, offset := s.find(p.pos)
		at := s.Position(p.pos)
		line := f.Text[f.lines[f.position(offset).Line-1]:]
		line, _, ends := strings.Cut(line[:min(len(line), longestLine)], "\n")
		if !ends && len(line) == longestLine {
			line = ""
		}
		if f.pieces != nil {
			line = f.draftedLine(offset, line)
		}
		list = append(list, &diag.Diagnostic{Pos: at, Severity: p.severity, Message: p.message, Source: line})
	}
	return list
}
