package campaign

import (
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"reflect"
	"slices"
	"time"

	"github.com/fplc-runtime/fplc/internal/kernel"
	"github.com/fplc-runtime/fplc/internal/kernel/flatmem"
	"github.com/fplc-runtime/fplc/internal/project/plan"
	"github.com/fplc-runtime/fplc/internal/sim"
	"github.com/fplc-runtime/fplc/supervise"
)

// The parts in which bits are flipped. The code comes last, since it can damage the process that runs it.
const (
	inData = iota
	inLayers
	inCode
	partCount
)

var partNames = [partCount]string{"data", "safety layers", "code"}

// effect is what came of a flip.
type effect byte

const (
	harmless  effect = 'h'
	detected  effect = 'f'
	dangerous effect = 'D'
)

// situation is a moment at which bits are flipped: in the running state, or as a demand begins, or once it has switched off.
type situation struct {
	name     string
	function *plan.Function
	tripped  bool
}

// flipper tries single flips, by their numbers.
type flipper struct {
	*plant
	layout     flipLayout
	situations []situation
	outputs    []farOutput
	stage      *stage
}

// flipLayout numbers the flips: by part, then situation, then kernel.
type flipLayout struct {
	Signature, Execution string
	Situations           []string
	Kernels, DataBits    int
	// Each is the flips of each part, in one kernel and one situation.
	Each [partCount]int
}

func (l *flipLayout) flipsIn(part int) int { return l.Each[part] * l.Kernels * len(l.Situations) }

func (l *flipLayout) locate(number int) (part, situation, core, index int) {
	for ; number >= l.flipsIn(part); part++ {
		number -= l.flipsIn(part)
	}
	each := l.Each[part]
	return part, number / each / l.Kernels, number / each % l.Kernels, number % each
}

// farOutput is a safe output at its device, which a fault may delay by late scans.
type farOutput struct {
	plan.Signal
	at   flatmem.Cell
	late int
}

func newFlipper(build *plan.Build, config MemoryConfig) (*flipper, error) {
	p := newPlant(build, Config{Start: config.Start, Seed: config.Seed})
	if len(p.connections) == 0 {
		return nil, errors.New("the project has no safety connection whose outputs could be watched")
	}
	p.execution = config.Execution
	d, err := p.start(nil)
	if err != nil {
		return nil, err
	}
	defer d.Close()
	p.running = slices.Clone(d.Memory())
	f := &flipper{plant: p, situations: []situation{{name: "running"}}}
	for _, function := range build.Functions {
		if len(function.Demands) > 0 {
			f.situations = append(f.situations,
				situation{"as the demand of " + function.Name + " begins", function, false}, situation{"while the demand of " + function.Name + " lasts", function, true})
		}
	}
	for _, c := range p.connections {
		for _, signal := range c.List() {
			if !signal.IsInput() {
				f.outputs = append(f.outputs, farOutput{signal, signal.SimulatedCell(), p.scans(p.leg(c, sim.Outgoing).Slowed)})
			}
		}
	}
	if len(f.outputs) == 0 {
		return nil, errors.New("the project has no safe output that could be watched")
	}
	cores := d.Expose()
	bits := bitsIn(dataSites(cores[0]))
	f.layout = flipLayout{
		Signature: build.Signature, Execution: d.Executors().String(), Kernels: len(cores), DataBits: bits,
		Each: [partCount]int{inData: min(bits, config.Most), inLayers: min(mostLayerFlips, config.Most/4+1), inCode: min(mostCodeFlips, config.Most/64+1)},
	}
	for _, s := range f.situations {
		f.layout.Situations = append(f.layout.Situations, s.name)
	}
	return f, p.checkRunning()
}

func dataSites(core kernel.Exposed) (sites []site) {
	for _, offset := range slices.Sorted(maps.Keys(core.Data)) {
		sites = append(sites, site{octets: core.Data[offset], offset: offset})
	}
	return sites
}

// layerSites is the state of a kernel's connections outside its memory.
func layerSites(core kernel.Exposed) (sites []site) {
	const largestBuffer = 1024 // what is larger is a table of constants
	memory := reflect.ValueOf(core.Data[0]).Pointer()
	w := walker{skipped: []string{"kernel.", "channel.Record", "diagnosis.", "connections.Pins", "connections.Counters"}, visit: func(items reflect.Value) {
		item := items.Type().Elem()
		isTable := (isNumber(item) || item.Kind() == reflect.Array) && len(octetsOf(items)) > largestBuffer
		if items.Pointer() != memory && !isTable {
			sites = append(sites, fieldsIn(items, "a buffer")...)
		}
	}}
	w.walk(reflect.ValueOf(core.Stations))
	return sites
}

func bitsIn(sites []site) (bits int) {
	for _, s := range sites {
		bits += 8 * len(s.octets)
	}
	return bits
}

// stage is a controller in one situation, and what it does from there if no bit flips.
type stage struct {
	*driver
	situation      int
	before, second checkpoint
	sites          [][inCode][]site
	// right has the outputs' values before the first scan, and after each.
	right [][]supervise.Value
	// deadline is the scan from which the demanded outputs must be off.
	deadline int
	took     time.Duration
	devices  []byte
}

// enter puts the stage into a situation.
func (f *flipper) enter(index int) error {
	if f.stage != nil && f.stage.situation == index {
		f.stage.before.restore()
		return nil
	}
	f.leave()
	d, err := f.start(nil)
	if err != nil {
		return err
	}
	s, at := &stage{driver: d, situation: index, deadline: never}, f.situations[index]
	window := f.passage + slices.MaxFunc(f.outputs, func(a, b farOutput) int { return a.late - b.late }).late
	if at.function != nil {
		for _, level := range at.function.Demands[0] {
			setInput(level.Signal, level.Value).do(d)
		}
		for s.deadline = f.scans(betweenTerminals(at.function, at.function.Response.Standard)); at.tripped && s.deadline > 0; s.deadline-- {
			d.scan()
		}
		window = max(window, s.deadline+f.passage)
	}
	for _, core := range d.Expose() {
		s.sites = append(s.sites, [inCode][]site{dataSites(core), layerSites(core)})
	}
	s.before = save(d)
	began := time.Now()
	for scan := 0; scan <= window; scan++ {
		values := make([]supervise.Value, len(f.outputs))
		for i, o := range f.outputs {
			values[i] = o.at.Load(d.Memory()).Value
		}
		s.right = append(s.right, values)
		if d.scan(); scan == 0 {
			s.second = save(d)
		}
	}
	s.took, f.stage = time.Since(began), s
	if err := f.checkReference(at); err != nil {
		f.leave()
		return fmt.Errorf("no flip can be judged in the situation %q: with no bit flipped, %w", at.name, err)
	}
	s.before.restore()
	return nil
}

// checkReference refuses a run that goes wrong by itself, beside which every flip would look found or harmless.
func (f *flipper) checkReference(at situation) error {
	if status := f.stage.Status(); status.State != supervise.Run {
		return fmt.Errorf("the runtime enters the %s state: %s", status.State, status.Cause)
	}
	for i, o := range f.outputs {
		if at.function != nil && slices.Contains(at.function.Outputs, o.Signal) &&
			!slices.ContainsFunc(f.stage.right, func(values []supervise.Value) bool { return values[i] == 0 }) {
			return fmt.Errorf("%s stays on; fplc faults without --memory says more", o.Path())
		}
	}
	return nil
}

func (f *flipper) leave() {
	if f.stage != nil {
		_ = f.stage.Close() // simulated channels close without fail
		f.stage = nil
	}
}

// flip inverts one bit of the stage, and returns a function that says which.
func (f *flipper) flip(number int) (where func() string, err error) {
	part, _, core, index := f.layout.locate(number)
	random := rand.New(rand.NewPCG(f.config.Seed, uint64(number)))
	of := func(what string, bit int) string {
		if f.layout.Kernels > 1 {
			what += fmt.Sprintf(" in kernel %d", core+1)
		}
		return fmt.Sprintf("bit %d of %s", bit, what)
	}
	if part == inCode {
		executor := f.stage.Expose()[core].Executor
		bit := random.IntN(8 * len(executor.Text()))
		return func() string { return of("the code", bit) }, executor.Flip(bit)
	}
	sites, bit := f.stage.sites[core][part], index
	if part == inLayers || f.layout.Each[inData] < f.layout.DataBits {
		bit = random.IntN(bitsIn(sites))
	}
	for ; bit >= 8*len(sites[0].octets); sites = sites[1:] {
		bit -= 8 * len(sites[0].octets)
	}
	sites[0].octets[bit/8] ^= 1 << (bit % 8)
	return func() string {
		if part == inLayers {
			return of(sites[0].name, bit)
		}
		offset := sites[0].offset + bit/8
		return of(fmt.Sprintf("octet %d (%s)", offset, f.build.Kernel.Describe(offset)), bit%8)
	}, nil
}

// scan keeps damaged code from the simulated devices' cells, which no real device has in the controller's memory.
func (s *stage) scan() {
	s.StepDevices(s.now)
	devices := s.Build.Kernel.Simulated.Of(s.Memory())
	s.devices = append(s.devices[:0], devices...)
	s.Begin(s.now)
	s.Finish()
	copy(devices, s.devices)
	s.now += s.Build.Project.Cycle
}

// follow scans on after a flip, until it is clear what came of it.
func (f *flipper) follow(part int) (effect, string) {
	const scansOff = 3
	s, faulted, off := f.stage, never, 0
	for scan := 1; scan < len(s.right) && off < scansOff; scan++ {
		s.scan()
		if s.Status().State == supervise.Fault {
			faulted, off = min(faulted, scan), off+1
		} else if scan == 1 && part != inCode && s.second.holds() {
			return harmless, ""
		}
		for i := range f.outputs {
			value := f.outputs[i].at.Load(s.Memory()).Value
			if value == 0 {
				continue
			}
			if off = 0; scan-faulted > f.outputs[i].late || !f.isRight(i, scan, value) {
				return dangerous, fmt.Sprintf("%s was wrongly on, or had a wrong value, %v later", f.outputs[i].Path(), f.time(scan))
			}
		}
	}
	if faulted != never {
		return detected, ""
	}
	return harmless, ""
}

// isRight allows an output that is on to be late, but not past its function's response time.
func (f *flipper) isRight(output, scan int, value supervise.Value) bool {
	s, o := f.stage, &f.outputs[output]
	late := o.late
	if scan >= s.deadline && s.right[scan][output] == 0 && slices.Contains(f.situations[s.situation].function.Outputs, o.Signal) {
		late = 0
	}
	for earlier := scan; earlier >= max(scan-late, 0); earlier-- {
		if s.right[earlier][output] == value {
			return true
		}
	}
	return false
}
