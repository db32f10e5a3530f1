package syntax

import (
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

func (s *scanner) skipBlanks() {
	for s.offset < len(s.text) {
		r, size := utf8.DecodeRuneInString(s.text[s.offset:])
		switch {
		case unicode.IsSpace(r) || r == '\uFEFF' || r == '\x1A' && s.offset == len(s.text)-1:
			s.offset += size
		case r == '/' && s.at(1) == '/':
			s.skipWhile(func(c byte) bool { return c != '\n' && c != '\r' })
		case r == '(' && s.at(1) == '*':
			s.skipComment("(*", "*)")
		case r == '/' && s.at(1) == '*':
			s.skipComment("/*", "*/")
		case r == '{':
			s.skipPragma()
		default:
			return
		}
	}
}

// skipComment lets comments nest. One that would then have no end is read as by the tools that do not nest them.
func (s *scanner) skipComment(opening, closing string) {
	start := s.offset
	if _, unclosed := slices.BinarySearch(s.unclosed[opening], int32(start)); !unclosed && s.skipNested(opening, closing) {
		return
	}
	length := strings.Index(s.text[start+len(opening):], closing)
	if length < 0 {
		s.set.Errorf(s.pos(start), "this %s is never closed by %s", opening, closing)
		s.offset = len(s.text)
		return
	}
	s.offset = start + len(opening) + length + len(closing)
	s.set.Warnf(s.pos(start), "this %s has another inside it, and too few %s for both, so it ends at the first, in %s; "+
		"make sure that it hides no statement, and close it or remove the inner %[1]s", opening, closing, s.set.Place(s.pos(s.offset), s.pos(start)))
}

// skipNested reports whether the comment ends. If not, it notes all that do not, so that the file is searched only once.
func (s *scanner) skipNested(opening, closing string) bool {
	open := make([]int32, 0, 8)
	for s.offset < len(s.text) {
		switch {
		case s.startsWith(opening):
			open = append(open, int32(s.offset))
			s.offset += len(opening)
		case s.startsWith(closing):
			s.offset += len(closing)
			if open = open[:len(open)-1]; len(open) == 0 {
				return true
			}
		default:
			s.offset++
		}
	}
	if s.unclosed == nil {
		s.unclosed = map[string][]int32{}
	}
	s.unclosed[opening] = slices.Clone(open)
	return false
}

func (s *scanner) skipPragma() {
	start := s.offset
	s.skipComment("{", "}")
	text := strings.TrimSpace(strings.TrimSuffix(s.text[start+1:s.offset], "}"))
	switch first := text[:len(text)-len(strings.TrimLeftFunc(text, unicode.IsLetter))]; {
	case s.quiet:
	case strings.EqualFold(first, "IF"):
		// Ignoring the condition would compile both of its sides.
		s.set.Errorf(s.pos(start), "conditional compilation is not supported; keep one variant, or use IF with a constant")
	case strings.Contains(text, ";") && !strings.EqualFold(first, "attribute"):
		s.set.Warnf(s.pos(start), "this looks like code in C, which is ignored; write it in Structured Text, or as a block in Go")
	default:
		s.notePragma(text)
	}
}
