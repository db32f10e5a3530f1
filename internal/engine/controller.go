package engine

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"sync"
	"sync/atomic"
	"time"

	"github.com/fplc-runtime/fplc/channel"
	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/layer"
	"github.com/fplc-runtime/fplc/internal/link"
	"github.com/fplc-runtime/fplc/internal/project"
	"github.com/fplc-runtime/fplc/internal/ring"
	"github.com/fplc-runtime/fplc/internal/sim"
	"github.com/fplc-runtime/fplc/internal/st"
	"github.com/fplc-runtime/fplc/supervise"
)

// Options say how a controller starts.
type Options struct {
	// Seed starts the sequences, such as session ids, that should differ between starts.
	Seed uint64
	// Retained is what was kept from the last run.
	Retained supervise.Retained
	// AcknowledgedBy, if it is set, names who has acknowledged Retained.Hold beforehand.
	AcknowledgedBy string
	// Unobserved says that nobody will read the events, so that they need no room.
	Unobserved bool
}

// Controller is one running instance of a Build. One goroutine, the scan's,
// calls its methods, except where one says otherwise.
type Controller struct {
	Build *Build
	// Devices has the simulated far end of each station, if there are any.
	Devices []*sim.Station

	machine     *st.Machine
	memory      []byte
	cycle       fblocks.Cycle
	resource    *fblocks.Resource
	channels    []channel.Channel
	stations    []link.Station
	connections []*link.Connection
	shared      link.Scan
	watchers    []watcher
	// doubts lie beside the memory, if the logic has any.
	doubts []byte
	// clearButton is CLR_FSTATE, and sinceReturn counts the scans since a signal came back.
	clearButton link.Button
	sinceReturn uint64
	// clearAsked is an operator's command to clear every latch, until the resource block runs.
	clearAsked bool
	// inputs and outputs are the bindings.
	inputs, outputs []transfer
	// parameters are those that an operator has changed.
	parameters []parameter
	// spare holds the retained values while the logic restarts.
	spare []supervise.Sample

	status supervise.Status
	// logicScans counts the scans since the logic started, and selects its tasks.
	logicScans uint64
	// restarted makes the logic's first scan see fail-safe values, however short the stop was.
	restarted bool
	// faultShown is the first scan whose snapshot shows the present fault state, or 0 if the run began in it.
	faultShown uint64
	// configuringSince is when Configure in Run began, while it lasts.
	configuringSince time.Duration
	// epoch is the wall-clock time at which the scan's clock was zero, if it is known.
	epoch time.Time

	journal  journal
	blobs    blobs
	commands *ring.Ring[*request]
	// submitting makes one producer of all who queue commands. The scan never takes it.
	submitting sync.Mutex
	// lastScanAt is the time of the latest scan, plus uncounted: what a simulation has left out of its clock.
	lastScanAt, uncounted time.Duration
	// stalled sums the time by which scans have been late.
	stalled atomic.Int64
	// finished is the last scan that has left its snapshot.
	finished atomic.Uint64
	frames   atomic.Pointer[frames]
}

// Open opens the channels and returns a controller that is ready for its first scan.
func (b *Build) Open(options Options) (*Controller, error) {
	if len(b.Unmet) > 0 && !b.Simulated() {
		return nil, b.Unmet
	}
	c := &Controller{Build: b, machine: b.Program.NewMachine(), commands: ring.New[*request](maxQueuedCommands)}
	c.memory, c.doubts = c.machine.Memory(), c.machine.Doubts()
	c.journal.open(b.firstBlockAlarm+len(b.natives), options.Unobserved)
	c.resource = fblocks.ResourceType.At(c.memory[b.resource:]).(*fblocks.Resource)
	c.cycle = fblocks.Cycle{Resource: c.resource, OnReport: c.blockReport}
	c.machine.Reset()
	c.resetResource()
	c.findWatchers()
	c.inputs = b.readBacks()
	for _, binding := range b.bindings {
		from, to := binding.ends()
		if binding.isInput() {
			c.inputs = append(c.inputs, transfer{from.Cell(), to.Cell()})
		} else {
			c.outputs = append(c.outputs, transfer{from.Cell(), to.Cell()})
		}
	}
	if err := c.openStations(options); err != nil {
		return nil, errors.Join(err, c.Close())
	}
	c.spare = make([]supervise.Sample, len(b.kept))
	if !options.Unobserved {
		c.parameters = make([]parameter, 0, maxChangedParameters)
	}
	c.restore(options.Retained.Values)
	c.resume()
	c.begin(options)
	return c, nil
}

// begin enters the first state.
func (c *Controller) begin(options Options) {
	hold := options.Retained.Hold
	if hold != "" && options.AcknowledgedBy == "" {
		c.Fail(hold)
	} else {
		c.start("started")
		if hold != "" {
			c.record(entry{kind: supervise.Operation, message: clean("acknowledged: " + hold), user: options.AcknowledgedBy})
		}
	}
	c.presumeLatches(options.Retained)
}

func (c *Controller) resetResource() {
	b, before := c.Build, *c.resource
	copy(c.memory[b.resource:], fblocks.ResourceType.Initial())
	c.resource.FaultState, c.resource.CRCErrors, c.resource.Timeouts = before.FaultState, before.CRCErrors, before.Timeouts
	if b.hasKeySwitch {
		c.resource.TurnKey(false)
	}
	c.resource.MacroCycle = b.Project.Cycle
	checksum, _ := strconv.ParseUint(b.Signature[:8], 16, 32) // the signature is hexadecimal
	c.resource.Checksum = fblocks.DWord(checksum)
}

func (c *Controller) openStations(options Options) error {
	connections := c.Build.Connections
	for i, config := range c.Build.Project.Stations {
		own := connections[:len(config.Connections)]
		connections = connections[len(own):]
		if c.Build.devicesOnly {
			if err := c.openFarEnd(config, own, options); err != nil {
				return err
			}
			continue
		}
		ch, err := c.openChannel(config, own, options)
		if err != nil {
			return config.Address.Diagnostic("cannot open the channel of %s: %v", config.Name, err)
		}
		c.channels = append(c.channels, ch)
		station := link.Station{
			Port:        link.NewPort(ch, config.Channel),
			Connections: make([]link.Connection, len(own)),
			Counters:    link.CountersType.At(c.memory[c.Build.counters[i]:]).(*link.Counters),
			Diagnose:    func(r channel.Record) { c.diagnose(config, r) },
			Trouble:     func(problem string) { c.channelTrouble(config.Name, problem) },
		}
		for slot := range own {
			c.openConnection(&station.Connections[slot], &own[slot], options)
		}
		station.Attach()
		c.stations = append(c.stations, station)
	}
	c.linkFollowers()
	return nil
}

// linkFollowers ties each connection to those whose age it inherits.
func (c *Controller) linkFollowers() {
	opened := make(map[*project.Connection]*link.Connection, len(c.connections))
	for i, connection := range c.connections {
		opened[c.Build.Connections[i].Connection] = connection
	}
	for config, connection := range opened {
		for _, source := range config.Follows {
			connection.Follow(opened[source])
		}
	}
}

func (c *Controller) openChannel(config *project.Station, own []Connection, options Options) (channel.Channel, error) {
	if !c.Build.Simulated() {
		return c.Build.Driver(config).Open(config.Channel)
	}
	near, far := sim.NewPipe(config)
	c.Devices = append(c.Devices, sim.NewStation(config, far, devicePlaces(own), c.memory, sim.Options{Seed: ^options.Seed}))
	return near, nil
}

// devicePlaces returns the places of the connections' simulated devices.
func devicePlaces(connections []Connection) []sim.Place {
	places := make([]sim.Place, len(connections))
	for i, connection := range connections {
		places[i] = connection.Device
	}
	return places
}

func (c *Controller) openConnection(connection *link.Connection, config *Connection, options Options) {
	layerOptions := layer.Options{
		StoredFault: options.Retained.Doubtful || options.Retained.Values[config.Name+".StoredFault"].Bool(),
		Seed:        options.Seed + uint64(len(c.connections)),
		Store:       c.blobs.open(config.Name, options.Retained.Blobs[config.Name]),
		Notify:      func(message string) { c.Note(config.Name, message) },
	}
	connection.Open(config.Connection, config.Place, c.memory, layerOptions, func(signal int, active bool, message, detail string) {
		c.setAlarm(config.alarm+1+signal, active, message, detail)
	})
	c.connections = append(c.connections, connection)
}

// restore brings back what was retained, in the order of the paths so that runs repeat.
func (c *Controller) restore(retained map[string]supervise.Value) {
	for _, path := range slices.Sorted(maps.Keys(retained)) {
		switch v, err := c.Build.Resolve(path); {
		case err != nil || !v.Fits(retained[path]):
		case v.Access == supervise.WritableUnlocked:
			_ = c.changeParameter(v.Cell(), retained[path]) // no more were changed than there is room for
		case v.Retain && v.Type.Signal:
			// Its status was not kept, and its value is old.
			v.Cell().Store(c.memory, supervise.Sample{Value: retained[path], Status: fblocks.Uncertain})
		case v.Retain:
			v.Cell().Set(c.memory, retained[path])
		}
	}
}

// Device returns the simulated far end of a connection.
func (c *Controller) Device(connection *Connection) *sim.Device {
	return c.Devices[connection.Station].Devices[connection.Slot]
}

// Memory returns the controller's memory, in which every Variable lies.
func (c *Controller) Memory() []byte { return c.memory }

// Status returns the condition of the runtime after the last scan.
func (c *Controller) Status() supervise.Status { return c.status }

// Machine returns the machine that runs the logic.
func (c *Controller) Machine() *st.Machine { return c.machine }

// Channel returns the channel of the station with the index.
func (c *Controller) Channel(station int) channel.Channel { return c.channels[station] }

// Close closes the channels. Scan in the stop state first, so that the devices get fail-safe values.
func (c *Controller) Close() error {
	problems := make([]error, len(c.channels))
	var closing sync.WaitGroup
	for i, ch := range c.channels {
		closing.Go(func() {
			if err := ch.Close(); err != nil {
				problems[i] = fmt.Errorf("closing %s: %w", c.Build.Project.Stations[i].Name, err)
			}
		})
	}
	closing.Wait()
	return errors.Join(problems...)
}
