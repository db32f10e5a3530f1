// Package yamlfile reads the project's YAML files strictly, and collects every
// problem with its line and column.
package yamlfile

import (
	"errors"
	"io"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/fplc-runtime/fplc/internal/text/diag"
	"github.com/fplc-runtime/fplc/internal/text/textfile"
)

const (
	maxSize = 16 << 20
	// maxVisits bounds what aliases can multiply a file to.
	maxVisits   = 4_000_000
	maxProblems = 100
)

// File is a parsed file, and what is wrong with it so far.
type File struct {
	Path     string
	Root     Node
	Problems diag.List

	lines  []string
	visits int
}

// Load reads and parses a file. Its error is a *diag.Diagnostic.
func Load(path string) (*File, error) {
	text, err := textfile.Read(path, maxSize)
	if err != nil {
		return nil, err
	}
	return Parse(path, text)
}

// Parse parses text that was read from path.
func Parse(path, text string) (*File, error) {
	f := &File{Path: path, lines: strings.Split(text, "\n")}
	decoder := yaml.NewDecoder(strings.NewReader(text))
	var document, another yaml.Node
	if err := decoder.Decode(&document); errors.Is(err, io.EOF) {
		return nil, f.diagnostic(1, 1, "the file is empty")
	} else if err != nil {
		return nil, f.syntaxError(text, err)
	}
	if err := decoder.Decode(&another); err != nil && !errors.Is(err, io.EOF) {
		return nil, f.syntaxError(text, err)
	} else if err == nil && another.Content[0].Tag != nullTag {
		return nil, f.diagnostic(another.Line, another.Column, "a second YAML document starts here; remove the ---")
	}
	f.Root = f.node(document.Content[0])
	return f, nil
}

func (f *File) diagnostic(line, column int, message string) *diag.Diagnostic {
	d := &diag.Diagnostic{Pos: diag.Pos{File: f.Path, Line: line, Column: column}, Message: message}
	if line >= 1 && line <= len(f.lines) {
		d.Source = f.lines[line-1]
	}
	return d
}

// Add records a problem, up to a number beyond which nobody reads.
func (f *File) Add(d *diag.Diagnostic) {
	if len(f.Problems) < maxProblems || d.Severity == diag.Error && !f.Problems.HasErrors() {
		f.Problems = append(f.Problems, d)
	}
}

// Err returns the problems if any is an error.
func (f *File) Err() error {
	if f.Problems.HasErrors() {
		return f.Problems
	}
	return nil
}

func (f *File) node(n *yaml.Node) Node {
	f.visits++
	if f.visits == maxVisits {
		f.Add(f.diagnostic(n.Line, n.Column, "the file holds more than the limit of 4 million values, counting aliases"))
	}
	if f.visits >= maxVisits {
		return Node{}
	}
	if n.Kind == yaml.AliasNode {
		n = n.Alias
	}
	return Node{f, n}
}
