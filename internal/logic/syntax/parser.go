package syntax

import (
	"hash"
	"maps"
	"strings"

	"github.com/fplc-runtime/fplc/internal/logic/source"
	"github.com/fplc-runtime/fplc/internal/text/diag"
)

const (
	// MaxNesting bounds brackets, statements and types within each other.
	MaxNesting = 200
	// MaxOperators bounds one statement, since a chain of operators nests too.
	MaxOperators = 10_000
	// MaxTokens and MaxNames bound all files together, and with them the memory that a compilation takes.
	MaxTokens = 5_000_000
	MaxNames  = 400_000
	// callWeight is how many tokens more a call counts as, since it takes that much more memory.
	callWeight = 4
)

var (
	sections = setOf("VAR VAR_INPUT VAR_OUTPUT VAR_IN_OUT VAR_TEMP VAR_GLOBAL VAR_EXTERNAL VAR_STAT VAR_INST VAR_CONFIG VAR_ACCESS")
	// boundaries start or end a declaration at the top of a file. No recovery skips one.
	boundaries = setOf("PROGRAM FUNCTION FUNCTION_BLOCK CONFIGURATION END_PROGRAM END_FUNCTION END_FUNCTION_BLOCK END_CONFIGURATION END_TYPE END_RESOURCE")
	starters   = setOf("IF CASE FOR WHILE REPEAT EXIT CONTINUE RETURN")
	closers    = setOf("ELSIF ELSE END_IF END_CASE END_FOR END_WHILE UNTIL END_REPEAT END_VAR END_STRUCT")
	// Other keywords, such as ON, TASK and TYPE, count only where they are expected.
	inner = setOf("THEN OF TO BY DO AND OR XOR NOT MOD AND_THEN OR_ELSE TRUE FALSE ARRAY STRUCT")
)

func isStructural(key string) bool {
	return starters[key] || closers[key] || sections[key] || boundaries[key]
}

func (t token) isName() bool { return t.kind == word && !isStructural(t.key) && !inner[t.key] }

type parser struct {
	scanner
	unit *Unit
	token
	// queue holds the tokens after the current one that have been looked at.
	queue []token
	// last is the end of the token before the current one.
	last             source.Pos
	depth, operators int
	sawENO           bool
	// open counts the enclosing statements that each closing keyword could belong to.
	open      map[string]int
	addresses map[string]bool
}

// skipped unwinds the parser to the nearest declaration or statement, and abandoned to the end of the file.
type (
	skipped   struct{}
	abandoned struct{}
)

// Parse adds the declarations of a file to the unit, and its tokens to the digest.
func Parse(set *source.Set, file *source.File, unit *Unit, digest hash.Hash) {
	defer func() {
		if cause := recover(); cause != nil && cause != (abandoned{}) {
			panic(cause)
		}
	}()
	p := &parser{scanner: scanner{set: set, file: file, text: file.Text, digest: digest}, unit: unit, open: map[string]int{}, addresses: map[string]bool{}}
	p.suspectOpenPLC(listName(file.Path) == "GENERATED_PLC")
	if p.advance(); p.kind == endOfFile && !set.Failed() {
		set.Warnf(file.Start, "this file declares nothing")
	}
	for p.kind != endOfFile {
		p.attempt(p.topLevel, p.skipToTopLevel)
	}
}

func (p *parser) here() source.Pos { return p.token.pos }

func (p *parser) advance() {
	p.last = p.end()
	if p.unit.Tokens++; p.unit.Tokens > MaxTokens {
		p.refuseSize("words, numbers and signs", MaxTokens)
	}
	if len(p.queue) == 0 {
		p.token = p.next()
		return
	}
	p.token = p.queue[0]
	p.queue = p.queue[:copy(p.queue, p.queue[1:])]
}

// refuseSize abandons this file, and with the counts as they are, all that follow.
func (p *parser) refuseSize(what string, limit int) {
	if !p.unit.TooLarge {
		p.set.Errorf(p.here(), "here the logic has more than %d %s, which is the limit; use arrays and loops, or a block for what repeats", limit, what)
	}
	p.unit.TooLarge, p.unit.Tokens = true, MaxTokens
	panic(abandoned{})
}

// countName is for each name that is declared.
func (p *parser) countName() {
	if p.unit.names++; p.unit.names > MaxNames {
		p.refuseSize("declared names", MaxNames)
	}
}

// noteAddress counts an address that a statement names, as it declares a variable.
func (p *parser) noteAddress() {
	if !p.addresses[p.key] {
		p.addresses[p.key] = true
		p.countName()
	}
}

// peek returns a token after the current one, counting from 1.
func (p *parser) peek(ahead int) token {
	for len(p.queue) < ahead {
		p.queue = append(p.queue, p.next())
	}
	return p.queue[ahead-1]
}

func (p *parser) accept(key string) bool {
	if p.key != key {
		return false
	}
	p.advance()
	return true
}

func (p *parser) expect(key string) {
	if !p.accept(key) {
		p.expected(key)
	}
}

func (p *parser) found() string {
	if p.kind == endOfFile {
		return "the end of the file"
	}
	return p.token.text
}

func (p *parser) expected(what string) {
	if ours := foreign[p.key]; ours != "" {
		p.fail("Structured Text has no %s; write %s", p.key, ours)
	}
	p.fail("expected %s, found %s", what, p.found())
}

func (p *parser) fail(format string, args ...any) {
	p.set.Errorf(p.here(), format, args...)
	panic(skipped{})
}

// attempt parses something; after an error it skips to where parsing can go on.
func (p *parser) attempt(parse, skip func()) {
	start, depth := p.here(), p.depth
	defer func() {
		if cause := recover(); cause == (skipped{}) {
			if p.depth = depth; p.here() == start && !isStructural(p.key) {
				p.advance()
			}
			skip()
		} else if cause != nil {
			panic(cause)
		}
	}()
	p.operators = 0
	parse()
}

// skipPast skips to after the key, unless a keyword comes first that gives the text its structure.
func (p *parser) skipPast(key string) {
	for p.kind != endOfFile && !p.accept(key) && !isStructural(p.key) {
		p.advance()
	}
}

// skipTo skips to the key, or to where a declaration at the top of the file starts or ends.
func (p *parser) skipTo(key string) {
	for p.kind != endOfFile && p.key != key && !boundaries[p.key] {
		p.advance()
	}
}

func (p *parser) skipStatement() { p.skipPast(";") }

func (p *parser) nest() {
	if p.depth++; p.depth > MaxNesting {
		p.set.Errorf(p.here(), "this is nested more than %d deep; split it up", MaxNesting)
		panic(abandoned{})
	}
}

func (p *parser) unnest() { p.depth-- }

// semicolon reports a missing one where it belongs, and goes on as if it were there if a new line starts.
func (p *parser) semicolon() {
	if p.accept(";") {
		return
	}
	if p.kind != endOfFile && !isStructural(p.key) && !p.startsLine() {
		p.expected(";")
	}
	p.set.Errorf(p.last, "expected ; before %s", p.found())
}

func (p *parser) startsLine() bool {
	return strings.Contains(p.file.Text[p.last-p.file.Start:max(p.last, p.here())-p.file.Start], "\n")
}

// close expects the keyword that ends what began at start.
func (p *parser) close(key string, start source.Pos) {
	if !p.accept(key) {
		p.set.Errorf(p.here(), "expected %s for the %s of %s, found %s",
			key, strings.TrimPrefix(key, "END_"), p.set.Place(start, p.here()), p.found())
	}
}

func (p *parser) span(from source.Pos) Span { return Span{from, p.last} }

func (p *parser) word() *Name {
	name := &Name{Span{p.here(), p.end()}, p.token.text, p.key}
	p.advance()
	return name
}

func (p *parser) name() *Name {
	if p.kind == word && !p.isName() {
		p.fail("expected a name, found the keyword %s", p.key)
	} else if p.kind != word {
		p.expected("a name")
	}
	return p.word()
}

func suggestKeyword(text string, sets ...map[string]bool) string {
	all := map[string]bool{}
	for _, set := range sets {
		maps.Copy(all, set)
	}
	return diag.Suggest(text, maps.Keys(all))
}
