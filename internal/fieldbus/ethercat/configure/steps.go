package configure

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/fplc-runtime/fplc/channel"
	"github.com/fplc-runtime/fplc/internal/fieldbus/ethercat"
	"github.com/fplc-runtime/fplc/internal/fieldbus/ethercat/wire"
	"github.com/fplc-runtime/fplc/internal/project/devicefile"
	"github.com/fplc-runtime/fplc/internal/text/diag"
)

var (
	le          = binary.LittleEndian
	transitions = map[string]ethercat.Transition{"IP": ethercat.ToPreOp, "PS": ethercat.ToSafeOp, "SO": ethercat.ToOp}
)

// listSteps orders the writes: the modules, the PDOs, the file's own commands, and last the project's settings.
func (p *plan) listSteps(Options) error {
	if p.device.WantsModules {
		var idents [][]byte
		for _, ident := range p.Modules {
			idents = append(idents, le.AppendUint32(nil, ident))
		}
		p.writeList(wire.IndexModulesWanted, idents, "the list of modules")
	}
	for number := range p.pdos {
		p.writePDOs(number)
	}
	for _, part := range p.parts {
		p.takeCommands(part)
	}
	for i, slot := range p.config.Slots {
		if err := p.takeSettings(p.partOf[i], slot.Settings); err != nil {
			return fmt.Errorf("connection %s: %w", slot.Name, err)
		}
	}
	for _, step := range p.Steps {
		if step.Register == 0 && !p.Device.CoE || step.Register != 0 && len(step.Data) > wire.MaxData {
			return fmt.Errorf("%s cannot be written to %s: it has no CoE, or the data are too long", step.Purpose, p.device.Type)
		}
	}
	if p.config.Role == channel.Device {
		p.fillDictionary()
	}
	return nil
}

func (p *plan) write(object wire.Object, complete bool, data []byte, purpose string) {
	p.Steps = append(p.Steps, ethercat.Step{When: ethercat.ToSafeOp, Object: object, Complete: complete, Data: data, Purpose: purpose})
}

func (p *plan) writeList(index uint16, items [][]byte, purpose string) {
	count := wire.Object{Index: index}
	if p.Device.CompleteAccess {
		p.write(count, true, append([]byte{byte(len(items)), 0}, slices.Concat(items...)...), purpose)
		return
	}
	p.write(count, false, []byte{0}, purpose)
	for i, item := range items {
		p.write(wire.Object{Index: index, Subindex: uint8(i + 1)}, false, item, purpose)
	}
	p.write(count, false, []byte{byte(len(items))}, purpose)
}

func (p *plan) writePDOs(number int) {
	sm, assignment := p.Device.SyncManagers[number], wire.IndexAssignment+uint16(number)
	if sm.Use < wire.Outputs || p.Virtual[number] {
		return
	}
	var indices [][]byte
	// A mapping can change only while its PDO is not assigned.
	unassigned := !p.Device.AssignPDOs
	for _, pdo := range sm.PDOs {
		indices = append(indices, le.AppendUint16(nil, pdo.Index))
		if !p.Device.ConfigurePDOs || slices.ContainsFunc(p.pdos[number], func(placed *placedPDO) bool { return placed.Fixed && placed.index() == pdo.Index }) {
			continue
		}
		if !unassigned {
			p.write(wire.Object{Index: assignment}, false, []byte{0}, "the choice of PDOs")
			unassigned = true
		}
		var entries [][]byte
		for _, e := range pdo.Entries {
			entries = append(entries, e.Mapping())
		}
		p.writeList(pdo.Index, entries, "a PDO's mapping")
	}
	if p.Device.AssignPDOs {
		p.writeList(assignment, indices, "the choice of PDOs")
	}
}

func (p *plan) takeCommands(part *part) {
	for _, c := range part.Commands {
		for _, name := range c.Transitions {
			if when, upwards := transitions[name]; upwards {
				p.Steps = append(p.Steps, ethercat.Step{
					When: when, Register: c.Register, Object: wire.Object{Index: c.Index.In(part.slot.Objects), Subindex: c.Subindex},
					Complete: c.Complete, Data: c.Data, Purpose: cmp.Or(c.Comment, "an init command of "+part.Type),
				})
			}
		}
	}
}

// takeSettings writes a connection's settings in the order of their objects.
func (p *plan) takeSettings(part *part, settings map[string]string) error {
	first := len(p.Steps)
	for _, name := range slices.Sorted(maps.Keys(settings)) {
		o, object, err := p.findSetting(part, name)
		var data []byte
		if err == nil {
			data, err = o.Encode(settings[name])
		}
		if err == nil && slices.ContainsFunc(p.Steps[first:], func(s ethercat.Step) bool { return s.Object == object }) {
			err = fmt.Errorf("another setting is for %v too", object)
		}
		if err != nil {
			return fmt.Errorf("the setting %q: %w", name, err)
		}
		p.write(object, false, data, "the setting "+name)
	}
	slices.SortFunc(p.Steps[first:], func(a, b ethercat.Step) int { return strings.Compare(a.Object.String(), b.Object.String()) })
	return nil
}

func parseObject(name string) (wire.Object, bool) {
	text, isNumber := strings.CutPrefix(strings.ToLower(name), "0x")
	indexText, subindexText, _ := strings.Cut(text, ":")
	index, indexErr := strconv.ParseUint(indexText, 16, 16)
	subindex, subindexErr := strconv.ParseUint(cmp.Or(strings.TrimPrefix(subindexText, "0x"), "0"), 16, 8)
	return wire.Object{Index: uint16(index), Subindex: uint8(subindex)}, isNumber && indexErr == nil && subindexErr == nil
}

// findSetting looks in the connection's module, and then in the device.
func (p *plan) findSetting(module *part, name string) (found devicefile.Object, at wire.Object, err error) {
	numbered, isNumber := parseObject(name)
	if isNumber && numbered.Index >= 0x1600 && numbered.Index < 0x1C30 {
		return found, at, errors.New("it would move the process data; choose PDOs with a connection's address")
	}
	var names, choices []string
	for _, part := range []*part{module, p.parts[0]} {
		for _, o := range part.Objects {
			object := wire.Object{Index: o.Index.In(part.slot.Objects), Subindex: o.Subindex}
			if o.IsSetting() {
				names = append(names, o.Name)
			}
			if isNumber && object == numbered || (o.IsSetting() || o.Safety) && (devicefile.SameName(o.Name, name) || devicefile.SameName(o.FullName(), name)) {
				found, at, choices = o, object, append(choices, fmt.Sprintf("%v (%s)", object, o.FullName()))
			}
		}
		switch {
		case found.Safety:
			return found, at, errors.New("it is a safety parameter; set it under parameters")
		case len(choices) > 1:
			return found, at, fmt.Errorf("it fits %d objects; write one of %s", len(choices), diag.Some(choices))
		case len(choices) == 1 && !found.Writable:
			return found, at, errors.New("the device file says that it cannot be written")
		case len(choices) == 1:
			return found, at, nil
		}
	}
	if isNumber {
		return found, numbered, nil
	}
	return found, at, fmt.Errorf("the device has no such%s", cmp.Or(diag.Suggest(name, slices.Values(names)), "; 'fplc inspect --module' lists its settings, and 0x8000:01 names any object"))
}

func (p *plan) fillDictionary() {
	for _, part := range p.parts {
		for _, o := range part.Objects {
			data := make([]byte, o.Size())
			copy(data, o.Default)
			p.Dictionary = append(p.Dictionary, ethercat.Value{Object: wire.Object{Index: o.Index.In(part.slot.Objects), Subindex: o.Subindex}, Data: data, Writable: o.Writable})
		}
	}
}
