package wire

import (
	"errors"
	"fmt"
	"net/netip"
	"regexp"
	"strings"
)

// TypeLLDP is the EtherType by which stations tell their neighbours who they are.
const TypeLLDP = 0x88CC

// LLDPGroup reaches the next station on a cable, and no further.
var LLDPGroup = MAC{0x01, 0x80, 0xC2, 0, 0, 0x0E}

// The types of LLDP's fields.
const (
	lldpEnd          = 0
	lldpChassis      = 1
	lldpPort         = 2
	lldpTimeToLive   = 3
	lldpManagement   = 8
	lldpOrganisation = 127

	locallyAssigned = 7
)

// LLDP is what a port says of itself.
type LLDP struct {
	Chassis, Port string
	// TimeToLive is in seconds. Zero takes it back.
	TimeToLive uint16
}

// Alias returns the name by which a device on this port can be found. Before
// PROFINET 2.3 the chassis has the station's name; since then the port has both.
func (l LLDP) Alias() string {
	if strings.Contains(l.Port, ".") {
		return l.Port
	}
	return l.Port + "." + l.Chassis
}

// ParseLLDP reads the three fields with which every LLDP payload begins.
func ParseLLDP(payload []byte) (LLDP, error) {
	c, inOrder := cursor{rest: payload}, true
	field := func(kind uint16) *cursor {
		header := c.u16()
		inOrder = inOrder && header>>9 == kind && header&0x1FF >= 2
		return &cursor{rest: c.take(int(header & 0x1FF))}
	}
	id := func(body *cursor) string {
		body.take(1)
		return text(body.rest)
	}
	l := LLDP{Chassis: id(field(lldpChassis)), Port: id(field(lldpPort)), TimeToLive: field(lldpTimeToLive).u16()}
	if !inOrder {
		return l, errors.New("the LLDP frame does not begin with chassis, port and time to live")
	}
	return l, c.err()
}

// Marshal returns the payload for a station with these addresses.
func (l LLDP) Marshal(mac MAC, ip netip.Addr) []byte {
	const portStatus, chassisMAC, ipv4, byIndex = 2, 5, 1, 2
	var b builder
	field := func(kind uint16, head []byte, tail ...byte) {
		b.u16(kind<<9 | uint16(len(head)+len(tail)))
		b.octets(head...)
		b.octets(tail...)
	}
	field(lldpChassis, []byte{locallyAssigned}, []byte(l.Chassis)...)
	field(lldpPort, []byte{locallyAssigned}, []byte(l.Port)...)
	field(lldpTimeToLive, be.AppendUint16(nil, l.TimeToLive))
	if l.TimeToLive > 0 {
		field(lldpManagement, append([]byte{5, ipv4}, ip.AsSlice()...), byIndex, 0, 0, 0, 1, 0)
		field(lldpOrganisation, []byte{0x00, 0x0E, 0xCF, portStatus}, 0, 0, 0, 0)
		field(lldpOrganisation, []byte{0x00, 0x0E, 0xCF, chassisMAC}, mac[:]...)
	}
	field(lldpEnd, nil)
	return b.out
}

var portName = regexp.MustCompile(`^port-\d{3}(-\d{5})?$`)

// CheckAlias says why alias cannot name a station's port, or returns nil.
func CheckAlias(alias string) error {
	port, station, _ := strings.Cut(alias, ".")
	if !portName.MatchString(port) || station == "" {
		return fmt.Errorf("%q is not a port and its station's name, such as port-002.switch-1", alias)
	}
	return CheckName(station)
}
