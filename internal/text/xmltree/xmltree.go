// Package xmltree reads an XML document into a tree that remembers where each
// element stands. It ignores namespaces, and never expands a document's own entities.
package xmltree

import (
	"bytes"
	"encoding/xml"
	"errors"
	"io"
	"iter"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/fplc-runtime/fplc/internal/text/diag"
)

// The limits on a document.
const (
	MaxDepth    = 64
	MaxElements = 2_000_000
)

// Element is one element. Its methods accept a nil element, which stands for one that is absent.
type Element struct {
	Name         string
	Line, Column int
	// Mixed says that there is text beside the children, which Text leaves out.
	Mixed                bool
	textLine, textColumn int32
	attributes           []xml.Attr
	text                 []byte
	children             []*Element
}

// Lookup returns an attribute without the space around it, and whether it is there.
func (e *Element) Lookup(name string) (string, bool) {
	if e != nil {
		for _, a := range e.attributes {
			if a.Name.Local == name {
				return strings.TrimSpace(a.Value), true
			}
		}
	}
	return "", false
}

// Attr returns an attribute, or nothing.
func (e *Element) Attr(name string) string {
	value, _ := e.Lookup(name)
	return value
}

// Attrs yields each attribute's name and value.
func (e *Element) Attrs() iter.Seq2[string, string] {
	return func(yield func(string, string) bool) {
		for _, a := range e.attributes {
			if !yield(a.Name.Local, strings.TrimSpace(a.Value)) {
				return
			}
		}
	}
}

// Text returns the element's own text without the space around it.
func (e *Element) Text() string {
	if e == nil {
		return ""
	}
	return strings.TrimSpace(string(e.text))
}

// TextStart returns the line and the column of what Text returns, unless that is empty.
func (e *Element) TextStart() (line, column int) { return int(e.textLine), int(e.textColumn) }

// Declares reports whether the element declares a namespace, with a prefix or without.
func (e *Element) Declares(namespace string) bool {
	return slices.ContainsFunc(e.attributes, func(a xml.Attr) bool {
		return (a.Name.Local == "xmlns" || a.Name.Space == "xmlns") && a.Value == namespace
	})
}

// Children returns the elements directly within.
func (e *Element) Children() []*Element {
	if e == nil {
		return nil
	}
	return e.children
}

// Find follows a path of names, taking the first match at each step.
func (e *Element) Find(path ...string) *Element {
	for _, name := range path {
		i := slices.IndexFunc(e.Children(), func(c *Element) bool { return c.Name == name })
		if i < 0 {
			return nil
		}
		e = e.children[i]
	}
	return e
}

// All returns every element at the end of a path of names.
func (e *Element) All(path ...string) []*Element {
	if len(path) == 0 {
		return []*Element{e}
	}
	var found []*Element
	for _, child := range e.Children() {
		if child.Name == path[0] {
			found = append(found, child.All(path[1:]...)...)
		}
	}
	return found
}

// Parse returns the root of a document that is already in UTF-8, whatever it
// declares. Its error is a *diag.Diagnostic.
func Parse(file, text string) (*Element, error) {
	p := parser{text: text, at: diag.Pos{File: file, Line: 1, Column: 1}, open: []*Element{{}}}
	decoder := xml.NewDecoder(strings.NewReader(text))
	decoder.CharsetReader = func(_ string, r io.Reader) (io.Reader, error) { return r, nil }
	for {
		p.advance(int(decoder.InputOffset()))
		token, err := decoder.RawToken()
		if errors.Is(err, io.EOF) {
			return p.finish()
		}
		if err != nil {
			p.advance(int(decoder.InputOffset()))
			if syntax, ok := errors.AsType[*xml.SyntaxError](err); ok {
				return nil, p.malformed(strings.Replace(syntax.Msg, "unexpected EOF", "the file is cut short", 1))
			}
			return nil, p.malformed(err.Error())
		}
		if err := p.take(token); err != nil {
			return nil, err
		}
	}
}

type parser struct {
	text   string
	offset int
	at     diag.Pos
	// open starts with the document itself.
	open     []*Element
	elements int
}

func (p *parser) advance(to int) {
	passed := p.text[p.offset:to]
	if last := strings.LastIndexByte(passed, '\n'); last >= 0 {
		p.at.Line += strings.Count(passed, "\n")
		p.at.Column, passed = 1, passed[last+1:]
	}
	p.at.Column += utf8.RuneCountInString(passed)
	p.offset = to
}

func (p *parser) malformed(cause string) error {
	return diag.Errorf(p.at, "the XML is not well formed: %s", cause)
}

func (p *parser) take(token xml.Token) error {
	parent := p.open[len(p.open)-1]
	switch t := token.(type) {
	case xml.StartElement:
		return p.start(parent, t)
	case xml.EndElement:
		if len(p.open) == 1 {
			return p.malformed("</" + t.Name.Local + "> closes nothing")
		}
		if t.Name.Local != parent.Name {
			return diag.Errorf(p.at, "the XML is not well formed: </%s> closes the <%s> of line %d", t.Name.Local, parent.Name, parent.Line)
		}
		p.open = p.open[:len(p.open)-1]
	case xml.CharData:
		p.addText(parent, t)
	}
	return nil
}

func (p *parser) addText(e *Element, text []byte) {
	if e.textLine == 0 && len(bytes.TrimSpace(text)) > 0 {
		rest := strings.TrimLeftFunc(strings.TrimPrefix(p.text[p.offset:], "<![CDATA["), unicode.IsSpace)
		p.advance(len(p.text) - len(rest))
		e.textLine, e.textColumn = int32(p.at.Line), int32(p.at.Column)
	}
	if e.Mixed = e.textLine > 0 && len(e.children) > 0; len(e.children) == 0 {
		e.text = append(e.text, text...)
	}
}

func (p *parser) start(parent *Element, t xml.StartElement) error {
	p.elements++
	switch {
	case len(p.open) > MaxDepth:
		return diag.Errorf(p.at, "elements are nested deeper than the limit of %d", MaxDepth)
	case p.elements > MaxElements:
		return diag.Errorf(p.at, "the file has more than the limit of %d elements", MaxElements)
	case len(p.open) == 1 && len(parent.children) > 0:
		return p.malformed("<" + t.Name.Local + "> follows the end of the document")
	}
	// Another tool might take the other of two equal attributes.
	slices.SortFunc(t.Attr, func(a, b xml.Attr) int {
		return 2*strings.Compare(a.Name.Local, b.Name.Local) + strings.Compare(a.Name.Space, b.Name.Space)
	})
	for i := 1; i < len(t.Attr); i++ {
		if t.Attr[i].Name == t.Attr[i-1].Name {
			return p.malformed("the attribute " + t.Attr[i].Name.Local + " is given twice")
		}
	}
	e := &Element{Name: t.Name.Local, Line: p.at.Line, Column: p.at.Column, attributes: t.Attr}
	parent.children, parent.text, parent.Mixed = append(parent.children, e), nil, parent.textLine > 0
	p.open = append(p.open, e)
	return nil
}

func (p *parser) finish() (*Element, error) {
	last := p.open[len(p.open)-1]
	if len(p.open) > 1 {
		return nil, diag.Errorf(p.at, "the file is cut short: the <%s> of line %d is never closed", last.Name, last.Line)
	}
	if len(last.children) == 0 {
		return nil, p.malformed("there is no element")
	}
	return last.children[0], nil
}
