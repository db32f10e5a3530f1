package logic

import (
	"cmp"
	"iter"
	"slices"
	"strings"
	"sync"

	"github.com/fplc-runtime/fplc/internal/kernel/vm"
	"github.com/fplc-runtime/fplc/internal/logic/check"
	"github.com/fplc-runtime/fplc/internal/logic/diagram"
	"github.com/fplc-runtime/fplc/internal/logic/doubt"
	"github.com/fplc-runtime/fplc/internal/logic/flow"
	"github.com/fplc-runtime/fplc/internal/logic/gen"
	"github.com/fplc-runtime/fplc/internal/logic/ir"
	"github.com/fplc-runtime/fplc/internal/logic/native"
	"github.com/fplc-runtime/fplc/internal/logic/source"
	"github.com/fplc-runtime/fplc/internal/text/diag"
)

// MaxSourceSize bounds all the sources of a compilation together, in octets.
const MaxSourceSize = 64 << 20

// Program is compiled logic. It does not change, so any goroutine may use it.
type Program struct {
	set       *source.Set
	unit      *ir.Unit
	code      *vm.Code
	usage     *flow.Usage
	reserved  int
	digest    []byte
	roots     []*Symbol
	rootNamed map[string]*Symbol
	openPLC   []string
	order     Order
	// These are made on first use.
	diagrams  func() []diagram.Body
	graph     func() *flow.Graph
	respelt   []string
	located   func() []*Symbol
	addresses func() map[string]*Symbol
}

// Compile returns the program and its warnings, or nil and all that is wrong.
func Compile(config Config) (*Program, diag.List) {
	p := &Program{set: &source.Set{}, reserved: config.Reserved}
	size := 0
	for _, s := range config.Sources {
		if size += len(s.Text); size > MaxSourceSize {
			return nil, diag.List{diag.Errorf(diag.Pos{File: s.Path}, "with this file the logic is larger than %d MiB, which is the limit", MaxSourceSize>>20)}
		}
	}
	l := load(p.set, config)
	if l.Errors() > 0 {
		return nil, l.problems()
	}
	externals := externalsOf(config.Externals)
	p.digest = l.digest.Sum(nil)
	p.unit = check.Check(p.set, l.tree, check.Environment{Blocks: l.config.Blocks, Yielding: config.Yielding, Externals: externals, Cycle: config.Cycle, Coverage: config.Coverage})
	p.respelt = slices.Compact(slices.Sorted(slices.Values(p.unit.Respelt)))
	l.tree = nil // it is as large as all that follows
	order, bounded := flow.Bound(p.set, p.unit)
	wellFormed := !p.set.Failed()
	if bounded && wellFormed {
		flow.Enforce(p.set, p.unit, order, size)
	}
	if wellFormed {
		options := gen.Options{Reserved: config.Reserved, Coverage: config.Coverage, Externals: externals}
		// Without connections there are no signals to lose.
		if config.DoubtAll || slices.ContainsFunc(config.Externals, hasSignals) {
			p.markBound(config.Bound)
			options.Doubts = doubt.Find(p.unit, order, config.DoubtAll)
		}
		p.code = gen.Generate(p.set, p.unit, order, options)
	}
	if p.code != nil {
		p.usage = flow.Survey(p.set, p.unit, order, p.code.Image, config.Cycle)
		p.warnUnwritten(config.Externals)
	}
	if p.set.Failed() {
		return nil, l.problems()
	}
	native.Attach(p.code)
	p.index()
	if p.finishDrawings(l); l.Errors() > 0 {
		return nil, l.problems()
	}
	return p, l.problems()
}

func hasSignals(e External) bool {
	return slices.ContainsFunc(e.Members, func(m Member) bool { return m.Type.Signal })
}

// markBound leaves a name that it cannot find to the caller, who resolves them all again.
func (p *Program) markBound(names []string) {
	if len(names) == 0 {
		return
	}
	p.index()
	for _, name := range names {
		s := p.LocatedAt(strings.TrimSpace(name))
		if s == nil {
			s, _ = p.Lookup(name)
		}
		if s != nil {
			s.v.Bound = true
		}
	}
}

func externalsOf(externals []External) []*ir.Var {
	vars := make([]*ir.Var, len(externals))
	for i, external := range externals {
		members := &ir.Members{ByKey: make(map[string]*ir.Var, len(external.Members))}
		for _, m := range external.Members {
			v := &ir.Var{Name: m.Name, Type: &ir.Type{Data: m.Type}, Offset: m.Offset, ReadOnly: !m.Writable, Drives: m.Output, Flowing: m.Flowing}
			if m.Doubt != 0 {
				v.Doubt = m.Doubt + 1
			}
			members.Fields, members.ByKey[strings.ToUpper(m.Name)] = append(members.Fields, v), v
		}
		vars[i] = &ir.Var{Name: external.Name, Type: &ir.Type{Class: ir.External, Name: external.TypeName, Members: members, Content: ir.HoldsInstance}}
	}
	return vars
}

func (p *Program) index() {
	p.roots, p.rootNamed = nil, map[string]*Symbol{}
	for _, v := range p.unit.Roots {
		root := (&Symbol{set: p.set}).member(v)
		p.roots, p.rootNamed[strings.ToUpper(v.Name)] = append(p.roots, root), root
	}
	p.graph = sync.OnceValue(func() *flow.Graph { return flow.NewGraph(p.unit, p.Size()) })
	p.located = sync.OnceValue(func() []*Symbol {
		return p.find(func(s *Symbol) bool { return s.Location != "" }, func(s *Symbol) bool { return s.t.Holds(ir.HoldsLocated) })
	})
	p.addresses = sync.OnceValue(func() map[string]*Symbol {
		addresses := map[string]*Symbol{}
		for _, s := range slices.Backward(p.located()) {
			addresses[check.NormalAddress(s.Location)] = s
		}
		for _, s := range slices.Backward(p.located()) {
			addresses[s.Location] = s
		}
		return addresses
	})
}

// Size returns the octets of memory that a machine has.
func (p *Program) Size() int { return len(p.code.Image) }

// Canonical returns a digest of the sources that ignores comments, layout and letter case.
func (p *Program) Canonical() []byte { return p.digest }

// Respelt returns the addresses that the logic spells in several ways.
func (p *Program) Respelt() []string { return p.respelt }

// PowerOn compares the logic's start with that in the first release, or is nil if it cannot. It needs what ForgetUpstream frees.
func (p *Program) PowerOn(around flow.Surroundings) *flow.PowerOn {
	return flow.NewPowerOn(p.unit, p.code.Image, p.usage, around)
}

// Written reports whether the logic may write the value at an offset.
func (p *Program) Written(offset int) bool { return p.usage.Written(offset) }

// Wires returns the places to which the logic copies the outputs of native blocks.
func (p *Program) Wires() []flow.Wire { return p.usage.Wires }

// Gates returns the assignments between fixed places that make one safe BOOL FALSE whenever another is.
func (p *Program) Gates() []flow.Gate { return p.usage.Gates }

// Upstream yields the offsets of the values that the one at offset depends on, nearest first.
func (p *Program) Upstream(offset int) iter.Seq[int] { return p.Through(offset, nil) }

// Through is Upstream with the further ways that outside knows.
func (p *Program) Through(offset int, outside flow.Outside) iter.Seq[int] {
	return p.graph().Upstream(offset, outside)
}

// Between returns what lies on the ways from some values to another.
func (p *Program) Between(from []int, to int, outside flow.Outside) flow.Way {
	return p.graph().Between(from, to, outside)
}

// ForgetUpstream frees the statements and the graph that only Upstream needs, which must not be called again.
func (p *Program) ForgetUpstream() {
	p.graph = nil
	for _, pou := range p.unit.POUs {
		pou.Body = nil
	}
}

// TaskAt returns the place in the schedule of the slow program instance that holds an
// offset, and in every how many scans it runs. That is 0 if there is none.
func (p *Program) TaskAt(offset int) (place int, every uint64) {
	for i, s := range p.unit.Schedule {
		if v := ir.Root(s.Call.Instance).Var; s.Every > 1 && offset >= v.Offset && offset < v.Offset+v.Type.Size {
			return i, s.Every
		}
	}
	return 0, 0
}

// Conversions returns each explicit conversion from a plain to a safe type, in the order of the text.
func (p *Program) Conversions() (list []Conversion) {
	trusts := slices.SortedFunc(slices.Values(p.unit.Trusts), func(a, b *ir.Trust) int { return cmp.Compare(a.From, b.From) })
	for _, t := range trusts {
		list = append(list, Conversion{p.set.Position(t.From), p.set.Text(t.From, t.To)})
	}
	return slices.Compact(list)
}

// Branches returns the ways through all IF and CASE statements, in the order of [Machine.Taken].
func (p *Program) Branches() []Branch {
	list := make([]Branch, len(p.unit.Branches))
	for i, branch := range p.unit.Branches {
		list[i] = Branch{p.set.Position(branch.Pos), p.labelOf(branch)}
	}
	return list
}

// Code returns all that it takes to run the program.
func (p *Program) Code() *vm.Code { return p.code }

// NewMachine returns a machine that needs a Reset before it runs.
func (p *Program) NewMachine() *vm.Machine { return vm.New(p.code) }
