package configure

import (
	"fmt"
	"maps"
	"slices"

	"github.com/fplc-runtime/fplc/internal/project/devicefile"
	"github.com/fplc-runtime/fplc/internal/text/diag"
)

// part is the device, or a module in its slot.
type part struct {
	*devicefile.Unit
	// slot is zero for the device.
	slot devicefile.Slot
	// bits holds where each entry in use is, in the terminal's outputs or inputs.
	bits map[*devicefile.PDOEntry]int
}

func newPart(unit *devicefile.Unit, slot devicefile.Slot) *part {
	return &part{unit, slot, map[*devicefile.PDOEntry]int{}}
}

// rack holds the modules by their slots, which count from 1. A nil entry is a slot kept empty.
type rack map[int]*part

// fillSlots plugs in what the options and the connections name, and then what the file has by default.
func (p *plan) fillSlots(options Options) error {
	r, device := rack{}, newPart(&p.device.Unit, devicefile.Slot{})
	for _, number := range slices.Sorted(maps.Keys(options.Plugs)) {
		if err := p.plug(r, number, options.Plugs[number]); err != nil {
			return fmt.Errorf("option plug: %w", err)
		}
	}
	for i, slot := range p.config.Slots {
		var err error
		at := device
		switch carried := p.carried[i]; {
		case carried != nil && carried.Unit != device.Unit:
			at, err = p.seat(r, carried.Unit, slot.Slot)
		case slot.Slot != 0:
			err = fmt.Errorf("its data are the device's own, so it has no slot; a terminal's place is position= in the channel")
		}
		if err != nil {
			return fmt.Errorf("connection %s: %w", slot.Name, err)
		}
		p.partOf = append(p.partOf, at)
	}
	p.parts = []*part{device}
	for i, slot := range p.device.Slots {
		unit := p.findUnit(func(u *devicefile.Unit) bool { return u.Ident == slot.Default })
		if _, decided := r[i+1]; !decided && unit != nil && slot.Default != 0 && (slot.Required || !slot.Further) {
			r[i+1] = newPart(unit, slot)
		}
		switch module := r[i+1]; {
		case module == nil && slot.Required:
			return fmt.Errorf("slot %d of %s needs a module; give it a connection, or plug=%[1]d:MODULE", i+1, p.device.Type)
		case module == nil:
		case slot.Further && r[i] == nil:
			return fmt.Errorf("slot %d is empty, but slot %d is not; say with plug=%[1]d:MODULE what is there", i, i+1)
		default:
			p.parts = append(p.parts, module)
			p.Modules = append(append(p.Modules, make([]uint32, i-len(p.Modules))...), module.Ident)
		}
	}
	for _, part := range p.parts {
		if part.Problem != "" {
			return fmt.Errorf("%s cannot be set up from its device file: %s", part.Type, part.Problem)
		}
	}
	return nil
}

func (p *plan) findUnit(test func(*devicefile.Unit) bool) *devicefile.Unit {
	if i := slices.IndexFunc(p.file.EtherCAT.Modules, test); i >= 0 {
		return p.file.EtherCAT.Modules[i]
	}
	return nil
}

func (p *plan) plug(r rack, number int, name string) error {
	if number < 1 || number > len(p.device.Slots) {
		return fmt.Errorf("%s has %d slots, counted from 1, and so no slot %d", p.device.Type, len(p.device.Slots), number)
	}
	if name == "" {
		r[number] = nil
		return nil
	}
	// A module without data, such as a power feed, is no Module of the file.
	unit := p.findUnit(func(u *devicefile.Unit) bool { return len(u.PDOs) == 0 && devicefile.SameName(u.Type, name) })
	if unit == nil {
		module, err := p.file.Module(name)
		if err != nil {
			return err
		}
		unit = module.Carried.Unit
	}
	_, err := p.seat(r, unit, number)
	return err
}

// seat makes sure that a module is in a slot. Slot 0 stands for the only one that is possible.
func (p *plan) seat(r rack, unit *devicefile.Unit, number int) (*part, error) {
	var possible []int
	var names []string
	for i, slot := range p.device.Slots {
		if slot.Takes(unit) {
			possible, names = append(possible, i+1), append(names, fmt.Sprint(i+1))
		}
	}
	if number == 0 && len(possible) == 1 {
		number = possible[0]
	}
	switch present, taken := r[number]; {
	case len(possible) == 0:
		return nil, fmt.Errorf("no slot of %s takes the module %q", p.device.Type, unit.Type)
	case !slices.Contains(possible, number):
		return nil, fmt.Errorf("the module %q needs a slot that takes it: %s", unit.Type, diag.Some(names))
	case !taken:
		r[number] = newPart(unit, p.device.Slots[number-1])
	case present == nil || present.Unit != unit:
		return nil, fmt.Errorf("slot %d is taken by another module, or kept empty by plug=", number)
	}
	return r[number], nil
}
