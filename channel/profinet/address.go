package profinet

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"net/netip"
	"net/url"
	"strings"
	"time"

	"github.com/fplc-runtime/fplc/channel/internal/notation"
	"github.com/fplc-runtime/fplc/internal/fieldbus/port"
	"github.com/fplc-runtime/fplc/internal/fieldbus/profinet"
	"github.com/fplc-runtime/fplc/internal/fieldbus/profinet/configure"
	"github.com/fplc-runtime/fplc/internal/fieldbus/profinet/wire"
)

const example = "profinet://cabinet-1?interface=eth1&ip=192.0.2.7/24"

// address is a station's URL, taken apart.
type address struct {
	configure.Options
	hostInterface, deviceInterface string
	controller                     netip.Addr
	priority                       int
}

func parseAddress(u *url.URL) (address, error) {
	var a address
	if u == nil || u.Hostname() == "" || u.Port() != "" || u.User != nil || u.Fragment != "" || strings.Trim(u.Path, "/") != "" {
		return a, errors.New("the address takes the device's station name and options, as in " + example)
	}
	a.Name = strings.ToLower(u.Hostname())
	o := notation.NewOptions(u)
	text := func(name string) (value string) {
		for key, values := range u.Query() {
			if strings.EqualFold(key, name) {
				value = values[0]
			}
		}
		o.Choice(name, strings.ToLower(value)) // which makes the option a known one
		return value
	}
	a.hostInterface = text("interface")
	a.deviceInterface = cmp.Or(text("simulate"), a.hostInterface)
	ip, controller, gateway := text("ip"), text("controller"), text("gateway")
	a.AccessPoint = text("accesspoint")
	plugs, settings := text("plug"), text("set")
	a.Clock = o.Duration("clock", 0, wire.ClockUnit, 4*time.Millisecond)
	a.Update = o.Duration("update", 0, time.Millisecond, 512*time.Millisecond)
	a.Hold = o.Duration("hold", 0, 3*time.Millisecond, profinet.MaxHoldTime)
	a.VLAN = uint16(o.Int("vlan", 0, 0, 4094))
	a.priority = o.Int("priority", 0, 0, 99)
	a.Neighbour, a.NoLLDP = strings.ToLower(text("neighbour")), o.Choice("lldp", "on", "off") == "off"
	err := cmp.Or(wire.CheckName(a.Name), o.Err())
	if err == nil && a.Neighbour != "" {
		if err = wire.CheckAlias(a.Neighbour); err != nil {
			err = fmt.Errorf("option neighbour: %w", err)
		}
	}
	if err == nil && a.hostInterface == "" {
		err = errors.New("the address names no network interface, and there is no default; write it as " + example)
	}
	return a, cmp.Or(err, a.parseIPs(ip, controller, gateway), a.parsePlugs(plugs), a.parseSettings(settings))
}

func (a *address) parseIPs(ip, controller, gateway string) (err error) {
	a.Address, err = netip.ParsePrefix(ip)
	if err != nil || !wire.IsHost(a.Address) {
		return fmt.Errorf("option ip is %q; it must be the device's IPv4 address with its subnet, such as 192.0.2.7/24", ip)
	}
	neighbour := func(option, text string) (netip.Addr, error) {
		other, err := netip.ParseAddr(text)
		if text != "" && (err != nil || other == a.Address.Addr() || !a.Address.Contains(other) || !wire.IsHost(netip.PrefixFrom(other, a.Address.Bits()))) {
			return other, fmt.Errorf("option %s is %q; it must be another address in the device's subnet %v", option, text, a.Address.Masked())
		}
		return other, nil
	}
	if a.controller, err = neighbour("controller", controller); err != nil {
		return err
	}
	a.Gateway, err = neighbour("gateway", gateway)
	return err
}

func (a *address) parsePlugs(list string) error {
	for _, item := range notation.Items(list) {
		where, id, hasID := strings.Cut(item, ":")
		slotText, subslotText, _ := strings.Cut(strings.TrimSpace(where), ".")
		slot, slotOK := notation.Number(slotText, math.MaxInt16)
		subslot, subslotOK := notation.Number(cmp.Or(subslotText, "0"), math.MaxUint16)
		if !hasID || !slotOK || !subslotOK {
			return fmt.Errorf("option plug has %q; it takes SLOT:MODULE or SLOT.SUBSLOT:SUBMODULE, separated by commas", item)
		}
		a.Plugs = append(a.Plugs, configure.Plug{Slot: slot, Subslot: subslot, ID: strings.TrimSpace(id)})
	}
	return nil
}

func (a *address) parseSettings(list string) error {
	a.Settings = map[string]string{}
	for _, item := range notation.Items(list) {
		name, value, ok := strings.Cut(item, ":")
		if !ok {
			return fmt.Errorf("option set has %q; it takes NAME:VALUE, separated by commas", item)
		}
		a.Settings[strings.TrimSpace(name)] = strings.TrimSpace(value)
	}
	return nil
}

// ownAddress returns the controller's IP address.
func (a *address) ownAddress(socket *port.Socket) (netip.Addr, error) {
	own, hasOwn := socket.OwnAddress(a.Address.Masked())
	switch {
	case own == a.Address.Addr():
		return own, fmt.Errorf("option ip is the device's address, but %v is the address of %s itself", own, a.hostInterface)
	case a.controller.IsValid():
		return a.controller, nil
	case !hasOwn:
		return own, fmt.Errorf("%s has no address in the device's subnet %v; add controller=ADDRESS to the channel, with one that is free there",
			a.hostInterface, a.Address.Masked())
	}
	return own, nil
}
