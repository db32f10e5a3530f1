package devicefile

import (
	"slices"
	"strings"

	"github.com/fplc-runtime/fplc/internal/text/diag"
)

// ModuleWith returns a search like Module, for a connection that has a profile. In an ESI file, the
// type of a device then stands for that module of its newest revision which has the profile.
func (f *File) ModuleWith(profile string) func(name string) (*Module, error) {
	return func(name string) (*Module, error) {
		m, err := f.Module(name)
		switch {
		case f.EtherCAT == nil, err == nil && m.Profile == profile:
			return m, err
		case err == nil && profile == Plain && m.Carried.Beside != nil:
			return m.Carried.Beside, nil
		}
		held := slices.DeleteFunc(f.HeldBy(name), func(m *Module) bool { return m.Profile != profile })
		if held = newest(held, name); len(held) > 0 {
			return f.only(name, held)
		}
		return m, err
	}
}

// HeldBy returns the modules that a device of this type has, or can have.
func (f *File) HeldBy(device string) []*Module {
	return f.filter(func(m *Module) bool { return m.Carried != nil && slices.ContainsFunc(m.Carried.Holders, Named(device)) })
}

// Named returns a test for a device's type or name.
func Named(device string) func(*Terminal) bool {
	key := fold(device)
	return func(t *Terminal) bool { return key != "" && (fold(t.Type) == key || fold(t.Name) == key) }
}

// newest keeps the modules of a device's highest revision, and of them those that it has without being told, if any.
func newest(modules []*Module, device string) []*Module {
	var latest *Terminal
	for _, m := range modules {
		for _, t := range m.Carried.Holders {
			if Named(device)(t) && (latest == nil || t.Revision > latest.Revision) {
				latest = t
			}
		}
	}
	modules = slices.DeleteFunc(modules, func(m *Module) bool { return !slices.Contains(m.Carried.Holders, latest) })
	return prefer(modules, func(m *Module) bool {
		unit := m.Carried.Unit
		return unit == &latest.Unit || slices.ContainsFunc(latest.Slots, func(s Slot) bool { return s.Default != 0 && s.Default == unit.Ident })
	})
}

// prefer returns the modules that pass the test, or all if none does.
func prefer(modules []*Module, better func(*Module) bool) []*Module {
	if !slices.ContainsFunc(modules, better) {
		return modules
	}
	return slices.DeleteFunc(modules, func(m *Module) bool { return !better(m) })
}

func (m *Module) isReferred() bool { return m.Carried != nil && m.Carried.referred }

// devices returns the types of those that can hold the module.
func (m *Module) devices() []string {
	if m.Carried == nil {
		return nil
	}
	return m.Carried.Devices()
}

// explainAbsence says why an ESI file has no module of a name, if it knows.
func (e *EtherCAT) explainAbsence(name string) string {
	switch {
	case e == nil:
	case slices.ContainsFunc(e.Devices, Named(name)):
		return "; that device has no process data, so its station needs no connection, only device=" + strings.TrimSpace(name) + " in its channel"
	case len(e.Missing) > 0:
		return "; it refers to files that cannot be read in its folder: " + diag.Some(e.Missing)
	}
	return ""
}
