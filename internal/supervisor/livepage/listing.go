package livepage

import (
	"regexp"
	"strconv"
	"strings"

	"github.com/fplc-runtime/fplc/internal/logic/monitor"
)

const (
	linesPerPage = 50
	// maxLine is how much of one line is shown.
	maxLine = 2000
)

type listedLine struct {
	Number int
	Chosen bool
	Pieces []piece
}

// piece is a stretch of text, or a value. Class says which, and how it looks.
type piece struct{ Class, Text string }

// stretch is a line's place in its listing.
type stretch struct {
	number, from, to int
	// inComment says that the line starts within a comment.
	inComment bool
	uses      []monitor.Use
}

var (
	commentMark = regexp.MustCompile(`\(\*|\*\)|/\*|\*/|//`)
	keyword     = regexp.MustCompile(`(?i)\b(IF|THEN|ELSIF|ELSE|END_IF|CASE|OF|END_CASE|FOR|TO|BY|DO|END_FOR|EXIT|CONTINUE|RETURN|AND|AND_THEN|OR|OR_ELSE|XOR|NOT|MOD)\b`)
)

func (v *viewer) lines(u *unit) list[listedLine] {
	text, uses := u.listing.Text, u.listing.Uses
	var all []stretch
	from, inComment := 0, false
	for line := range strings.Lines(text) {
		s := stretch{number: u.listing.FirstLine + len(all), from: from, to: from + len(strings.TrimRight(line, "\r\n")), inComment: inComment}
		count := 0
		for count < len(uses) && uses[count].End <= from+len(line) {
			count++
		}
		s.uses, uses = uses[:count], uses[count:]
		if strings.Contains(line, "*") {
			inComment = splitComments(line, inComment, func(string, bool) {})
		}
		all, from = append(all, s), from+len(line)
	}
	return section[stretch, listedLine]{
		name: "lines", size: linesPerPage,
		matches: func(s stretch) bool { return v.matches(u.path, u.pou, text[s.from:s.to]) },
		row:     func(s stretch) listedLine { return v.line(u, s) },
	}.list(v.query, all)
}

// splitComments passes on the parts of a line, and reports whether it ends within a comment. It only colours, so it does not nest them.
func splitComments(text string, inComment bool, part func(text string, isComment bool)) bool {
	start := 0
	for _, at := range commentMark.FindAllStringIndex(text, -1) {
		switch mark := text[at[0]:at[1]]; {
		case inComment && mark[0] == '*':
			part(text[start:at[1]], true)
			start, inComment = at[1], false
		case !inComment && mark == "//":
			part(text[start:at[0]], false)
			part(text[at[0]:], true)
			return false
		case !inComment && mark[0] != '*':
			part(text[start:at[0]], false)
			start, inComment = at[0], true
		}
	}
	part(text[start:], inComment)
	return inComment
}

func (l *listedLine) addText(text string, isComment bool) {
	if isComment {
		l.Pieces = append(l.Pieces, piece{"comment", text})
		return
	}
	start := 0
	for _, at := range keyword.FindAllStringIndex(text, -1) {
		l.Pieces = append(l.Pieces, piece{"", text[start:at[0]]}, piece{"keyword", text[at[0]:at[1]]})
		start = at[1]
	}
	l.Pieces = append(l.Pieces, piece{"", text[start:]})
}

func (v *viewer) line(u *unit, s stretch) listedLine {
	l := listedLine{Number: s.number, Chosen: v.values.Get("line") == strconv.Itoa(s.number)}
	from, to, inComment := s.from, min(s.to, s.from+maxLine), s.inComment
	for _, use := range s.uses {
		point, ok := v.logic.used(u, use)
		if !ok || use.End > to || !running(v.status) {
			continue
		}
		splitComments(u.listing.Text[from:use.End], inComment, l.addText)
		from, inComment = use.End, false
		l.Pieces = append(l.Pieces, v.valuePiece(point))
	}
	if splitComments(strings.ToValidUTF8(u.listing.Text[from:to], ""), inComment, l.addText); to < s.to {
		l.addText(" …", true)
	}
	return l
}

func (v *viewer) valuePiece(point int) piece {
	t := v.model.Points[point].Type
	r := readingOf(t, v.samples[point])
	class := "shown"
	if r.On {
		class += " on"
	} else if r.Power {
		class += " off"
	}
	if t.Safe {
		class += " safe"
	}
	return piece{class, r.Text}
}
