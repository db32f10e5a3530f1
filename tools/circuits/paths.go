package main

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"golang.org/x/tools/go/ssa"

	"github.com/fplc-runtime/fplc/internal/evidence/prove/circuits"
)

type executor struct {
	terms
	program *ssa.Program
	pushed  map[term]*term
	globals map[*ssa.Global]*object
	// ranks orders each function's blocks so that only a loop leads backwards.
	ranks map[*ssa.BasicBlock]int
	// initialising lets what is not understood pass as unknown, as long as nothing is decided by it.
	initialising bool
	current      ssa.Instruction
}

func (x *executor) where() string {
	if x.current == nil {
		return "at the start"
	}
	return fmt.Sprintf("%s, in %s, at %s", x.program.Fset.Position(x.current.Pos()), x.current.Parent(), x.current)
}

// path is one way through a function, or several that have met.
type path struct {
	block *ssa.BasicBlock
	// turns counts the jumps backwards. Only paths with as many meet, so that counters stay constants.
	turns int
	// guard is the conditions that have held since the function began.
	guard  []*term
	values map[ssa.Value]value
	memory memory
}

// call returns a function's results and the memory after it, which is nil if it always panics.
func (x *executor) call(f closure, arguments []value, m memory) (value, memory) {
	const mostTurns = 1000
	x.rank(f.function)
	start := &path{block: f.function.Blocks[0], values: map[ssa.Value]value{}, memory: m}
	for i, parameter := range f.function.Params {
		start.values[parameter] = arguments[i]
	}
	for i, variable := range f.function.FreeVars {
		start.values[variable] = f.bindings[i]
	}
	var returned []*path
	for pending := []*path{start}; len(pending) > 0; {
		order := func(a, b *path) int { return cmp.Or(a.turns-b.turns, x.ranks[a.block]-x.ranks[b.block]) }
		slices.SortStableFunc(pending, order)
		met := 1
		for met < len(pending) && order(pending[0], pending[met]) == 0 {
			met++
		}
		p := x.join(slices.Clone(pending[:met]))
		if p.turns > mostTurns {
			panic("a loop has no bound")
		}
		next, returns := x.runBlock(p)
		if pending = append(pending[met:], next...); returns {
			returned = append(returned, p)
		}
	}
	if returned == nil {
		return nil, nil
	}
	end := x.join(returned)
	return end.values[nil], end.memory
}

func (x *executor) rank(f *ssa.Function) {
	next := len(f.Blocks)
	var visit func(*ssa.BasicBlock)
	visit = func(b *ssa.BasicBlock) {
		if _, seen := x.ranks[b]; !seen {
			x.ranks[b] = 0
			for _, successor := range slices.Backward(b.Succs) {
				visit(successor)
			}
			x.ranks[b], next = next, next-1
		}
	}
	visit(f.Blocks[0])
}

// join merges paths, first those that parted last.
func (x *executor) join(paths []*path) *path {
	for len(paths) > 1 {
		first, second, longest := 0, 1, -1
		for i, a := range paths {
			for j, b := range paths[:i] {
				shared := 0
				for shared < min(len(a.guard), len(b.guard)) && a.guard[shared] == b.guard[shared] {
					shared++
				}
				if shared > longest {
					first, second, longest = j, i, shared
				}
			}
		}
		a, b := paths[first], paths[second]
		condition := x.all(a.guard[longest:])
		for name, v := range a.values {
			if other, ok := b.values[name]; ok {
				a.values[name] = x.merge(condition, v, other)
			} else {
				delete(a.values, name)
			}
		}
		a.memory = x.mergeMemories(condition, a.memory, b.memory)
		either := x.or(condition, x.all(b.guard[longest:]))
		if a.guard = slices.Clip(a.guard[:longest]); !either.is(1) {
			a.guard = append(a.guard, either)
		}
		paths = slices.Delete(paths, second, second+1)
	}
	return paths[0]
}

// runBlock returns the paths that go on. One that returns has its results as the value of nil.
func (x *executor) runBlock(p *path) (next []*path, returns bool) {
	for _, instruction := range p.block.Instrs {
		switch x.current = instruction; in := instruction.(type) {
		case *ssa.Phi, *ssa.DebugRef, *ssa.Panic:
		case *ssa.Jump:
			return []*path{x.enter(p, 0)}, false
		case *ssa.If:
			return x.branch(p, x.term(p, in.Cond)), false
		case *ssa.Return:
			p.values = map[ssa.Value]value{nil: slices.Concat(x.operands(p, in.Results)...)}
			return nil, true
		case *ssa.Store:
			x.store(p.memory, x.reference(p, in.Addr), x.operand(p, in.Val))
		case *ssa.Call:
			if p.values[in] = x.invoke(p, in); p.memory == nil {
				return nil, false
			}
		case ssa.Value:
			p.values[in] = x.evaluate(p, in)
		default:
			x.unknown(0)
		}
	}
	return nil, false
}

func (x *executor) branch(p *path, condition *term) []*path {
	switch {
	case condition.is(1) || slices.Contains(p.guard, condition):
		return []*path{x.enter(p, 0)}
	case condition.is(0) || slices.Contains(p.guard, x.not(condition)):
		return []*path{x.enter(p, 1)}
	}
	other := &path{p.block, p.turns, append(slices.Clone(p.guard), x.not(condition)), maps.Clone(p.values), maps.Clone(p.memory)}
	p.guard = append(p.guard, condition)
	return []*path{x.enter(p, 0), x.enter(other, 1)}
}

func (x *executor) enter(p *path, successor int) *path {
	to, arriving := p.block.Succs[successor], map[ssa.Value]value{}
	for _, instruction := range to.Instrs {
		if phi, ok := instruction.(*ssa.Phi); ok {
			arriving[phi] = x.operand(p, phi.Edges[slices.Index(to.Preds, p.block)])
		}
	}
	if maps.Copy(p.values, arriving); x.ranks[to] <= x.ranks[p.block] {
		p.turns++
	}
	p.block = to
	return p
}

func (x *executor) invoke(p *path, in *ssa.Call) value {
	arguments, results := x.operands(p, in.Call.Args), in.Call.Signature().Results()
	if builtin, ok := in.Call.Value.(*ssa.Builtin); ok {
		return x.builtin(p, builtin.Name(), in, arguments)
	}
	f, _ := x.operand(p, in.Call.Value)[0].(*closure)
	switch {
	case f == nil || x.initialising && (f.function.Name() == "init" || declares(results.String())):
	case strings.HasSuffix(f.function.String(), "fblocks.Cycle).Report"):
		return nil
	case f.function.String() == "math/bits.OnesCount8":
		count := x.constant(0, 64)
		for i := range uint64(8) {
			bit := x.resize(x.apply(circuits.ShiftRight, 8, arguments[0][0].(*term), x.constant(i, 8), false), 1, false)
			count = x.apply(circuits.Add, 64, count, x.resize(bit, 64, false), false)
		}
		return value{count}
	case f.function.Blocks != nil:
		return x.callEach(p, *f, arguments)
	}
	return x.unknown(x.size(results))
}

// declares reports whether results of these types describe a block, which has no bearing on what it does.
func declares(results string) bool {
	return slices.ContainsFunc([]string{"Type", "Code", "Enum"}, func(name string) bool { return strings.Contains(results, "fblocks."+name) })
}

// callEach calls a method once for each row that its receiver may be, which keeps the row's contents constants.
func (x *executor) callEach(p *path, f closure, arguments []value) (result value) {
	var receiver reference
	if f.function.Signature.Recv() != nil && len(arguments[0]) == 1 {
		receiver, _ = arguments[0][0].(reference)
	}
	if len(receiver) < 2 {
		result, p.memory = x.call(f, arguments, p.memory)
		return result
	}
	var merged memory
	for _, t := range receiver {
		arguments[0] = value{reference{{x.truth(true), t.span}}}
		if v, after := x.call(f, arguments, maps.Clone(p.memory)); merged == nil {
			result, merged = v, after
		} else if after != nil {
			result, merged = x.merge(t.when, v, result), x.mergeMemories(t.when, after, merged)
		}
	}
	p.memory = merged
	return result
}

func (x *executor) unknown(size int) value {
	if !x.initialising {
		panic("this cannot be made a circuit")
	}
	return make(value, size)
}
