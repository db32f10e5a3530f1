package syntax

import (
	"hash"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/fplc-runtime/fplc/internal/logic/source"
)

type tokenKind uint8

const (
	endOfFile tokenKind = iota
	word                // a name or a keyword
	number
	typed   // INT#5, T#1s, Colour#Red
	address // %IX0.1, %X3
	quoted
	symbol
)

const maxTokenLength = 256

type token struct {
	kind tokenKind
	pos  source.Pos
	text string
	// key is the text in upper case.
	key string
}

func (t token) end() source.Pos { return t.pos + source.Pos(len(t.text)) }

type scanner struct {
	set    *source.Set
	file   *source.File
	text   string
	offset int
	// afterDot keeps the 3 of w.3 from starting a real number.
	afterDot bool
	// flatComments is set after an error, and quiet within a block that is left out.
	flatComments, quiet bool
	// digest receives all that decides the program's meaning.
	digest hash.Hash
	buffer []byte
}

func (s *scanner) pos(offset int) source.Pos { return s.file.Start + source.Pos(offset) }

func (s *scanner) at(ahead int) byte {
	if s.offset+ahead < len(s.text) {
		return s.text[s.offset+ahead]
	}
	return 0
}

func (s *scanner) startsWith(prefix string) bool { return strings.HasPrefix(s.text[s.offset:], prefix) }

func (s *scanner) next() token {
	for s.skipBlanks(); s.offset < len(s.text) && !s.set.Full(); s.skipBlanks() {
		start := s.offset
		kind, ok := s.scan()
		if !ok {
			continue
		}
		text := s.text[start:s.offset]
		if len(text) > maxTokenLength {
			if kind != quoted {
				s.set.Errorf(s.pos(start), "this name or number is longer than %d characters", maxTokenLength)
			}
			text = text[:maxTokenLength]
		}
		t := token{kind, s.pos(start), text, strings.ToUpper(text)}
		if t.key == "FUNCTIONBLOCK" || t.key == "END_FUNCTIONBLOCK" {
			// CoDeSys 2 takes this spelling too.
			t.key = strings.Replace(t.key, "BLOCK", "_BLOCK", 1)
		}
		s.afterDot = text == "."
		if text != ";" {
			s.buffer = append(append(s.buffer[:0], t.key...), ' ')
			s.digest.Write(s.buffer)
		}
		return t
	}
	return token{pos: s.pos(len(strings.TrimRight(s.text, " \t\r\n")))}
}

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

func (s *scanner) skipComment(opening, closing string) {
	start := s.offset
	for depth := 0; s.offset < len(s.text); {
		switch {
		case s.startsWith(opening) && (depth == 0 || !s.flatComments):
			depth++
			s.offset += len(opening)
		case s.startsWith(closing):
			s.offset += len(closing)
			if depth--; depth == 0 {
				return
			}
		default:
			s.offset++
		}
	}
	s.set.Errorf(s.pos(start), "this %s is never closed by %s; each %[1]s inside it needs its own", opening, closing)
	if !s.flatComments {
		// Some tools do not nest comments. Reading on as they do finds the rest of the file.
		s.flatComments, s.offset = true, start
		s.skipComment(opening, closing)
	}
}

func (s *scanner) skipPragma() {
	start := s.offset
	s.skipComment("{", "}")
	text := strings.TrimSpace(s.text[start+1 : s.offset])
	switch first := text[:len(text)-len(strings.TrimLeftFunc(text, unicode.IsLetter))]; {
	case s.quiet:
	case strings.EqualFold(first, "IF"):
		// Ignoring the condition would compile both of its sides.
		s.set.Errorf(s.pos(start), "conditional compilation is not supported; keep one variant, or use IF with a constant")
	case strings.Contains(text, ";") && !strings.EqualFold(first, "attribute"):
		s.set.Warnf(s.pos(start), "this looks like code in C, which is ignored; write it in Structured Text, or as a block in Go")
	}
}

func (s *scanner) skipWhile(accept func(byte) bool) {
	for s.offset < len(s.text) && accept(s.text[s.offset]) {
		s.offset++
	}
}

func isDigit(c byte) bool  { return '0' <= c && c <= '9' }
func isLetter(c byte) bool { return 'a' <= c|0x20 && c|0x20 <= 'z' || c == '_' }

func (s *scanner) scan() (tokenKind, bool) {
	r, _ := utf8.DecodeRuneInString(s.text[s.offset:])
	switch c := s.at(0); {
	case isLetter(c) || unicode.IsLetter(r):
		return s.scanWord(), true
	case isDigit(c) && s.afterDot:
		s.skipWhile(isDigit)
		return number, true
	case isDigit(c):
		s.skipValue()
		return number, true
	case c == '%' && isLetter(s.at(1)):
		s.offset++
		s.skipValue()
		if s.at(0) == '*' && !isDigit(s.text[s.offset-1]) {
			s.offset++
		}
		return address, true
	case c == '\'' || c == '"':
		s.skipQuoted(c)
		return quoted, true
	}
	return symbol, s.scanSymbol()
}

var datePrefixes = setOf("D DATE LD LDATE TOD TIME_OF_DAY LTOD DT DATE_AND_TIME LDT")

func (s *scanner) scanWord() tokenKind {
	start := s.offset
	for {
		s.skipWhile(func(c byte) bool { return isLetter(c) || isDigit(c) })
		r, size := utf8.DecodeRuneInString(s.text[s.offset:])
		if !unicode.IsLetter(r) {
			break
		}
		s.offset += size
	}
	if s.at(0) != '#' {
		return word
	}
	isDate := datePrefixes[strings.ToUpper(s.text[start:s.offset])]
	if s.offset++; s.at(0) == '-' || s.at(0) == '+' {
		s.offset++
	}
	for s.skipValue(); isDate && (s.at(0) == '-' || s.at(0) == ':') && isDigit(s.at(1)); s.skipValue() {
		s.offset++
	}
	return typed
}

// skipValue passes over anything that looks like a literal. The checker judges it.
func (s *scanner) skipValue() {
	based := false
	for decimal := isDigit(s.at(0)); ; s.offset++ {
		c := s.at(0)
		isSign := (c == '+' || c == '-') && decimal && !based && s.text[s.offset-1]|0x20 == 'e' && isDigit(s.at(1))
		fraction := c == '.' && isDigit(s.at(1))
		based = based || c == '#'
		if !isLetter(c) && !isDigit(c) && c != '#' && !fraction && !isSign {
			return
		}
	}
}

func (s *scanner) skipQuoted(quote byte) {
	for s.offset++; s.offset < len(s.text) && s.at(0) != '\n'; s.offset++ {
		if s.at(0) == '$' && s.at(1) != 0 {
			s.offset++
		} else if s.at(0) == quote {
			s.offset++
			return
		}
	}
}

var (
	pairs = setOf(":= => <= >= <> ** .. == != && ||")
	// foreign are the operators of other languages, with ours.
	foreign = map[string]string{"==": "=", "!=": "<>", "&&": "AND", "||": "OR", "!": "NOT", "|": "OR", "%": "MOD"}
)

func (s *scanner) scanSymbol() bool {
	if s.offset+2 <= len(s.text) && pairs[s.text[s.offset:s.offset+2]] {
		s.offset += 2
		return true
	}
	r, size := utf8.DecodeRuneInString(s.text[s.offset:])
	known := strings.ContainsRune("+-*/=<>&()[],;:.^!|%", r)
	if !known {
		s.set.Errorf(s.pos(s.offset), "the character %q has no meaning in Structured Text", r)
	}
	s.offset += size
	return known
}

func setOf(words string) map[string]bool {
	set := map[string]bool{}
	for w := range strings.FieldsSeq(words) {
		set[w] = true
	}
	return set
}
