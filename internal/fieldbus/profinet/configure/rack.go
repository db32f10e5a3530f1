package configure

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"

	"github.com/fplc-runtime/fplc/channel"
	"github.com/fplc-runtime/fplc/internal/fieldbus/profinet"
	"github.com/fplc-runtime/fplc/internal/fieldbus/profinet/wire"
	"github.com/fplc-runtime/fplc/internal/project/devicefile"
	"github.com/fplc-runtime/fplc/internal/text/diag"
)

// maxPlugged bounds slots and subslots: each submodule takes at least one octet of a frame.
const maxPlugged = wire.MaxCyclicData

var (
	errForeign = errors.New("cannot be plugged into the access point")
	errTooMany = fmt.Errorf("the station would have more than %d submodules", maxPlugged)
)

// rack is an access point that is being filled. A nil entry in it is a place kept empty.
type rack struct {
	point   *devicefile.AccessPoint
	modules map[int]*devicefile.IOModule
	seats   map[place]*seat
}

type place struct{ slot, subslot int }

// seat is a submodule in its subslot.
type seat struct {
	submodule  *devicefile.Submodule
	connection int
}

// populate plugs in what the options and the connections name, and then what the file has by default.
func populate(file *devicefile.File, point *devicefile.AccessPoint, config channel.Config, options Options) ([]profinet.Submodule, error) {
	r := &rack{point, map[int]*devicefile.IOModule{int(point.Slot): &point.IOModule}, map[place]*seat{}}
	plugs := slices.SortedStableFunc(slices.Values(options.Plugs), func(a, b Plug) int { return a.Subslot - b.Subslot })
	firstSubmodule := slices.IndexFunc(append(plugs, Plug{Subslot: 1}), func(p Plug) bool { return p.Subslot != 0 })
	for _, plug := range plugs[:firstSubmodule] {
		if err := r.plugModule(plug); err != nil {
			return nil, fmt.Errorf("option plug: %w", err)
		}
	}
	for i, slot := range config.Slots {
		if err := r.connect(file, i, slot); err != nil {
			return nil, fmt.Errorf("connection %s: %w", slot.Name, err)
		}
	}
	if err := r.addDefaultModules(); err != nil {
		return nil, err
	}
	for _, plug := range plugs[firstSubmodule:] {
		if err := r.plugSubmodule(plug); err != nil {
			return nil, fmt.Errorf("option plug: %w", err)
		}
	}
	if err := r.addDefaultSubmodules(); err != nil {
		return nil, err
	}
	return r.submodules(config, options)
}

func (r *rack) plugModule(p Plug) error {
	if _, taken := r.modules[p.Slot]; taken {
		return fmt.Errorf("slot %d is filled already", p.Slot)
	}
	if p.ID == "" {
		r.modules[p.Slot] = nil
		return nil
	}
	refs := named(r.point.Modules, p.ID, func(ref devicefile.ModuleRef) *devicefile.IOModule { return ref.Module })
	switch {
	case len(refs) == 0:
		return fmt.Errorf("module %q %w %q", p.ID, errForeign, r.point.ID)
	case len(refs) > 1:
		return fmt.Errorf("%q fits several modules; give one of the ids %s", p.ID, moduleIDs(refs))
	case !refs[0].Allowed.Contains(p.Slot):
		return fmt.Errorf("module %q cannot be in slot %d; its slots are %v", p.ID, p.Slot, refs[0].Allowed)
	}
	r.modules[p.Slot] = refs[0].Module
	return nil
}

func moduleIDs(refs []devicefile.ModuleRef) string {
	var ids []string
	for _, ref := range refs {
		ids = append(ids, strconv.Quote(ref.Module.ID))
	}
	return diag.Some(ids)
}

func (r *rack) plugSubmodule(p Plug) error {
	module, at := r.modules[p.Slot], place{p.Slot, p.Subslot}
	if _, taken := r.seats[at]; taken || module == nil {
		return fmt.Errorf("slot %d has no module, or its subslot %d is filled already", p.Slot, p.Subslot)
	}
	if p.ID == "" {
		r.seats[at] = nil
		return nil
	}
	for _, ref := range module.Submodules {
		if (devicefile.SameName(ref.Submodule.ID, p.ID) || devicefile.SameName(ref.Submodule.Name, p.ID)) && ref.Allowed.Contains(p.Subslot) {
			r.seats[at] = &seat{ref.Submodule, profinet.NoConnection}
			return nil
		}
	}
	return fmt.Errorf("module %q takes no submodule %q in subslot %d", module.ID, p.ID, p.Subslot)
}

// connect plugs in a connection's submodule, and the module around it.
func (r *rack) connect(file *devicefile.File, connection int, slot channel.Slot) error {
	if slot.Module == "" || slot.Address != "" {
		return errors.New("over PROFINET a connection has the keys module and slot, and not the key address")
	}
	module, err := file.Module(slot.Module)
	if err != nil {
		return err
	}
	at := place{slot.Slot, slot.Subslot}
	if at.slot, err = r.seatModule(module, slot.Slot); err != nil {
		return err
	}
	allowed := subslots(r.modules[at.slot], module.Submodule)
	if at.subslot == 0 && len(allowed) > 0 {
		at.subslot = int(allowed[0][0])
	}
	if !allowed.Contains(at.subslot) {
		return fmt.Errorf("module %q cannot be in subslot %d; its subslots are %v", module.ID, at.subslot, allowed)
	}
	if r.seats[at] != nil {
		return fmt.Errorf("slot %d subslot %d has another connection already", at.slot, at.subslot)
	}
	r.seats[at] = &seat{module.Submodule, connection}
	return nil
}

func subslots(module *devicefile.IOModule, submodule *devicefile.Submodule) (allowed devicefile.Numbers) {
	if module == nil {
		return nil
	}
	for _, ref := range module.Submodules {
		if ref.Submodule == submodule {
			allowed = append(allowed, ref.Allowed...)
		}
	}
	return allowed
}

// seatModule makes sure that a module which can hold wanted is in the slot. Slot 0
// stands for the only one that is possible.
func (r *rack) seatModule(wanted *devicefile.Module, slot int) (int, error) {
	if subslots(r.modules[slot], wanted.Submodule) != nil {
		return slot, nil
	}
	var refs []devicefile.ModuleRef
	var allowed devicefile.Numbers
	for _, ref := range r.point.Modules {
		if subslots(ref.Module, wanted.Submodule) != nil {
			refs, allowed = append(refs, ref), append(allowed, ref.Allowed...)
		}
	}
	if len(refs) == 0 {
		return 0, fmt.Errorf("module %q %w %q", wanted.ID, errForeign, r.point.ID)
	}
	if slot == 0 && len(allowed) == 1 && allowed[0][0] == allowed[0][1] {
		slot = int(allowed[0][0])
	}
	refs = slices.DeleteFunc(refs, func(ref devicefile.ModuleRef) bool { return !ref.Allowed.Contains(slot) })
	switch present, taken := r.modules[slot]; {
	case len(refs) == 0:
		return 0, fmt.Errorf("module %q cannot be in slot %d; its slots are %v", wanted.ID, slot, allowed)
	case subslots(present, wanted.Submodule) != nil:
	case taken:
		return 0, fmt.Errorf("slot %d is taken by another module, or kept empty by plug=", slot)
	case len(refs) > 1:
		return 0, fmt.Errorf("several modules can hold %q; say with plug=%d:ID which is there: %s", wanted.ID, slot, moduleIDs(refs))
	default:
		r.modules[slot] = refs[0].Module
	}
	return slot, nil
}

// fillDefaults applies a placement to what is plugged in so far. A default that is
// a safety module is left out, since without a connection it has no parameters.
func fillDefaults(p devicefile.Placement, safe bool, fill func(at int, fixed bool) error) error {
	for _, at := range p.Fixed.List() {
		if err := fill(at, true); err != nil {
			return err
		}
	}
	for _, at := range p.Used.List() {
		if safe {
			break
		}
		if err := fill(at, false); err != nil {
			return err
		}
	}
	return nil
}

func (r *rack) addDefaultModules() error {
	for _, ref := range r.point.Modules {
		safe := slices.ContainsFunc(ref.Module.Submodules, func(s devicefile.SubmoduleRef) bool { return s.Submodule.Safe })
		err := fillDefaults(ref.Placement, safe, func(slot int, fixed bool) error {
			switch present, taken := r.modules[slot]; {
			case len(r.modules) > maxPlugged:
				return errTooMany
			case !taken:
				r.modules[slot] = ref.Module
			case fixed && present != ref.Module:
				return fmt.Errorf("slot %d always holds module %q", slot, ref.Module.ID)
			}
			return nil
		})
		if err != nil {
			return err
		}
	}
	return nil
}

func (r *rack) addDefaultSubmodules() error {
	for _, slot := range slices.Sorted(maps.Keys(r.modules)) {
		if r.modules[slot] == nil {
			continue
		}
		for _, ref := range r.modules[slot].Submodules {
			err := fillDefaults(ref.Placement, ref.Submodule.Safe, func(subslot int, fixed bool) error {
				switch present, taken := r.seats[place{slot, subslot}]; {
				case len(r.seats) > maxPlugged:
					return errTooMany
				case !taken:
					r.seats[place{slot, subslot}] = &seat{ref.Submodule, profinet.NoConnection}
				case fixed && (present == nil || present.submodule != ref.Submodule):
					return fmt.Errorf("slot %d subslot %d always holds submodule %q", slot, subslot, ref.Submodule.ID)
				}
				return nil
			})
			if err != nil {
				return err
			}
		}
	}
	return nil
}

// submodules lists what is plugged in: the access point first, and then by slot and subslot.
func (r *rack) submodules(config channel.Config, options Options) ([]profinet.Submodule, error) {
	rank := func(p place) int {
		if p.slot == int(r.point.Slot) {
			return -1
		}
		return p.slot
	}
	maps.DeleteFunc(r.seats, func(_ place, s *seat) bool { return s == nil })
	places := slices.SortedFunc(maps.Keys(r.seats), func(a, b place) int { return cmp.Or(rank(a)-rank(b), a.subslot-b.subslot) })
	if len(places) == 0 || rank(places[0]) >= 0 {
		return nil, fmt.Errorf("access point %q has no submodule", r.point.ID)
	}
	drafts := make([]*draft, len(places))
	for i, at := range places {
		drafts[i] = newDraft(at, r.modules[at.slot], *r.seats[at])
	}
	return finish(drafts, config, options)
}
