// Package configure turns a project's station and its ESI file into an ethercat.Station:
// which device it is, its modules, where each connection's data lie, and what the start-up writes.
package configure

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"sync"
	"time"
	"weak"

	"github.com/fplc-runtime/fplc/channel"
	"github.com/fplc-runtime/fplc/internal/fieldbus/ethercat"
	"github.com/fplc-runtime/fplc/internal/fieldbus/ethercat/wire"
	"github.com/fplc-runtime/fplc/internal/project/devicefile"
	"github.com/fplc-runtime/fplc/internal/text/diag"
)

// Options are the choices that the channel's address makes. Zero values select the defaults.
type Options struct {
	ethercat.Place
	// Device is a type in the device file.
	Device   string
	Revision *uint32
	// Plugs name, by slot, modules that no connection names. An empty name keeps a slot empty.
	Plugs map[int]string
	// Sync names a mode of the device file, or is "off".
	Sync         string
	Update, Hold time.Duration
}

// plan is a station that is being worked out.
type plan struct {
	*ethercat.Station
	config channel.Config
	file   *devicefile.File
	device *devicefile.Terminal
	// carried has an entry for each connection, which is nil if it names no module.
	carried []*devicefile.Carried
	// parts are the device and its modules, and partOf is each connection's.
	parts, partOf []*part
	// pdos are those in use, by sync manager.
	pdos [][]*placedPDO
}

// Station checks a configuration against its device file.
func Station(config channel.Config, options Options) (*ethercat.Station, error) {
	if config.DeviceFile == "" {
		return nil, errors.New("an EtherCAT station needs its ESI file; name it with the key esi")
	}
	file, err := load(config.DeviceFile)
	if err != nil {
		return nil, err
	}
	if file.EtherCAT == nil || len(file.EtherCAT.Devices) == 0 {
		return nil, fmt.Errorf("%s describes no EtherCAT device; name the ESI file that has its <Device>", config.DeviceFile)
	}
	p := &plan{config: config, file: file, Station: &ethercat.Station{
		Name: config.Station, Place: options.Place,
		// At twice the scan's rate, no PDU waits a whole scan for its frame.
		Update: cmp.Or(options.Update, min(max(config.Cycle/2, time.Millisecond), 10*time.Millisecond).Truncate(time.Millisecond)),
		Hold:   cmp.Or(options.Hold, max(100*time.Millisecond, 3*config.Cycle)),
	}}
	if p.Hold < 2*config.Cycle {
		return nil, fmt.Errorf("option hold is %v; it must be at least two cycles, %v", p.Hold, 2*config.Cycle)
	}
	for _, step := range []func(Options) error{p.chooseDevice, p.fillSlots, p.layOut, p.chooseSync, p.listSteps} {
		if err := step(options); err != nil {
			return nil, err
		}
	}
	return p.Station, nil
}

// latest spares the stations of one line the reading of the same large file, without keeping it in memory.
var latest struct {
	sync.Mutex
	info os.FileInfo
	file weak.Pointer[devicefile.File]
}

func load(path string) (*devicefile.File, error) {
	latest.Lock()
	defer latest.Unlock()
	info, err := os.Stat(path)
	if file, old := latest.file.Value(), latest.info; err == nil && file != nil && file.Path == path && len(file.EtherCAT.Missing) == 0 &&
		os.SameFile(info, old) && info.Size() == old.Size() && info.ModTime().Equal(old.ModTime()) {
		return file, nil
	}
	file, err := devicefile.Load(path)
	if err == nil && file.EtherCAT != nil {
		latest.info, latest.file = info, weak.Make(file)
	}
	return file, err
}

func types(devices []*devicefile.Terminal) (all []string) {
	return (&devicefile.Carried{Holders: devices}).Devices()
}

func keep(devices []*devicefile.Terminal, test func(*devicefile.Terminal) bool) []*devicefile.Terminal {
	return slices.DeleteFunc(slices.Clone(devices), func(t *devicefile.Terminal) bool { return !test(t) })
}

// chooseDevice takes the newest revision of the one type that can hold the connections' modules.
func (p *plan) chooseDevice(options Options) error {
	candidates := p.file.EtherCAT.Devices
	if options.Device != "" {
		if candidates = keep(candidates, devicefile.Named(options.Device)); len(candidates) == 0 {
			return fmt.Errorf("the device file has no device %q; it has %s", options.Device, diag.Some(types(p.file.EtherCAT.Devices)))
		}
	}
	for _, slot := range p.config.Slots {
		if (slot.Module == "") == (slot.Address == "") || slot.Subslot != 0 {
			return fmt.Errorf("connection %s: over EtherCAT it has either the key module or, with signals of its own, the key address; and no subslot", slot.Name)
		}
		var carried *devicefile.Carried
		if slot.Module != "" {
			module, err := p.file.Module(slot.Module)
			if err != nil {
				return err
			}
			carried = module.Carried
			holders := keep(candidates, func(t *devicefile.Terminal) bool { return slices.Contains(carried.Holders, t) })
			if len(holders) == 0 {
				return fmt.Errorf("connection %s: the module %q is for %s, not for %s", slot.Name, module.ID,
					cmp.Or(strings.Join(carried.Devices(), " or "), "a device of another file"), diag.Some(types(candidates)))
			}
			candidates = holders
		}
		p.carried = append(p.carried, carried)
	}
	if all := types(candidates); len(all) > 1 {
		return fmt.Errorf("several devices of the file fit; say with device= which it is: %s", diag.Some(all))
	}
	if options.Revision != nil {
		var known []string
		for _, t := range candidates {
			known = append(known, fmt.Sprintf("0x%08X", t.Revision))
		}
		if candidates = keep(candidates, func(t *devicefile.Terminal) bool { return t.Revision == *options.Revision }); len(candidates) == 0 {
			return fmt.Errorf("option revision is 0x%08X, but the connections' modules are for %s; 'fplc inspect' shows the others' ids", *options.Revision, diag.Some(known))
		}
	}
	// A revision's low word tells variants apart, and 0 is the ordinary device.
	p.take(slices.MaxFunc(candidates, func(a, b *devicefile.Terminal) int {
		return cmp.Or(cmp.Compare(a.Revision>>16, b.Revision>>16), cmp.Compare(b.Revision, a.Revision))
	}))
	return nil
}

func (p *plan) take(t *devicefile.Terminal) {
	p.device, p.AcceptsRevision = t, devicefile.AcceptsRevision(t.RevisionRule, t.Revision)
	p.Device = wire.EEPROM{
		Identity: wire.Identity{Vendor: p.file.EtherCAT.VendorID, Product: t.Product, Revision: t.Revision}, Type: t.Type, Name: t.Name,
		Abilities: wire.Abilities{CoE: t.CoE, AssignPDOs: t.AssignPDOs, ConfigurePDOs: t.ConfigurePDOs, CompleteAccess: t.CompleteAccess},
	}
	p.Timeouts = ethercat.Timeouts{
		Init: cmp.Or(t.InitTimeout, 5*time.Second), PreOp: cmp.Or(t.PreOpTimeout, 3*time.Second),
		Op: cmp.Or(t.OpTimeout, 10*time.Second), Mailbox: cmp.Or(t.MailboxTimeout, 2*time.Second),
	}
}

// chooseSync follows the file's first mode, which is its default.
func (p *plan) chooseSync(options Options) error {
	modes, chosen := p.device.SyncModes, 0
	if strings.EqualFold(options.Sync, "off") || options.Sync == "" && len(modes) == 0 {
		return nil
	}
	if options.Sync != "" {
		names := []string{"off"}
		for _, mode := range modes {
			names = append(names, mode.Name)
		}
		if chosen = slices.IndexFunc(names[1:], func(name string) bool { return devicefile.SameName(name, options.Sync) }); chosen < 0 {
			return fmt.Errorf("option dc is %q; for this device it must be one of %s", options.Sync, diag.Some(names))
		}
	}
	mode := modes[chosen]
	pulse := func(i int) ethercat.Pulse {
		return ethercat.Pulse{Period: mode.Period[i], Shift: mode.Shift[i], Factor: mode.Factor[i]}
	}
	if mode.Oversamples {
		return fmt.Errorf("the mode %s of %s oversamples, which fplc cannot do", mode.Name, p.device.Type)
	}
	if mode.Activation != 0 {
		p.Sync = &ethercat.Sync{Activation: mode.Activation, Sync0: pulse(0), Sync1: pulse(1)}
	}
	return nil
}
