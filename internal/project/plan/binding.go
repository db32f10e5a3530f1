package plan

import (
	"strings"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/kernel/connections"
	"github.com/fplc-runtime/fplc/internal/text/diag"
	"github.com/fplc-runtime/fplc/internal/text/yamlfile"
	"github.com/fplc-runtime/fplc/supervise"
)

// Binding ties a variable of the logic to a connection's signal.
type Binding struct{ Variable, Signal Variable }

// Bindings returns the project's bindings.
func (b *Build) Bindings() []Binding { return b.bindings }

// boundToInputs returns the variables that may be bound to an input, before the logic is compiled.
func (b *Build) boundToInputs() (variables []string) {
	for _, entry := range b.Project.Bindings {
		connection, signal, err := b.FindConnection(entry.Value.Text())
		if err == nil && signal != connections.Whole && (Signal{&b.Connections[connection], signal}).IsInput() {
			variables = append(variables, entry.Key.Text())
		}
	}
	return variables
}

func (b *Build) readBindings() (warnings diag.List) {
	// Each place takes its value from one source.
	sources := map[int]string{}
	for _, entry := range b.Project.Bindings {
		variable, okVariable := yamlfile.Read(entry.Key, b.Resolve)
		signal, okSignal := yamlfile.Read(entry.Value, b.Resolve)
		binding := Binding{variable, signal}
		if !okVariable || !okSignal || !b.checkBinding(entry, binding) {
			continue
		}
		from, to := binding.ends()
		if other, taken := sources[to.Offset]; taken {
			entry.Key.Errorf("%s is written twice: it is also bound to %s", to.Path, other)
		}
		sources[to.Offset] = from.Path
		b.bindings = append(b.bindings, binding)
	}
	if len(b.Connections) == 0 {
		return nil
	}
	bound := map[int]bool{}
	for _, binding := range b.bindings {
		bound[binding.Variable.Offset] = true
	}
	for _, symbol := range b.Program.Located() {
		if !bound[symbol.Offset] && !b.writable[symbol.Offset] && !strings.HasPrefix(symbol.Location, "%M") {
			bound[symbol.Offset] = true
			warnings = append(warnings, &diag.Diagnostic{Pos: symbol.Pos, Severity: diag.Warning,
				Message: symbol.Name + " AT " + symbol.Location + " is bound to no signal; add it under bind: in the project file"})
		}
	}
	return warnings
}

func (binding Binding) isInput() bool { return binding.Signal.Role == supervise.InputSignal }

func (binding Binding) ends() (from, to Variable) {
	if binding.isInput() {
		return binding.Signal, binding.Variable
	}
	return binding.Variable, binding.Signal
}

func (b *Build) checkBinding(entry yamlfile.Entry, binding Binding) bool {
	variable, signal := binding.Variable, binding.Signal
	from, to := binding.ends()
	switch {
	case variable.Symbol == nil || variable.Symbol.Constant && (binding.isInput() || variable.Symbol.Location == ""):
		entry.Key.Errorf(`%s is not a variable of the logic; write the variable first, as in "%%IX0.0": io.estop`, variable.Path)
	case variable.Symbol.Pin != nil && binding.isInput():
		entry.Key.Errorf("%s is a block's pin; pass the signal to it in the logic, where its safety is checked", variable.Path)
	case signal.Role != supervise.InputSignal && signal.Role != supervise.OutputSignal:
		entry.Value.Errorf("%s is not a signal of a connection", signal.Path)
	case binding.isInput() && strings.HasPrefix(variable.Symbol.Location, "%Q"):
		entry.Value.Errorf("%s is an input, but %s is an output", signal.Path, variable.Symbol.Location)
	case !binding.isInput() && strings.HasPrefix(variable.Symbol.Location, "%I"):
		entry.Value.Errorf("%s is an output, but %s is an input", signal.Path, variable.Symbol.Location)
	case !sameShape(variable.Type, signal.Type) || variable.Symbol.Subrange != nil:
		entry.Value.Errorf("%s is %s, which does not fit %s of type %s", signal.Path, signal.Type.Kind, variable.Path, variable.Symbol.TypeName)
	case to.Type.Safe && !from.Type.Safe:
		entry.Value.Errorf("%s is plain, so it cannot reach the safe %s; make it SAFE%s, or convert it in the logic", from.Path, to.Path, from.Type.Kind)
	case b.Program.Written(to.Offset) || b.writable[to.Offset]:
		entry.Key.Errorf("%s is written twice: by this binding, and by the logic or an operator", to.Path)
	default:
		return true
	}
	return false
}

// sameShape lets a WORD stand for an INT, as located variables often do.
func sameShape(a, b fblocks.DataType) bool {
	isBits := func(k fblocks.Kind) bool { return k >= fblocks.KindByte && k <= fblocks.KindLWord }
	isWhole := func(k fblocks.Kind) bool { return k >= fblocks.KindSInt && k <= fblocks.KindLWord }
	interchangeable := a.Kind.Size() == b.Kind.Size() && isWhole(a.Kind) && isWhole(b.Kind) && (isBits(a.Kind) || isBits(b.Kind))
	return a.Enum == nil && (a.Kind == b.Kind || interchangeable)
}

func (b *Build) readWritable() {
	b.writable = map[int]bool{}
	for _, node := range b.Project.Writable {
		switch v, ok := yamlfile.Read(node, b.Resolve); {
		case !ok:
		case v.Type.Safe:
			node.Errorf("%s is %s, and nothing outside the logic may write a safe value", v.Path, v.Type)
		case v.Symbol == nil || v.Symbol.Pin != nil || v.Symbol.Constant || v.Type.Signal:
			node.Errorf("%s is not a plain variable of the logic; declare one, and pass it on in the logic", v.Path)
		default:
			b.writable[v.Offset] = true
		}
	}
}
