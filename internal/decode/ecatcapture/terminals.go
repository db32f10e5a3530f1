package ecatcapture

import (
	"encoding/binary"
	"fmt"
	"maps"
	"slices"

	"github.com/fplc-runtime/fplc/internal/fieldbus/ethercat/wire"
)

var le = binary.LittleEndian

// terminal is what the capture has shown of one station address.
type terminal struct {
	name   string
	status wire.Status
	// mailbox is where requests go, and where replies come from.
	mailbox [2]uint16
	fmmus   [wire.MaxFMMUs]wire.FMMU
	// word is the place in the EEPROM that is being read, and identity what was read of that.
	word     int
	identity [wire.IdentitySize]byte
	known    uint16
	told     wire.Identity
}

func (a *analysis) takeRegisters(d wire.Datagram) {
	writes := d.Command() == wire.FPWR
	if !writes && d.Command() != wire.FPRD {
		return
	}
	t := a.terminals[d.Terminal()]
	if t == nil {
		t = &terminal{name: fmt.Sprint("terminal ", d.Terminal())}
		a.terminals[d.Terminal()] = t
	}
	// at returns the data from a register on, if they have that size.
	at := func(register, size int) []byte {
		if from := register - int(d.Register()); from >= 0 && from+size <= len(d.Data()) {
			return d.Data()[from:]
		}
		return nil
	}
	if writes {
		t.takeSetUp(at)
	} else {
		a.takeReading(t, at)
	}
	if len(d.Data()) >= wire.MinMailbox && d.Register() != 0 && slices.Contains(t.mailbox[:], d.Register()) {
		a.takeMail(t, d.Data())
	}
}

func (t *terminal) takeSetUp(at func(register, size int) []byte) {
	for number := range t.mailbox {
		if data := at(int(wire.SMRegister(number)), wire.SMSize); data != nil && wire.ParseSM(data).Control&wire.SMMailbox != 0 {
			t.mailbox[number] = wire.ParseSM(data).Start
		}
	}
	for number := range t.fmmus {
		if data := at(wire.RegFMMU+number*wire.FMMUSize, wire.FMMUSize); data != nil && wire.ParseFMMU(data).Enabled {
			t.fmmus[number] = wire.ParseFMMU(data)
		}
	}
	if data := at(wire.RegEEPROMAddress, 2); data != nil {
		t.word = int(le.Uint16(data))
	}
}

func (a *analysis) takeReading(t *terminal, at func(register, size int) []byte) {
	if data := at(wire.RegStatus, 2); data != nil {
		status := wire.ParseStatus(append(slices.Clip(data), make([]byte, wire.StatusSize)...))
		if status.State != t.status.State || status.Code != t.status.Code && status.Code != 0 && status.State&wire.Error != 0 {
			a.say("%s is in %v", t.name, status)
			t.status = status
		}
	}
	size, control := 8, at(wire.RegEEPROMControl, 2)
	if control != nil && le.Uint16(control)&wire.EEPROMReadsEight == 0 {
		size = 4
	}
	data, from := at(wire.RegEEPROMData, 4), 2*(t.word-wire.WordIdentity)
	if data == nil || from < 0 || from >= wire.IdentitySize || control != nil && le.Uint16(control)&wire.EEPROMBusy != 0 {
		return
	}
	t.known |= (1<<copy(t.identity[from:], data[:min(len(data), size)]) - 1) << from
	if t.known == 1<<wire.IdentitySize-1 {
		if t.known = 0; wire.ParseIdentity(t.identity[:]) != t.told {
			t.told = wire.ParseIdentity(t.identity[:])
			a.say("%s has %v", t.name, t.told)
		}
	}
}

func (a *analysis) takeMail(t *terminal, box []byte) {
	mail, err := wire.ParseMail(box)
	if err != nil {
		return
	}
	switch s := mail.Body; {
	case mail.Service == wire.ServiceEmergency:
		a.say("%s: %v", t.name, wire.Emergency(s))
	case mail.Service != wire.ServiceRequest && mail.Service != wire.ServiceResponse:
	case s.Specifier() == wire.Abort:
		a.say("%s refuses %v: %v", t.name, s.Object(), s.AbortCode())
	case mail.Service == wire.ServiceRequest && s.Specifier() == wire.Download:
		a.say("%s is sent %v = %s", t.name, s.Object(), value(s))
	case mail.Service == wire.ServiceResponse && s.Specifier() == wire.Uploaded:
		a.say("%s gives %v = %s", t.name, s.Object(), value(s))
	}
}

func value(s wire.SDO) string {
	const shown = 24
	data, total := s.First()
	if total > min(len(data), shown) {
		return fmt.Sprintf("% x ... (%d octets)", data[:min(len(data), shown)], total)
	}
	return fmt.Sprintf("% x", data)
}

// owner names the terminal that takes the outputs at a logical address.
func (a *analysis) owner(address uint32) string {
	for _, station := range slices.Sorted(maps.Keys(a.terminals)) {
		for _, f := range a.terminals[station].fmmus {
			if f.Writes && address-f.Logical < uint32(f.Length) {
				return a.terminals[station].name
			}
		}
	}
	return "a terminal"
}
