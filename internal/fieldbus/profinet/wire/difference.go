package wire

import "fmt"

// ModuleState says how a slot's module compares with the expected one.
type ModuleState uint16

// The module states.
const (
	NoModule ModuleState = iota
	WrongModule
	ProperModule
	SubstituteModule
)

// SubmoduleState says the same of a submodule, in several fields.
type SubmoduleState uint16

// The values of a submodule state's identity field, with the bit that marks the format.
const (
	ProperSubmodule SubmoduleState = 0x8000 | iota<<11
	SubstituteSubmodule
	WrongSubmodule
	NoSubmodule
)

// The values of its ownership field.
const (
	ownerPending = 1 + iota
	ownerSuperordinate
	ownerController
	ownerSupervisor
)

func (s SubmoduleState) identity() SubmoduleState { return s & 0xF800 }
func (s SubmoduleState) owner() int               { return int(s >> 7 & 0x0F) }

// Difference is a module or submodule that is not as the controller expects.
type Difference struct {
	Address
	// WholeSlot marks an entry that names no submodule.
	WholeSlot bool
	// Module and Submodule are the ident numbers of what is really there.
	Module, Submodule uint32
	ModuleState       ModuleState
	SubmoduleState    SubmoduleState
}

// Covers says whether the difference is about the submodule at a.
func (d Difference) Covers(a Address) bool {
	return d.Slot == a.Slot && d.API == a.API && (d.WholeSlot || d.Subslot == a.Subslot)
}

// Explain puts the difference into words, and says whether the expected submodule can
// be used all the same. There are no words for an entry that only points to a diagnosis.
func (d Difference) Explain(e Expected) (words string, usable bool) {
	state := d.SubmoduleState
	if d.WholeSlot {
		state = ProperSubmodule
	}
	switch {
	case d.ModuleState == NoModule:
		return "the slot is empty", false
	case d.ModuleState == WrongModule:
		return fmt.Sprintf("the wrong module is plugged in: its ident number is 0x%08X, not 0x%08X", d.Module, e.Module), false
	case state.identity() == NoSubmodule:
		return "the subslot is empty", false
	case state.identity() == WrongSubmodule:
		return fmt.Sprintf("the wrong submodule is plugged in: its ident number is 0x%08X, not 0x%08X", d.Submodule, e.Submodule), false
	case state&0x8000 == 0:
		return fmt.Sprintf("the submodule is not as expected (state %d)", state), false
	case state.owner() == ownerPending:
		return "the submodule is not ready yet", true
	case state.owner() == ownerSupervisor:
		return "an engineering tool has taken the submodule over", false
	case state.owner() == ownerController, state.owner() == ownerSuperordinate:
		return "the submodule is locked, by another controller or by the device itself", false
	case d.ModuleState == SubstituteModule, state.identity() == SubstituteSubmodule:
		return fmt.Sprintf("a compatible substitute is plugged in (module 0x%08X, submodule 0x%08X)", d.Module, d.Submodule), true
	}
	return "", true
}

func (b *builder) differences(all []Difference) {
	if len(all) == 0 {
		return
	}
	b.block(blockModuleDiff, func() {
		apis := runs(all, func(d Difference) uint32 { return d.API })
		b.count(len(apis))
		for _, api := range apis {
			b.u32(api[0].API)
			modules := runs(api, func(d Difference) uint16 { return d.Slot })
			b.count(len(modules))
			for _, module := range modules {
				b.moduleDifference(module)
			}
		}
	})
}

func (b *builder) moduleDifference(module []Difference) {
	first := module[0]
	b.u16(first.Slot)
	b.u32(first.Module)
	b.u16(uint16(first.ModuleState))
	if first.WholeSlot {
		module = nil
	}
	b.count(len(module))
	for _, d := range module {
		b.u16(d.Subslot)
		b.u32(d.Submodule)
		b.u16(uint16(d.SubmoduleState))
	}
}

func (c *cursor) differences() (all []Difference) {
	c.each(func() {
		api := c.u32()
		c.each(func() {
			d := Difference{Address: Address{API: api, Slot: c.u16()}, Module: c.u32(), ModuleState: ModuleState(c.u16()), WholeSlot: true}
			c.each(func() {
				d.WholeSlot, d.Subslot, d.Submodule, d.SubmoduleState = false, c.u16(), c.u32(), SubmoduleState(c.u16())
				all = append(all, d)
			})
			if d.WholeSlot {
				all = append(all, d)
			}
		})
	})
	return all
}
