package sim

import "github.com/fplc-runtime/fplc/fblocks"

// Link is what is wrong between the controller and a simulated device.
type Link uint8

// The faults of a link.
const (
	LinkOK Link = iota
	LinkCut
	LinkCorrupt
	LinkFrozen
	LinkLoopBack
	LinkPowerOff
	LinkReplaced
)

var links = &fblocks.Enum{Name: "SIM_LINK", Values: []fblocks.Code{
	{Value: int64(LinkOK), Name: "OK", Meaning: "Healthy"},
	{Value: int64(LinkCut), Name: "CUT", Meaning: "The cable is cut"},
	{Value: int64(LinkCorrupt), Name: "CORRUPT", Meaning: "One bit of each PDU from the device is flipped"},
	{Value: int64(LinkFrozen), Name: "FROZEN", Meaning: "The device's last PDU is repeated"},
	{Value: int64(LinkLoopBack), Name: "LOOP_BACK", Meaning: "The controller's own PDUs come back"},
	{Value: int64(LinkPowerOff), Name: "POWER_OFF", Meaning: "The device is off, and starts afresh when repaired"},
	{Value: int64(LinkReplaced), Name: "REPLACED", Meaning: "The device is removed; a new one starts when repaired"},
}}

// Enum implements fblocks.Enumerated.
func (Link) Enum() *fblocks.Enum { return links }

func (l Link) powered() bool { return l != LinkPowerOff && l != LinkReplaced }

func (l Link) connected() bool { return l != LinkCut && l.powered() }

// carry puts on the wire what the link makes of the device's PDU. The wire
// still holds the PDU before; heard is the last PDU from the controller.
func (l Link) carry(wire, pdu, heard []byte) {
	switch l {
	case LinkOK:
		copy(wire, pdu)
	case LinkCorrupt:
		if copy(wire, pdu) > 0 {
			wire[0] ^= 1
		}
	case LinkLoopBack:
		clear(wire)
		copy(wire, heard)
	}
}
