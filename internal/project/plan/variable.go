package plan

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/fplc-runtime/fplc/internal/kernel/flatmem"
	"github.com/fplc-runtime/fplc/internal/logic"
	"github.com/fplc-runtime/fplc/internal/project"
	"github.com/fplc-runtime/fplc/internal/text/diag"
	"github.com/fplc-runtime/fplc/supervise"
)

// Variable is a value that has a path: a program's variable, a pin, a signal,
// or part of a simulated device. Its Point has no Object and no Upstream.
type Variable struct {
	supervise.Point
	Offset int
	// Symbol is nil unless the variable belongs to the logic.
	Symbol *logic.Symbol
	// doubt is where the doubt of a provided pin lies, or 0.
	doubt int
}

// Cell returns the variable's place in memory.
func (v Variable) Cell() flatmem.Cell { return flatmem.Cell{Offset: v.Offset, Type: v.Type} }

// Fits reports whether the variable can hold the value.
func (v Variable) Fits(value supervise.Value) bool {
	if v.Symbol != nil && v.Symbol.Subrange != nil && (value.Int() < v.Symbol.Subrange[0] || value.Int() > v.Symbol.Subrange[1]) {
		return false
	}
	return flatmem.Fits(v.Type, value)
}

// Resolve finds a variable by its path, or by its location, in any letter case.
func (b *Build) Resolve(path string) (Variable, error) {
	path = strings.TrimSpace(path)
	root, _, _ := strings.Cut(strings.ToLower(path), ".")
	if _, provided := b.groupAt[root]; provided {
		return b.resolveProvided(path)
	}
	symbol, err := b.lookup(path)
	if err != nil {
		return Variable{}, err
	}
	if symbol.Kind != logic.Scalar {
		return Variable{}, fmt.Errorf("%s is a whole %s; name one of its values", symbol.Path, symbol.TypeName)
	}
	return b.variableOf(symbol), nil
}

func (b *Build) lookup(path string) (*logic.Symbol, error) {
	if strings.HasPrefix(path, "%") {
		if symbol := b.Program.LocatedAt(path); symbol != nil {
			return symbol, nil
		}
		return nil, fmt.Errorf("no variable is declared AT %s", path)
	}
	symbol, err := b.Program.Lookup(path)
	if err != nil {
		if hint := b.suggestSignal("", path); hint != "" {
			return nil, fmt.Errorf("there is no %s%s", path, hint)
		}
	}
	if root, _, _ := strings.Cut(path, "."); err != nil && !strings.Contains(err.Error(), "did you mean") {
		if _, rootErr := b.Program.Lookup(root); rootErr != nil {
			return nil, fmt.Errorf("%w%s", err, diag.Suggest(root, maps.Keys(b.groupAt)))
		}
	}
	return symbol, err
}

func (b *Build) resolveProvided(path string) (Variable, error) {
	dot := strings.LastIndex(path, ".")
	if _, whole := b.groupAt[strings.ToLower(path)]; whole {
		return Variable{}, fmt.Errorf("%s has several values; name one of them", path)
	}
	index, ok := b.groupAt[strings.ToLower(path[:dot])]
	if !ok {
		return Variable{}, fmt.Errorf("there is no %s%s", path, diag.Suggest(path[:dot], maps.Keys(b.groupAt)))
	}
	var names []string
	for _, v := range b.groups[index].variables() {
		if strings.EqualFold(v.Name, path[dot+1:]) {
			return v, nil
		}
		names = append(names, v.Name)
	}
	hint := diag.Suggest(path[dot+1:], slices.Values(names))
	if hint == "" && strings.HasPrefix(b.groups[index].Path+".", project.SimulatorName+".") {
		hint = b.suggestSignal(project.SimulatorName+".", path[dot+1:])
	} else if hint == "" {
		hint = b.suggestSignal("", path[dot+1:])
	}
	return Variable{}, fmt.Errorf("%s has no %s%s", b.groups[index].Path, path[dot+1:], hint)
}

// FindConnection returns the index of the connection that path names, and the
// index of its signal if the path goes on to name one, or connections.Whole.
func (b *Build) FindConnection(path string) (connection, signal int, err error) {
	name, signalName, hasSignal := strings.Cut(strings.TrimSpace(path), ".")
	index, ok := b.groupAt[strings.ToLower(name)]
	if !ok || b.groups[index].Kind != supervise.Connection {
		names := make([]string, len(b.Connections))
		for i, c := range b.Connections {
			names[i] = c.Name
		}
		return 0, 0, fmt.Errorf("there is no connection %s%s", name, diag.Suggest(name, slices.Values(names)))
	}
	connection = b.groups[index].connection
	var names []string
	for i, s := range b.Connections[connection].AllSignals() {
		if strings.EqualFold(s.Name, signalName) {
			return connection, i, nil
		}
		names = append(names, s.Name)
	}
	if hasSignal {
		return 0, 0, fmt.Errorf("%s has no signal %s%s", name, signalName, diag.Suggest(signalName, slices.Values(names)))
	}
	return connection, -1, nil
}

var sectionRoles = map[logic.Section]supervise.Role{
	logic.Input: supervise.Input, logic.Output: supervise.Output, logic.InOut: supervise.Output, logic.Parameter: supervise.Parameter,
}

func (b *Build) variableOf(s *logic.Symbol) Variable {
	v := Variable{
		Point:  supervise.Point{Path: s.Path, Name: s.Name, Type: s.Type, Role: sectionRoles[s.Section], Retain: s.Retain},
		Offset: s.Offset,
		Symbol: s,
	}
	if s.Pin != nil {
		v.Doc, v.Codes, v.Retain = s.Pin.Doc, s.Pin.Codes, s.Retain || s.Pin.Retain
	} else if s.Location != "" {
		v.Doc = "AT " + s.Location
	}
	v.Access = b.accessOf(v)
	return v
}

// accessOf does not offer a parameter that the logic writes, since a change would not last one scan.
func (b *Build) accessOf(v Variable) supervise.Access {
	switch {
	case b.Program == nil:
	case b.writable[v.Offset]:
		return supervise.Writable
	case v.Role == supervise.Parameter && !b.Program.Written(v.Offset):
		return supervise.WritableUnlocked
	}
	return supervise.ReadOnly
}

// suggestSignal answers a signal's name that lacks its connection's. The prefix is "" or "sim.".
func (b *Build) suggestSignal(prefix, name string) string {
	for _, c := range b.Connections {
		for _, signal := range c.AllSignals() {
			if strings.EqualFold(signal.Name, name) {
				return "; did you mean " + prefix + c.Name + "." + signal.Name + "?"
			}
		}
	}
	return ""
}
