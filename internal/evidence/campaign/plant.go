package campaign

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/engine"
	"github.com/fplc-runtime/fplc/internal/evidence/scenario"
	"github.com/fplc-runtime/fplc/internal/kernel"
	"github.com/fplc-runtime/fplc/internal/project/plan"
	"github.com/fplc-runtime/fplc/supervise"
)

// plant is a project in its running state: what every trial starts from, and is compared with.
type plant struct {
	build       *plan.Build
	config      Config
	execution   kernel.Execution
	cycle       time.Duration
	connections []*connection
	// running is the memory at the end of the start.
	running []byte
	// outputs are the safe outputs that are on, and stay so by themselves.
	outputs []output
	// warmUp is the scans before a trial if there is no start scenario, and quiet those after one.
	warmUp, quiet int
	// slowest is the scans between two runs of the slowest task. A change gets through the controller in passage
	// scans, a connection is lost or comes back in outage scans, and nothing is waited for longer than patience.
	slowest, passage, outage, patience int
	// interlocked are the outputs of the functions with manual restart.
	interlocked []plan.Signal
	// variables are by their offsets.
	variables map[int]plan.Variable
}

type connection struct {
	*plan.Connection
	column   int
	watchdog int
	demands  []*demand
}

type output struct {
	plan.Signal
	causes plan.Causes
}

// demand is a function's, or else all of a connection's BOOL inputs going FALSE.
type demand struct {
	function *plan.Function
	index    int
	values   plan.Demand
}

func (p *plant) scans(d time.Duration) int { return int((d + p.cycle - 1) / p.cycle) }

func (p *plant) time(scans int) time.Duration { return time.Duration(scans) * p.cycle }

func newPlant(build *plan.Build, config Config) *plant {
	const leastQuiet, mostQuiet, patience = time.Second, 2000, 1_000_000
	p := &plant{build: build, config: config, execution: build.TrialExecution(), cycle: build.Project.Cycle, slowest: 1, patience: patience, variables: map[int]plan.Variable{}}
	for _, root := range build.Program.Roots() {
		_, every := build.Program.TaskAt(root.Offset)
		p.slowest = max(p.slowest, int(every))
	}
	p.quiet = min(p.scans(leastQuiet), mostQuiet)
	for i := range build.Connections {
		c := &build.Connections[i]
		watchdog := p.scans(c.Spec.Watchdog)
		if p.outage = max(p.outage, 2*watchdog); !c.Plain() {
			p.connections = append(p.connections, &connection{Connection: c, column: len(p.connections), watchdog: watchdog})
			p.quiet, p.warmUp = max(p.quiet, 4*watchdog+50), max(p.warmUp, 2*watchdog+200)
			timing := build.Timing(c)
			p.passage = max(p.passage, p.scans(timing.In.Normal+timing.Out.Normal))
		}
	}
	p.passage += 10 + 3*p.slowest
	p.outage += 2 * p.passage
	for _, f := range build.Functions {
		if !f.RestartsItself {
			p.interlocked = append(p.interlocked, f.Outputs...)
		}
	}
	for i, at := range build.View().Cells {
		p.variables[at.Offset] = plan.Variable{Point: build.Model().Points[i], Offset: at.Offset}
	}
	return p
}

func survey(build *plan.Build, config Config) (*plant, error) {
	p := newPlant(build, config)
	if len(p.connections) == 0 {
		return nil, errors.New("the project has no safety connection to inject faults into")
	}
	if p.config.Phases == 0 {
		p.config.Phases = DefaultPhases
	}
	d, err := p.start(nil)
	if err != nil {
		return nil, err
	}
	defer d.Close()
	p.running = slices.Clone(d.Memory())
	if err := p.checkRunning(); err != nil {
		return nil, err
	}
	for _, c := range p.connections {
		p.findDemands(c)
	}
	p.findOutputs(d)
	return p, nil
}

// driver scans a controller in virtual time.
type driver struct {
	*engine.Controller
	now time.Duration
}

func (d *driver) scan() {
	d.Scan(d.now)
	d.now += d.Build.Project.Cycle
}

func (p *plant) open() (*engine.Controller, error) {
	return engine.Open(p.build, engine.Options{Unobserved: true, Execution: p.execution})
}

// start returns a fresh controller in the running state, which has listened to a connection all along.
func (p *plant) start(listened *connection) (*driver, error) {
	c, err := p.open()
	if err != nil {
		return nil, err
	}
	if listened != nil {
		c.Device(listened.Connection).Listen()
	}
	d := &driver{Controller: c}
	if p.config.Start == nil {
		for range p.warmUp {
			d.scan()
		}
		return d, nil
	}
	player := p.config.Start.Play(c)
	for next := player.Advance(); next != scenario.Done; next = player.Advance() {
		if next == scenario.Scan {
			d.scan()
		} else {
			c.StepDevices(d.now)
			d.now += p.cycle
		}
	}
	if player.Failure != nil {
		return nil, errors.Join(fmt.Errorf("the start scenario fails: %w", player.Failure), c.Close())
	}
	return d, nil
}

func (p *plant) startCure() string {
	if p.config.Start != nil {
		return "make " + p.config.Start.Path + " end with everything running"
	}
	return "add start.test.yaml, a scenario that brings the project to its running state"
}

func (p *plant) checkRunning() error {
	cure := p.startCure()
	for _, c := range p.connections {
		for _, signal := range c.List() {
			if status := signal.Cell().Load(p.running).Status; signal.IsInput() && !status.IsGood() {
				return fmt.Errorf("%s is %s before any fault; %s", signal.Path(), status, cure)
			}
		}
	}
	for _, f := range p.build.Functions {
		for _, signal := range f.Outputs {
			if p.level(signal) == 0 {
				return fmt.Errorf("%s, an output of %s, is off before any fault, so no trip would show; %s", signal.Path(), f.Name, cure)
			}
		}
	}
	return nil
}

// level returns a signal's value at the far end in the running state.
func (p *plant) level(s plan.Signal) supervise.Value {
	return s.SimulatedCell().Load(p.running).Value
}

func (p *plant) findDemands(c *connection) {
	isOwn := func(s plan.Signal) bool { return s.Connection == c.Connection }
	for i, f := range p.build.Functions {
		if slices.ContainsFunc(f.Inputs, isOwn) || slices.ContainsFunc(f.Outputs, isOwn) {
			for _, values := range f.Demands {
				c.demands = append(c.demands, &demand{f, i, values})
			}
		}
	}
	if len(c.demands) > 0 {
		return
	}
	all := &demand{}
	for _, signal := range c.List() {
		if signal.IsInput() && signal.Type().Kind == fblocks.KindBool && p.level(signal) != 0 {
			all.values = append(all.values, plan.Level{Signal: signal})
		}
	}
	if len(all.values) > 0 {
		c.demands = []*demand{all}
	}
}

// findOutputs lets the project run undisturbed for as long as the longest trial.
func (p *plant) findOutputs(d *driver) {
	for _, c := range p.connections {
		for _, signal := range c.List() {
			if !signal.IsInput() && p.level(signal) != 0 {
				p.outputs = append(p.outputs, output{signal, p.build.Causes(signal)})
			}
		}
	}
	longest := 0
	for _, t := range p.trials() {
		longest = max(longest, t.wait+t.end+p.quiet)
	}
	for range longest {
		d.scan()
		p.outputs = slices.DeleteFunc(p.outputs, func(o output) bool { return o.SimulatedCell().Load(d.Memory()).Value == 0 })
	}
}
