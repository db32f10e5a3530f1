package wire

import (
	"errors"
	"fmt"
)

// Record indexes with a fixed meaning.
const (
	// IndexUserEnd is the first index that is not the vendor's.
	IndexUserEnd = 0x8000
	IndexIM0     = 0xAFF0
	// IndexDiagnosis holds all the diagnoses of an application relation, and
	// IndexDeviceDiagnosis those of the device.
	IndexDiagnosis       = 0xE00C
	IndexDeviceDiagnosis = 0xF80C
	// IndexMultiple carries several writes in one call.
	IndexMultiple = 0xE040
)

const (
	blockWrite = 0x0008
	blockRead  = 0x0009
	blockIM0   = 0x0020
)

// Record is a request to read or write, or the response to one.
type Record struct {
	Write, Response bool
	Sequence        uint16
	AR              UUID
	Address
	Index uint16
	// Length is the most that a read takes, or what a write's response confirms.
	Length uint32
	// Status is in a write's response.
	Status Status
	// Data is in a write's request and a read's response.
	Data []byte
}

func (r Record) hasData() bool { return r.Write != r.Response }

// Marshal returns the header and the data.
func (r Record) Marshal() []byte {
	kind := uint16(blockRead)
	if r.Write {
		kind = blockWrite
	}
	if r.Response {
		kind |= blockResponse
	}
	if r.hasData() {
		r.Length = uint32(len(r.Data))
	}
	if !r.Write {
		r.Status = 0 // a read's status is in the call alone
	}
	var b builder
	b.block(kind, func() {
		b.u16(r.Sequence)
		b.octets(r.AR[:]...)
		b.address(r.Address)
		b.u16(0, r.Index)
		b.u32(r.Length, 0, uint32(r.Status))
		b.zeros(16)
	})
	if r.hasData() {
		b.octets(r.Data...)
	}
	return b.out
}

// ParseRecord reads the blocks of a Read or Write call.
func ParseRecord(blocks []byte) (Record, error) {
	return (&cursor{rest: blocks}).record()
}

func (c *cursor) record() (Record, error) {
	kind, _, header := c.block()
	r := Record{Write: kind&^blockResponse == blockWrite, Response: kind&blockResponse != 0}
	if !r.Write && kind&^blockResponse != blockRead {
		return r, fmt.Errorf("block 0x%04X does not start a record", kind)
	}
	r.Sequence, r.AR, r.Address = header.u16(), header.uuid(), header.address()
	header.take(2)
	r.Index, r.Length = header.u16(), header.u32()
	header.take(4)
	if r.Write && r.Response {
		r.Status = Status(header.u32())
	}
	if r.hasData() {
		r.Data = c.take(int(min(r.Length, MaxCall)))
	}
	return r, errors.Join(c.err(), header.err())
}

// Writes returns the single writes that a write request holds.
func (r Record) Writes() ([]Record, error) {
	if r.Index != IndexMultiple {
		return []Record{r}, nil
	}
	var writes []Record
	for c := (cursor{rest: r.Data}); len(c.rest) > 0; {
		write, err := c.record()
		if err != nil {
			return nil, err
		}
		writes = append(writes, write)
		c.take(min(-len(write.Data)&3, len(c.rest)))
	}
	return writes, nil
}

// IM0 is a device's nameplate: identification and maintenance record 0.
type IM0 struct {
	VendorID      uint16
	Order, Serial string
	Hardware      uint16
	// Software is a letter, such as V, and three numbers.
	Software [4]byte
}

func (m IM0) String() string {
	return fmt.Sprintf("order number %s, serial number %s, hardware %d, firmware %s",
		m.Order, m.Serial, m.Hardware, m.Firmware())
}

// Firmware returns the software revision as vendors print it.
func (m IM0) Firmware() string {
	return fmt.Sprintf("%s%d.%d.%d", text(m.Software[:1]), m.Software[1], m.Software[2], m.Software[3])
}

// Marshal returns the record's data.
func (m IM0) Marshal() []byte {
	padded := func(s string, size int) []byte { return fmt.Appendf(nil, "%-*s", size, s)[:size] }
	var b builder
	b.block(blockIM0, func() {
		b.u16(m.VendorID)
		b.octets(padded(m.Order, 20)...)
		b.octets(padded(m.Serial, 16)...)
		b.u16(m.Hardware)
		b.octets(m.Software[:]...)
		b.u16(0, 0, 0, 0x0101, 0)
	})
	return b.out
}

// ParseIM0 reads the record's data.
func ParseIM0(data []byte) (IM0, error) {
	kind, _, c := (&cursor{rest: data}).block()
	if kind != blockIM0 {
		return IM0{}, fmt.Errorf("block 0x%04X is not I&M0", kind)
	}
	m := IM0{VendorID: c.u16(), Order: text(c.take(20)), Serial: text(c.take(16)), Hardware: c.u16()}
	copy(m.Software[:], c.take(4))
	return m, c.err()
}
