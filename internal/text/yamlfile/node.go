package yamlfile

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"go.yaml.in/yaml/v3"

	"github.com/fplc-runtime/fplc/internal/text/diag"
	"github.com/fplc-runtime/fplc/internal/text/literal"
)

const nullTag = "!!null"

// Node is a value in a file. The zero Node is an absent one: it reads as the
// zero of any type and reports nothing. A Node that is read as the wrong type
// records an error in its file, and also reads as zero.
type Node struct {
	file *File
	yaml *yaml.Node
}

// Present reports whether the value is in the file.
func (n Node) Present() bool { return n.yaml != nil }

// IsMap reports whether the value has keys.
func (n Node) IsMap() bool { return n.Present() && n.yaml.Kind == yaml.MappingNode }

// IsList reports whether the value is written as a list.
func (n Node) IsList() bool { return n.Present() && n.yaml.Kind == yaml.SequenceNode }

// Or returns n if it is present, and other if not.
func (n Node) Or(other Node) Node {
	if n.Present() {
		return n
	}
	return other
}

// Diagnostic returns an error at the value, without recording it.
func (n Node) Diagnostic(format string, args ...any) *diag.Diagnostic {
	if !n.Present() {
		return diag.Errorf(diag.Pos{}, format, args...)
	}
	return n.file.diagnostic(n.yaml.Line, n.yaml.Column, fmt.Sprintf(format, args...))
}

// Errorf records an error at the value.
func (n Node) Errorf(format string, args ...any) {
	if n.Present() {
		n.file.Add(n.Diagnostic(format, args...))
	}
}

// Warnf records a warning at the value.
func (n Node) Warnf(format string, args ...any) {
	if n.Present() {
		d := n.Diagnostic(format, args...)
		d.Severity = diag.Warning
		n.file.Add(d)
	}
}

func (n Node) isEmpty() bool { return !n.Present() || n.yaml.Tag == nullTag && n.yaml.Value == "" }

// IsBlank reports whether the value is left out, or is a list or a map with nothing in it.
func (n Node) IsBlank() bool {
	return n.isEmpty() || n.yaml.Kind != yaml.ScalarNode && len(n.yaml.Content) == 0
}

// Text reads a single value, which must not be empty.
func (n Node) Text() string {
	if !n.Present() {
		return ""
	}
	text := strings.TrimSpace(n.yaml.Value)
	if n.yaml.Kind != yaml.ScalarNode {
		n.Errorf("expected a single value here, not a list or keys")
	} else if text == "" {
		n.Errorf("a value is missing here")
	}
	return text
}

// Read reads a single value with parse, and reports whether that worked.
func Read[T any](n Node, parse func(string) (T, error)) (value T, ok bool) {
	text := n.Text()
	if text == "" {
		return value, false
	}
	parsed, err := parse(text)
	if err != nil {
		n.Errorf("%v", err)
		return value, false
	}
	return parsed, true
}

// Bool reads true or false.
func (n Node) Bool() bool {
	b, _ := Read(n, literal.ParseBool)
	return b
}

// Int reads a whole number from least to most.
func (n Node) Int(least, most int64) int64 {
	i, ok := Read(n, literal.ParseInteger)
	if ok && i.IsInt64() && i.Int64() >= least && i.Int64() <= most {
		return i.Int64()
	}
	if ok {
		n.Errorf("%s is not from %d to %d", i, least, most)
	}
	return 0
}

// Duration reads a time from least to most.
func (n Node) Duration(least, most time.Duration) time.Duration {
	d, ok := Read(n, literal.ParseDuration)
	if ok && (d < least || d > most) {
		n.Errorf("%v is not from %v to %v", d, least, most)
		return 0
	}
	return d
}

// Choice reads one of the choices, in any letter case.
func (n Node) Choice(choices ...string) string {
	choice, _ := Read(n, func(text string) (string, error) {
		if i := indexFold(choices, text); i >= 0 {
			return choices[i], nil
		}
		return "", fmt.Errorf("%q is not one of %s", text, strings.Join(choices, ", "))
	})
	return choice
}

func indexFold(names []string, name string) int {
	return slices.IndexFunc(names, func(s string) bool { return strings.EqualFold(s, name) })
}

// List reads a list. A single value counts as a list of one.
func (n Node) List() []Node {
	switch {
	case n.isEmpty():
		return nil
	case n.yaml.Kind == yaml.ScalarNode && n.yaml.Style == 0 && strings.Contains(n.yaml.Value, ", "):
		n.Errorf("put a list in brackets, as in [%s]", n.yaml.Value)
		return nil
	case n.yaml.Kind == yaml.ScalarNode:
		return []Node{n}
	case n.yaml.Kind != yaml.SequenceNode:
		n.Errorf("expected a list here: in [brackets], or with a - before each entry")
		return nil
	}
	var items []Node
	for _, content := range n.yaml.Content {
		item := n.file.node(content)
		if !item.Present() {
			break
		}
		items = append(items, item)
	}
	return items
}

// Entry is one key with its value.
type Entry struct {
	Name       string
	Key, Value Node
}

// Entries reads keys that the user chose, in the file's order. Those of a
// merge key (<<) come last, unless they are given again.
func (n Node) Entries() []Entry {
	const deepestMerge = 8
	return n.entries(deepestMerge)
}

func (n Node) entries(merges int) []Entry {
	if n.isEmpty() {
		return nil
	}
	if !n.IsMap() {
		n.Errorf("expected keys with values here, as in name: value")
		return nil
	}
	var entries, merged []Entry
	lines := map[string]int{}
	for pair := range slices.Chunk(n.yaml.Content, 2) {
		key, value := n.file.node(pair[0]), n.file.node(pair[1])
		if !value.Present() {
			break
		}
		name := key.Text()
		switch line, again := lines[strings.ToLower(name)]; {
		case key.yaml.Tag == "!!merge" && merges == 0:
			key.Errorf("merge keys are nested too deeply")
		case key.yaml.Tag == "!!merge":
			merged = append(merged, value.entries(merges-1)...)
		case value.isEmpty() && strings.ContainsAny(name, ":="):
			key.Errorf("%s has no value; write name: value, with a colon and then a space", name)
		case value.isEmpty() && key.yaml.Tag == "!!int" && n.yaml.Style == yaml.FlowStyle:
			key.Errorf("a comma ends a value here; write a fraction with a point, as in 1.5")
		case again:
			key.Errorf("%s is given twice; it is also in line %d", name, line)
		case name != "":
			lines[strings.ToLower(name)] = key.yaml.Line
			entries = append(entries, Entry{name, key, value})
		}
	}
	for _, entry := range merged {
		if _, given := lines[strings.ToLower(entry.Name)]; !given {
			lines[strings.ToLower(entry.Name)] = 0
			entries = append(entries, entry)
		}
	}
	return entries
}

// Fields are the values of a map whose keys the format fixes.
type Fields struct {
	node   Node
	known  []string
	values []Node
	// misspelt says that a missing key has probably been reported already.
	misspelt bool
}

// otherWords maps what other tools call a key to our name for it.
var otherWords = map[string]string{
	"wait": "run", "sleep": "run", "delay": "run", "assert": "expect", "check": "expect", "timeout": "within",
	"f_source_add": "source", "f_dest_add": "destination", "f_wd_time": "watchdog", "gsdml": "gsd",
}

// Fields reads a map whose keys must be among the known ones, in any letter case.
func (n Node) Fields(known ...string) Fields {
	f := Fields{node: n, known: known, values: make([]Node, len(known)), misspelt: !n.IsMap() && !n.isEmpty()}
	for _, entry := range n.Entries() {
		if i := indexFold(known, entry.Name); i >= 0 {
			f.values[i] = entry.Value
			continue
		}
		cure := diag.Suggest(entry.Name, slices.Values(known))
		if meant := otherWords[strings.ToLower(entry.Name)]; slices.Contains(known, meant) {
			cure = "; did you mean " + meant + "?"
		}
		f.misspelt = true
		if cure == "" {
			cure = "; check its spelling and indentation. The keys here are " + strings.Join(known, ", ")
		}
		entry.Key.Errorf("unknown key %s%s", entry.Name, cure)
	}
	return f
}

// Misspelt reports whether a key was unknown, so that more complaints would only follow from that.
func (f Fields) Misspelt() bool { return f.misspelt }

// Get returns the value of a known key, which may be absent.
func (f Fields) Get(key string) Node { return f.values[slices.Index(f.known, key)] }

// Need is Get, but an absent key is an error that shows the example.
func (f Fields) Need(key, example string) Node {
	value := f.Get(key)
	if !value.Present() {
		f.Refuse(fmt.Sprintf("%s is missing; add a line such as %s: %s", key, key, example))
	}
	return value
}

// Refuse records that something is missing, unless an unknown key already explains that.
func (f Fields) Refuse(message string) {
	if !f.misspelt {
		f.node.Errorf("%s", message)
	}
}
