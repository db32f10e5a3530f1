package profinet

import (
	"bytes"
	"errors"
	"math/rand/v2"
	"net/netip"
	"slices"
	"time"

	"github.com/fplc-runtime/fplc/internal/fieldbus/profinet/rpc"
	"github.com/fplc-runtime/fplc/internal/fieldbus/profinet/wire"
)

// maxListed bounds the devices that one Identify collects.
const maxListed = 4096

// Tool is what an engineer does by hand: find devices, name them and read their nameplates.
type Tool struct {
	Endpoint
	Tag wire.Tag
	Now func() time.Duration
	// Next returns a frame that lasts until the next call, or nil once the time is reached.
	Next func(until time.Duration) ([]byte, error)
}

// ask sends a DCP request and hands each answer to take, until that returns false or the time is over.
func (t *Tool) ask(to wire.MAC, request wire.DCP, wait time.Duration, take func(wire.MAC, wire.DCP) bool) error {
	request.Xid = rand.Uint32()
	if err := t.Send(wire.Ethernet{To: to, From: t.MAC, Tag: t.Tag, Type: wire.TypePROFINET}.Frame(request.Marshal())); err != nil {
		return err
	}
	for until := t.Now() + wait; t.Now() < until; {
		frame, err := t.Next(until)
		if err != nil {
			return err
		}
		header, payload, _ := wire.ParseEthernet(frame)
		if header.Type != wire.TypePROFINET || !wire.IsDCP(wire.FrameID(payload)) {
			continue
		}
		if d, err := wire.ParseDCP(payload); err == nil && d.Response && d.Xid == request.Xid && !take(header.From, d) {
			break
		}
	}
	return nil
}

// Identify lists the devices that answer within wait, by their Ethernet addresses.
func (t *Tool) Identify(wait time.Duration) ([]wire.Identity, error) {
	var all []wire.Identity
	spread := min(max(wait/2/delayUnit, 1), maxDelay)
	request := wire.DCP{Service: wire.ServiceIdentify, Delay: uint16(spread), Blocks: []wire.DCPBlock{{Option: wire.OptionAll}}}
	err := t.ask(wire.IdentifyGroup, request, wait, func(from wire.MAC, d wire.DCP) bool {
		at, known := slices.BinarySearchFunc(all, from, func(id wire.Identity, mac wire.MAC) int { return bytes.Compare(id.MAC[:], mac[:]) })
		if !known {
			all = slices.Insert(all, at, d.Identity(from))
		}
		return len(all) < maxListed
	})
	return all, err
}

// Set changes one setting of a device.
func (t *Tool) Set(device wire.MAC, block wire.DCPBlock) error {
	outcome := rpc.ErrNoAnswer
	request := wire.DCP{Service: wire.ServiceSet, Blocks: []wire.DCPBlock{block}}
	err := t.ask(device, request, setTimeout, func(_ wire.MAC, d wire.DCP) bool {
		outcome = d.SetError()
		return false
	})
	return errors.Join(err, outcome)
}

// Nameplate reads I&M0 of a device's access point, without a connection. The
// endpoint needs an IP address in the device's subnet.
func (t *Tool) Nameplate(device wire.Identity) (nameplate wire.IM0, outcome error) {
	to := peer{device.MAC, netip.AddrPortFrom(device.Address.Addr(), wire.RPCPort)}
	client := rpc.Client{
		Object: wire.Object(device.Instance, device.DeviceID, device.VendorID), Interface: wire.DeviceInterface, Activity: newUUID(),
		Send: func(p wire.Packet) { t.sendPacket(t.CallPort, to, t.Tag, p) },
	}
	read := wire.Record{Address: wire.Address{Subslot: 1}, Index: wire.IndexIM0, Length: wire.MaxFragment / 2}
	client.Call(wire.OpReadImplicit, read.Marshal(), func(_ time.Duration, blocks []byte, err error) {
		if outcome = err; outcome == nil {
			read, outcome = wire.ParseRecord(blocks)
		}
		if outcome == nil {
			nameplate, outcome = wire.ParseIM0(read.Data)
		}
	})
	for client.Tick(t.Now()); client.Pending() > 0; client.Tick(t.Now()) {
		frame, err := t.Next(t.Now() + pollInterval)
		if err != nil {
			return nameplate, err
		}
		header, payload, _ := wire.ParseEthernet(frame)
		if a, ok := wire.ParseARP(payload); ok && header.Type == wire.TypeARP {
			t.answerARP(a, t.Tag)
		}
		if p, _, _, ok := t.packet(header, payload); ok && header.Type == wire.TypeIPv4 {
			client.Receive(t.Now(), p)
		}
	}
	return nameplate, outcome
}
