package listing

import (
	"fmt"
	"slices"
	"strings"

	"github.com/fplc-runtime/fplc/internal/project/devicefile"
)

type etherCAT struct {
	VendorID uint32     `json:"vendor_id"`
	Devices  []terminal `json:"devices,omitempty"`
	Missing  []string   `json:"missing_files,omitempty"`
}

type terminal struct {
	Type      string   `json:"type"`
	Name      string   `json:"name"`
	Product   uint32   `json:"product_code"`
	Revisions []uint32 `json:"revisions"`
}

func describeEtherCAT(f *devicefile.File, withDevices bool) *etherCAT {
	if f.EtherCAT == nil {
		return nil
	}
	e := &etherCAT{VendorID: f.EtherCAT.VendorID, Missing: f.EtherCAT.Missing}
	if !withDevices {
		return e
	}
	for _, d := range f.EtherCAT.Devices {
		at := slices.IndexFunc(e.Devices, func(t terminal) bool { return t.Type == d.Type && t.Product == d.Product })
		if at < 0 {
			at, e.Devices = len(e.Devices), append(e.Devices, terminal{Type: d.Type, Product: d.Product})
		}
		e.Devices[at].Name, e.Devices[at].Revisions = d.Name, append(e.Devices[at].Revisions, d.Revision)
	}
	return e
}

func objectSettings(unit *devicefile.Unit) (list []parameter) {
	for _, o := range unit.Objects {
		if o.IsSetting() {
			list = append(list, parameter{Name: o.FullName(), Default: o.DefaultText(), Allowed: o.Range().Allowed, Meanings: meanings(o.Meanings, o.Range())})
		}
	}
	return list
}

func (p page) terminals(e *etherCAT) {
	if e == nil {
		return
	}
	for _, name := range e.Missing {
		p.line("Note: it refers to %s, which cannot be read in its folder.", name)
	}
	if len(e.Devices) > 0 {
		p.line("Vendor id 0x%X. Devices:", e.VendorID)
		p.row("", "TYPE", "PRODUCT", "NEWEST REVISION", "NAME")
	}
	for _, d := range e.Devices {
		p.row("", d.Type, fmt.Sprintf("0x%08X", d.Product), fmt.Sprintf("0x%08X", slices.Max(d.Revisions)), d.Name)
	}
}

// holders names the devices that can hold a module, unless it is the device itself.
func (m module) holders() string {
	if len(m.Devices) == 0 || len(m.Devices) == 1 && strings.HasPrefix(m.ID, m.Devices[0]) {
		return ""
	}
	return " (in " + strings.Join(m.Devices, ", ") + ")"
}
