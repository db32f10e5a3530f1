// Package configure turns a project's station and its GSDML file into a profinet.Station:
// which modules are in which slots, their parameter records, and the timing.
package configure

import (
	"errors"
	"fmt"
	"net/netip"
	"slices"
	"strings"
	"time"

	"github.com/fplc-runtime/fplc/channel"
	"github.com/fplc-runtime/fplc/internal/fieldbus/profinet"
	"github.com/fplc-runtime/fplc/internal/fieldbus/profinet/wire"
	"github.com/fplc-runtime/fplc/internal/project/devicefile"
	"github.com/fplc-runtime/fplc/internal/text/diag"
	"github.com/fplc-runtime/fplc/profisafe"
)

// Options are the choices that the channel's address makes. Zero values select the defaults.
type Options struct {
	Name    string
	Address netip.Prefix
	Gateway netip.Addr
	VLAN    uint16
	// Neighbour and NoLLDP are the Station's.
	Neighbour string
	NoLLDP    bool
	// AccessPoint is an id, name or order number in the device file.
	AccessPoint         string
	Clock, Update, Hold time.Duration
	// Plugs name modules that no connection names.
	Plugs []Plug
	// Settings override parameters of the access point.
	Settings map[string]string
}

// Plug puts a module into a slot or, if Subslot is not 0, a submodule into a
// subslot. An empty ID takes out what the device file puts there by default.
type Plug struct {
	Slot, Subslot int
	ID            string
}

// Station checks a configuration against its device file.
func Station(config channel.Config, options Options) (*profinet.Station, error) {
	if config.DeviceFile == "" {
		return nil, errors.New("a PROFINET station needs its GSDML file; name it with the key gsd")
	}
	file, err := devicefile.Load(config.DeviceFile)
	if err != nil {
		return nil, err
	}
	if file.Profinet == nil || len(file.Profinet.AccessPoints) == 0 {
		return nil, fmt.Errorf("%s is not the GSDML file of a PROFINET device", file.Path)
	}
	point, submodules, err := chooseAccessPoint(file, config, options)
	if err != nil {
		return nil, err
	}
	s := &profinet.Station{
		Name: options.Name, Address: options.Address, Gateway: options.Gateway, VLAN: options.VLAN,
		VendorID: file.Profinet.VendorID, DeviceID: file.Profinet.DeviceID, Instance: point.Instance,
		AnyDeviceID: !point.CheckDeviceID, Neighbour: options.Neighbour, NoLLDP: options.NoLLDP,
		Type: point.Name[:min(len(point.Name), 240)], Order: point.OrderNumber,
		AdvancedStartup: !point.LegacyStartup && point.AdvancedStartup, LegacyFrames: !point.AdvancedStartup,
		Submodules: submodules, Cycle: config.Cycle, Describe: describer(file.Profinet.Diagnoses),
	}
	if err := setTiming(s, point, options); err != nil {
		return nil, err
	}
	if _, err := s.Request(); err != nil {
		return nil, err
	}
	return s, checkLengths(point, submodules)
}

// chooseAccessPoint takes the one that the options name, or else the only one that can hold the modules.
func chooseAccessPoint(file *devicefile.File, config channel.Config, options Options) (*devicefile.AccessPoint, []profinet.Submodule, error) {
	candidates := file.Profinet.AccessPoints
	if options.AccessPoint != "" {
		candidates = named(candidates, options.AccessPoint, func(p *devicefile.AccessPoint) *devicefile.IOModule { return &p.IOModule })
	}
	if len(candidates) == 0 {
		return nil, nil, fmt.Errorf("the device file has no access point %q; it has %s", options.AccessPoint, list(file.Profinet.AccessPoints))
	}
	var fitting []*devicefile.AccessPoint
	var submodules []profinet.Submodule
	var failure error
	for _, point := range candidates {
		if plugged, err := populate(file, point, config, options); err == nil {
			fitting, submodules = append(fitting, point), plugged
		} else if failure == nil || !errors.Is(err, errForeign) && errors.Is(failure, errForeign) {
			failure = err
		}
	}
	switch len(fitting) {
	case 0:
		return nil, nil, failure
	case 1:
		return fitting[0], submodules, nil
	}
	return nil, nil, fmt.Errorf("several access points of the device file fit; say with accesspoint= which the device has: %s", list(fitting))
}

// named returns the modules with the given id or, if there is none, with that name or order number.
func named[T any](all []T, name string, module func(T) *devicefile.IOModule) []T {
	keep := func(matches func(*devicefile.IOModule) bool) []T {
		return slices.DeleteFunc(slices.Clone(all), func(item T) bool { return !matches(module(item)) })
	}
	if found := keep(func(m *devicefile.IOModule) bool { return m.ID == name }); len(found) > 0 {
		return found
	}
	if found := keep(func(m *devicefile.IOModule) bool { return devicefile.SameName(m.ID, name) }); len(found) > 0 {
		return found
	}
	return keep(func(m *devicefile.IOModule) bool {
		return devicefile.SameName(m.Name, name) || devicefile.SameName(m.OrderNumber, name)
	})
}

func list(points []*devicefile.AccessPoint) string {
	var names []string
	for _, p := range points {
		names = append(names, fmt.Sprintf("%q (%s)", p.ID, strings.TrimSpace(p.Name+" "+p.OrderNumber)))
	}
	return diag.Some(names)
}

func checkLengths(point *devicefile.AccessPoint, submodules []profinet.Submodule) error {
	var input, output int
	for _, m := range submodules {
		input, output = input+int(m.Input), output+int(m.Output)
	}
	if point.MaxInputLength > 0 && input > point.MaxInputLength || point.MaxOutputLength > 0 && output > point.MaxOutputLength {
		return fmt.Errorf("the modules have %d octets of input and %d of output, but the device takes at most %d and %d",
			input, output, point.MaxInputLength, point.MaxOutputLength)
	}
	return nil
}

// describer keeps the diagnosis texts alone, so that the rest of a large file can be freed.
func describer(texts []devicefile.Diagnosis) func(wire.Diagnosis) string {
	vendor := devicefile.Profinet{Diagnoses: texts}
	return func(d wire.Diagnosis) string {
		if d.Vendor {
			return ""
		}
		if meaning := profisafe.Diagnosis(d.Code).Meaning(); meaning != "" {
			return meaning
		}
		text, _ := vendor.Diagnosis(d.API, d.Code, d.Extended)
		return text
	}
}
