package scenario

import (
	"bufio"
	"fmt"
	"io"
	"strconv"
	"strings"
	"time"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/engine"
	"github.com/fplc-runtime/fplc/internal/kernel/flatmem"
	"github.com/fplc-runtime/fplc/internal/project/plan"
	"github.com/fplc-runtime/fplc/supervise"
)

// Trace is an Observer that writes one scenario as a value change dump (IEEE 1364),
// for a waveform viewer. A signal gets a second wire, NAME_good; TIME is in seconds.
type Trace struct {
	out     *bufio.Writer
	wires   []wire
	started bool
	end     time.Duration
}

type wire struct {
	id   string
	kind fblocks.Kind
	read func(*engine.Controller) supervise.Value
	last supervise.Value
}

// NewTrace writes the declarations of all the build's points to w.
func NewTrace(w io.Writer, build *plan.Build) *Trace {
	t := &Trace{out: bufio.NewWriter(w)}
	model, cells := build.Model(), build.View().Cells
	children, points := map[int][]int{}, map[int][]int{}
	for i, object := range model.Objects {
		children[object.Parent] = append(children[object.Parent], i)
	}
	for i, point := range model.Points {
		points[point.Object] = append(points[point.Object], i)
	}
	var declare func(object int)
	declare = func(object int) {
		fmt.Fprintf(t.out, "$scope module %s $end\n", vcdName(model.Objects[object].Name))
		for _, i := range points[object] {
			t.declarePoint(vcdName(model.Points[i].Name), cells[i])
		}
		for _, child := range children[object] {
			declare(child)
		}
		fmt.Fprintln(t.out, "$upscope $end")
	}
	fmt.Fprint(t.out, "$version fplc $end\n$timescale 1 us $end\n$scope module runtime $end\n")
	t.declare("running", fblocks.KindBool, func(c *engine.Controller) supervise.Value {
		return supervise.Bool(c.Status().State == supervise.Run)
	})
	fmt.Fprintln(t.out, "$upscope $end")
	for _, root := range children[-1] {
		declare(root)
	}
	fmt.Fprintln(t.out, "$enddefinitions $end")
	return t
}

// vcdName avoids brackets, which a viewer takes for a range of bits.
var vcdName = strings.NewReplacer("[", "_", "]", "", ",", "_", " ", "").Replace

func (t *Trace) declarePoint(name string, at flatmem.Cell) {
	t.declare(name, at.Type.Kind, func(c *engine.Controller) supervise.Value { return at.Load(c.Memory()).Value })
	if at.Type.Signal {
		t.declare(name+"_good", fblocks.KindBool, func(c *engine.Controller) supervise.Value {
			return supervise.Bool(at.Load(c.Memory()).Status.IsGood())
		})
	}
}

func (t *Trace) declare(name string, kind fblocks.Kind, read func(*engine.Controller) supervise.Value) {
	w := wire{id: "s" + strconv.FormatInt(int64(len(t.wires)), 36), kind: kind, read: read}
	t.wires = append(t.wires, w)
	switch {
	case flatmem.IsFloat(kind) || kind == fblocks.KindTime:
		fmt.Fprintf(t.out, "$var real 64 %s %s $end\n", w.id, name)
	case kind == fblocks.KindBool:
		fmt.Fprintf(t.out, "$var wire 1 %s %s $end\n", w.id, name)
	default:
		fmt.Fprintf(t.out, "$var wire %d %s %s $end\n", 8*kind.Size(), w.id, name)
	}
}

// Observe implements Observer.
func (t *Trace) Observe(c *engine.Controller, now time.Duration) {
	stamped := false
	for i := range t.wires {
		w := &t.wires[i]
		value := w.read(c)
		if t.started && value == w.last {
			continue
		}
		if !stamped {
			stamped = true
			fmt.Fprintf(t.out, "#%d\n", now.Microseconds())
		}
		w.last = value
		switch {
		case w.kind == fblocks.KindBool:
			fmt.Fprintf(t.out, "%d%s\n", value, w.id)
		case w.kind == fblocks.KindTime:
			fmt.Fprintf(t.out, "r%g %s\n", time.Duration(value).Seconds(), w.id)
		case flatmem.IsFloat(w.kind):
			fmt.Fprintf(t.out, "r%g %s\n", value.Float(), w.id)
		default:
			unused := 64 - 8*w.kind.Size()
			fmt.Fprintf(t.out, "b%b %s\n", uint64(value)<<unused>>unused, w.id)
		}
	}
	t.started, t.end = true, now+c.Build.Project.Cycle
}

// Finish marks the end of the last scan, and reports any error in writing.
func (t *Trace) Finish() error {
	fmt.Fprintf(t.out, "#%d\n", t.end.Microseconds())
	return t.out.Flush()
}
