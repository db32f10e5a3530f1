// Package drawn turns ladder and FBD bodies into Structured Text, so that one checker judges
// all logic. Each wire becomes a variable. Packages tc6 and openplc read the files.
package drawn

import (
	"fmt"
	"regexp"
	"strings"

	"github.com/fplc-runtime/fplc/internal/logic/diagram"
	"github.com/fplc-runtime/fplc/internal/logic/source"
	"github.com/fplc-runtime/fplc/internal/text/diag"
)

// The limits hold for all the files of a compilation together, except the last two.
const (
	MaxElements = 100_000
	// MaxConnections counts pins and wires.
	MaxConnections = 500_000
	// MaxText bounds the Structured Text that is made, in octets.
	MaxText = 32 << 20
	// MaxNetwork bounds the elements of one network, and MaxJumps the jumps of one body.
	MaxNetwork = 5_000
	MaxJumps   = 256
)

// File is what a reader makes of a file.
type File struct {
	// OpenPLC says that the file is from OpenPLC or Beremiz, and means what it means there.
	OpenPLC bool
	Parts   []*Part
}

// Part is one declaration at the top of a file.
type Part struct {
	// Text is all of it, or what comes before and after the Body.
	Text, End source.Draft
	Body      *Body
	// List is the name of a list of globals.
	List string
}

// Body is the drawing of one POU.
type Body struct {
	POU    string
	Ladder bool
	// Sequential says that the editor has one order only, that of the Elements.
	Sequential bool
	Elements   []*Element
	// Titles are by Element.Group.
	Titles map[int64]string
}

// Label is the kind of what a jump leads to.
const Label diagram.Kind = "label"

// Element is one symbol. The Inputs and Outputs of its diagram.Element are not used.
type Element struct {
	diagram.Element
	In  []*Input
	Out []*Output
	// Group, unless it is 0, is the network that the file puts it into.
	Group int64
	// Number is the place in the order of execution that the user gave it, or 0.
	Number int64
	// Positional says that the names of a function's inputs are the editor's, and only their order counts.
	Positional bool
	// Executes marks a box of Structured Text, whose Code starts at CodeAt.
	Executes bool
	CodeAt   diag.Pos
	// Tied are the outputs that are written as a part of a block's call.
	Tied []*Element

	index   int
	network *network
	// consumed says that a wire leads from it to something other than a rail.
	consumed bool
	spot     *source.Spot
	// connector is a continuation's.
	connector *Element
}

// Input is a pin with the wires that end there.
type Input struct {
	diagram.Pin
	Links []Link
	// Lost says that the file has a further wire here, from something that does not exist.
	Lost bool
}

// Output is a pin where wires start.
type Output struct {
	diagram.Pin
	wire, loop *wire
}

// Link is a wire from an element's output.
type Link struct {
	From  *Element
	Pin   int
	Route []diagram.Point
}

// Session holds the problems and the counts of one compilation.
type Session struct {
	Problems diag.List
	// TooLarge says that a limit was passed, so that work must stop.
	TooLarge bool

	elements, connections, text, comparisons int
	counts                                   [diag.Note + 1]int
}

func (s *Session) report(severity diag.Severity, at diag.Pos, format string, args ...any) {
	if s.counts[severity]++; s.counts[severity] <= source.MaxErrors {
		s.Problems = append(s.Problems, &diag.Diagnostic{Pos: at, Severity: severity, Message: fmt.Sprintf(format, args...)})
	}
}

// Errorf reports a problem that stops the compilation.
func (s *Session) Errorf(at diag.Pos, format string, args ...any) {
	s.report(diag.Error, at, format, args...)
}

// Warnf reports something doubtful.
func (s *Session) Warnf(at diag.Pos, format string, args ...any) {
	s.report(diag.Warning, at, format, args...)
}

// Adopt reports the problems of a text that was parsed on its own.
func (s *Session) Adopt(set *source.Set) {
	for _, problem := range set.Problems() {
		s.report(problem.Severity, problem.Pos, "%s", problem.Message)
	}
}

// Errors returns how many there have been.
func (s *Session) Errors() int { return s.counts[diag.Error] }

func (s *Session) within(count, limit int, at diag.Pos, what string) bool {
	if count > limit && !s.TooLarge {
		s.TooLarge = true
		s.Errorf(at, "here the drawn logic has more than %d %s, which is the limit; draw what repeats once, as a function block", limit, what)
	}
	return !s.TooLarge
}

// Count adds elements, and pins or wires. It reports whether work may go on.
func (s *Session) Count(at diag.Pos, elements, connections int) bool {
	s.elements, s.connections = s.elements+elements, s.connections+connections
	return s.within(s.elements, MaxElements, at, "elements and declarations of POUs and types") && s.within(s.connections, MaxConnections, at, "pins and wires")
}

var (
	identifier = regexp.MustCompile(`^[\pL_][\pL\pN_]*$`)
	comment    = regexp.MustCompile(`(?s)\(\*.*?\*\)`)
)

// Name adds a user's name to a draft. Anything else could change the meaning of the text around it.
func (s *Session) Name(d *source.Draft, spot *source.Spot, name string) {
	if !identifier.MatchString(name) {
		s.Errorf(spot.At, "%q is not a name; use letters, digits and _", source.Clip(name))
	}
	d.Quote(spot, name)
}

// Expression adds a user's expression to a draft, and makes sure that it ends where it should.
func (s *Session) Expression(d *source.Draft, spot *source.Spot, text string) {
	text = strings.TrimSpace(comment.ReplaceAllString(text, " "))
	switch {
	case strings.HasPrefix(text, "'") || strings.HasPrefix(text, `"`):
		text = "''" // which the parser refuses, with the reason
	case text == "" || text == "???":
		s.Errorf(spot.At, "a variable or a value is missing here")
	case strings.ContainsAny(text, ";{") || strings.Contains(text, "(*") || strings.Contains(text, "/*") || strings.Contains(text, "//"):
		s.Errorf(spot.At, "%q is not a single variable or value", source.Clip(text))
	}
	d.Quote(spot, text)
}

// describe names an element as its user would.
func (e *Element) describe() string {
	switch {
	case e.Kind == diagram.Block && e.Instance != "":
		return source.Clip(e.Text) + " " + source.Clip(e.Instance)
	case e.Kind == diagram.InOut:
		return "variable " + source.Clip(e.Text)
	case e.Kind == diagram.LeftRail || e.Kind == diagram.RightRail:
		return "rail"
	}
	return strings.TrimSpace(string(e.Kind) + " " + source.Clip(e.Text))
}

func (e *Element) isRail() bool { return e.Kind == diagram.LeftRail || e.Kind == diagram.RightRail }

// writes reports whether the element assigns a variable.
func (e *Element) writes() bool {
	return e.Kind == diagram.Coil || e.Kind == diagram.Output || e.Kind == diagram.InOut
}

// passes reports whether the element's output is made from its input, with no call.
func (e *Element) passes() bool {
	return e.Kind == diagram.Contact || e.Kind == diagram.Coil || e.Kind == diagram.Connector || e.Kind == diagram.Continuation
}

// sources calls visit for each element that feeds e.
func (e *Element) sources(visit func(*Element)) {
	if e.connector != nil {
		visit(e.connector)
	}
	for _, in := range e.In {
		for _, link := range in.Links {
			visit(link.From)
		}
	}
}

func (e *Element) isFed() (fed bool) {
	e.sources(func(*Element) { fed = true })
	return fed
}

// NewElement returns an element with the pins of its kind. A block's are left to the caller.
func NewElement(kind diagram.Kind, text string, at diag.Pos) *Element {
	e := &Element{Element: diagram.Element{Kind: kind, Text: text, Pos: at}}
	switch kind {
	case diagram.Contact, diagram.Coil, diagram.InOut:
		e.In, e.Out = []*Input{{}}, []*Output{{}}
	case diagram.LeftRail, diagram.Input, diagram.Continuation:
		e.Out = []*Output{{}}
	case diagram.RightRail, diagram.Output, diagram.Connector, diagram.Jump, diagram.Return:
		e.In = []*Input{{}}
	}
	return e
}
