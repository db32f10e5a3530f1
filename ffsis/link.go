package ffsis

import (
	"errors"
	"fmt"
)

// Service says what a link object is for.
type Service uint8

// The services.
const (
	// Unused is an empty link object.
	Unused Service = iota
	// Publish and Subscribe are the two ends of a cyclic link.
	Publish
	Subscribe
	// Access is the standard's SIS_ACCESS: it lets one client read and write.
	Access
)

// MaxStaleLimit keeps the age of data well within what 16 bits of cycle number can tell.
const MaxStaleLimit = 1<<14 - 1

// Link is a safety link object (6.2.3.2.4). The two ends of a cyclic link must
// agree on Key, Index, Size and Long.
type Link struct {
	// Service matters only to a [Device].
	Service Service
	// Key is the connection key, unique among all safety links, and not 0.
	Key uint32
	// Index is the published object's. An Access link covers the objects from Index to LastIndex.
	Index, LastIndex uint16
	// Size is the octets of the published value, from 1 to 119. Its status adds one.
	Size int
	// StaleLimit is the end-to-end stale count limit: a subscriber uses data until
	// they are more than so many macro cycles old.
	StaleLimit int
	// Window is how many macro cycles old a PDU may be on arrival, up to
	// StaleLimit. The standard's state table has 0, which suits a scheduled bus.
	Window int
	// Long fills the sequence number's four octets with the macro cycle number.
	// The standard uses 16 bits, which cannot expose a PDU that is 65536 cycles old.
	Long bool
}

// PDUSize returns the length of a cyclic link's PDUs.
func (l Link) PDUSize() int { return 2 * (1 + l.Size + trailer) }

func (l Link) header() virtualHeader { return virtualHeader{l.Key, Address{Index: l.Index}} }

func (l Link) sequenceMask() uint32 {
	if l.Long {
		return 0xFFFFFFFF
	}
	return 0xFFFF
}

var errNoKey = errors.New("ffsis: the connection key must not be 0")

func (l Link) validateCyclic() error {
	switch {
	case l.Key == 0:
		return errNoKey
	case l.Size < 1 || l.Size >= MaxValueSize:
		return fmt.Errorf("ffsis: Size is %d, but must be from 1 to %d", l.Size, MaxValueSize-1)
	case l.StaleLimit < 0 || l.StaleLimit > MaxStaleLimit:
		return fmt.Errorf("ffsis: StaleLimit is %d, but must be from 0 to %d", l.StaleLimit, MaxStaleLimit)
	case l.Window < 0 || l.Window > l.StaleLimit:
		return fmt.Errorf("ffsis: Window is %d, but must be from 0 to StaleLimit, %d", l.Window, l.StaleLimit)
	}
	return nil
}

func (l Link) validate() error {
	switch {
	case l.Service == Publish, l.Service == Subscribe:
		return l.validateCyclic()
	case l == Link{}:
		return nil
	case l.Service != Access:
		return errors.New("ffsis: a link's Service must be Publish, Subscribe or Access")
	case l.Key == 0:
		return errNoKey
	case l.LastIndex < l.Index:
		return fmt.Errorf("ffsis: LastIndex is %d, but must not be below Index, %d", l.LastIndex, l.Index)
	case l != Link{Service: Access, Key: l.Key, Index: l.Index, LastIndex: l.LastIndex}:
		return errors.New("ffsis: an Access link has only a Key, an Index and a LastIndex")
	}
	return nil
}

// The standard does not lay out a link object, so this format is ours.
const (
	linkFormat   = 1
	linkDataSize = 16
)

// linkRecord is a link object's data followed by their CRC, as they are written and stored.
type linkRecord [linkDataSize + 4]byte

func (l Link) record(index uint16) (r linkRecord) {
	r[0], r[1], r[2] = linkFormat, byte(l.Service), byte(l.Size)
	if l.Long {
		r[3] = 1
	}
	be.PutUint32(r[4:], l.Key)
	for i, field := range [...]uint16{l.Index, l.LastIndex, uint16(l.StaleLimit), uint16(l.Window)} {
		be.PutUint16(r[8+2*i:], field)
	}
	be.PutUint32(r[linkDataSize:], r.checksum(index))
	return r
}

// checksum covers the link object's own index, then its data (7.2.3.4).
func (r *linkRecord) checksum(index uint16) uint32 {
	return checksum([]byte{0, 0, byte(index >> 8), byte(index)}, r[:linkDataSize])
}

func (r *linkRecord) intact(index uint16) bool {
	return be.Uint32(r[linkDataSize:]) == r.checksum(index)
}

// link reports false unless the record is exactly that of a valid link.
func (r *linkRecord) link(index uint16) (Link, bool) {
	l := Link{
		Service: Service(r[1]), Size: int(r[2]), Long: r[3] != 0, Key: be.Uint32(r[4:]),
		Index: be.Uint16(r[8:]), LastIndex: be.Uint16(r[10:]),
		StaleLimit: int(be.Uint16(r[12:])), Window: int(be.Uint16(r[14:])),
	}
	return l, l.validate() == nil && l.record(index) == *r
}

// State is that of a publisher (Table 5) or a subscriber (Table 8).
type State uint8

// The states.
const (
	NotConnected State = iota
	// ConnectedBad is a publisher without the time, or a subscriber that is stale.
	ConnectedBad
	ConnectedGood
)

// endpoint is what a publisher and a subscriber have in common.
type endpoint struct {
	link  Link
	state State
}

// Connect is the black channel's report that the link is established (R1).
func (e *endpoint) Connect() {
	if e.state == NotConnected {
		e.state = ConnectedBad
	}
}

// Abort closes the link (a publisher's R3 and R4, a subscriber's R3 and R5).
func (e *endpoint) Abort() { e.state = NotConnected }

// State returns the state.
func (e *endpoint) State() State { return e.state }
