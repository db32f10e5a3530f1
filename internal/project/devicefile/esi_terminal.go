package devicefile

import (
	"cmp"
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/fplc-runtime/fplc/internal/text/xmltree"
)

// maxSlots is as many as a list of modules can name.
const maxSlots = 255

// unitReader reads what only a master needs. A fault there becomes the unit's Problem,
// and not the file's: over another channel the unit's signals are enough.
type unitReader struct {
	esi
	unit *Unit
}

func (u unitReader) refuse(e *xmltree.Element, format string, args ...any) {
	if u.unit.Problem == "" {
		u.unit.Problem = fmt.Sprintf("line %d: ", e.Line) + fmt.Sprintf(format, args...)
	}
}

// value reads a number of e. An empty text is 0.
func (u unitReader) value(e *xmltree.Element, text string, least, most int64) int64 {
	value, ok := parseInt(text)
	if text != "" && (!ok || value < least || value > most) {
		u.refuse(e, "<%s> has %q; expected a whole number from %d to %d", e.Name, clip(text), least, most)
		return 0
	}
	return value
}

func (u unitReader) attribute(e *xmltree.Element, name string, most int64) int64 {
	return u.value(e, e.Attr(name), 0, most)
}

func (u unitReader) child(e *xmltree.Element, name string, most int64) int64 {
	return u.value(e.Find(name), e.Find(name).Text(), 0, most)
}

// ident takes 32 bits, which some tools write as a negative number.
func (u unitReader) ident(e *xmltree.Element, text string) uint32 {
	return uint32(u.value(e, text, math.MinInt32, math.MaxUint32))
}

func (u unitReader) index(e *xmltree.Element) Index {
	return Index{uint16(u.value(e, e.Text(), 0, math.MaxUint16)), isTrue(e.Attr("DependOnSlot")), isTrue(e.Attr("DependOnSlotGroup"))}
}

func (u unitReader) syncManager(e *xmltree.Element) int {
	if e.Attr("Sm") == "" {
		return -1
	}
	return int(u.attribute(e, "Sm", math.MaxUint8))
}

func (x esi) readUnit(e *xmltree.Element, unit *Unit) unitReader {
	u, kind := unitReader{x, unit}, e.Find("Type")
	unit.Type, unit.Name = english(e, "Type"), english(e, "Name")
	unit.Ident, unit.Class = u.ident(kind, kind.Attr("ModuleIdent")), kind.Attr("ModuleClass")
	unit.Group = int(u.attribute(kind, "ModulePdoGroup", math.MaxUint8))
	u.readPDOs(e.All("RxPdo"), true)
	u.readPDOs(e.All("TxPdo"), false)
	for _, command := range e.All("Mailbox", "CoE", "InitCmd") {
		u.readCommand(command, 0)
	}
	for _, command := range e.All("InitCmd") {
		u.readCommand(command, uint16(u.child(command, "Ado", math.MaxUint16)))
	}
	u.readObjects(e)
	safe := map[[2]int64]bool{}
	for _, item := range e.All("SafetyParaMapping", "Entry") {
		safe[[2]int64{u.child(item, "Index", math.MaxUint16), u.child(item, "SubIndex", math.MaxUint8)}] = true
	}
	for i, o := range unit.Objects {
		unit.Objects[i].Safety = safe[[2]int64{int64(o.Index.Base), int64(o.Subindex)}]
	}
	return u
}

func (u unitReader) readPDOs(all []*xmltree.Element, output bool) {
	for _, e := range all {
		pdo := &PDO{
			Index: u.index(e.Find("Index")), Output: output, SM: u.syncManager(e),
			Fixed: isTrue(e.Attr("Fixed")), Mandatory: isTrue(e.Attr("Mandatory")), Overwritten: isTrue(e.Attr("OverwrittenByModule")),
		}
		for _, excluded := range e.All("Exclude") {
			pdo.Excludes = append(pdo.Excludes, u.index(excluded))
		}
		for _, item := range e.All("Entry") {
			u.placed[item] = &PDOEntry{u.index(item.Find("Index")), uint8(u.child(item, "SubIndex", math.MaxUint8)), int(u.child(item, "BitLen", math.MaxUint16))}
			pdo.Entries = append(pdo.Entries, u.placed[item])
		}
		u.unit.PDOs = append(u.unit.PDOs, pdo)
	}
}

func (u unitReader) readCommand(e *xmltree.Element, register uint16) {
	data, err := hex.DecodeString(fold(e.Find("Data").Text()))
	if err != nil {
		u.refuse(e, "the <Data> of an <InitCmd> is not hexadecimal")
	}
	c := InitCommand{
		Register: register, Index: u.index(e.Find("Index")), Subindex: uint8(u.child(e, "SubIndex", math.MaxUint8)),
		Complete: isTrue(e.Attr("CompleteAccess")), Data: data, Comment: english(e, "Comment"),
	}
	for _, transition := range e.All("Transition") {
		c.Transitions = append(c.Transitions, strings.ToUpper(transition.Text()))
	}
	u.unit.Commands = append(u.unit.Commands, c)
}

func (x esi) terminal(e *xmltree.Element) *Terminal {
	t := &Terminal{}
	u, kind, coe := x.readUnit(e, &t.Unit), e.Find("Type"), e.Find("Mailbox", "CoE")
	t.Product, t.Revision = u.ident(kind, kind.Attr("ProductCode")), u.ident(kind, kind.Attr("RevisionNo"))
	t.RevisionRule = strings.ToUpper(kind.Attr("CheckRevisionNo"))
	t.CoE, t.CompleteAccess = coe != nil, isTrue(coe.Attr("CompleteAccess"))
	t.AssignPDOs, t.ConfigurePDOs = isTrue(coe.Attr("PdoAssign")), isTrue(coe.Attr("PdoConfig"))
	for _, sm := range e.All("Sm") {
		t.SyncManagers = append(t.SyncManagers, SyncManager{
			Use: sm.Text(), Start: uint16(u.attribute(sm, "StartAddress", math.MaxUint16)), Size: uint16(u.attribute(sm, "DefaultSize", math.MaxUint16)),
			Control: uint8(u.attribute(sm, "ControlByte", math.MaxUint8)), Virtual: isTrue(sm.Attr("Virtual")),
		})
	}
	for _, fmmu := range e.All("Fmmu") {
		t.FMMUs = append(t.FMMUs, FMMU{fmmu.Text(), u.syncManager(fmmu)})
	}
	timeout := func(of, name string) time.Duration {
		return time.Duration(u.child(e.Find("Info", of, "Timeout"), name, math.MaxInt32)) * time.Millisecond
	}
	t.InitTimeout, t.PreOpTimeout = timeout("StateMachine", "BackToInitTimeout"), timeout("StateMachine", "PreopTimeout")
	t.OpTimeout, t.MailboxTimeout = timeout("StateMachine", "SafeopOpTimeout"), timeout("Mailbox", "ResponseTimeout")
	for _, register := range []uint16{0x400, 0x410, 0x420} {
		if name := fmt.Sprintf("Reg%04X", register); e.Find("ESC", name) != nil {
			data := binary.LittleEndian.AppendUint16(nil, uint16(u.child(e.Find("ESC"), name, math.MaxUint16)))
			t.Commands = append(t.Commands, InitCommand{Transitions: []string{"IP"}, Register: register, Data: data, Comment: "the watchdog"})
		}
	}
	for _, mode := range e.All("Dc", "OpMode") {
		t.SyncModes = append(t.SyncModes, u.syncMode(mode))
	}
	u.readSlots(e.Find("Slots"), t)
	return t
}

func (u unitReader) syncMode(e *xmltree.Element) SyncMode {
	mode := SyncMode{Name: english(e, "Name"), Activation: uint16(u.child(e, "AssignActivate", math.MaxUint16))}
	for _, pdo := range e.All("Sm", "Pdo") {
		mode.Oversamples = mode.Oversamples || pdo.Attr("OSFac") != ""
	}
	for i := range 2 {
		period, shift := e.Find(fmt.Sprint("CycleTimeSync", i)), e.Find(fmt.Sprint("ShiftTimeSync", i))
		mode.Period[i] = time.Duration(u.value(period, period.Text(), 0, math.MaxUint32))
		mode.Shift[i] = time.Duration(u.value(shift, shift.Text(), math.MinInt32, math.MaxInt32))
		mode.Factor[i] = int(u.value(period, period.Attr("Factor"), math.MinInt16, math.MaxInt16))
	}
	return mode
}

func (u unitReader) readSlots(all *xmltree.Element, t *Terminal) {
	t.WantsModules = isTrue(all.Attr("DownloadModuleIdentList"))
	for _, e := range all.All("ModulePdoGroup") {
		t.Groups = append(t.Groups, PDOGroup{
			int(u.attribute(e, "Alignment", 16)), uint16(u.attribute(e, "RxPdo", math.MaxUint16)), uint16(u.attribute(e, "TxPdo", math.MaxUint16)),
		})
	}
	inGroup := map[int]int{}
	for _, e := range all.All("Slot") {
		var slot Slot
		for _, ident := range e.All("ModuleIdent") {
			slot.Idents = append(slot.Idents, u.ident(ident, ident.Text()))
			if isTrue(ident.Attr("Default")) {
				slot.Default = cmp.Or(slot.Default, u.ident(ident, ident.Text()))
			}
		}
		for _, class := range e.All("ModuleClass", "Class") {
			slot.Classes = append(slot.Classes, class.Text())
		}
		step := func(name string) int { return int(u.value(e, cmp.Or(e.Attr(name), all.Attr(name)), 0, math.MaxUint16)) }
		group, least := int(u.attribute(e, "SlotGroup", math.MaxUint8)), int(u.attribute(e, "MinInstances", math.MaxUint16))
		for i := range min(max(int(u.attribute(e, "MaxInstances", math.MaxUint16)), 1), maxSlots-len(t.Slots)) {
			// Slots count anew in each group only if the groups move the indices.
			number := len(t.Slots)
			if step("SlotGroupIndexIncrement") != 0 {
				number = inGroup[group]
			}
			inGroup[group]++
			slot.Required, slot.Further = i < least, i > 0
			slot.PDOs = Shift{number * step("SlotPdoIncrement"), group * step("SlotGroupPdoIncrement")}
			slot.Objects = Shift{number * step("SlotIndexIncrement"), group * step("SlotGroupIndexIncrement")}
			t.Slots = append(t.Slots, slot)
		}
	}
}
