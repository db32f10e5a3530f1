package wire

import (
	"errors"
	"fmt"
	"math/bits"
	"net"
	"net/netip"
	"regexp"
	"strings"
)

// DCP's services.
const (
	ServiceGet      = 3
	ServiceSet      = 4
	ServiceIdentify = 5
)

// Option is a DCP option with its suboption.
type Option uint16

// The options in use.
const (
	OptionIP       Option = 0x0102
	OptionType     Option = 0x0201
	OptionName     Option = 0x0202
	OptionID       Option = 0x0203
	OptionRole     Option = 0x0204
	OptionOptions  Option = 0x0205
	OptionAlias    Option = 0x0206
	OptionInstance Option = 0x0207
	OptionBegin    Option = 0x0501
	OptionEnd      Option = 0x0502
	OptionSignal   Option = 0x0503
	OptionResult   Option = 0x0504
	OptionAll      Option = 0xFFFF
)

// DCP is one message of the discovery and configuration protocol.
type DCP struct {
	Service uint8
	// Response marks an answer, and Unsupported one that refuses the whole service.
	Response, Unsupported bool
	Xid                   uint32
	// Delay spreads the answers to an Identify over this many times 10 ms.
	Delay  uint16
	Blocks []DCPBlock
}

// DCPBlock is one option's value. In a Set request and in an answer to Identify
// or Get, Value starts with two octets that qualify it. A Get request has no values.
type DCPBlock struct {
	Option Option
	Value  []byte
}

// IsDCP says whether a frame id belongs to DCP.
func IsDCP(id uint16) bool { return id >= FrameGetSet && id <= FrameIdentifyResponse }

// ParseDCP reads a PROFINET payload.
func ParseDCP(payload []byte) (DCP, error) {
	c := cursor{rest: payload}
	c.take(2)
	service, kind := c.u8(), c.u8()
	d := DCP{Service: service, Response: kind&1 != 0, Unsupported: kind&4 != 0, Xid: c.u32(), Delay: c.u16()}
	body := cursor{rest: c.take(int(c.u16()))}
	for len(body.rest) > 0 {
		block := DCPBlock{Option: Option(body.u16())}
		if d.hasValues() {
			block.Value = body.take(int(body.u16()))
			body.take(min(len(block.Value)%2, len(body.rest)))
		}
		d.Blocks = append(d.Blocks, block)
	}
	return d, errors.Join(c.err(), body.err())
}

func (d DCP) hasValues() bool { return d.Response || d.Service != ServiceGet }

// Marshal returns the PROFINET payload.
func (d DCP) Marshal() []byte {
	id, kind := uint16(FrameGetSet), uint8(0)
	if d.Response {
		kind = 1
	}
	if d.Service == ServiceIdentify {
		id = FrameIdentify + uint16(kind)
	}
	if d.Unsupported {
		kind |= 4
	}
	var b builder
	b.u16(id)
	b.octets(d.Service, kind)
	b.u32(d.Xid)
	b.u16(d.Delay)
	b.sized(func() {
		for _, block := range d.Blocks {
			b.u16(uint16(block.Option))
			if d.hasValues() {
				b.sized(func() { b.octets(block.Value...) })
				b.zeros(len(block.Value) % 2)
			}
		}
	})
	return b.out
}

// Identity is what a device says of itself in answer to Identify.
type Identity struct {
	MAC        MAC
	Name, Type string
	// Address and Gateway are not valid while the device has none.
	Address                      netip.Prefix
	Gateway                      netip.Addr
	VendorID, DeviceID, Instance uint16
	// Controller marks an IO controller.
	Controller bool
}

// Identity gathers the blocks of an answer from mac.
func (d DCP) Identity(mac MAC) Identity {
	id := Identity{MAC: mac, Instance: 1}
	for _, block := range d.Blocks {
		id.Take(block)
	}
	return id
}

// Take copies a qualified block's value into the identity, and reports whether it was whole.
func (id *Identity) Take(block DCPBlock) bool {
	c := cursor{rest: block.Value}
	c.take(2)
	switch block.Option {
	case OptionName:
		id.Name = text(c.rest)
	case OptionType:
		id.Type = text(c.rest)
	case OptionID:
		id.VendorID, id.DeviceID = c.u16(), c.u16()
	case OptionInstance:
		id.Instance = c.u16()
	case OptionRole:
		id.Controller = c.u8()&3 == 2
	case OptionIP:
		address, mask, gateway := c.ip(), c.u32(), c.ip()
		id.Address, id.Gateway = netip.Prefix{}, netip.Addr{}
		if !address.IsUnspecified() {
			id.Address = netip.PrefixFrom(address, bits.LeadingZeros32(^mask))
		}
		if !gateway.IsUnspecified() && gateway != address {
			id.Gateway = gateway
		}
	}
	return !c.short
}

// IdentityOptions are the options that [Identity.Block] knows.
var IdentityOptions = []Option{OptionOptions, OptionType, OptionName, OptionID, OptionRole, OptionInstance, OptionIP}

// Block returns one option of a device's identity, as an answer holds it.
func (id Identity) Block(option Option) (DCPBlock, bool) {
	var b builder
	b.u16(0)
	switch option {
	case OptionName:
		b.octets([]byte(id.Name)...)
	case OptionType:
		b.octets([]byte(id.Type)...)
	case OptionID:
		b.u16(id.VendorID, id.DeviceID)
	case OptionInstance:
		b.u16(id.Instance)
	case OptionRole:
		b.octets(1, 0)
	case OptionOptions:
		for _, known := range append([]Option{OptionBegin, OptionEnd, OptionSignal}, IdentityOptions...) {
			b.u16(uint16(known))
		}
	case OptionIP:
		// In an answer, the qualifier's lowest bit says that an address is set.
		return SetAddress(id.Address, id.Gateway, id.Address.IsValid()), true
	default:
		return DCPBlock{}, false
	}
	return DCPBlock{option, b.out}, true
}

func qualifier(permanent bool) *builder {
	if permanent {
		return &builder{[]byte{0, 1}}
	}
	return &builder{[]byte{0, 0}}
}

// SetName returns the block that names a device for good.
func SetName(name string) DCPBlock {
	return DCPBlock{OptionName, append(qualifier(true).out, name...)}
}

// SetAddress returns the block that gives a device its address, for good or until it restarts.
func SetAddress(address netip.Prefix, gateway netip.Addr, permanent bool) DCPBlock {
	b := qualifier(permanent)
	b.ip(address.Addr())
	b.octets(net.CIDRMask(max(address.Bits(), 0), 32)...)
	b.ip(gateway)
	return DCPBlock{OptionIP, b.out}
}

// Flash returns the block that makes a device flash its light.
func Flash() DCPBlock { return DCPBlock{OptionSignal, []byte{0, 0, 1, 0}} }

// SetResult is a device's answer to one block of a Set.
type SetResult uint8

// The results that our device gives.
const (
	SetDone        SetResult = 0
	SetUnsupported SetResult = 2
	SetRefused     SetResult = 3
	SetInOperation SetResult = 6
)

// Block returns the result as an answer to option.
func (r SetResult) Block(option Option) DCPBlock {
	return DCPBlock{OptionResult, []byte{byte(option >> 8), byte(option), byte(r)}}
}

var setProblems = map[SetResult]string{
	1: "it does not support the option", SetUnsupported: "it does not support the setting",
	SetRefused: "it did not accept the value", 4: "it is out of resources",
	5:              "it does not allow the change, perhaps because its own configuration fixes the value",
	SetInOperation: "it is exchanging data with a controller",
}

// SetError returns the first refusal in an answer to Set, or nil.
func (d DCP) SetError() error {
	if d.Unsupported {
		return errors.New("it does not support DCP Set")
	}
	for _, block := range d.Blocks {
		if block.Option == OptionResult && len(block.Value) >= 3 && block.Value[2] != 0 {
			return errors.New(lookUp(setProblems, SetResult(block.Value[2]), "DCP error"))
		}
	}
	return nil
}

var (
	nameLabel    = regexp.MustCompile(`^[a-z0-9]([a-z0-9-]{0,61}[a-z0-9])?$`)
	reservedName = regexp.MustCompile(`^(port-\d{3}(-\d{5})?(\.|$)|\d{1,3}(\.\d{1,3}){3}$)`)
)

// CheckName says why name cannot be a station's, or returns nil.
func CheckName(name string) error {
	if len(name) > 240 {
		return errors.New("a station name has at most 240 characters")
	}
	if reservedName.MatchString(name) {
		return fmt.Errorf("%q cannot be a station name, since it looks like an IP address or a port's name", name)
	}
	for label := range strings.SplitSeq(name, ".") {
		if !nameLabel.MatchString(label) {
			return fmt.Errorf("%q cannot be a station name: use a-z, 0-9 and inner hyphens, in parts of up to 63 characters between dots", name)
		}
	}
	return nil
}

// IsHost says whether an address can be a station's: IPv4, and neither the first nor the last of its subnet.
func IsHost(address netip.Prefix) bool {
	ip := address.Addr()
	return address.IsValid() && ip.Is4() && (ip.IsGlobalUnicast() || ip.IsLinkLocalUnicast()) &&
		address.Contains(ip.Prev()) && address.Contains(ip.Next())
}
