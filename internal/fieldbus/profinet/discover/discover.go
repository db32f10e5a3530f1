// Package discover is the work of 'fplc discover': it lists the PROFINET devices
// on a network interface, and changes one of them.
package discover

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"slices"
	"strings"
	"time"

	"github.com/fplc-runtime/fplc/internal/fieldbus/port"
	"github.com/fplc-runtime/fplc/internal/fieldbus/profinet"
	"github.com/fplc-runtime/fplc/internal/fieldbus/profinet/socket"
	"github.com/fplc-runtime/fplc/internal/fieldbus/profinet/wire"
)

const (
	maxVLAN = 4094
	// interruptible is the longest that an interrupt goes unnoticed.
	interruptible = 100 * time.Millisecond
)

// Request is what the command's arguments ask for.
type Request struct {
	Interface string
	VLAN      uint16
	Wait      time.Duration
	// Device is a MAC address or a station name. Name, Address and Flash need it.
	Device        string
	Name, Address string
	Flash         bool
	// Nameplates reads I&M0, from the interface's own address or else From.
	Nameplates bool
	From       string
}

// Result is what was found.
type Result struct {
	Devices []Device `json:"devices"`
	// Failure says that no device answered, or that one refused.
	Failure string `json:"failure,omitempty"`
}

// Device is one that answered.
type Device struct {
	MAC        string     `json:"mac"`
	Name       string     `json:"name"`
	Address    string     `json:"ip"`
	VendorID   uint16     `json:"vendor_id"`
	DeviceID   uint16     `json:"device_id"`
	Type       string     `json:"type"`
	Controller bool       `json:"controller"`
	Nameplate  *Nameplate `json:"nameplate,omitempty"`
}

// Nameplate is a device's I&M0, or why it could not be read.
type Nameplate struct {
	Order    string `json:"order_number"`
	Serial   string `json:"serial_number"`
	Hardware uint16 `json:"hardware"`
	Firmware string `json:"firmware"`
	Problem  string `json:"problem,omitempty"`
}

func (n *Nameplate) String() string {
	if n.Problem != "" {
		return "not read: " + n.Problem
	}
	return fmt.Sprintf("%s, serial %s, hardware %d, firmware %s", n.Order, n.Serial, n.Hardware, n.Firmware)
}

// session is a request that has been checked.
type session struct {
	Request
	address netip.Prefix
	from    netip.Addr
	socket  *port.Socket
	tool    profinet.Tool
}

// Run carries a request out. Its error means that the request or the interface cannot be used.
func Run(ctx context.Context, request Request) (Result, error) {
	s := &session{Request: request}
	err := s.check()
	if err == nil {
		s.socket, err = port.Open(socket.Protocol, request.Interface, false)
	}
	if err != nil {
		return Result{}, err
	}
	defer s.socket.Close()
	s.tool = profinet.Tool{
		Endpoint: profinet.Endpoint{MAC: s.socket.MAC, Send: s.socket.Send}, Tag: wire.NewTag(0, request.VLAN), Now: port.Now,
		Next: func(until time.Duration) ([]byte, error) {
			return s.socket.Next(min(until, port.Now()+interruptible)), ctx.Err()
		},
	}
	all, err := s.tool.Identify(s.Wait)
	if err != nil {
		return Result{}, err
	}
	result := Result{Devices: []Device{}}
	chosen, failure := s.choose(all)
	if failure == nil && s.Device != "" {
		failure = s.change(&chosen[0], all)
	}
	if failure != nil {
		result.Failure = failure.Error()
	}
	for _, id := range chosen {
		result.Devices = append(result.Devices, s.describe(id))
	}
	return result, ctx.Err()
}

func (s *session) check() error {
	s.address, _ = netip.ParsePrefix(s.Address)
	s.from, _ = netip.ParseAddr(s.From)
	switch {
	case s.Device == "" && (s.Name != "" || s.Address != "" || s.Flash):
		return errors.New("--name, --ip and --flash need --device, to say which device is meant")
	case s.Address != "" && !wire.IsHost(s.address):
		return fmt.Errorf("--ip is %q; it must be an IPv4 address with its subnet, such as 192.0.2.7/24", s.Address)
	case s.From != "" && !s.from.Is4():
		return fmt.Errorf("--from is %q; it must be an IPv4 address", s.From)
	case s.VLAN > maxVLAN:
		return fmt.Errorf("--vlan is %d; it must be at most %d", s.VLAN, maxVLAN)
	case s.Wait < 10*time.Millisecond || s.Wait > time.Minute:
		return fmt.Errorf("--wait is %v; it must be from 10ms to 1m", s.Wait)
	case s.Name != "":
		s.Name = strings.ToLower(s.Name)
		return wire.CheckName(s.Name)
	}
	return nil
}

// choose returns the devices that the request is about.
func (s *session) choose(all []wire.Identity) ([]wire.Identity, error) {
	if len(all) == 0 {
		return nil, fmt.Errorf("no PROFINET device answers on %s; check the cable, and that no router lies between", s.Interface)
	}
	if s.Device == "" {
		return all, nil
	}
	mac, _ := net.ParseMAC(s.Device)
	chosen := slices.DeleteFunc(slices.Clone(all), func(id wire.Identity) bool {
		return !slices.Equal(id.MAC[:], mac) && !strings.EqualFold(id.Name, s.Device)
	})
	switch len(chosen) {
	case 0:
		return all, fmt.Errorf("none of these devices is %s", s.Device)
	case 1:
		return chosen, nil
	}
	return chosen, fmt.Errorf("%d devices are named %s; give --device the MAC address of one", len(chosen), s.Device)
}

func (s *session) change(device *wire.Identity, all []wire.Identity) error {
	for _, other := range all {
		clash := s.Name != "" && other.Name == s.Name || s.address.IsValid() && other.Address.Addr() == s.address.Addr()
		if clash && other.MAC != device.MAC {
			return fmt.Errorf("%v has that name or address already", other.MAC)
		}
	}
	for _, step := range []struct {
		wanted bool
		what   string
		block  wire.DCPBlock
	}{
		{s.Name != "", "take the name", wire.SetName(s.Name)},
		{s.address.IsValid(), "take the address", wire.SetAddress(s.address, netip.Addr{}, true)},
		{s.Flash, "flash", wire.Flash()},
	} {
		if !step.wanted {
			continue
		}
		if err := s.tool.Set(device.MAC, step.block); err != nil {
			return fmt.Errorf("%v did not %s: %w", device.MAC, step.what, err)
		}
		device.Take(step.block)
	}
	return nil
}

func (s *session) describe(id wire.Identity) Device {
	d := Device{MAC: id.MAC.String(), Name: id.Name, VendorID: id.VendorID, DeviceID: id.DeviceID, Type: id.Type, Controller: id.Controller}
	if id.Address.IsValid() {
		d.Address = id.Address.String()
	}
	if s.Nameplates && !id.Controller {
		m, err := s.nameplate(id)
		if err != nil {
			d.Nameplate = &Nameplate{Problem: err.Error()}
		} else {
			d.Nameplate = &Nameplate{Order: m.Order, Serial: m.Serial, Hardware: m.Hardware, Firmware: m.Firmware()}
		}
	}
	return d
}

func (s *session) nameplate(id wire.Identity) (wire.IM0, error) {
	if !id.Address.IsValid() {
		return wire.IM0{}, errors.New("the device has no IP address")
	}
	own, ok := s.socket.OwnAddress(id.Address.Masked())
	if !ok && !id.Address.Contains(s.from) {
		return wire.IM0{}, fmt.Errorf("%s has no address in %v; give one with --from", s.Interface, id.Address.Masked())
	}
	if !ok {
		own = s.from
	}
	s.tool.Endpoint = socket.Endpoint(s.socket, own)
	return s.tool.Nameplate(id)
}
