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
	// quiet is set within a block that is left out.
	quiet bool
	// unclosed has, for each way to open a comment, the offsets of those that have no end if comments nest.
	unclosed map[string][]int32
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
		if (kind == typed || kind == number) && strings.ContainsAny(text, " \t") {
			t.key = strings.Join(strings.Fields(t.key), "")
		}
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

func (s *scanner) skipWhile(accept func(byte) bool) {
	for s.offset < len(s.text) && accept(s.text[s.offset]) {
		s.offset++
	}
}

func isDigit(c byte) bool  { return '0' <= c && c <= '9' }
func isLetter(c byte) bool { return 'a' <= c|0x20 && c|0x20 <= 'z' || c == '_' }

func isAlphanumeric(c byte) bool { return isLetter(c) || isDigit(c) }

func (s *scanner) scan() (tokenKind, bool) {
	r, _ := utf8.DecodeRuneInString(s.text[s.offset:])
	switch c := s.at(0); {
	case isLetter(c) || unicode.IsLetter(r):
		return s.scanWord(), true
	case isDigit(c) && s.afterDot:
		s.skipWhile(isDigit)
		return number, true
	case isDigit(c):
		if s.skipValue(); s.text[s.offset-1] == '#' && s.skipSpacesBefore(isAlphanumeric) {
			s.skipValue()
		}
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

var (
	datePrefixes = setOf("D DATE LD LDATE TOD TIME_OF_DAY LTOD DT DATE_AND_TIME LDT")
	timePrefixes = setOf("T TIME LT LTIME SAFETIME")
)

// skipSpacesBefore reports whether a wanted character comes next in the line, and if so goes there.
func (s *scanner) skipSpacesBefore(wanted func(byte) bool) bool {
	ahead := 0
	for s.at(ahead) == ' ' || s.at(ahead) == '\t' {
		ahead++
	}
	if !wanted(s.at(ahead)) {
		return false
	}
	s.offset += ahead
	return true
}

func (s *scanner) scanWord() tokenKind {
	start := s.offset
	for {
		s.skipWhile(isAlphanumeric)
		r, size := utf8.DecodeRuneInString(s.text[s.offset:])
		if !unicode.IsLetter(r) {
			break
		}
		s.offset += size
	}
	prefix := s.text[start:s.offset]
	if !s.skipSpacesBefore(func(c byte) bool { return c == '#' }) {
		return word
	}
	s.offset++
	s.skipTypedValue(strings.ToUpper(prefix))
	return typed
}

// skipTypedValue passes over what follows the # of a type. Other tools allow spaces between its parts.
func (s *scanner) skipTypedValue(prefix string) {
	if s.skipSpacesBefore(func(c byte) bool { return c == '-' || c == '+' }) {
		s.offset++
	}
	s.skipSpacesBefore(isAlphanumeric)
	for s.skipValue(); ; s.skipValue() {
		last := s.text[s.offset-1]
		switch {
		case datePrefixes[prefix] && (s.at(0) == '-' || s.at(0) == ':') && isDigit(s.at(1)):
			s.offset++
		case timePrefixes[prefix] && isLetter(last) && s.skipSpacesBefore(isDigit):
		case last == '#' && s.skipSpacesBefore(isAlphanumeric):
		default:
			return
		}
	}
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
