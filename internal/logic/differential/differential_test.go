package differential

import (
	"encoding/binary"
	"flag"
	"fmt"
	"math"
	"math/big"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/fblocks/iec"
	"github.com/fplc-runtime/fplc/internal/logic"
	"github.com/fplc-runtime/fplc/internal/text/diag"
)

var (
	programs = flag.Uint64("programs", 800, "how many random programs to run")
	onlySeed = flag.Uint64("seed", 0, "run only the program with this seed")
)

const scans = 12

func TestMachineAgreesWithEvaluator(t *testing.T) {
	first, last := uint64(1), either(testing.Short(), *programs/10, *programs)
	if *onlySeed != 0 {
		first, last = *onlySeed, *onlySeed
	}
	endings := map[fault]int{}
	for seed := first; seed <= last; seed++ {
		g := generate(seed)
		if err := g.compareRuns(seed%3 == 0, seed%2 == 0, endings); err != nil {
			for i, line := range g.lines {
				fmt.Fprintf(t.Output(), "%4d %s\n", i+1, line)
			}
			t.Fatalf("seed %d: %v", seed, err)
		}
	}
	t.Logf("scans by their fault: %v", endings)
	// A generator that drifts into programs that never fault, or always do, would test little.
	if total := int(last-first+1) * scans; last-first >= 500 && (len(endings) < 5 || endings[""] < total/2) {
		t.Errorf("of %d scans, too few end in each way: %v", total, endings)
	}
}

// twin is one scalar, in the machine and in the evaluator.
type twin struct {
	path   string
	t      *dataType
	memory []byte
	*cell
	// input says that the test may change it between scans.
	input bool
}

func (g *generator) compareRuns(coverage, doubts bool, endings map[fault]int) error {
	const reserved = 24
	program, problems := logic.Compile(logic.Config{
		Sources: []logic.Source{{Path: "random.st", Text: strings.Join(g.lines, "\n")}},
		Blocks:  iec.Types(), Cycle: cycleTime, Coverage: coverage, Reserved: reserved, DoubtAll: doubts,
	})
	if program == nil {
		return slices.DeleteFunc(problems, func(d *diag.Diagnostic) bool { return d.Severity != diag.Error })
	}
	machine := program.NewMachine()
	machine.Reset()
	beside, err := newNativeCopy(program)
	if err != nil {
		return err
	}
	defer beside.close()
	w, instances, twins, err := g.start(program, machine.Memory())
	for scan := 0; scan < scans && err == nil; scan++ {
		g.disturb(twins, either(scan == 0, 0, 35))
		w.now = time.Hour + time.Duration(scan)*cycleTime
		got, differs := beside.runWith(machine, &fblocks.Cycle{Now: w.now}, uint64(scan))
		if differs != nil {
			return fmt.Errorf("scan %d: %w", scan, differs)
		}
		want := g.evaluate(w, instances, scan)
		if endings[want]++; (got == nil) != (want == "") || got != nil && (got.Pos.Line != w.line || !strings.HasPrefix(got.Cause, string(want))) {
			return fmt.Errorf("scan %d: the machine's fault is %v, and the evaluator's %q at line %d", scan, got, want, w.line)
		}
		for _, v := range twins {
			if got := v.load(); !same(got, v.value) {
				return fmt.Errorf("scan %d (fault %q): %s is %v in the machine, and %v in the evaluator", scan, want, v.path, got, v.value)
			}
		}
	}
	if slices.Max(machine.Memory()[:reserved]) != 0 {
		return fmt.Errorf("the reserved memory is %x", machine.Memory()[:reserved])
	}
	for i, b := range program.Branches() {
		if want := w.taken[branch{b.Pos.Line, b.Label == "implicit ELSE"}]; coverage && err == nil && machine.Taken()[i] != want {
			return fmt.Errorf("whether the %s at line %d ran should be %v", b.Label, b.Pos.Line, want)
		}
	}
	return err
}

func same(a, b value) bool {
	if a.n != nil {
		return a.n.Cmp(b.n) == 0
	}
	return math.Float64bits(a.f) == math.Float64bits(b.f) || math.IsNaN(a.f) && math.IsNaN(b.f)
}

// start makes the evaluator's memory, and pairs it with the machine's.
func (g *generator) start(program *logic.Program, memory []byte) (w *world, instances []*cell, twins []twin, err error) {
	var pair func(path string, t *dataType, c *cell, input bool)
	pair = func(path string, t *dataType, c *cell, input bool) {
		if t.kind != nil || t.signal {
			symbol, missing := program.Lookup(path)
			if missing != nil {
				err = missing
			} else if at := memory[symbol.Offset:]; t.signal {
				twins = append(twins, twin{path, t.fields[0].t, at, c.parts[0], input}, twin{path + ".Status", t.fields[1].t, at[symbol.Size/2:], c.parts[1], input})
			} else {
				twins = append(twins, twin{path, t, at, c, input})
			}
			return
		}
		for i := range t.length {
			pair(fmt.Sprintf("%s[%d]", path, t.low+i), t.element, c.parts[i], input)
		}
		for i, v := range t.fields {
			if v.section != hidden && v.section != "VAR_IN_OUT" && v.section != "VAR_TEMP" {
				pair(strings.TrimPrefix(path+"."+v.name, "."), v.t, c.parts[i], input && v.section != "VAR_OUTPUT")
			}
		}
	}
	w = &world{globals: g.globals.fresh(), taken: map[branch]bool{}}
	pair("", g.globals, w.globals, true)
	for i, p := range g.programs {
		instances = append(instances, p.t.fresh())
		pair(p.name, p.t, instances[i], true)
	}
	return w, instances, twins, err
}

func (g *generator) evaluate(w *world, instances []*cell, scan int) (cause fault) {
	defer func() {
		if r := recover(); r != nil {
			cause = r.(fault)
		}
	}()
	for i, p := range g.programs {
		if scan%p.every == 0 {
			p.t.body(&frame{w, instances[i]})
		}
	}
	return ""
}

// disturb gives a share of the variables new values.
func (g *generator) disturb(twins []twin, percent int) {
	for _, v := range twins {
		if !v.input || !g.chance(percent) {
			continue
		}
		switch v.value = g.number(v.t.kind, v.t.safe && !g.risk()); {
		case strings.HasSuffix(v.path, ".Status"):
			v.value = whole(pick(g, []int64{0, 0x7F, good, good, 0xC0, 0xDF, initiateFaultState, 0xE3, 0xE4}))
		case v.t.kind.class == floating && g.chance(6):
			v.f = pick(g, []float64{math.NaN(), math.Inf(1), math.Inf(-1), math.Copysign(0, -1)})
		}
		v.store()
	}
}

func (v twin) store() {
	k, bits := v.t.kind, math.Float64bits(v.f)
	if k.class != floating {
		bits = new(big.Int).Mod(v.n, k.modulus()).Uint64()
	} else if k.bits == 32 {
		bits = uint64(math.Float32bits(float32(v.f)))
	}
	switch k.bits {
	case 64:
		binary.NativeEndian.PutUint64(v.memory, bits)
	case 32:
		binary.NativeEndian.PutUint32(v.memory, uint32(bits))
	case 16:
		binary.NativeEndian.PutUint16(v.memory, uint16(bits))
	default:
		v.memory[0] = byte(bits)
	}
}

func (v twin) load() value {
	k, bits := v.t.kind, uint64(v.memory[0])
	switch k.bits {
	case 64:
		bits = binary.NativeEndian.Uint64(v.memory)
	case 32:
		bits = uint64(binary.NativeEndian.Uint32(v.memory))
	case 16:
		bits = uint64(binary.NativeEndian.Uint16(v.memory))
	case 1:
		return whole(int64(bits)) // not wrapped, so that a BOOL of 2 shows
	}
	if k.class == floating {
		return value{f: either(k.bits == 32, float64(math.Float32frombits(uint32(bits))), math.Float64frombits(bits))}
	}
	return k.wrap(new(big.Int).SetUint64(bits), false)
}
