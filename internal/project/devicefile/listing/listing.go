// Package listing shows a device file to an engineer, as text or as JSON.
package listing

import (
	"cmp"
	"fmt"
	"strconv"

	"github.com/fplc-runtime/fplc/internal/kernel/layer"
	"github.com/fplc-runtime/fplc/internal/project/devicefile"
)

// File is the JSON form of a device file.
type File struct {
	File     string    `json:"file"`
	Format   string    `json:"format"`
	Vendor   string    `json:"vendor"`
	Device   string    `json:"device"`
	Profinet *profinet `json:"profinet,omitempty"`
	EtherCAT *etherCAT `json:"ethercat,omitempty"`
	// Modules are the safety modules.
	Modules  []module `json:"modules"`
	Standard []module `json:"standard_modules"`
}

type profinet struct {
	VendorID     uint16        `json:"vendor_id"`
	DeviceID     uint16        `json:"device_id"`
	AccessPoints []accessPoint `json:"access_points"`
}

type accessPoint struct {
	ID          string `json:"id"`
	Name        string `json:"name"`
	OrderNumber string `json:"order_number,omitempty"`
}

type module struct {
	ID          string      `json:"id"`
	Name        string      `json:"name"`
	Profile     string      `json:"profile"`
	Devices     []string    `json:"devices,omitempty"`
	Line        int         `json:"line"`
	CRC0        *crc        `json:"crc0,omitempty"`
	CRC7        *crc        `json:"crc7,omitempty"`
	ParCRC      *crc        `json:"f_par_crc,omitempty"`
	InputSize   int         `json:"input_octets"`
	OutputSize  int         `json:"output_octets"`
	Inputs      []signal    `json:"inputs"`
	Outputs     []signal    `json:"outputs"`
	Source      *limits     `json:"source,omitempty"`
	Destination *limits     `json:"destination,omitempty"`
	Watchdog    *limits     `json:"watchdog_ms,omitempty"`
	Parameters  []parameter `json:"parameters,omitempty"`
	RecordIndex uint16      `json:"record_index,omitempty"`
	Slots       string      `json:"slots,omitempty"`
	Subslots    string      `json:"subslots,omitempty"`
	Settings    []parameter `json:"settings,omitempty"`
	Problems    []string    `json:"problems,omitempty"`
	Notes       []string    `json:"notes,omitempty"`
}

type crc struct {
	// Declared is nil if the file declares none.
	Declared *uint32 `json:"declared"`
	Computed uint32  `json:"computed"`
	OK       bool    `json:"ok"`
	Version  int     `json:"version,omitempty"`
}

type signal struct {
	Name      string `json:"name"`
	Type      string `json:"type"`
	At        string `json:"at"`
	Qualifier string `json:"qualifier,omitempty"`
	Status    string `json:"status,omitempty"`
	Label     string `json:"label,omitempty"`
}

type limits struct {
	Default int64      `json:"default"`
	Allowed [][2]int64 `json:"allowed"`
}

type parameter struct {
	Name     string     `json:"name"`
	Default  string     `json:"default"`
	Choices  []string   `json:"choices,omitempty"`
	Allowed  [][2]int64 `json:"allowed,omitempty"`
	Meanings []meaning  `json:"meanings,omitempty"`
	Bits     int        `json:"bits,omitempty"`
}

type meaning struct {
	Value int64  `json:"value"`
	Text  string `json:"text"`
}

// New describes the given modules of a file.
func New(f *devicefile.File, modules []*devicefile.Module) File {
	l := File{File: f.Path, Format: f.Format, Vendor: f.Vendor, Device: f.Device, Modules: []module{}, Standard: []module{}}
	var places places
	if net := f.Profinet; net != nil {
		l.Profinet, places = &profinet{VendorID: net.VendorID, DeviceID: net.DeviceID}, newPlaces(net)
		for _, a := range net.AccessPoints {
			l.Profinet.AccessPoints = append(l.Profinet.AccessPoints, accessPoint{a.ID, a.Name, a.OrderNumber})
		}
	}
	l.EtherCAT = describeEtherCAT(f, len(modules) == len(f.Modules))
	for _, m := range modules {
		d := describe(m)
		if m.Carried != nil {
			d.Devices, d.Settings = m.Carried.Devices(), objectSettings(m.Carried.Unit)
		}
		if m.Submodule != nil {
			d.Slots, d.Subslots, d.Settings = places.slots[m.Submodule].String(), places.subslots[m.Submodule].String(), settings(m.Submodule)
		}
		if m.Profile == devicefile.Plain {
			l.Standard = append(l.Standard, d)
		} else {
			l.Modules = append(l.Modules, d)
		}
	}
	return l
}

// Failed counts the modules that are refused, or have a wrong CRC.
func (l File) Failed() (count int) {
	for _, list := range [][]module{l.Modules, l.Standard} {
		for _, m := range list {
			if len(m.Problems) > 0 || m.ParCRC != nil && !m.ParCRC.OK {
				count++
			}
		}
	}
	return count
}

func describe(m *devicefile.Module) module {
	d := module{
		ID: m.ID, Name: m.Name, Profile: m.Profile, Line: m.Line, RecordIndex: m.RecordIndex, Problems: m.Problems, Notes: m.Notes,
		InputSize: m.Layout.InputSize, OutputSize: m.Layout.OutputSize, Inputs: signals(m.Layout.Inputs), Outputs: signals(m.Layout.Outputs),
	}
	if c := m.CRCs; c != nil {
		d.CRC0, d.CRC7, d.ParCRC = newCRC(c.CRC0, 0), newCRC(c.CRC7, c.CRC7Version), newCRC(c.ParCRC, 0)
	}
	if m.Profile != devicefile.Plain {
		d.Source, d.Destination, d.Watchdog = newLimits(m.Source), newLimits(m.Destination), newLimits(m.Watchdog)
	}
	for _, p := range m.Parameters {
		d.Parameters = append(d.Parameters, parameter{p.Name, p.Value, p.Choices, p.Range.Allowed, meanings(p.Meanings, p.Range), p.Bits})
	}
	return d
}

func newCRC(c devicefile.CRC, version int) *crc {
	if c.Missing {
		return &crc{nil, c.Computed, false, version}
	}
	return &crc{&c.Declared, c.Computed, c.OK(), version}
}

func newLimits(r devicefile.Range) *limits { return &limits{r.Default, r.Allowed} }

func meanings(all []devicefile.Meaning, r devicefile.Range) (allowed []meaning) {
	for _, m := range all {
		if r.Contains(m.Value) {
			allowed = append(allowed, meaning(m))
		}
	}
	return allowed
}

func signals(all []layer.Signal) []signal {
	place := func(bit int) string { return fmt.Sprintf("%d.%d", bit/8, bit%8) }
	list := make([]signal, len(all))
	for i, s := range all {
		list[i] = signal{Name: s.Name, Type: s.Kind.String(), At: place(s.Bit), Label: s.Label}
		switch s.Qualifier.Form {
		case layer.QualifierBit:
			list[i].Qualifier = place(s.Qualifier.Bit)
		case layer.StatusOctet:
			list[i].Status = strconv.Itoa(s.Qualifier.Bit / 8)
		}
	}
	return list
}

// settings are the fields of the standard records that a project can change.
func settings(s *devicefile.Submodule) (list []parameter) {
	for _, record := range s.Records {
		for _, f := range record.Fields {
			if f.Changeable {
				list = append(list, parameter{Name: cmp.Or(f.Name, f.ID), Default: f.Default, Allowed: f.Range.Allowed, Meanings: meanings(f.Meanings, f.Range)})
			}
		}
	}
	return list
}

// places says where each submodule can be, under any of the access points.
type places struct {
	slots, subslots map[*devicefile.Submodule]devicefile.Numbers
}

func newPlaces(net *devicefile.Profinet) places {
	slots := map[*devicefile.IOModule]devicefile.Numbers{}
	for _, a := range net.AccessPoints {
		slots[&a.IOModule] = devicefile.Numbers{{int64(a.Slot), int64(a.Slot)}}
		for _, ref := range a.Modules {
			slots[ref.Module] = slots[ref.Module].Union(ref.Allowed)
		}
	}
	p := places{map[*devicefile.Submodule]devicefile.Numbers{}, map[*devicefile.Submodule]devicefile.Numbers{}}
	for m, allowed := range slots {
		for _, ref := range m.Submodules {
			p.slots[ref.Submodule] = p.slots[ref.Submodule].Union(allowed)
			p.subslots[ref.Submodule] = p.subslots[ref.Submodule].Union(ref.Allowed)
		}
	}
	return p
}
