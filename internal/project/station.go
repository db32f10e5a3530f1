package project

import (
	"regexp"
	"slices"
	"strings"

	"github.com/fplc-runtime/fplc/channel"
	"github.com/fplc-runtime/fplc/internal/kernel/layer"
	"github.com/fplc-runtime/fplc/internal/project/devicefile"
	"github.com/fplc-runtime/fplc/internal/text/textfile"
	"github.com/fplc-runtime/fplc/internal/text/yamlfile"
)

// The names that the runtime gives to things of its own.
const (
	ResourceName  = "resource_block"
	SimulatorName = "sim"
	RuntimeName   = "runtime"
)

var identifier = regexp.MustCompile(`^[A-Za-z_][A-Za-z0-9_]{0,127}$`)

// checkIdentifier reports whether the logic can use the name.
func checkIdentifier(at yamlfile.Node, name string) bool {
	if !identifier.MatchString(name) {
		at.Errorf("%q cannot be a name; use up to 128 letters, digits and _, and start with a letter", name)
		return false
	}
	return true
}

// claim takes a name in the one space that stations and connections share.
func (l *loader) claim(entry yamlfile.Entry, what string) {
	name := strings.ToLower(entry.Name)
	switch owner, taken := l.names[name]; {
	case !checkIdentifier(entry.Key, entry.Name):
	case slices.Contains([]string{ResourceName, SimulatorName, RuntimeName, "all"}, name):
		entry.Key.Errorf("the name %s is reserved; choose another", entry.Name)
	case taken:
		entry.Key.Errorf("%s is already the name of %s; choose another", entry.Name, owner)
	}
	l.names[name] = what
}

// stationLoader reads the connections of one station.
type stationLoader struct {
	*loader
	station *Station
	// device is nil if the station names no device file, or if that is unusable.
	device      *devicefile.File
	namesDevice bool
	places      map[[2]int]string
}

func (l *loader) readStation(entry yamlfile.Entry) {
	l.claim(entry, "a station")
	fields := entry.Value.Fields("channel", "role", "gsd", "esi", "connections")
	station := &Station{Name: entry.Name, Address: fields.Need("channel", "udp://192.0.2.7:7400")}
	station.Channel = channel.Config{Station: entry.Name, Cycle: l.Cycle}
	station.Channel.URL, _ = yamlfile.Read(station.Address, parseAddress)
	if fields.Get("role").Choice("host", "device") == "device" {
		station.Channel.Role = channel.Device
	}
	if fields.Get("gsd").Present() {
		fields.Get("esi").Errorf("a station has one device file; give gsd or esi, not both")
	}
	s := &stationLoader{loader: l, station: station, places: map[[2]int]string{}}
	s.readDeviceFile(fields.Get("gsd").Or(fields.Get("esi")))

	// A coupler has no data, but is a station so that it is checked and watched.
	isTerminal, connections := l.checkTerminal(station), fields.Get("connections")
	if !isTerminal {
		connections = fields.Need("connections", "{io: {profile: profisafe, ...}}")
	}
	entries := connections.Entries()
	if len(entries) == 0 && !isTerminal {
		connections.Errorf("the station %s has no connection", entry.Name)
	}
	for _, connection := range entries {
		s.readConnection(connection)
	}
	l.Stations = append(l.Stations, station)
}

func (s *stationLoader) readDeviceFile(named yamlfile.Node) {
	s.namesDevice = named.Present()
	name := named.Text()
	if name == "" {
		return
	}
	path := textfile.Find(s.Dir, name)
	file, seen := s.deviceFiles[path]
	if !seen {
		var err error
		if file, err = devicefile.Load(path); err != nil {
			s.fileError(named, path, err)
		}
		s.deviceFiles[path] = file
	}
	s.device, s.station.Channel.DeviceFile = file, path
}

// addSlot gives a planned connection its place in the station's two images.
func (s *stationLoader) addSlot(c *Connection, slot channel.Slot) {
	config := &s.station.Channel
	send, receive := c.Plan.OutputPDU, c.Plan.InputPDU
	if config.Role == channel.Device {
		send, receive = receive, send
	}
	slot.Send = channel.Span{Offset: config.SendSize, Size: send}
	slot.Receive = channel.Span{Offset: config.ReceiveSize, Size: receive}
	slot.InputNumbers, slot.OutputNumbers, slot.Watchdog = numbers(c.Layout.Inputs), numbers(c.Layout.Outputs), c.Watchdog
	for _, record := range c.Plan.Records {
		record.Slot = len(config.Slots)
		slot.Records = append(slot.Records, record)
	}
	config.SendSize += send
	config.ReceiveSize += receive
	config.Slots = append(config.Slots, slot)
	s.station.Connections = append(s.station.Connections, c)
}

func numbers(signals []layer.Signal) (spans []channel.Span) {
	for _, s := range signals {
		if size := s.Kind.Size(); size > 1 {
			spans = append(spans, channel.Span{Offset: s.Bit / 8, Size: size})
		}
	}
	return spans
}

func (s *stationLoader) readSlot(c *Connection, fields yamlfile.Fields) channel.Slot {
	slot := channel.Slot{
		Name:    c.Name,
		Plain:   c.Plain(),
		Slot:    int(fields.Get("slot").Int(0, 0x7FFF)),
		Subslot: int(fields.Get("subslot").Int(1, 0xFFFF)),
		Address: fields.Get("address").Text(),
	}
	if place := [2]int{slot.Slot, slot.Subslot}; fields.Get("slot").Present() {
		if other, taken := s.places[place]; taken {
			fields.Get("slot").Errorf("the connection %s is already in slot %d; give another slot or subslot", other, slot.Slot)
		}
		s.places[place] = c.Name
	}
	for _, setting := range fields.Get("settings").Entries() {
		if slot.Settings == nil {
			slot.Settings = map[string]string{}
		}
		slot.Settings[setting.Name] = setting.Value.Text()
	}
	return slot
}
