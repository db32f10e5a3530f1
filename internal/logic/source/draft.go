package source

import (
	"sort"
	"strings"
	"unicode/utf8"

	"github.com/fplc-runtime/fplc/internal/text/diag"
)

// Spot is the place in a user's file that a piece of a Draft stands for.
type Spot struct {
	At diag.Pos
	// Ways name the two branches of an IF that was generated here.
	Ways [2]string
}

// Draft is Structured Text that is made from a file in another form. Messages about it point into that file.
type Draft struct {
	text   []byte
	pieces []piece
}

type pieceKind uint8

const (
	generated pieceKind = iota
	quoted
	// verbatim is a user's text that starts exactly at its Spot.
	verbatim
)

type piece struct {
	start int32
	kind  pieceKind
	spot  *Spot
	shown string
}

func (d *Draft) add(p piece, text string) {
	if n := len(d.pieces) - 1; n < 0 || p.kind == verbatim || p != (piece{0, d.pieces[n].kind, d.pieces[n].spot, d.pieces[n].shown}) || p.shown != "" {
		p.start = int32(len(d.text))
		d.pieces = append(d.pieces, p)
	}
	d.text = append(d.text, text...)
}

// Write adds text of our own.
func (d *Draft) Write(spot *Spot, text string) { d.add(piece{spot: spot}, text) }

// WriteAs adds a name of our own, which messages show as something that the user knows.
func (d *Draft) WriteAs(spot *Spot, name, shown string) { d.add(piece{spot: spot, shown: shown}, name) }

// Quote adds a user's name or expression.
func (d *Draft) Quote(spot *Spot, text string) { d.add(piece{kind: quoted, spot: spot}, text) }

// Copy adds a user's lines, which start exactly at the spot.
func (d *Draft) Copy(spot *Spot, text string) { d.add(piece{kind: verbatim, spot: spot}, text) }

// Append adds another draft.
func (d *Draft) Append(other *Draft) {
	for _, p := range other.pieces {
		p.start += int32(len(d.text))
		d.pieces = append(d.pieces, p)
	}
	d.text = append(d.text, other.text...)
}

// Len returns the octets so far.
func (d *Draft) Len() int { return len(d.text) }

// AddDraft adds a draft, which must not be empty, as a part of the file at path.
func (s *Set) AddDraft(path string, d *Draft) *File {
	f := s.Add(path, string(d.text))
	f.pieces = d.pieces
	return f
}

func (f *File) pieceAt(offset int) int {
	return sort.Search(len(f.pieces), func(i int) bool { return int(f.pieces[i].start) > offset }) - 1
}

// Generated returns what p stands for, or nil if a user wrote it.
func (s *Set) Generated(p Pos) *Spot {
	if f, offset := s.find(p); f.pieces != nil && f.pieces[f.pieceAt(offset)].kind == generated {
		return f.pieces[f.pieceAt(offset)].spot
	}
	return nil
}

// FollowsOpenPLC reports whether p is in a file that means what it means in OpenPLC.
func (s *Set) FollowsOpenPLC(p Pos) bool {
	f, _ := s.find(p)
	return f.FollowsOpenPLC
}

// drafted moves a position in a draft to the user's file.
func (f *File) drafted(offset int) diag.Pos {
	p := f.pieces[f.pieceAt(offset)]
	at := p.spot.At
	if p.kind == verbatim {
		start, here := f.position(int(p.start)), f.position(offset)
		if here.Line == start.Line {
			here.Column += at.Column - start.Column
		}
		at.Line, at.Column = at.Line+here.Line-start.Line, here.Column
	}
	return at
}

// draftedLine returns the user's line at an offset, as far as the draft has it.
func (f *File) draftedLine(offset int, line string) string {
	p := f.pieces[f.pieceAt(offset)]
	if p.kind != verbatim || f.position(int(p.start)).Line == f.position(offset).Line && p.spot.At.Column != 1 {
		return ""
	}
	return line
}

// shown returns a part of a draft, with our own names replaced.
func (f *File) shown(from, to int) string {
	var text strings.Builder
	for i := f.pieceAt(from); from < to; i++ {
		end := to
		if i+1 < len(f.pieces) {
			end = min(to, int(f.pieces[i+1].start))
		}
		if shown := f.pieces[i].shown; shown != "" {
			text.WriteString(shown)
		} else {
			text.WriteString(f.Text[from:end])
		}
		from = end
	}
	return text.String()
}

// Clip puts a user's text on one line, short enough to stand in a message.
func Clip(text string) string {
	const longest = 60
	if len(text) > longest {
		end := longest
		for end > 0 && !utf8.RuneStart(text[end]) {
			end--
		}
		text = text[:end] + "..."
	}
	return diag.Printable(strings.Join(strings.Fields(text), " "))
}
