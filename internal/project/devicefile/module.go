// Package devicefile reads the files in which vendors describe their devices:
// GSDML (PROFINET), GSD (PROFIBUS) and ESI (EtherCAT).
package devicefile

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/fplc-runtime/fplc/internal/kernel/layer"
	"github.com/fplc-runtime/fplc/internal/project/profile"
	"github.com/fplc-runtime/fplc/internal/text/diag"
)

// The values of Module.Profile.
const (
	PROFIsafe = "profisafe"
	FSoE      = "fsoe"
	Plain     = "plain"
)

// File is what a project needs of a device file, whatever its format.
type File struct {
	Path string
	// Format is "GSDML", "GSD" or "ESI".
	Format         string
	Vendor, Device string
	// Modules are the safety modules and the standard ones that have data, in the file's order.
	Modules []*Module
	// Profinet is what an IO controller needs. It is nil unless the format is GSDML.
	Profinet *Profinet
	// EtherCAT is what a master needs. It is nil unless the format is ESI.
	EtherCAT *EtherCAT
}

// Module is something that a connection can be made to.
type Module struct {
	// ID is unique in the file. Name is the vendor's text, which need not be.
	ID, Name string
	// Aliases are other ids and names by which File.Module finds it, such as
	// those of the GSDML module around a submodule.
	Aliases []string
	// Line and Column are the module's place in the file.
	Line, Column int
	// Profile is "profisafe" or "fsoe", or "plain" for a standard module.
	Profile string
	// Layout's numbers are in the octet order of the format: little-endian in ESI.
	Layout layer.Layout
	// BitOrder is how Layout counts the bits of wide items. It is empty if there are none.
	BitOrder BitOrder
	// Reordered is the layout in the other bit order. It is nil if the file's channels rule that out.
	Reordered *layer.Layout
	// LooseQualifiers are the qualifiers that the file ties to no channel.
	LooseQualifiers []LooseQualifier
	// Parameters are the safety parameters, in order. The two addresses and the
	// watchdog time are not among them.
	Parameters []Parameter
	// Source, Destination and Watchdog, in milliseconds, are the file's limits on the project's values.
	Source, Destination, Watchdog Range
	// RecordIndex is where the safety parameters are written.
	RecordIndex uint16
	// Problems say why the module must not be used, such as a wrong CRC.
	Problems []string
	// Notes are what an engineer should check, though the module can be used.
	Notes []string
	// CRCs is nil unless the profile is PROFIsafe.
	CRCs *CRCs
	// Submodule is the module as an IO controller sees it. It is nil unless the format is GSDML.
	Submodule *Submodule
	// Carried is the module as an EtherCAT master sees it. It is nil unless the format is ESI.
	Carried *Carried
}

// CRCs are the signatures that secure a PROFIsafe module's description.
type CRCs struct {
	// CRC0 covers the F-Parameters' description, CRC7 the data's structure, and
	// ParCRC is the F_Par_CRC of the default F-Parameters.
	CRC0, CRC7, ParCRC CRC
	// CRC7Version is 1 for a CRC7 of 16 bits, 2 for one of 32.
	CRC7Version int
}

// CRC is a signature as the file declares it, and as computed from what it covers.
type CRC struct {
	Declared, Computed uint32
	// Missing says that the file declares none.
	Missing bool
}

// OK reports whether the file declares the computed value.
func (c CRC) OK() bool { return !c.Missing && c.Declared == c.Computed }

func (m *Module) problem(format string, args ...any) {
	m.Problems = append(m.Problems, fmt.Sprintf("module %q: ", m.ID)+fmt.Sprintf(format, args...))
}

func (m *Module) note(text string) {
	if !slices.Contains(m.Notes, text) {
		m.Notes = append(m.Notes, text)
	}
}

// Module finds a module by its id, or else by its name or an alias. Letter case
// and spaces count only where they tell two ids apart.
func (f *File) Module(idOrName string) (*Module, error) {
	key := fold(idOrName)
	same := func(s string) bool { return key != "" && fold(s) == key }
	for _, matches := range []func(*Module) bool{
		func(m *Module) bool { return m.ID == idOrName },
		func(m *Module) bool { return same(m.ID) },
		func(m *Module) bool { return same(m.Name) || slices.ContainsFunc(m.Aliases, same) },
		func(m *Module) bool { return slices.ContainsFunc(m.devices(), same) },
	} {
		if found := f.filter(matches); len(found) > 0 {
			return f.only(idOrName, found)
		}
	}
	return nil, fmt.Errorf("%s has no module %q%s", f.Path, idOrName, f.suggest(idOrName))
}

func (f *File) only(name string, found []*Module) (*Module, error) {
	if found = prefer(found, func(m *Module) bool { return !m.isReferred() }); len(found) > 1 {
		return nil, fmt.Errorf("%q fits %d modules of %s; give one of the ids %s", name, len(found), f.Path, listIDs(found))
	}
	return found[0], nil
}

func (f *File) filter(keep func(*Module) bool) []*Module {
	return slices.DeleteFunc(slices.Clone(f.Modules), func(m *Module) bool { return !keep(m) })
}

func (f *File) suggest(name string) string {
	if why := f.EtherCAT.explainAbsence(name); why != "" {
		return why
	}
	var names []string
	for _, m := range f.Modules {
		names = append(append(append(names, m.ID, m.Name), m.Aliases...), m.devices()...)
	}
	if near := diag.Suggest(name, slices.Values(names)); near != "" {
		return near
	}
	key := fold(name)
	partial := f.filter(func(m *Module) bool { return strings.Contains(fold(m.ID), key) || strings.Contains(fold(m.Name), key) })
	if len(partial) > 0 {
		return "; did you mean " + listIDs(partial) + "?"
	}
	return "; 'fplc inspect' lists its modules"
}

func listIDs(modules []*Module) string {
	const most = 8
	var ids []string
	for _, m := range modules[:min(len(modules), most)] {
		id := strconv.Quote(m.ID)
		if m.Name != m.ID {
			id += " (" + m.Name + ")"
		}
		ids = append(ids, id)
	}
	if len(modules) > most {
		ids = append(ids, fmt.Sprintf("and %d more", len(modules)-most))
	}
	return strings.Join(ids, ", ")
}

// fold drops letter case and spaces.
func fold(s string) string { return strings.ToLower(strings.Join(strings.Fields(s), "")) }

// tidy makes each run of white space one space.
func tidy(s string) string { return strings.Join(strings.Fields(s), " ") }

// Parameter is a safety parameter with its default.
type Parameter struct {
	profile.Parameter
	// Choices are the allowed values of a parameter that has named ones.
	Choices []string
	// Withheld says why a value that the file lists is none of the Choices.
	Withheld map[string]string
	// Range bounds a numeric one.
	Range Range
	// Label is the vendor's text for an application parameter, and Meanings are its texts for some values.
	Label    string
	Meanings []Meaning
}

// Meaning is a vendor's text for one value.
type Meaning struct {
	Value int64
	Text  string
}

// Range is a number's default and allowed values.
type Range struct {
	Default int64
	// Allowed lists intervals, both ends included. Empty means that the file sets no limit.
	Allowed [][2]int64
}

// Contains reports whether the value is allowed.
func (r Range) Contains(value int64) bool {
	return len(r.Allowed) == 0 ||
		slices.ContainsFunc(r.Allowed, func(a [2]int64) bool { return a[0] <= value && value <= a[1] })
}

// String returns the allowed values, such as "0, 10..2000".
func (r Range) String() string {
	if len(r.Allowed) == 0 {
		return "any value"
	}
	parts := make([]string, len(r.Allowed))
	for i, a := range r.Allowed {
		parts[i] = strconv.FormatInt(a[0], 10)
		if a[1] != a[0] {
			parts[i] += ".." + strconv.FormatInt(a[1], 10)
		}
	}
	return strings.Join(parts, ", ")
}

func between(value, least, most int64) Range {
	return Range{Default: value, Allowed: [][2]int64{{least, most}}}
}

func only(value int64) Range { return between(value, value, value) }

// ends returns the least and the greatest of the allowed values, of which there must be some.
func (r Range) ends() (least, most int64) {
	least, most = r.Allowed[0][0], r.Allowed[0][1]
	for _, a := range r.Allowed {
		least, most = min(least, a[0]), max(most, a[1])
	}
	return least, most
}
