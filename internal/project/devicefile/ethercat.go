package devicefile

import (
	"slices"
	"time"
)

// EtherCAT is what a master needs of an ESI file.
type EtherCAT struct {
	VendorID uint32
	// Devices have an entry for each revision.
	Devices []*Terminal
	// Modules include those of the files that this one refers to.
	Modules []*Unit
	// Missing are the files that it refers to, and that cannot be read.
	Missing []string
}

// Unit is what a device and a module in its slot have in common.
type Unit struct {
	Type, Name string
	// Ident, Class and Group are a module's. Groups order the PDOs of several.
	Ident    uint32
	Class    string
	Group    int
	PDOs     []*PDO
	Commands []InitCommand
	Objects  []Object
	// Problem is why no master can use the unit, though its signals can be read.
	Problem string
}

// Terminal is one revision of a device.
type Terminal struct {
	Unit
	Product, Revision uint32
	// RevisionRule is the file's CheckRevisionNo, such as LW_EQ.
	RevisionRule string
	SyncManagers []SyncManager
	FMMUs        []FMMU
	// CoE says that the mailbox speaks it. The others say what it can do.
	CoE, AssignPDOs, ConfigurePDOs, CompleteAccess bool
	// The timeouts are 0 where the file gives none.
	InitTimeout, PreOpTimeout, OpTimeout, MailboxTimeout time.Duration
	// SyncModes start with the default.
	SyncModes []SyncMode
	// Slots have an entry for each place where a module can be.
	Slots  []Slot
	Groups []PDOGroup
	// WantsModules says that the master must write the list of modules.
	WantsModules bool
}

// SyncManager guards a part of a terminal's memory.
type SyncManager struct {
	// Use is MBoxOut, MBoxIn, Outputs or Inputs.
	Use         string
	Start, Size uint16
	Control     uint8
	Virtual     bool
}

// FMMU is for Outputs, Inputs or MBoxState. Its SM is -1 unless the file ties it to one.
type FMMU struct {
	Use string
	SM  int
}

// Index is an object's index, which may move with a module's slot or its group of slots.
type Index struct {
	Base            uint16
	BySlot, ByGroup bool
}

// Shift is how far a slot moves an index.
type Shift struct{ Slot, Group int }

// In returns the index in a slot.
func (i Index) In(s Shift) uint16 {
	index := i.Base
	if i.BySlot {
		index += uint16(s.Slot)
	}
	if i.ByGroup {
		index += uint16(s.Group)
	}
	return index
}

// PDO is a group of process data.
type PDO struct {
	Index  Index
	Output bool
	// SM is -1 if the PDO is not assigned by default.
	SM int
	// Overwritten marks a device's PDO that a module replaces.
	Fixed, Mandatory, Overwritten bool
	Excludes                      []Index
	Entries                       []*PDOEntry
}

// PDOEntry is one value in a PDO.
type PDOEntry struct {
	Index    Index
	Subindex uint8
	Bits     int
}

// InitCommand is a write of the start-up, to a register or, if that is 0, to an object.
type InitCommand struct {
	// Transitions are such as IP, PS and SO.
	Transitions []string
	Register    uint16
	Index       Index
	Subindex    uint8
	Complete    bool
	Data        []byte
	Comment     string
}

// Object is an entry of the dictionary.
type Object struct {
	Index    Index
	Subindex uint8
	// Record is the name of the object around the entry, if there is one.
	Record, Name string
	Type         string
	Bits         int
	// Safety marks a parameter that FSoE itself brings.
	Writable, Safety bool
	Default          []byte
	Meanings         []Meaning
}

// IsSetting reports whether a project may set the object. Those below 0x2000 are the master's business.
func (o Object) IsSetting() bool {
	return o.Writable && !o.Safety && o.Index.Base >= 0x2000 && (o.Record == "" || o.Subindex > 0)
}

// SyncMode is a way to run, with the distributed clock or, if Activation is 0, without.
type SyncMode struct {
	Name        string
	Activation  uint16
	Oversamples bool
	// Period, Shift and Factor are for SYNC0 and SYNC1.
	Period, Shift [2]time.Duration
	Factor        [2]int
}

// Slot is a place for a module.
type Slot struct {
	Idents  []uint32
	Classes []string
	// Default is an ident, or 0.
	Default uint32
	// Further marks a place, after the first, of a slot that takes several modules.
	Required, Further bool
	PDOs, Objects     Shift
}

// Takes reports whether the module can be in the slot.
func (s Slot) Takes(module *Unit) bool {
	return slices.Contains(s.Idents, module.Ident) || module.Class != "" && slices.Contains(s.Classes, module.Class)
}

// PDOGroup pads its modules' data to a multiple of Alignment octets, with a PDO of its own in each direction.
type PDOGroup struct {
	Alignment           int
	OutputPDO, InputPDO uint16
}

// Carried says where in an EtherCAT device a Module's data are.
type Carried struct {
	Unit *Unit
	// Holders are the devices that have the unit, or can have it in a slot.
	Holders []*Terminal
	// Inputs and Outputs are the whole PDUs, or the plain data.
	Inputs, Outputs []*PDOEntry
	// Beside is the standard data that share the unit with a safety module's PDUs, or nil.
	Beside *Module
	// referred marks a module of a file that the loaded one refers to.
	referred bool
}

// Devices returns the types of the holders.
func (c *Carried) Devices() (types []string) {
	for _, t := range c.Holders {
		if !slices.Contains(types, t.Type) {
			types = append(types, t.Type)
		}
	}
	return types
}

// AcceptsRevision returns a test, by a file's rule, of the revision that a terminal has.
func AcceptsRevision(rule string, wanted uint32) func(found uint32) bool {
	return func(found uint32) bool {
		sameLow, sameHigh := uint16(found) == uint16(wanted), found>>16 == wanted>>16
		accepted, known := map[string]bool{
			"EQ": found == wanted, "EQ_OR_G": found >= wanted, "LW_EQ": sameLow, "HW_EQ": sameHigh,
			"LW_EQ_HW_EQ_OR_G": sameLow && found >= wanted, "HW_EQ_LW_EQ_OR_G": sameHigh && found >= wanted,
		}[rule]
		return accepted || !known && (rule == "" || rule == "NONE" || found == wanted)
	}
}
