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
	naming
	probing
	setting
	found
)

// finder is the controller's search for its device: it asks for the name, makes
// sure that one device has it and that no other has the address, and sets the
// address. If none has the name, it may ask by the neighbour, and name the one that answers.
// Each attempt to connect starts a new one.
type finder struct {
	station  *Station
	endpoint *Endpoint
	tag      wire.Tag
	tell     func(words string)

	// byNeighbour says that the latest question was for the alias, and named that it is not to be asked again.
	byNeighbour, named bool
	step               findStep
	xid                uint32
	deadline           time.Duration
	device             wire.Identity
	err                error
}

func newFinder(now time.Duration, s *Station, e *Endpoint, tag wire.Tag, tell func(words string)) *finder {
	f := &finder{station: s, endpoint: e, tag: tag, tell: tell}
	f.err = f.ask(now, wire.OptionName, s.Name)
	return f
}

func (f *finder) ask(now time.Duration, option wire.Option, value string) error {
	f.step, f.byNeighbour, f.xid, f.deadline = asking, option == wire.OptionAlias, rand.Uint32(), now+identifyTimeout
	request := wire.DCP{Service: wire.ServiceIdentify, Xid: f.xid, Delay: 1, Blocks: []wire.DCPBlock{{Option: option, Value: []byte(value)}}}
	header := wire.Ethernet{To: wire.IdentifyGroup, From: f.endpoint.MAC, Tag: f.tag, Type: wire.TypePROFINET}
	return f.endpoint.Send(header.Frame(request.Marshal()))
}

func (f *finder) set(now time.Duration, step findStep, block wire.DCPBlock) {
	f.step, f.deadline = step, now+setTimeout
	request := wire.DCP{Service: wire.ServiceSet, Xid: f.xid, Blocks: []wire.DCPBlock{block}}
	f.endpoint.send(f.device.MAC, f.tag, wire.TypePROFINET, request.Marshal())
}

func (f *finder) takeDCP(now time.Duration, from wire.MAC, d wire.DCP) {
	switch {
	case f.err != nil || !d.Response || d.Xid != f.xid:
	case d.Service == wire.ServiceIdentify && f.step == asking:
		f.device, f.step, f.deadline = d.Identity(from), awaitingTwin, now+twinWindow
	case d.Service == wire.ServiceIdentify && from != f.device.MAC && f.byNeighbour:
		f.err = fmt.Errorf("two devices say that they are on %s, %v and %v, so neither is named; is a switch without LLDP between them?",
			f.station.Neighbour, f.device.MAC, from)
	case d.Service == wire.ServiceIdentify && from != f.device.MAC:
		f.err = fmt.Errorf("two devices are named %q, %v and %v; rename one with 'fplc discover'", f.station.Name, f.device.MAC, from)
	case d.Service == wire.ServiceSet && f.step == naming && from == f.device.MAC:
		if err := d.SetError(); err != nil {
			f.err = fmt.Errorf("the device on %s refuses the name %q: %w", f.station.Neighbour, f.station.Name, err)
			return
		}
		f.tell(fmt.Sprintf("the device %v on %s had no name, and is given the name %q", from, f.station.Neighbour, f.station.Name))
		f.named, f.err = true, f.ask(now, wire.OptionName, f.station.Name)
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
	case f.step == asking && f.byNeighbour:
		return fmt.Errorf("no device answers to the name %q, and none says that it is on %s", s.Name, s.Neighbour)
	case f.step == asking && s.Neighbour != "" && !f.named:
		return f.ask(now, wire.OptionAlias, s.Neighbour)
	case f.step == asking:
		return fmt.Errorf("no device answers to the name %q; 'fplc discover' lists the devices and names them", s.Name)
	case f.step == setting:
		return fmt.Errorf("the device does not answer the request to take the address %v", s.Address)
	case f.step == naming:
		return fmt.Errorf("the device on %s does not answer the request to take the name %q", s.Neighbour, s.Name)
	case f.step == probing:
		f.set(now, setting, wire.SetAddress(s.Address, s.Gateway, false))
	case f.byNeighbour && d.Name != "" && d.Name != s.Name:
		return fmt.Errorf("no device answers to the name %q, and the one on %s is already named %q; check the cables, or rename it with 'fplc discover'",
			s.Name, s.Neighbour, d.Name)
	case !s.AnyDeviceID && f.otherKind() != nil:
		return f.otherKind()
	case f.byNeighbour && d.Name == "":
		f.set(now, naming, wire.SetName(s.Name))
	case f.byNeighbour:
		f.named = true // it has only just started
		return f.ask(now, wire.OptionName, s.Name)
	case d.Address == s.Address && (!s.Gateway.IsValid() || d.Gateway == s.Gateway):
		f.step = found
	default:
		f.step, f.deadline = probing, now+twinWindow
		probe := wire.ARP{SenderMAC: f.endpoint.MAC, Sender: f.endpoint.IP, Target: s.Address.Addr()}
		f.endpoint.send(wire.Broadcast, f.tag, wire.TypeARP, probe.Marshal())
	}
	return nil
}

// otherKind says how the device's ids differ from its file's, or returns nil.
func (f *finder) otherKind() error {
	s, d := f.station, f.device
	if d.VendorID == s.VendorID && d.DeviceID == s.DeviceID {
		return nil
	}
	which := fmt.Sprintf("named %q", s.Name)
	if f.byNeighbour {
		which = "on " + s.Neighbour
	}
	return fmt.Errorf("the device %s is a %q (vendor 0x%04X, device 0x%04X), but the device file is for vendor 0x%04X, device 0x%04X",
		which, d.Type, d.VendorID, d.DeviceID, s.VendorID, s.DeviceID)
}
