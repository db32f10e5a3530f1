// Package plan loads a project folder: it compiles the logic, lays everything out in
// one flat memory, checks the whole, and makes the plain data that a kernel runs.
// Its Build also answers what a path means, for supervisors, scenarios and analyses.
package plan

import (
	"slices"
	"strings"
	"sync"

	"github.com/fplc-runtime/fplc/channel"
	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/kernel"
	"github.com/fplc-runtime/fplc/internal/kernel/connections"
	"github.com/fplc-runtime/fplc/internal/kernel/flatmem"
	"github.com/fplc-runtime/fplc/internal/logic"
	"github.com/fplc-runtime/fplc/internal/project"
	"github.com/fplc-runtime/fplc/internal/project/profile"
	"github.com/fplc-runtime/fplc/internal/sim"
	"github.com/fplc-runtime/fplc/internal/text/diag"
)

// Config says what to load.
type Config struct {
	Dir string
	// Simulate puts simulated devices behind every station.
	Simulate bool
	// Coverage makes the logic count its branches.
	Coverage bool
	// Blocks are added to the libraries.
	Blocks []*fblocks.Type
	// Drivers are the kinds of channel that the project may name. A simulation
	// needs none, but checks the addresses of those that it is given.
	Drivers []channel.Driver
	// Profiles replaces the standard safety layers, if it is not nil.
	Profiles []profile.Profile
}

// Build is a project that is ready to run. It does not change, and any number
// of controllers can be opened from it.
type Build struct {
	Project *project.Project
	Program *logic.Program
	// Kernel is what a scan needs of all this.
	Kernel kernel.Plan
	// Warnings are all that is doubtful in the project and its logic.
	Warnings diag.List
	// Signature changes with any safety-relevant change, and not with comments or layout.
	Signature string
	// Connections are those of all stations, in the project's order.
	Connections []Connection
	Functions   []*Function
	Properties  []*Property
	// Unmet has an error for each function that is too slow. Such a project runs only in simulation.
	Unmet diag.List

	config Config
	// devicesOnly marks a build that has the far ends of the channels, and no controller.
	devicesOnly bool
	resource    int
	counters    []int
	groups      []group
	// groupAt maps the paths of groups, in lower case, to their indexes.
	groupAt  map[string]int
	bindings []Binding
	writable map[int]bool

	view func() *View
}

// Connection is one of the project's connections, with its places in memory.
type Connection struct {
	*project.Connection
	// Station indexes Project.Stations, and Slot that station's connections.
	Station, Slot int
	Place         connections.Place
	// Device is the simulated far end's place, if there is one.
	Device sim.Place
	// alarm is the connection's own alarm. Those of its signals follow it.
	alarm int
}

// Load reads, compiles and validates a project. An error about a file is a
// diag.List or a *diag.Diagnostic.
func Load(config Config) (*Build, error) {
	if config.Profiles == nil {
		config.Profiles = Profiles()
	}
	blocks, err := WithLibraries(config.Blocks)
	if err != nil {
		return nil, err
	}
	p, err := project.Load(config.Dir, config.Profiles)
	if err != nil {
		return nil, err
	}
	b := &Build{Project: p, config: config}
	b.view = sync.OnceValue(b.newView)
	b.checkChannels()
	reserved := b.layOut()
	program, problems := logic.Compile(logic.Config{
		Sources: p.Sources, Blocks: blocks, Yielding: laterBlocks(), Externals: b.externals(), Reserved: reserved, Cycle: p.Cycle, Coverage: config.Coverage,
		Bound: b.boundToInputs(), Order: p.LogicOrder,
	})
	if b.Program = program; program != nil {
		problems = append(problems, b.checkRoots()...)
		b.readWritable()
		problems = append(problems, b.readBindings()...)
		b.readFunctions()
		b.readProperties()
	}
	if b.Warnings = slices.Concat(p.File.Problems, problems); b.Warnings.HasErrors() {
		return nil, b.Warnings
	}
	b.findNatives()
	b.findOutputs()
	b.assessFunctions()
	b.cautionAboutConnections()
	b.Warnings = slices.Concat(p.File.Problems, problems)
	b.Signature = b.sign()
	b.finishPlan()
	return b, nil
}

// DevicesOnly reports whether the build has the far ends of the channels, and no controller.
func (b *Build) DevicesOnly() bool { return b.devicesOnly }

// Simulated reports whether simulated devices stand behind the stations.
func (b *Build) Simulated() bool { return b.config.Simulate }

// Driver returns the driver of a station's channel, or nil.
func (b *Build) Driver(station *project.Station) *channel.Driver {
	for i, driver := range b.config.Drivers {
		if strings.EqualFold(driver.Scheme, station.Channel.URL.Scheme) {
			return &b.config.Drivers[i]
		}
	}
	return nil
}

// UnknownChannels returns an error for each station whose channel has no driver.
// Only a simulation loads with any.
func (b *Build) UnknownChannels() (problems diag.List) {
	var schemes []string
	for _, known := range b.config.Drivers {
		schemes = append(schemes, known.Scheme)
	}
	for _, station := range b.Project.Stations {
		if b.Driver(station) == nil {
			problems = append(problems, station.Address.Diagnostic("there is no channel of the kind %s; there are %s",
				station.Channel.URL.Scheme, strings.Join(schemes, ", ")))
		}
	}
	return problems
}

func (b *Build) checkChannels() {
	if !b.config.Simulate {
		for _, problem := range b.UnknownChannels() {
			b.Project.File.Add(problem)
		}
	}
	for _, station := range b.Project.Stations {
		if driver := b.Driver(station); driver != nil && driver.Check != nil {
			if err := driver.Check(station.Channel); err != nil {
				station.Address.Errorf("%v", err)
			}
		}
	}
}

// layOut gives a place to all that the runtime keeps in memory, and returns its size.
func (b *Build) layOut() int {
	var space flatmem.Space
	b.resource = space.Take(len(fblocks.ResourceType.Initial()), 8)
	alarm := kernel.FirstConnectionAlarm
	for s, station := range b.Project.Stations {
		b.counters = append(b.counters, space.Take(len(connections.CountersType.Initial()), 8))
		for slot, c := range station.Connections {
			place := connections.NewPlace(&space, &c.Config)
			b.Connections = append(b.Connections, Connection{Connection: c, Station: s, Slot: slot, Place: place, alarm: alarm})
			alarm += 1 + len(place.Signals)
		}
	}
	b.Kernel.FirstBlockAlarm = alarm
	b.Kernel.Simulated.Offset = space.Take(0, 1)
	if b.config.Simulate {
		for i := range b.Connections {
			b.Connections[i].Device = sim.NewPlace(&space, b.Connections[i].Connection)
		}
	}
	b.Kernel.Simulated.Size = space.Take(0, 1) - b.Kernel.Simulated.Offset
	b.listGroups()
	return space.Size()
}

// checkRoots makes sure that there is logic to run, and that each path means one thing.
func (b *Build) checkRoots() (problems diag.List) {
	programs := 0
	for _, root := range b.Program.Roots() {
		if root.Kind == logic.ProgramInstance {
			programs++
		}
		name := strings.ToLower(root.Name)
		if _, taken := b.groupAt[name]; taken || name == project.RuntimeName || name == project.SimulatorName && len(b.Connections) > 0 {
			problems = append(problems, diag.Errorf(root.Pos,
				"the name %s is taken by a station, a connection or the runtime; choose another", root.Name))
		}
	}
	if programs == 0 {
		problems = append(problems, diag.Errorf(diag.Pos{File: b.Project.Sources[0].Path},
			"the project's logic runs no PROGRAM; add PROGRAM main ... END_PROGRAM"))
	}
	return problems
}

// CompileAlone compiles sources that belong to no project. They have the
// given block types and the resource block, but no connections.
func CompileAlone(sources []logic.Source, blocks []*fblocks.Type) (*logic.Program, diag.List) {
	b := &Build{Project: &project.Project{}}
	reserved := b.layOut()
	return logic.Compile(logic.Config{Sources: sources, Blocks: blocks, Yielding: laterBlocks(), Externals: b.externals(), Reserved: reserved})
}
