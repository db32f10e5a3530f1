package plan

import (
	"strings"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/kernel/connections"
	"github.com/fplc-runtime/fplc/internal/kernel/flatmem"
	"github.com/fplc-runtime/fplc/internal/logic"
	"github.com/fplc-runtime/fplc/internal/project"
	"github.com/fplc-runtime/fplc/supervise"
)

// group is an object that the runtime provides, as opposed to the logic.
type group struct {
	supervise.Object
	// connection indexes Build.Connections for a connection and its device.
	connection int
	// variables are made on demand: a large project has too many to keep.
	variables func() []Variable
}

func (b *Build) addGroup(g group) int {
	g.Name = g.Path[strings.LastIndex(g.Path, ".")+1:]
	if g.variables == nil {
		g.variables = func() []Variable { return nil }
	}
	b.groupAt[strings.ToLower(g.Path)] = len(b.groups)
	b.groups = append(b.groups, g)
	return len(b.groups) - 1
}

func (b *Build) listGroups() {
	b.groupAt = map[string]int{}
	b.addGroup(group{
		Object: supervise.Object{
			Path: project.ResourceName, Kind: supervise.Block, Parent: -1, Type: fblocks.ResourceType.Name, Doc: fblocks.ResourceType.Doc,
		},
		variables: func() []Variable { return b.pinVariables(project.ResourceName, fblocks.ResourceType, b.resource) },
	})
	if b.devicesOnly {
		b.addDevices()
		return
	}
	parent := -1
	for i := range b.Connections {
		c := &b.Connections[i]
		if c.Slot == 0 {
			parent = b.addStation(c.Station)
		}
		b.addGroup(group{
			Object:     supervise.Object{Path: c.Name, Kind: supervise.Connection, Parent: parent, Type: c.Profile, Properties: c.Plan.Properties},
			connection: i,
			variables: func() []Variable {
				return append(c.signalVariables(), b.pinVariables(c.Name, connections.PinsType, c.Place.Pins)...)
			},
		})
	}
	if b.config.Simulate && len(b.Connections) > 0 {
		b.addDevices()
	}
}

func (b *Build) addStation(index int) int {
	station := b.Project.Stations[index]
	address := strings.TrimSuffix(station.Channel.URL.Redacted(), ":")
	return b.addGroup(group{
		Object: supervise.Object{
			Path: station.Name, Kind: supervise.Station, Parent: -1, Type: station.Channel.URL.Scheme,
			Properties: []supervise.Property{{Name: "Channel", Value: address}},
		},
		variables: func() []Variable { return b.pinVariables(station.Name, connections.CountersType, b.counters[index]) },
	})
}

func (b *Build) addDevices() {
	root := b.addGroup(group{Object: supervise.Object{Path: project.SimulatorName, Parent: -1, Doc: "The simulated devices"}})
	for i := range b.Connections {
		c := &b.Connections[i]
		device := b.addGroup(group{
			Object:     supervise.Object{Path: c.devicePath(), Kind: supervise.Device, Parent: root, Type: c.Profile},
			connection: i,
			variables:  c.deviceVariables,
		})
		b.addGroup(group{
			Object:     supervise.Object{Path: c.devicePath() + ".broken", Parent: device, Doc: "The channels that have failed"},
			connection: i,
			variables:  c.brokenVariables,
		})
	}
}

func newVariable(parent, name string, c flatmem.Cell, role supervise.Role, doc string) Variable {
	return Variable{Point: supervise.Point{Path: parent + "." + name, Name: name, Type: c.Type, Role: role, Doc: doc}, Offset: c.Offset}
}

var pinRoles = map[fblocks.Direction]supervise.Role{
	fblocks.In: supervise.Input, fblocks.Out: supervise.Output, fblocks.InOut: supervise.Output, fblocks.Param: supervise.Parameter,
}

func (b *Build) pinVariables(path string, block *fblocks.Type, offset int) []Variable {
	variables := make([]Variable, len(block.Pins))
	for i, pin := range block.Pins {
		v := newVariable(path, pin.Name, flatmem.Cell{Offset: offset + pin.Offset, Type: pin.Type}, pinRoles[pin.Direction], pin.Doc)
		v.Retain, v.Codes = pin.Retain, pin.Codes
		if at, ok := pin.DoubtOffset(); ok {
			v.doubt = offset + at
		}
		v.Access = b.accessOf(v)
		variables[i] = v
	}
	return variables
}

func (c *Connection) receivedCount() int {
	received, _ := c.Signals(c.Role)
	return len(received)
}

func (c *Connection) signalVariables() []Variable {
	var variables []Variable
	for i, signal := range c.AllSignals() {
		role := supervise.InputSignal
		if i >= c.receivedCount() {
			role = supervise.OutputSignal
		}
		variables = append(variables, c.markSpare(newVariable(c.Name, signal.Name, c.Place.Signals[i], role, signal.Label)))
	}
	return variables
}

func (c *Connection) markSpare(v Variable) Variable {
	v.Spare = len(c.Named) > 0 && !c.Named[strings.ToLower(v.Name)]
	return v
}

func (c *Connection) devicePath() string { return project.SimulatorName + "." + c.Name }

func simulated(v Variable) Variable {
	v.Access = supervise.Simulated
	return v
}

func (c *Connection) deviceVariables() []Variable {
	path := c.devicePath()
	var variables []Variable
	for i, signal := range c.AllSignals() {
		if i < c.receivedCount() {
			variables = append(variables, c.markSpare(simulated(newVariable(path, signal.Name, c.Device.Values[i], supervise.Input, signal.Label))))
		} else {
			variables = append(variables, c.markSpare(newVariable(path, signal.Name, c.Device.Values[i], supervise.Output, signal.Label)))
		}
	}
	return append(variables,
		simulated(newVariable(path, "link", c.Device.Link, supervise.Variable, "What is wrong with the link")),
		simulated(newVariable(path, "failed", c.Device.Failed, supervise.Variable, "The device reports its own failure")))
}

func (c *Connection) brokenVariables() []Variable {
	var variables []Variable
	for i, signal := range c.AllSignals() {
		variables = append(variables, simulated(newVariable(c.devicePath()+".broken", signal.Name, c.Device.Broken[i], supervise.Variable, "")))
	}
	return variables
}

// whileFlowing has the pins of a connection that tell of a loss, and what they read without one.
var whileFlowing = map[string]*uint8{"FV_activated_S": new(uint8(0)), "State": new(uint8(connections.Running))}

// externals are the groups that the logic can use.
func (b *Build) externals() []logic.External {
	bound := map[string]bool{}
	for _, binding := range b.Project.Bindings {
		bound[strings.ToLower(binding.Value.Text())] = true
	}
	var externals []logic.External
	for _, g := range b.groups {
		external := logic.External{Name: g.Name, TypeName: g.Type}
		if g.Kind == supervise.Connection {
			external.TypeName = connections.PinsType.Name
		} else if g.Kind != supervise.Block {
			continue
		}
		for _, v := range g.variables() {
			member := logic.Member{Name: v.Name, Type: v.Type, Offset: v.Offset, Writable: v.Role != supervise.Output && v.Role != supervise.InputSignal}
			if member.Doubt = v.doubt; g.Kind == supervise.Connection && !v.Type.Signal {
				member.Flowing = whileFlowing[v.Name]
			}
			if v.Role == supervise.OutputSignal {
				// Where a project names the channels that it uses, the others are spares.
				named := b.Connections[g.connection].Named
				member.Output = !bound[strings.ToLower(v.Path)] && (len(named) == 0 || named[strings.ToLower(v.Name)])
			}
			external.Members = append(external.Members, member)
		}
		if g.Kind == supervise.Connection {
			c := &b.Connections[g.connection]
			external.Members = withDiagID(external.Members, c.Place)
			// A device file brings all of a module's channels, used or not.
			if station := b.Project.Stations[c.Station]; len(c.Named) == 0 && station.Channel.Slots[c.Slot].Module != "" {
				external.Station = station.Name
			}
		}
		externals = append(externals, external)
	}
	return externals
}
