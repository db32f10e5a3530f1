package ffsis

import "fmt"

// On H1, FMS frames the requests and responses. This format of ours stands in for
// it. Like FMS it belongs to the black channel, and only the safety PDU inside is trusted.
//
//	format, kind, invoke id, index (2), sub-index, payload
const (
	messageFormat = 1
	messageHeader = 6
)

type kind uint8

const (
	// The payload of initiate is the number of requests that may be outstanding.
	initiate kind = iota + 1
	read
	write
	abort
	// The payload of done is a safety PDU after a read, and otherwise empty.
	done
	// plainValue answers a read that no link object covers.
	plainValue
	// The payload of refused is a Refusal.
	refused
)

type message struct {
	kind   kind
	invoke uint8
	Address
	payload []byte
}

func (m message) encode() []byte {
	b := be.AppendUint16([]byte{messageFormat, byte(m.kind), m.invoke}, m.Index)
	return append(append(b, m.SubIndex), m.payload...)
}

func parseMessage(b []byte) (message, bool) {
	if len(b) < messageHeader || len(b) > messageHeader+2*(MaxValueSize+trailer) || b[0] != messageFormat {
		return message{}, false
	}
	return message{kind(b[1]), b[2], Address{be.Uint16(b[3:]), b[5]}, b[messageHeader:]}, true
}

func (m message) answer(k kind, payload ...byte) []byte {
	return message{k, m.invoke, m.Address, payload}.encode()
}

func (m message) refuse(r Refusal) []byte { return m.answer(refused, byte(r)) }

// nextSequence rolls over to 1, since 0 marks a new connection.
func nextSequence(n uint32) uint32 { return max(n+1, 1) }

// Refusal is a server's negative response.
type Refusal uint8

// The refusals. A write that is refused with one of the first four has not used up its sequence number.
const (
	// ErrBusy says that another request is outstanding.
	ErrBusy Refusal = iota + 1
	// ErrDamaged is a failed cross-check or CRC, or a request that makes no sense.
	ErrDamaged
	// ErrNoLink says that no link object gives this client access to the object.
	ErrNoLink
	// ErrNoObject is an index that the device does not have.
	ErrNoObject
	// ErrNoMember is a sub-index that the object does not have.
	ErrNoMember
	// ErrLocked says that the write-lock is on, or that a key switch holds it on.
	ErrLocked
	// ErrInService says that a link object can be written only out of service.
	ErrInService
	// ErrValue is a value that does not suit the object.
	ErrValue
)

func (r Refusal) Error() string {
	texts := [...]string{
		ErrBusy:      "another request is outstanding",
		ErrDamaged:   "the request is damaged, or has the wrong connection key",
		ErrNoLink:    "no link object gives access to the object",
		ErrNoObject:  "there is no such object",
		ErrNoMember:  "the object has no such sub-index",
		ErrLocked:    "the device is write-locked",
		ErrInService: "the resource block is not out of service",
		ErrValue:     "the value does not suit the object",
	}
	if r == 0 || int(r) >= len(texts) {
		return fmt.Sprintf("ffsis: refused with the unknown code %d", uint8(r))
	}
	return "ffsis: " + texts[r]
}
