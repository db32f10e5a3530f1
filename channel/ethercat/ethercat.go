// Package ethercat is the channel to EtherCAT terminals: a master on a Linux raw
// socket, and at the device's end a simulated terminal for any ESI file. It has
// passed no conformance test, and no physical device has been tried.
//
// A station is one terminal. Its address names the network interface, and the
// terminal's position, counted from 0, or its alias:
//
//	ethercat://eth1?position=1
//
// docs/protocols/ethercat.md lists the other options. The process needs CAP_NET_RAW. Stations
// on one interface share a master, a socket and a thread.
//
// The channel is a [channel.RecordCarrier], whose records are a terminal's emergencies. They have Slot -1.
package ethercat

import (
	"sync"
	"time"

	"github.com/fplc-runtime/fplc/channel"
	"github.com/fplc-runtime/fplc/internal/fieldbus/ethercat"
	"github.com/fplc-runtime/fplc/internal/fieldbus/ethercat/configure"
	"github.com/fplc-runtime/fplc/internal/fieldbus/ethercat/slave"
	"github.com/fplc-runtime/fplc/internal/fieldbus/port"
)

// Driver returns the driver for the scheme "ethercat". Its Check compares the
// address and the slots with the ESI file, on any system and without privileges.
func Driver() channel.Driver {
	return channel.Driver{
		Scheme: "ethercat",
		Check: func(config channel.Config) error {
			_, _, err := prepare(config)
			return err
		},
		Open: open,
	}
}

func prepare(config channel.Config) (address, *ethercat.Station, error) {
	a, err := parseAddress(config.URL)
	if err != nil {
		return a, nil, err
	}
	station, err := configure.Station(config, a.Options)
	return a, station, err
}

// machine is a master, or a simulated line.
type machine interface {
	port.Machine
	Add(*ethercat.Station, *ethercat.Handover) error
	Remove(now time.Duration, station *ethercat.Station, done chan<- struct{})
}

// bus is the one machine of an interface.
type bus struct {
	machine
	where    port.Config
	member   *port.Member
	stations int
}

var buses = struct {
	sync.Mutex
	open map[port.Config]*bus
}{open: map[port.Config]*bus{}}

// join is called with the lock held, as is leave.
func join(where port.Config) (b *bus, err error) {
	if b = buses.open[where]; b == nil {
		b = &bus{where: where}
		b.member, err = port.Join(where, "line", func(socket *port.Socket, _ uint16) (port.Machine, error) {
			if where.Devices {
				b.machine = slave.NewLine(socket.Send)
			} else {
				b.machine = ethercat.NewMaster(socket.MAC, socket.Send)
			}
			return b.machine, nil
		})
		if err != nil {
			return nil, err
		}
		buses.open[where] = b
	}
	b.stations++
	return b, nil
}

func (b *bus) leave() {
	if b.stations--; b.stations == 0 {
		b.member.Leave()
		delete(buses.open, b.where)
	}
}

// link is one end of a station.
type link struct {
	*ethercat.Handover
	close func()
}

func (l link) Close() error {
	l.close()
	return nil
}

func open(config channel.Config) (channel.Channel, error) {
	a, station, err := prepare(config)
	if err != nil {
		return nil, err
	}
	where := port.Config{Protocol: port.EtherCAT, Interface: a.hostInterface}
	if config.Role == channel.Device {
		where.Interface, where.Devices = a.deviceInterface, true
	}
	buses.Lock()
	defer buses.Unlock()
	b, err := join(where)
	if err != nil {
		return nil, err
	}
	handover := ethercat.NewHandover(config, station)
	if err = b.member.Raise(a.priority); err == nil {
		b.member.Do(func() { err = b.Add(station, handover) })
	}
	if err != nil {
		b.leave()
		return nil, err
	}
	return link{handover, sync.OnceFunc(func() {
		done := make(chan struct{})
		b.member.Do(func() { b.Remove(port.Now(), station, done) })
		<-done
		buses.Lock()
		defer buses.Unlock()
		b.leave()
	})}, nil
}
