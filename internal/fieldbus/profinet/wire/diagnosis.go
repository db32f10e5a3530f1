package wire

import "fmt"

// The formats of diagnosis data. Lower numbers are the vendor's.
const (
	FormatChannel   = 0x8000
	formatExtended  = 0x8002
	formatQualified = 0x8003

	blockDiagnosis = 0x0010
)

// WholeSubmodule is the channel number of a diagnosis that concerns no single channel.
const WholeSubmodule = 0x8000

// Change says what became of a diagnosis.
type Change uint8

// The changes.
const (
	// AllGone ends every diagnosis of the submodule.
	AllGone Change = iota
	Appears
	// Gone ends every diagnosis of the channel; GoneOthersRemain ends just the one.
	Gone
	GoneOthersRemain
)

// Diagnosis is one fault of a channel or submodule.
type Diagnosis struct {
	Address
	Channel uint16
	// Code is the channel error type, or the vendor's format number if Vendor is set.
	Code, Extended uint16
	Vendor         bool
	// Value is what an extended diagnosis adds, such as a measurement.
	Value uint32
	// Maintenance marks a warning rather than a fault.
	Maintenance bool
	Change      Change
}

// Diagnoses returns what a notification says of diagnoses.
func (a Alarm) Diagnoses() ([]Diagnosis, error) {
	change := Appears
	if a.Type == AlarmDiagnosisGone {
		change = GoneOthersRemain
	}
	switch {
	case a.Format < FormatChannel && a.Type != AlarmDiagnosis && a.Type != AlarmDiagnosisGone:
		return nil, nil
	case a.Type == AlarmDiagnosisGone && len(a.Data) == 0 && a.Format == 0:
		return []Diagnosis{{Address: a.Address, Change: AllGone}}, nil
	}
	c := cursor{rest: a.Data}
	all := c.diagnoses(Diagnosis{Address: a.Address, Channel: WholeSubmodule, Change: change}, a.Format)
	return all, c.err()
}

// diagnoses reads the entries of one format. The vendor's formats yield d itself.
func (c *cursor) diagnoses(d Diagnosis, format uint16) (all []Diagnosis) {
	if format < FormatChannel {
		d.Code, d.Vendor = format, true
		return []Diagnosis{d}
	}
	if format != FormatChannel && format != formatExtended && format != formatQualified {
		return nil
	}
	for len(c.rest) > 0 {
		d.Channel = c.u16()
		properties := c.u16()
		d.Code, d.Change, d.Maintenance = c.u16(), Change(properties>>11&3), properties>>9&3 == 1 || properties>>9&3 == 2
		if format != FormatChannel {
			d.Extended, d.Value = c.u16(), c.u32()
		}
		if format == formatQualified {
			c.take(4)
		}
		if !c.short {
			all = append(all, d)
		}
	}
	return all
}

// Marshal returns the diagnosis in FormatChannel.
func (d Diagnosis) Marshal() []byte {
	var b builder
	b.u16(d.Channel, uint16(d.Change)<<11, d.Code)
	return b.out
}

// ParseDiagnosisRecord reads the data of a diagnosis record.
func ParseDiagnosisRecord(data []byte) (all []Diagnosis, err error) {
	err = eachBlock(data, func(kind, version uint16, c *cursor) {
		if kind != blockDiagnosis {
			return
		}
		d := Diagnosis{Change: Appears}
		if version&0xFF > 0 {
			d.API = c.u32()
		}
		d.Slot, d.Subslot, d.Channel = c.u16(), c.u16(), c.u16()
		c.take(2)
		all = append(all, c.diagnoses(d, c.u16())...)
	})
	return all, err
}

// MarshalDiagnosisRecord returns the data of a diagnosis record.
func MarshalDiagnosisRecord(all []Diagnosis) []byte {
	var b builder
	for _, d := range all {
		b.u16(blockDiagnosis)
		b.sized(func() {
			b.u16(0x0101)
			b.address(d.Address)
			b.u16(WholeSubmodule, uint16(Appears)<<11, FormatChannel)
			b.octets(d.Marshal()...)
		})
	}
	return b.out
}

var channelErrors = map[uint16]string{
	0x01: "short circuit", 0x02: "voltage too low", 0x03: "voltage too high", 0x04: "overload",
	0x05: "too hot", 0x06: "broken wire", 0x07: "above the upper limit", 0x08: "below the lower limit",
	0x09: "error", 0x0A: "simulation is on", 0x0F: "parameters are missing", 0x10: "parameters are wrong",
	0x11: "power supply fault", 0x12: "blown fuse", 0x14: "earth fault", 0x15: "reference point lost",
	0x16: "process event lost", 0x17: "threshold warning", 0x18: "output disabled", 0x19: "safety event",
	0x1A: "external fault", 0x1F: "temporary fault",
	0x8000: "the port cannot transmit", 0x8001: "the port's neighbour is not the planned one",
	0x8002: "media redundancy fault", 0x8003: "synchronisation fault", 0x8007: "fibre-optic fault",
}

// Describe puts the diagnosis into words. Words that the caller has for its code take precedence.
func (d Diagnosis) Describe(words string) string {
	if words == "" && !d.Vendor {
		words = channelErrors[d.Code]
	}
	if words == "" {
		words = "see the device's manual"
	}
	switch {
	case d.Vendor:
		words += fmt.Sprintf(" (vendor's diagnosis 0x%04X)", d.Code)
	case d.Extended != 0:
		words += fmt.Sprintf(" (diagnosis 0x%04X, detail 0x%04X)", d.Code, d.Extended)
	default:
		words += fmt.Sprintf(" (diagnosis 0x%04X)", d.Code)
	}
	if d.Maintenance {
		words = "maintenance: " + words
	}
	if d.Channel != WholeSubmodule {
		words = fmt.Sprintf("channel %d: %s", d.Channel, words)
	}
	return words
}
