package project

import (
	"fmt"
	"net/url"
	"strconv"
	"strings"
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
