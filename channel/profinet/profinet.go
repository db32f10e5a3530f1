// Package profinet is the channel to PROFINET IO devices: an RT class 1
// controller on a Linux raw socket, and at the device's end a simulated device
// for any GSDML file. It has passed no conformance test, and no physical device
// has been tried.
//
// A station's address names the device, the network interface and the IP address
// that the device is to get:
//
//	profinet://cabinet-1?interface=eth1&ip=192.0.2.7/24
//
// docs/protocols/profinet.md lists the other options. The process needs CAP_NET_RAW. Stations
// on one interface share a socket and a thread.
//
// The channel is a [channel.RecordCarrier]. A record that is about the station
// itself, such as a diagnosis of a port, has Slot -1.
package profinet

import (
	"github.com/fplc-runtime/fplc/channel"
	"github.com/fplc-runtime/fplc/internal/fieldbus/port"
	"github.com/fplc-runtime/fplc/internal/fieldbus/profinet"
	"github.com/fplc-runtime/fplc/internal/fieldbus/profinet/configure"
	"github.com/fplc-runtime/fplc/internal/fieldbus/profinet/socket"
)

// Driver returns the driver for the scheme "profinet". Its Check compares the
// address and the slots with the GSDML file, on any system and without privileges.
func Driver() channel.Driver {
	return channel.Driver{
		Scheme: "profinet",
		Check: func(config channel.Config) error {
			_, _, err := prepare(config)
			return err
		},
		Open: open,
	}
}

func prepare(config channel.Config) (address, *profinet.Station, error) {
	a, err := parseAddress(config.URL)
	if err != nil {
		return a, nil, err
	}
	station, err := configure.Station(config, a.Options)
	return a, station, err
}

// link is one end of a station.
type link struct {
	*profinet.Handover
	member *port.Member
}

func (l link) Close() error {
	l.member.Leave()
	return nil
}

func open(config channel.Config) (channel.Channel, error) {
	a, station, err := prepare(config)
	if err != nil {
		return nil, err
	}
	l := link{Handover: profinet.NewHandover(config)}
	where := port.Config{Protocol: socket.Protocol, Interface: a.hostInterface, Priority: a.priority}
	if config.Role == channel.Device {
		where.Interface, where.Devices = a.deviceInterface, true
	}
	l.member, err = port.Join(where, station.Name, func(raw *port.Socket, number uint16) (port.Machine, error) {
		if config.Role == channel.Device {
			return profinet.NewDevice(station, l.Handover, profinet.DeviceMAC(station.Name), raw.Send), nil
		}
		own, err := a.ownAddress(raw)
		if err != nil {
			return nil, err
		}
		return profinet.NewController(station, l.Handover, socket.Endpoint(raw, own), number)
	})
	if err != nil {
		return nil, err
	}
	return l, nil
}
