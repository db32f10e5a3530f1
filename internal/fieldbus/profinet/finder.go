package profinet

import (
	"fmt"
	"math/rand/v2"
	"time"

	"github.com/fplc-runtime/fplc/internal/fieldbus/profinet/wire"
)

const (
	identifyTimeout = time.Second
	// twinWindow is how long a second device with the same name, or address, has to speak up.
	twinWindow = 100 * time.Millisecond
	setTimeout = 3 * time.Second
)

type findStep uint8

const (
	asking findStep = iota
	awaitingTwin
	probing
	setting
	found
)

// finder is the controller's search for its device: it asks for the name, makes
// sure that one device has it and that no other has the address, and sets the
// address. Each attempt to connect starts a new one.
type finder struct {
	station  *Station
	endpoint *Endpoint
	tag      wire.Tag

	step     findStep
	xid      uint32
	deadline time.Duration
	device   wire.Identity
	err      error
}

func newFinder(now time.Duration, s *Station, e *Endpoint, tag wire.Tag) *finder {
	f := &finder{station: s, endpoint: e, tag: tag, xid: rand.Uint32(), deadline: now + identifyTimeout}
	request := wire.DCP{
		Service: wire.ServiceIdentify, Xid: f.xid, Delay: 1,
		Blocks: []wire.DCPBlock{{Option: wire.OptionName, Value: []byte(s.Name)}},
	}
	header := wire.Ethernet{To: wire.IdentifyGroup, From: e.MAC, Tag: tag, Type: wire.TypePROFINET}
	f.err = e.Send(header.Frame(request.Marshal()))
	return f
}

func (f *finder) takeDCP(now time.Duration, from wire.MAC, d wire.DCP) {
	switch {
	case !d.Response || d.Xid != f.xid:
	case d.Service == wire.ServiceIdentify && f.step == asking:
		f.device, f.step, f.deadline = d.Identity(from), awaitingTwin, now+twinWindow
	case d.Service == wire.ServiceIdentify && from != f.device.MAC:
		f.err = fmt.Errorf("two devices are named %q, %v and %v; rename one with 'fplc discover'", f.station.Name, f.device.MAC, from)
	case d.Service == wire.ServiceSet && f.step == setting && from == f.device.MAC:
		if err := d.SetError(); err != nil {
			f.err = fmt.Errorf("the device refuses the address %v: %w", f.station.Address, err)
		}
		f.step = found
	}
}

func (f *finder) takeARP(a wire.ARP) {
	if f.step == probing && a.Sender == f.station.Address.Addr() && a.SenderMAC != f.device.MAC {
		f.err = fmt.Errorf("the address %v is in use by %v; choose another ip=", a.Sender, a.SenderMAC)
	}
}

// tick reports whether the device is ready for a Connect.
func (f *finder) tick(now time.Duration) (bool, error) {
	if f.err == nil && f.step != found && now >= f.deadline {
		f.err = f.advance(now)
	}
	return f.step == found, f.err
}

func (f *finder) advance(now time.Duration) error {
	s, d := f.station, f.device
	switch {
	case f.step == asking:
		return fmt.Errorf("no device answers to the name %q; 'fplc discover' lists the devices and names them", s.Name)
	case f.step == setting:
		return fmt.Errorf("the device does not answer the request to take the address %v", s.Address)
	case f.step == probing:
		f.step, f.deadline = setting, now+setTimeout
		request := wire.DCP{Service: wire.ServiceSet, Xid: f.xid, Blocks: []wire.DCPBlock{wire.SetAddress(s.Address, s.Gateway, false)}}
		f.endpoint.send(d.MAC, f.tag, wire.TypePROFINET, request.Marshal())
	case d.VendorID != s.VendorID || d.DeviceID != s.DeviceID:
		return fmt.Errorf("the device named %q is a %q (vendor 0x%04X, device 0x%04X), but the device file is for vendor 0x%04X, device 0x%04X",
			s.Name, d.Type, d.VendorID, d.DeviceID, s.VendorID, s.DeviceID)
	case d.Address == s.Address && (!s.Gateway.IsValid() || d.Gateway == s.Gateway):
		f.step = found
	default:
		f.step, f.deadline = probing, now+twinWindow
		probe := wire.ARP{SenderMAC: f.endpoint.MAC, Sender: f.endpoint.IP, Target: s.Address.Addr()}
		f.endpoint.send(wire.Broadcast, f.tag, wire.TypeARP, probe.Marshal())
	}
	return nil
}
