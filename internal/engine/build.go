// Package engine is the controller: a project, compiled and laid out in one flat
// memory, and the scan that steps it. The runtime package is its public face;
// scenarios and analyses drive it directly.
package engine

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/fplc-runtime/fplc/channel"
	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/cell"
	"github.com/fplc-runtime/fplc/internal/diag"
	"github.com/fplc-runtime/fplc/internal/layer"
	"github.com/fplc-runtime/fplc/internal/link"
	"github.com/fplc-runtime/fplc/internal/project"
	"github.com/fplc-runtime/fplc/internal/sim"
	"github.com/fplc-runtime/fplc/internal/st"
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
	Profiles []layer.Profile
}

// Build is a project that is ready to run. It does not change, and any number
// of controllers can be opened from it.
type Build struct {
	Project *project.Project
	Program *st.Program
	// Warnings are all that is doubtful in the project and its logic.
	Warnings diag.List
	// Signature changes with any safety-relevant change, and not with comments or layout.
	Signature string
	// Connections are those of all stations, in the project's order.
	Connections []Connection
	Functions   []*Function
	// Unmet has an error for each function that is too slow. Such a project runs only in simulation.
	Unmet diag.List

	config Config
	// devicesOnly marks a build that has the far ends of the channels, and no controller.
	devicesOnly bool
	resource    int
	counters    []int
	groups      []group
	// groupAt maps the paths of groups, in lower case, to their indexes.
	groupAt map[string]int
	// natives are the native blocks by offset; their alarms start at firstBlockAlarm.
	natives         []native
	firstBlockAlarm int
	hasKeySwitch    bool
	bindings        []Binding
	// passage is the scans that a change may take to pass through the logic.
	passage  uint64
	writable map[int]bool
	// outputs are the program's variables that must be off unless it runs.
	outputs []cell.Cell
	// kept are the cells that keep their values when the logic restarts.
	kept []cell.Cell

	view func() *view
}

// Connection is one of the project's connections, with its places in memory.
type Connection struct {
	*project.Connection
	// Station indexes Project.Stations, and Slot that station's connections.
	Station, Slot int
	Place         link.Place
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
	blocks, err := withLibraries(config.Blocks)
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
	program, problems := st.Compile(st.Config{
		Sources: p.Sources, Blocks: blocks, Externals: b.externals(), Reserved: reserved, Cycle: p.Cycle, Coverage: config.Coverage,
		Bound: b.boundToInputs(),
	})
	if b.Program = program; program != nil {
		problems = append(problems, b.checkRoots()...)
		b.readWritable()
		problems = append(problems, b.readBindings()...)
		b.readFunctions()
	}
	if b.Warnings = slices.Concat(p.File.Problems, problems); b.Warnings.HasErrors() {
		return nil, b.Warnings
	}
	b.findNatives()
	b.findOutputs()
	b.findPassage()
	b.assessFunctions()
	b.cautionAboutConnections()
	b.Warnings = slices.Concat(p.File.Problems, problems)
	b.Signature = b.sign()
	return b, nil
}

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
	var space cell.Space
	b.resource = space.Take(len(fblocks.ResourceType.Initial()), 8)
	alarm := firstConnectionAlarm
	for s, station := range b.Project.Stations {
		b.counters = append(b.counters, space.Take(len(link.CountersType.Initial()), 8))
		for slot, c := range station.Connections {
			place := link.NewPlace(&space, c)
			b.Connections = append(b.Connections, Connection{Connection: c, Station: s, Slot: slot, Place: place, alarm: alarm})
			alarm += 1 + len(place.Signals)
		}
	}
	b.firstBlockAlarm = alarm
	if b.config.Simulate {
		for i := range b.Connections {
			b.Connections[i].Device = sim.NewPlace(&space, b.Connections[i].Connection)
		}
	}
	b.listGroups()
	return space.Size()
}

// checkRoots makes sure that there is logic to run, and that each path means one thing.
func (b *Build) checkRoots() (problems diag.List) {
	programs := 0
	for _, root := range b.Program.Roots() {
		if root.Kind == st.ProgramInstance {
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

// native is an instance of a block that is written in Go.
type native struct {
	path   string
	offset int
	block  *fblocks.Type
	// retains says that the instance is RETAIN, or has a retain pin.
	retains bool
}

func (b *Build) findNatives() {
	b.natives = []native{{project.ResourceName, b.resource, fblocks.ResourceType, true}}
	for _, symbol := range b.Program.Natives() {
		b.natives = append(b.natives, native{symbol.Path, symbol.Offset, symbol.Block, symbol.Retain || slices.ContainsFunc(symbol.Block.Pins, isRetained)})
		b.hasKeySwitch = b.hasKeySwitch || symbol.Block.Name == "SR_LOCK"
	}
	slices.SortFunc(b.natives, func(x, y native) int { return x.offset - y.offset })
	for _, symbol := range b.Program.Retained() {
		b.kept = append(b.kept, cell.Cell{Offset: symbol.Offset, Type: symbol.Type})
	}
}

func isRetained(pin fblocks.Pin) bool { return pin.Retain }

// nativeAt returns the index of the native block that lies at offset, or -1.
func (b *Build) nativeAt(offset int) int {
	i, found := slices.BinarySearchFunc(b.natives, offset, func(n native, offset int) int { return n.offset - offset })
	if found {
		return i
	}
	if i > 0 && offset < b.natives[i-1].offset+len(b.natives[i-1].block.Initial()) {
		return i - 1
	}
	return -1
}

func (b *Build) findOutputs() {
	var add func(*st.Symbol)
	add = func(s *st.Symbol) {
		if s.Kind == st.Scalar {
			b.outputs = append(b.outputs, cell.Cell{Offset: s.Offset, Type: s.Type})
		}
		if s.Kind == st.Structure || s.Kind == st.Array {
			for _, child := range s.Children() {
				add(child)
			}
		}
	}
	for _, symbol := range b.Program.Located() {
		if strings.HasPrefix(symbol.Location, "%Q") {
			add(symbol)
		}
	}
	for _, root := range b.Program.Roots() {
		if root.Kind != st.ProgramInstance {
			continue
		}
		for _, child := range root.Children() {
			if child.Section == st.Output && !child.Retain {
				add(child)
			}
		}
	}
}

// isOutput reports whether the variable must be off unless the logic runs.
func (b *Build) isOutput(v Variable) bool {
	return slices.ContainsFunc(b.outputs, func(output cell.Cell) bool { return output.Offset == v.Offset })
}

func withLibraries(own []*fblocks.Type) ([]*fblocks.Type, error) {
	blocks := Libraries()
	for _, block := range own {
		if block == nil || block.Name == "" {
			return nil, errors.New("a block type is empty; make it with fblocks.Declare")
		}
		if slices.ContainsFunc(blocks, func(t *fblocks.Type) bool { return strings.EqualFold(t.Name, block.Name) }) {
			return nil, fmt.Errorf("there is already a block type named %s", block.Name)
		}
		blocks = append(blocks, block)
	}
	return blocks, nil
}
