package wire

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"golang.org/x/text/encoding/charmap"
)

// Places in the EEPROM, in words.
const (
	WordAlias      = 0x04
	WordIdentity   = 0x08
	WordMailbox    = 0x18
	wordProtocols  = 0x1C
	wordSize       = 0x3E
	WordCategories = 0x40
	// MaxEEPROM is the most octets that are read of one.
	MaxEEPROM = 32 << 10
	// CategoryEnd follows the last category.
	CategoryEnd = 0xFFFF

	categoryStrings = 10
	categoryGeneral = 30
	categoryFMMU    = 40
	categorySM      = 41
	categoryInputs  = 50
	categoryOutputs = 51
	protocolCoE     = 1 << 2
	generalSize     = 32
	recordSize      = 8
)

// Identity tells one kind of device from another.
type Identity struct{ Vendor, Product, Revision uint32 }

// IdentitySize is the octets of an Identity at WordIdentity.
const IdentitySize = 12

// ParseIdentity takes IdentitySize octets.
func ParseIdentity(data []byte) Identity {
	return Identity{le.Uint32(data), le.Uint32(data[4:]), le.Uint32(data[8:])}
}

func (i Identity) String() string {
	return fmt.Sprintf("vendor 0x%X, product 0x%08X, revision 0x%08X", i.Vendor, i.Product, i.Revision)
}

// Use is what a sync manager is for.
type Use uint8

// The uses, as the EEPROM and object 0x1C00 number them.
const (
	Unused Use = iota
	Requests
	Replies
	Outputs
	Inputs
)

// SyncManager is a sync manager with the PDOs that fill it.
type SyncManager struct {
	SM
	Use  Use
	PDOs []PDO
}

// PDO is a group of process data.
type PDO struct {
	Index   uint16
	Entries []Entry
}

// Entry is one value in a PDO. Its Index is 0 for padding.
type Entry struct {
	Object
	Bits uint8
}

// Mapping returns the entry as a PDO's mapping object holds it.
func (e Entry) Mapping() []byte { return le.AppendUint16([]byte{e.Bits, e.Subindex}, e.Index) }

// Abilities are what a device's CoE can do.
type Abilities struct{ CoE, AssignPDOs, ConfigurePDOs, CompleteAccess bool }

// EEPROM is what a terminal says about itself.
type EEPROM struct {
	Identity
	Abilities
	Alias        uint16
	Serial       uint32
	Type, Name   string
	SyncManagers []SyncManager
	// FMMUs are 1 for outputs, 2 for inputs and 3 for the mailbox's state.
	FMMUs []byte
}

func checksum(data []byte) byte {
	crc := byte(0xFF)
	for _, octet := range data {
		crc ^= octet
		for range 8 {
			crc = crc<<1 ^ crc>>7*0x07
		}
	}
	return crc
}

// ParseEEPROM reads an image. With an error it returns what came before the fault.
func ParseEEPROM(image []byte) (e EEPROM, err error) {
	if len(image) < 2*WordCategories {
		return e, errors.New("the EEPROM is shorter than its header")
	}
	e.Identity, e.Alias = ParseIdentity(image[2*WordIdentity:]), le.Uint16(image[2*WordAlias:])
	e.Serial, e.CoE = le.Uint32(image[2*WordIdentity+IdentitySize:]), image[2*wordProtocols]&protocolCoE != 0
	if checksum(image[:14]) != image[14] {
		return e, errors.New("the EEPROM's header has a wrong checksum")
	}
	categories := map[uint16][]byte{}
	for rest := image[2*WordCategories:]; len(rest) >= 4 && le.Uint16(rest) != CategoryEnd; {
		end := 4 + 2*int(le.Uint16(rest[2:]))
		if end > len(rest) {
			return e, fmt.Errorf("category %d runs past the end of the EEPROM", le.Uint16(rest))
		}
		categories[le.Uint16(rest)], rest = append(categories[le.Uint16(rest)], rest[4:end]...), rest[end:]
	}
	if general := categories[categoryGeneral]; len(general) >= 6 {
		e.Type, e.Name = stringAt(categories[categoryStrings], general[2]), stringAt(categories[categoryStrings], general[3])
		e.AssignPDOs, e.ConfigurePDOs, e.CompleteAccess = general[5]&4 != 0, general[5]&8 != 0, general[5]&32 != 0
	}
	e.FMMUs = categories[categoryFMMU]
	for sm := categories[categorySM]; len(sm) >= recordSize; sm = sm[recordSize:] {
		e.SyncManagers = append(e.SyncManagers, SyncManager{SM: ParseSM(sm), Use: Use(sm[7])})
	}
	return e, cmp.Or(e.takePDOs(categories[categoryInputs]), e.takePDOs(categories[categoryOutputs]))
}

// stringAt counts from 1.
func stringAt(strings []byte, number uint8) string {
	for at := 1; number > 0 && at < len(strings) && at+1+int(strings[at]) <= len(strings); at += 1 + int(strings[at]) {
		if number--; number == 0 {
			text, _ := charmap.ISO8859_1.NewDecoder().Bytes(strings[at+1:][:strings[at]]) // every octet is a character
			return string(text)
		}
	}
	return ""
}

func (e *EEPROM) takePDOs(data []byte) error {
	for len(data) >= recordSize {
		pdo, sm, end := PDO{Index: le.Uint16(data)}, int(data[3]), recordSize*(1+int(data[2]))
		if end > len(data) {
			return fmt.Errorf("PDO 0x%04X runs past the end of its category", pdo.Index)
		}
		for entry := range slices.Chunk(data[recordSize:end], recordSize) {
			pdo.Entries = append(pdo.Entries, Entry{Object{le.Uint16(entry), entry[2]}, entry[5]})
		}
		if sm < len(e.SyncManagers) {
			e.SyncManagers[sm].PDOs = append(e.SyncManagers[sm].PDOs, pdo)
		}
		data = data[end:]
	}
	return nil
}

// Marshal returns an image.
func (e EEPROM) Marshal() []byte {
	image := make([]byte, 2*WordCategories)
	le.PutUint16(image[2*WordAlias:], e.Alias)
	image[14] = checksum(image[:14])
	for i, value := range []uint32{e.Vendor, e.Product, e.Revision, e.Serial} {
		le.PutUint32(image[2*WordIdentity+4*i:], value)
	}
	image[2*wordProtocols] = flag(e.CoE) * protocolCoE
	le.PutUint32(image[2*wordSize:], 1<<16|(MaxEEPROM/128-1))

	strings, general := []byte{2}, make([]byte, generalSize)
	for _, text := range []string{e.Type, e.Name} {
		var latin []byte
		for _, r := range text {
			octet, _ := charmap.ISO8859_1.EncodeRune(r) // which gives a substitute
			latin = append(latin, octet)
		}
		latin = latin[:min(len(latin), 255)]
		strings = append(append(strings, byte(len(latin))), latin...)
	}
	general[2], general[3] = 1, 2
	general[5] = flag(e.CoE) | flag(e.AssignPDOs)<<2 | flag(e.ConfigurePDOs)<<3 | flag(e.CompleteAccess)<<5
	var sms []byte
	pdos := map[Use][]byte{}
	for number, sm := range e.SyncManagers {
		sms = append(append(sms, sm.Marshal()[:7]...), byte(sm.Use))
		if sm.Use == Requests || sm.Use == Replies {
			copy(image[2*WordMailbox+4*int(sm.Use-Requests):], sm.Marshal()[:4])
		}
		for _, pdo := range sm.PDOs {
			list := append(le.AppendUint16(pdos[sm.Use], pdo.Index), byte(len(pdo.Entries)), byte(number), 0, 0, 0, 0)
			for _, entry := range pdo.Entries {
				list = append(le.AppendUint16(list, entry.Index), entry.Subindex, 0, 0, entry.Bits, 0, 0)
			}
			pdos[sm.Use] = list
		}
	}
	add := func(category uint16, data []byte) {
		if len(data) > 0 {
			image = append(le.AppendUint16(le.AppendUint16(image, category), uint16((len(data)+1)/2)), data...)
			image = append(image, make([]byte, len(data)%2)...)
		}
	}
	add(categoryStrings, strings)
	add(categoryGeneral, general)
	add(categoryFMMU, e.FMMUs)
	add(categorySM, sms)
	add(categoryInputs, pdos[Inputs])
	add(categoryOutputs, pdos[Outputs])
	return le.AppendUint32(image, 0xFFFFFFFF)
}
