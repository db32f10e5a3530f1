package wire

import (
	"errors"
	"fmt"
)

// Object is an entry of a device's dictionary.
type Object struct {
	Index    uint16
	Subindex uint8
}

func (o Object) String() string { return fmt.Sprintf("0x%04X:%02X", o.Index, o.Subindex) }

// The objects that set up process data.
const (
	// IndexAssignment plus a sync manager's number lists its PDOs.
	IndexAssignment = 0x1C10
	// IndexModulesWanted and IndexModulesFound list a modular device's modules.
	IndexModulesWanted = 0xF030
	IndexModulesFound  = 0xF050
)

// Service is the kind of a CoE message.
type Service uint8

// The services.
const (
	ServiceEmergency Service = 1
	ServiceRequest   Service = 2
	ServiceResponse  Service = 3
	// ServiceInformation asks about the dictionary.
	ServiceInformation Service = 8
)

const (
	mailboxHeader = 6
	coeHeader     = 2
	typeError     = 0
	typeCoE       = 3
	sdoHeader     = 8
	// MinMailbox holds the shortest SDO.
	MinMailbox = mailboxHeader + coeHeader + sdoHeader
	// segmentLeast is the data that a segment always has room for.
	segmentLeast = 7
)

// Mail is a CoE message.
type Mail struct {
	// Counter goes from 1 to 7. A request with the same as the last is dropped, unless it is 0.
	Counter uint8
	Service Service
	// Body has at least eight octets.
	Body SDO
}

// ErrNotCoE is for mail of another protocol.
var ErrNotCoE = errors.New("the mail is not CoE")

// ParseMail reads a mailbox. The body is a view of it.
func ParseMail(box []byte) (Mail, error) {
	if len(box) < MinMailbox || mailboxHeader+int(le.Uint16(box)) > len(box) {
		return Mail{}, errors.New("the mail is longer than its mailbox")
	}
	m, content := Mail{Counter: box[5] >> 4 & 7}, box[mailboxHeader:][:le.Uint16(box)]
	switch kind := box[5] & 0x0F; {
	case kind == typeError && len(content) >= 4:
		return m, fmt.Errorf("the mailbox refuses the request with code %d", le.Uint16(content[2:]))
	case kind != typeCoE:
		return m, ErrNotCoE
	case len(content) >= coeHeader && Service(content[1]>>4) == ServiceInformation:
		content = box[mailboxHeader:MinMailbox] // it may be shorter than an SDO
	case len(content) < coeHeader+sdoHeader:
		return m, errors.New("the mail is too short for CoE")
	}
	m.Service, m.Body = Service(content[1]>>4), content[coeHeader:]
	return m, nil
}

// Marshal returns a whole mailbox, since only its last octet completes a transfer.
func (m Mail) Marshal(size int) []byte {
	box := make([]byte, size)
	le.PutUint16(box, uint16(coeHeader+len(m.Body)))
	box[5], box[mailboxHeader+1] = m.Counter<<4|typeCoE, byte(m.Service)<<4
	copy(box[mailboxHeader+coeHeader:], m.Body)
	return box
}

// RefuseMail returns the mailbox that answers a request of an unknown protocol.
func RefuseMail(size int) []byte {
	const unsupportedProtocol = 2
	return append([]byte{4, 0, 0, 0, 0, typeError, 1, 0, unsupportedProtocol, 0}, make([]byte, size-10)...)
}

// NextCounter returns the counter that follows one.
func NextCounter(counter uint8) uint8 { return counter%7 + 1 }

// SDO is the body of a request or response.
type SDO []byte

// Specifier says what an SDO does. Requests and responses number theirs apart.
type Specifier uint8

// The specifiers.
const (
	DownloadSegment Specifier = 0
	Download        Specifier = 1
	Upload          Specifier = 2
	UploadSegment   Specifier = 3
	Abort           Specifier = 4

	UploadedSegment   Specifier = 0
	DownloadedSegment Specifier = 1
	Uploaded          Specifier = 2
	Downloaded        Specifier = 3
)

const (
	sizeGiven = 1 << 0
	expedited = 1 << 1
	// flagged is complete access in a first SDO, and the toggle in a segment.
	flagged     = 1 << 4
	lastSegment = 1 << 0
)

// NewSDO returns an SDO without data. Its flag is complete access, or a segment's toggle.
func NewSDO(specifier Specifier, object Object, flagSet bool) SDO {
	return append(le.AppendUint16([]byte{byte(specifier)<<5 | flag(flagSet)*flagged}, object.Index), object.Subindex, 0, 0, 0, 0)
}

// FirstSDO starts a transfer of data through a mailbox of the given size, and returns what segments must bring.
func FirstSDO(specifier Specifier, object Object, complete bool, data []byte, box int) (s SDO, rest []byte) {
	s = NewSDO(specifier, object, complete)
	if len(data) > 0 && len(data) <= 4 {
		s[0] |= sizeGiven | expedited | byte(4-len(data))<<2
		copy(s[4:], data)
		return s, nil
	}
	s[0] |= sizeGiven
	le.PutUint32(s[4:], uint32(len(data)))
	n := min(len(data), box-MinMailbox)
	return append(s, data[:n]...), data[n:]
}

// SegmentSDO continues a transfer, in either direction.
func SegmentSDO(toggle bool, data []byte, box int) (s SDO, rest []byte) {
	n := min(len(data), box-MinMailbox+segmentLeast)
	unused := max(segmentLeast-n, 0)
	s = append(SDO{flag(toggle)*flagged | byte(unused)<<1 | flag(n == len(data))*lastSegment}, data[:n]...)
	return append(s, make([]byte, unused)...), data[n:]
}

// AbortSDO ends a transfer.
func AbortSDO(object Object, code AbortCode) SDO {
	return le.AppendUint32(NewSDO(Abort, object, false)[:4], uint32(code))
}

// RefuseInformation is the answer of a device that does not describe its dictionary.
func RefuseInformation() SDO {
	const failure = 7
	return le.AppendUint32(SDO{failure, 0, 0, 0}, uint32(AbortSpecifier))
}

// Specifier says what the SDO does.
func (s SDO) Specifier() Specifier { return Specifier(s[0] >> 5) }

// Object means nothing in a segment.
func (s SDO) Object() Object { return Object{le.Uint16(s[1:]), s[3]} }

// Flag is complete access, or a segment's toggle.
func (s SDO) Flag() bool { return s[0]&flagged != 0 }

// First returns the data in a transfer's first SDO, and the size of all.
func (s SDO) First() (data []byte, total int) {
	if s[0]&expedited != 0 {
		total = 4 - int(s[0]>>2&3*(s[0]&sizeGiven))
		return s[4:][:total], total
	}
	total = int(min(le.Uint32(s[4:]), 1<<30))
	return s[sdoHeader:][:min(total, len(s)-sdoHeader)], total
}

// Segment returns a segment's data, and whether it is the last.
func (s SDO) Segment() (data []byte, last bool) {
	data = s[1:]
	if len(data) == segmentLeast {
		data = data[:segmentLeast-s[0]>>1&7]
	}
	return data, s[0]&lastSegment != 0
}

// AbortCode is why an Abort ends the transfer.
func (s SDO) AbortCode() AbortCode { return AbortCode(le.Uint32(s[4:])) }

// AbortCode is the reason for refusing an SDO.
type AbortCode uint32

// The codes that our own ends give.
const (
	AbortToggle      AbortCode = 0x05030000
	AbortSpecifier   AbortCode = 0x05040001
	AbortReadOnly    AbortCode = 0x06010002
	AbortListInUse   AbortCode = 0x06010003
	AbortNotComplete AbortCode = 0x06010004
	AbortNoObject    AbortCode = 0x06020000
	AbortLength      AbortCode = 0x06070010
	AbortState       AbortCode = 0x08000022
)

var abortWords = map[AbortCode]string{
	AbortToggle: "a segment is out of turn", 0x05040000: "the transfer took too long", AbortSpecifier: "the request is not understood",
	0x05040005: "the device is out of memory", 0x06010000: "the object cannot be used in that way", 0x06010001: "the object cannot be read",
	AbortReadOnly: "the object cannot be written", AbortListInUse: "the list's count must be 0 first", AbortNotComplete: "the object has no complete access",
	0x06010005: "the object does not fit the mailbox", 0x06010006: "the object is in a PDO", AbortNoObject: "there is no such object",
	0x06040041: "the object cannot be put into a PDO", 0x06040042: "the PDO would be too long", 0x06040043: "the value conflicts with another",
	0x06040047: "the device is at odds with itself", 0x06060000: "the hardware failed", AbortLength: "the value has the wrong length",
	0x06070012: "the value is too long", 0x06070013: "the value is too short", 0x06090011: "there is no such subindex",
	0x06090030: "the value is out of range", 0x06090031: "the value is too high", 0x06090032: "the value is too low",
	0x06090033: "the modules are not those that were found", 0x08000020: "the device cannot store the value",
	0x08000021: "the device is under local control", AbortState: "the device's state does not allow it",
}

func (c AbortCode) Error() string {
	words, known := abortWords[c]
	if !known {
		words = "the device refuses"
	}
	return fmt.Sprintf("%s (abort code 0x%08X)", words, uint32(c))
}

// Emergency is a device's report of a fault.
type Emergency [8]byte

var emergencyClasses = map[byte]string{
	0: "the fault is over", 2: "current", 3: "voltage", 4: "temperature", 5: "hardware", 6: "software", 7: "an added module",
	8: "monitoring", 9: "outside the device", 0xA: "a change of state",
}

func (e Emergency) String() string {
	class, known := emergencyClasses[e[1]>>4]
	if !known {
		class = "see the device's manual"
	}
	return fmt.Sprintf("emergency 0x%04X (%s), error register 0x%02X, data % x", le.Uint16(e[:]), class, e[2], e[3:])
}
