package plan

import (
	"fmt"
	"regexp"
	"strings"
	"sync"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/kernel/flatmem"
	"github.com/fplc-runtime/fplc/internal/logic"
	"github.com/fplc-runtime/fplc/internal/project"
	"github.com/fplc-runtime/fplc/internal/text/diag"
	"github.com/fplc-runtime/fplc/internal/text/yamlfile"
	"github.com/fplc-runtime/fplc/supervise"
)

const maxPropertyText = 16 << 10

// Property is a condition that the project claims to hold after every scan, or after some.
type Property struct {
	Name, Text, Description string
	Always                  bool
	// Program computes the condition at Result, in a memory of its own, from copies of the Operands.
	Program  *logic.Program
	Operands []Operand
	Result   int
}

// Operand is a variable of the project, and the place of its copy.
type Operand struct {
	Variable
	Copy int
}

var (
	propertyName = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`^[\pL\pN_][\pL\pN_-]{0,99}$`) }) // it takes milliseconds
	// A literal is matched whole, so that no part of it is taken for a path.
	literalOrPath = regexp.MustCompile(`\w+#[\w.#+-]*\w|\d[\w.]*|[%A-Za-z_]\w*(?:\.%?\w+|\[[-\d, ]+\])*`)
	operandName   = regexp.MustCompile(`(?i)operands\.v(\d+)`)
)

func (b *Build) readProperties() {
	for _, entry := range b.Project.Properties {
		fields := entry.Value.Fields("always", "possible", "description")
		always, possible := fields.Get("always"), fields.Get("possible")
		switch {
		case !propertyName().MatchString(entry.Name):
			entry.Key.Errorf("name a property with up to 100 letters, digits, _ and -")
		case always.Present() == possible.Present():
			fields.Refuse("give either always or possible, as in {always: NOT (main.heater AND main.door_open)}")
		default:
			p := &Property{Name: entry.Name, Description: fields.Get("description").Text(), Always: always.Present()}
			if _, ok := yamlfile.Read(always.Or(possible), func(text string) (bool, error) { return true, b.compileProperty(p, text) }); ok {
				b.Properties = append(b.Properties, p)
			}
		}
	}
}

// compileProperty leaves the expression to the compiler, with each path replaced: no program may read another's variables.
func (b *Build) compileProperty(p *Property, text string) (err error) {
	if p.Text = strings.Join(strings.Fields(text), " "); len(text) > maxPropertyText || strings.Contains(text, ";") {
		return fmt.Errorf("a property is one expression, with no semicolon, of up to %d characters", maxPropertyText)
	}
	var space flatmem.Space
	operands := logic.External{Name: "operands", TypeName: "OPERANDS"}
	expression := literalOrPath.ReplaceAllStringFunc(text, func(word string) string {
		v, rest, problem := b.resolveOperand(word)
		if problem != nil {
			err = problem
		}
		if v.Path == "" {
			return word
		}
		// Plain types keep a sum from faulting.
		v.Type.Safe = false
		member := logic.Member{Name: fmt.Sprint("v", len(p.Operands)), Type: v.Type, Offset: space.Cell(v.Type).Offset}
		p.Operands, operands.Members = append(p.Operands, Operand{v, member.Offset}), append(operands.Members, member)
		return "operands." + member.Name + rest
	})
	if err != nil {
		return err
	}
	program, problems := logic.Compile(logic.Config{
		Sources:   []logic.Source{{Text: "PROGRAM claim_ VAR_OUTPUT holds_ : BOOL; END_VAR holds_ := (" + expression + "\n); END_PROGRAM"}},
		Externals: []logic.External{operands}, Reserved: space.Size(),
	})
	for _, problem := range problems {
		if problem.Severity == diag.Error {
			return fmt.Errorf("%s", operandName.ReplaceAllStringFunc(strings.ReplaceAll(problem.Message, "holds_", "a property"), p.pathOf))
		}
	}
	result, err := program.Lookup("claim_.holds_")
	if err == nil {
		p.Program, p.Result = program, result.Offset
	}
	return err
}

func (p *Property) pathOf(operand string) string {
	for i, v := range p.Operands {
		if strings.EqualFold(operand, fmt.Sprint("operands.v", i)) {
			return v.Path
		}
	}
	return operand
}

// resolveOperand finds the variable that a word starts with. It finds none for a literal, a keyword or a function.
func (b *Build) resolveOperand(word string) (v Variable, rest string, err error) {
	if strings.Contains(word, "#") || word[0] >= '0' && word[0] <= '9' {
		return Variable{}, "", nil
	}
	v, err = b.Resolve(word)
	// A signal's member and a bit's number may follow.
	for end, left := len(word), 2; err != nil && left > 0 && strings.Contains(word[:end], "."); left-- {
		end = strings.LastIndex(word[:end], ".")
		if whole, wholeErr := b.Resolve(word[:end]); wholeErr == nil {
			v, rest, err = whole, word[end:], nil
		}
	}
	switch {
	case err != nil && !strings.ContainsAny(word, ".[%"):
		return Variable{}, "", nil
	case strings.HasPrefix(strings.ToLower(word), project.SimulatorName+".") && len(b.Connections) > 0:
		return Variable{}, "", fmt.Errorf("a property cannot speak of the simulated %s; name the signal that the logic has", word)
	}
	return v, rest, err
}

// Judge returns a function that says whether the condition holds in a controller's memory. One that faults does not.
func (p *Property) Judge() func(memory []byte) bool {
	machine := p.Program.NewMachine()
	return func(memory []byte) bool {
		machine.Reset()
		for _, v := range p.Operands {
			copy(machine.Memory()[v.Copy:][:v.Type.Size()], memory[v.Offset:])
		}
		return machine.Run(&fblocks.Cycle{}, 0) == nil && machine.Memory()[p.Result] != 0
	}
}

// FreeVariables returns those of the logic that get their values from outside, and from no signal: the writable ones, and each unbound %I.
func (b *Build) FreeVariables() (free []Variable) {
	taken := map[int]bool{}
	for _, binding := range b.bindings {
		taken[binding.Variable.Offset] = binding.Signal.Role == supervise.InputSignal
	}
	var add func(*logic.Symbol)
	add = func(s *logic.Symbol) {
		if s.Kind == logic.Scalar && !taken[s.Offset] {
			taken[s.Offset], free = true, append(free, b.variableOf(s))
		}
		for _, child := range s.Children() {
			add(child)
		}
	}
	for _, node := range b.Project.Writable {
		v, _ := b.Resolve(node.Text()) // Load has resolved it before
		add(v.Symbol)
	}
	for _, s := range b.Program.Located() {
		if strings.HasPrefix(s.Location, "%I") {
			add(s)
		}
	}
	return free
}

// Way returns the offsets of the values on the ways from some signals to an output.
func (b *Build) Way(from []Signal, output Signal) map[int]bool {
	offsets := make([]int, len(from))
	for i, signal := range from {
		offsets[i] = signal.Cell().Offset
	}
	return b.Program.Between(offsets, output.Cell().Offset, b.newFlow().outside).Offsets
}

// SkippedScans is how many scans a change of a function's inputs can wait on its way to an output.
func (b *Build) SkippedScans(f *Function, output Signal) uint64 {
	return b.newFlow().skippedScans(f.Inputs, output)
}

// SlowestInterval is that of the slowest task that a function's inputs and some buttons may wait for on their way to an output, in scans.
func (b *Build) SlowestInterval(f *Function, buttons []Variable, output Signal) uint64 {
	var from []int
	for _, input := range f.Inputs {
		from = append(from, input.Cell().Offset)
	}
	for _, v := range buttons {
		from = append(from, v.Offset)
	}
	skipped, slowest := b.Program.Between(from, output.Cell().Offset, b.newFlow().outside).SkippedScans, uint64(1)
	for _, entry := range b.Kernel.Code.Entries {
		// A task that skips more scans than the whole way does cannot be on it.
		if entry.Every <= skipped+1 {
			slowest = max(slowest, entry.Every)
		}
	}
	return slowest
}
