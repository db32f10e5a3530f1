package configure

import (
	"fmt"
	"maps"
	"slices"

	"github.com/fplc-runtime/fplc/channel"
	"github.com/fplc-runtime/fplc/internal/fieldbus/profinet"
	"github.com/fplc-runtime/fplc/internal/fieldbus/profinet/wire"
	"github.com/fplc-runtime/fplc/internal/project/devicefile"
)

// draft is a submodule whose records are being filled in. They are in the order of described.Records.
type draft struct {
	profinet.Submodule
	described *devicefile.Submodule
}

func newDraft(at place, module *devicefile.IOModule, s seat) *draft {
	d := &draft{described: s.submodule, Submodule: profinet.Submodule{
		Name: s.submodule.Name, Connection: s.connection,
		Expected: wire.Expected{
			Address: wire.Address{API: s.submodule.API, Slot: uint16(at.slot), Subslot: uint16(at.subslot)},
			Module:  module.Ident, Submodule: s.submodule.Ident,
			Input: uint16(s.submodule.InputSize), Output: uint16(s.submodule.OutputSize),
		},
	}}
	for _, record := range s.submodule.Records {
		d.Records = append(d.Records, profinet.Record{Index: record.Index, Data: slices.Clone(record.Default)})
	}
	return d
}

// finish applies the project's settings, spans and F-Parameters.
func finish(drafts []*draft, config channel.Config, options Options) ([]profinet.Submodule, error) {
	if err := apply(options.Settings, withHelpers(drafts[0], drafts)); err != nil {
		return nil, fmt.Errorf("option set: %w", err)
	}
	for _, d := range drafts {
		if d.Connection == profinet.NoConnection {
			continue
		}
		slot := config.Slots[d.Connection]
		err := apply(slot.Settings, withHelpers(d, drafts))
		if err == nil {
			err = d.connect(slot, config.Role)
		}
		if err != nil {
			return nil, fmt.Errorf("connection %s: %w", slot.Name, err)
		}
	}
	submodules := make([]profinet.Submodule, len(drafts))
	for i, d := range drafts {
		for _, record := range d.described.Records {
			if record.Problem != "" {
				return nil, fmt.Errorf("%v: parameter record %d cannot be written: %s", &d.Submodule, record.Index, record.Problem)
			}
		}
		submodules[i] = d.Submodule
	}
	return submodules, nil
}

// withHelpers returns d and the submodules of its module that have no connection, which often hold its parameters.
func withHelpers(d *draft, all []*draft) []*draft {
	group := []*draft{d}
	for _, other := range all {
		if other != d && other.Slot == d.Slot && other.Connection == profinet.NoConnection {
			group = append(group, other)
		}
	}
	return group
}

func (d *draft) connect(slot channel.Slot, role channel.Role) error {
	d.Send, d.Receive = slot.Send, slot.Receive
	input, output := slot.Receive.Size, slot.Send.Size
	if role == channel.Device {
		input, output = output, input
	}
	if input != int(d.Input) || output != int(d.Output) {
		return fmt.Errorf("it has %d octets of input and %d of output, but module %q has %d and %d", input, output, slot.Module, d.Input, d.Output)
	}
	var safety []profinet.Record
	for _, r := range slot.Records {
		safety = append(safety, profinet.Record{Index: r.Index, Data: r.Data, Safety: true})
	}
	if len(safety) == 0 && d.described.Safe && role == channel.Device {
		safety = []profinet.Record{{Index: d.described.SafetyIndex, Safety: true}}
	}
	at := slices.IndexFunc(d.described.Records, func(r *devicefile.Record) bool { return r.Sequence > d.described.SafetySequence })
	if at < 0 {
		at = len(d.Records)
	}
	d.Records = slices.Insert(d.Records, at, safety...)
	return nil
}

func apply(settings map[string]string, drafts []*draft) error {
	var records []devicefile.RecordData
	for _, d := range drafts {
		for i, record := range d.described.Records {
			records = append(records, devicefile.RecordData{Record: record, Data: d.Records[i].Data})
		}
	}
	for _, name := range slices.Sorted(maps.Keys(settings)) {
		if err := devicefile.Set(records, name, settings[name]); err != nil {
			return err
		}
	}
	return nil
}
