package kernel

import (
	"github.com/fplc-runtime/fplc/channel"
	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/kernel/connections"
	"github.com/fplc-runtime/fplc/internal/kernel/diagnosis"
	"github.com/fplc-runtime/fplc/internal/kernel/flatmem"
	"github.com/fplc-runtime/fplc/internal/kernel/layer"
	"github.com/fplc-runtime/fplc/supervise"
)

// Start is what a run begins with.
type Start struct {
	// Channels has the open channel of each of the plan's stations.
	Channels []channel.Channel
	// Seed starts the sequences, such as session ids, that should differ between starts.
	Seed uint64
	// Retained is what was kept from the last run, and Restored those of its values that have a place.
	Retained supervise.Retained
	Restored []Restored
	// AcknowledgedBy, if it is set, names who has acknowledged Retained.Hold beforehand.
	AcknowledgedBy string
}

// Restored is a retained value, or a parameter that an operator had changed.
type Restored struct {
	Cell        flatmem.Cell
	Value       supervise.Value
	IsParameter bool
}

// Start opens the connections, brings back what was retained, and enters the first state.
func (k *Kernel) Start(start Start) {
	k.seed, k.links = start.Seed, make([]link, len(k.plan.Stations))
	room := new(layer.Room)
	for i := range k.links {
		k.links[i].open(start.Channels[i], &k.plan.Stations[i].Channel, room)
	}
	for _, c := range k.cores {
		start.Channels = c.attach(k.links)
		c.powerOn(start)
	}
	k.pairUp()
}

func (k *core) powerOn(start Start) {
	k.openStations(start)
	for _, r := range start.Restored {
		k.restore(r)
	}
	k.resume()
	hold := start.Retained.Hold
	if hold != "" && start.AcknowledgedBy == "" {
		k.fail(hold)
	} else {
		k.start("started")
		if hold != "" {
			k.record(Entry{Kind: supervise.Operation, Message: Shorten("acknowledged: " + hold), User: start.AcknowledgedBy})
		}
	}
	k.presumeLatches(start.Retained)
}

func (k *core) openStations(start Start) {
	opened, room := map[*connections.Config]*connections.Connection{}, new(layer.Room)
	for i := range k.plan.Stations {
		config := &k.plan.Stations[i]
		station := connections.Station{
			Port:        connections.NewPortIn(room, start.Channels[i], config.Channel),
			Connections: layer.Take[connections.Connection](room, len(config.Connections)),
			Counters:    connections.CountersType.At(k.memory[config.Counters:]).(*connections.Counters),
			Diagnose:    func(r channel.Record) { k.diagnose(config, r) },
			Trouble:     func(problem string) { k.channelTrouble(config.Name, problem) },
			Untold:      func(count uint64) { k.untoldTroubles(config.Name, count) },
		}
		for slot, c := range config.Connections {
			opened[c.Config] = &station.Connections[slot]
			k.openConnection(opened[c.Config], &config.Connections[slot], start, room)
		}
		station.Attach()
		station.LogTo(diagnosis.LogOf(k.cycle.Diagnoses))
		k.stations = append(k.stations, station)
	}
	for _, station := range k.plan.Stations {
		for _, c := range station.Connections {
			for _, source := range c.Follows {
				opened[c.Config].Follow(opened[source])
			}
		}
	}
}

func (k *core) openConnection(connection *connections.Connection, config *Connection, start Start, room *layer.Room) {
	options := layer.Options{
		StoredFault: start.Retained.Doubtful || start.Retained.Values[config.Name+".StoredFault"].Bool(),
		Seed:        start.Seed + uint64(len(k.connections)),
		Store:       k.blobs.open(len(k.connections), config.Name, start.Retained.Blobs[config.Name]),
		Notify:      func(message string) { k.note(config.Name, message) },
		Room:        room,
	}
	connection.Open(config.Config, config.Place, k.memory, options, func(signal int, active bool, message, detail string) {
		k.setAlarm(config.Alarm+1+signal, active, message, detail)
	})
	k.connections = append(k.connections, connection)
}

func (k *core) restore(r Restored) {
	switch {
	case r.IsParameter:
		_ = k.changeParameter(r.Cell, r.Value) // no more were changed than there is room for
	case r.Cell.Type.Signal:
		// Its status was not kept, and its value is old.
		r.Cell.Store(k.memory, supervise.Sample{Value: r.Value, Status: fblocks.Uncertain})
	default:
		r.Cell.Set(k.memory, r.Value)
	}
}

func (k *core) resetResource() {
	before := *k.resource
	copy(k.memory[k.plan.Blocks[0].Offset:], fblocks.ResourceType.Initial())
	k.resource.FaultState, k.resource.CRCErrors, k.resource.Timeouts = before.FaultState, before.CRCErrors, before.Timeouts
	if k.plan.HasKeySwitch {
		k.resource.TurnKey(false)
	}
	k.resource.MacroCycle, k.resource.Checksum = k.plan.Cycle, k.plan.Checksum
}
