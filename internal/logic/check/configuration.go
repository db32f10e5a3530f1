package check

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/logic/ir"
	"github.com/fplc-runtime/fplc/internal/logic/syntax"
)

type task struct {
	every    uint64
	priority int64
	// order is the task's place in the text, which decides between equal priorities.
	order int
}

// everyScan is the task of a program that names none. It runs after the others.
var everyScan = task{every: 1, priority: math.MaxInt64}

type instance struct {
	task
	v    *ir.Var
	call *syntax.Call
}

// declareInstances makes each program instance a global, so that other programs can read it.
func (c *checker) declareInstances(tree *syntax.Unit) (instances []instance) {
	if len(tree.Configurations) == 0 {
		for i, pou := range c.unit.POUs {
			if name := tree.POUs[i].Name; pou.Kind == ir.Program && c.types[name.Key].t == pou.Type {
				instances = c.addInstance(instances, &syntax.ProgramInstance{Name: name}, pou.Type, everyScan)
			}
		}
		return instances
	}
	c.configured = true
	for _, extra := range tree.Configurations[1:] {
		c.Errorf(extra.Name.From, "a project has one CONFIGURATION, and %s is already declared", tree.Configurations[0].Name.Text)
	}
	tasks, used := c.tasks(tree.Configurations[0].Tasks), map[*ir.Type]bool{}
	for _, d := range tree.Configurations[0].Programs {
		runs, known := everyScan, true
		if d.Task != nil {
			runs, known = tasks[d.Task.Key]
		}
		if !known {
			c.Errorf(d.Task.From, "there is no TASK %s", d.Task.Text)
		}
		n := c.types[d.Type.Key]
		if n != nil && n.t != nil && isCallable(n.t) && (n.t.POU == nil || n.t.POU.Kind != ir.Program) {
			c.Errorf(d.Type.From, "%s is not a PROGRAM, so no task can run it; call it from one", d.Type.Text)
			continue
		}
		// An editor exports a task with whichever POUs were selected.
		if n == nil && c.env.Cycle == 0 && c.Position(d.Type.From).Within != "" {
			c.Warnf(d.Type.From, "there is no PROGRAM %s here, so another file of the project must have it", d.Type.Text)
			continue
		}
		if n == nil || n.t == nil || n.t.POU == nil {
			c.Errorf(d.Type.From, "there is no PROGRAM %s%s", d.Type.Text, c.suggest(d.Type.Text, c.typeNames))
			continue
		}
		instances, used[n.t] = c.addInstance(instances, d, n.t, runs), true
	}
	for _, pou := range c.unit.POUs {
		if pou.Kind == ir.Program && !used[pou.Type] && !c.Failed() {
			c.Warnf(pou.Pos, "%s never runs, because the CONFIGURATION has no instance of it", pou.Type.Name)
		}
	}
	return instances
}

func (c *checker) addInstance(instances []instance, d *syntax.ProgramInstance, t *ir.Type, runs task) []instance {
	v := c.declareVar(&syntax.VarDecl{Section: "VAR_GLOBAL", Name: d.Name, Retain: d.Retain}, c.globals)
	if v == nil {
		return instances
	}
	delete(c.pending, v)
	v.Type = t
	c.unit.Roots, c.unit.Globals = append(c.unit.Roots, v), append(c.unit.Globals, v)
	return append(instances, instance{runs, v, &syntax.Call{Span: d.Name.Span, Callee: d.Name, Args: d.Args}})
}

func (c *checker) tasks(declarations []*syntax.Call) map[string]task {
	tasks := map[string]task{}
	for order, d := range declarations {
		name, t := d.Callee.(*syntax.Name), task{every: 1, order: order}
		if _, taken := tasks[name.Key]; taken {
			c.Errorf(name.From, "there is already a TASK %s", name.Text)
		}
		for _, arg := range d.Args {
			switch {
			case arg.Name == nil || arg.Value == nil:
				c.Errorf(name.From, "write a task as TASK %s(INTERVAL := T#20ms, PRIORITY := 1)", name.Text)
			case arg.Name.Key == "INTERVAL":
				t.every = c.scansPer(arg.Value)
			case arg.Name.Key == "PRIORITY":
				t.priority, _ = c.wholeConstant(arg.Value, "a priority")
			case arg.Name.Key == "SINGLE":
				c.Errorf(arg.Name.From, "event tasks are not supported; give the task an INTERVAL, and detect the edge with R_TRIG")
			default:
				c.Errorf(arg.Name.From, "a task has an INTERVAL and a PRIORITY, but no %s", arg.Name.Text)
			}
		}
		tasks[name.Key] = t
	}
	return tasks
}

func (c *checker) scansPer(x syntax.Expr) uint64 {
	value, ok := c.constant(x, c.plain(fblocks.KindTime), "an interval")
	interval, cycle := time.Duration(value), c.env.Cycle
	switch {
	case !ok || interval == 0:
	case interval < 0:
		c.Errorf(x.Extent().From, "an interval cannot be negative")
	case cycle == 0:
	case interval%cycle != 0:
		c.Errorf(x.Extent().From, "the interval %v is not a multiple of the project's cycle of %v; change one of them", interval, cycle)
	default:
		return uint64(interval / cycle)
	}
	return 1
}

func (c *checker) schedule(instances []instance) {
	slices.SortStableFunc(instances, func(a, b instance) int {
		return cmp.Or(cmp.Compare(a.priority, b.priority), cmp.Compare(a.order, b.order))
	})
	for _, i := range instances {
		ref := &ir.Ref{Node: node(i.call, i.v.Type), Var: i.v}
		c.unit.Schedule = append(c.unit.Schedule, ir.Scheduled{Every: i.every, Call: c.bind(i.call, i.call.Args, i.v.Type, ref)})
	}
	values := int64(0)
	for _, global := range c.unit.Globals {
		if values += global.Type.Values; values > MaxValues && !c.Failed() {
			c.bounded(&ir.Type{Values: values}, global.Pos)
		}
	}
}
