package project

import (
	"fmt"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"github.com/fplc-runtime/fplc/channel"
)

// terminalAt returns the interface and the place that an EtherCAT address names, or "" for another address.
func terminalAt(address *url.URL) string {
	if address == nil || address.Scheme != "ethercat" {
		return ""
	}
	for key, values := range address.Query() {
		if number, err := strconv.Atoi(values[0]); err == nil && (strings.EqualFold(key, "position") || strings.EqualFold(key, "alias")) {
			return fmt.Sprintf("%s %d on %s", strings.ToLower(key), number, address.Host)
		}
	}
	return address.String()
}

// checkTerminal reports whether a station is on EtherCAT. It refuses a second at one place, which no channel's check can see.
func (l *loader) checkTerminal(station *Station) bool {
	place := terminalAt(station.Channel.URL)
	for _, other := range l.Stations {
		if place != "" && terminalAt(other.Channel.URL) == place && other.Channel.Role == station.Channel.Role {
			station.Address.Errorf("the station %s is already the terminal at %s; a terminal is one station, with all its connections", other.Name, place)
		}
	}
	return place != ""
}

// option returns an option of the station's address, in lower case.
func (s *Station) option(name string) string {
	for key, values := range s.Channel.URL.Query() {
		if strings.EqualFold(key, name) {
			return strings.ToLower(values[0])
		}
	}
	return ""
}

// passesFor reports whether two stations on one line have terminals that only their positions tell apart,
// and plain outputs. An FSoE connection does not help, since the plain data beside its PDU flow without it.
func (s *Station) passesFor(other *Station) bool {
	for _, station := range []*Station{s, other} {
		if terminalAt(station.Channel.URL) == "" || station.option("position") == "" || station.Channel.Role != channel.Host {
			return false
		}
	}
	device, otherDevice := s.option("device"), other.option("device")
	if s.Channel.URL.Host != other.Channel.URL.Host || s.Channel.DeviceFile != other.Channel.DeviceFile ||
		device != "" && otherDevice != "" && device != otherDevice {
		return false
	}
	return slices.ContainsFunc(s.Channel.Slots, func(ours channel.Slot) bool {
		return ours.Plain && ours.Send.Size > 0 && slices.ContainsFunc(other.Channel.Slots, func(theirs channel.Slot) bool {
			return ours.Module != "" && ours.Module == theirs.Module || device != "" && device == otherDevice
		})
	})
}

// compareTerminals warns, once for each type, of plain outputs that would go to a neighbour.
func (l *loader) compareTerminals() {
	named := map[*Station]bool{}
	for _, station := range l.Stations {
		names := []string{station.Name}
		for _, other := range l.Stations {
			if other != station && !named[station] && !named[other] && station.passesFor(other) {
				names, named[other] = append(names, other.Name), true
			}
		}
		if len(names) > 1 {
			named[station] = true
			station.Address.Warnf("the stations %s are terminals of one type with plain outputs, and only their positions tell them apart; "+
				"if one is left out or two change places, outputs can go to the neighbour, so address them with alias=", strings.Join(names, ", "))
		}
	}
}
