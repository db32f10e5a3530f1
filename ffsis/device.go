package ffsis

import (
	"errors"
	"fmt"
	"maps"

	"github.com/fplc-runtime/fplc/fblocks"
)

// The indexes of a device's objects.
const (
	// WriteLockIndex is one octet, 1 for locked. It is the only object that can be written while locked.
	WriteLockIndex = 1
	// ResourceIndex holds the resource block's [Parameters].
	ResourceIndex = 2
	// FirstObjectIndex and LastObjectIndex bound the indexes of DeviceConfig.Objects.
	FirstObjectIndex = 16
	LastObjectIndex  = firstLinkIndex - 1

	firstLinkIndex = 0xFF00
	maxLinks       = 256
	storedFormat   = 1
)

func linkIndex(slot uint8) uint16   { return firstLinkIndex + uint16(slot) }
func isLinkIndex(index uint16) bool { return index >= firstLinkIndex }

// DeviceConfig describes a [Device].
type DeviceConfig struct {
	// Resource is the device's resource block, which holds the write-lock and the mode.
	Resource *fblocks.Resource
	// Objects are what clients may read and write, by index.
	Objects map[uint16]Object
	// Links are the link objects, by slot, up to 256. The zero Link is a spare one.
	Links []Link
	// Stored, if not nil, is what Device.Stored returned, and takes the place of Links.
	Stored []byte
}

// Device is the safety layer of a whole field device: its link objects and their
// integrity, its start-up, and the write-lock over everything that clients can change.
type Device struct {
	resource *fblocks.Resource
	objects  map[uint16]Object
	links    []linkObject
	cycle    Cycle
	started  bool
	// ownMode is the resource's mode before the device holds it out of service.
	ownMode fblocks.Mode
	// nextCheck is the slot whose turn it is.
	nextCheck int
}

// linkObject holds a link twice: as it is stored, and as it is used.
type linkObject struct {
	record     linkRecord
	link       Link
	damaged    bool
	publisher  *Publisher
	subscriber *Subscriber
	server     Server
}

// NewDevice returns a device that is out of service until it has the time. A
// stored link object that is damaged is no error, but keeps it out of service.
func NewDevice(c DeviceConfig) (*Device, error) {
	if c.Resource == nil {
		return nil, errors.New("ffsis: a device needs a Resource")
	}
	records, err := c.records()
	if err != nil {
		return nil, err
	}
	for index := range c.Objects {
		if index < FirstObjectIndex || index > LastObjectIndex {
			return nil, fmt.Errorf("ffsis: the object index %d is not from %d to %d", index, FirstObjectIndex, LastObjectIndex)
		}
	}
	resource, err := Parameters(fblocks.ResourceType, c.Resource)
	if err != nil {
		return nil, err
	}
	d := &Device{resource: c.Resource, links: make([]linkObject, len(records))}
	d.objects = map[uint16]Object{WriteLockIndex: writeLock{c.Resource}, ResourceIndex: resource}
	maps.Copy(d.objects, c.Objects)
	for slot, record := range records {
		o := &d.links[slot]
		o.server = Server{device: d, slot: o}
		o.install(linkIndex(uint8(slot)), record)
	}
	d.resource.Mode = fblocks.ModeOutOfService
	return d, nil
}

func (c DeviceConfig) records() (records []linkRecord, err error) {
	const size = len(linkRecord{})
	switch {
	case len(c.Links) > maxLinks || len(c.Stored) > 2+maxLinks*size:
		return nil, fmt.Errorf("ffsis: a device has at most %d link objects", maxLinks)
	case c.Stored == nil:
		for slot, l := range c.Links {
			if err := l.validate(); err != nil {
				return nil, fmt.Errorf("link %d: %w", slot, err)
			}
			records = append(records, l.record(linkIndex(uint8(slot))))
		}
		return records, nil
	case len(c.Stored) < 2 || c.Stored[0] != storedFormat:
		return nil, errors.New("ffsis: the stored link objects are in an unknown format")
	}
	for rest := c.Stored[2:]; len(rest) >= size; rest = rest[size:] {
		records = append(records, linkRecord(rest))
	}
	if len(c.Stored) != 2+len(records)*size || byte(len(records)) != c.Stored[1] {
		return nil, errors.New("ffsis: the stored link objects are incomplete")
	}
	return records, nil
}

// Stored returns the link objects with their CRCs, for non-volatile memory.
func (d *Device) Stored() []byte {
	stored := []byte{storedFormat, byte(len(d.links))}
	for i := range d.links {
		stored = append(stored, d.links[i].record[:]...)
	}
	return stored
}

// install cannot fail to make the link's end, because only a valid link is intact.
func (o *linkObject) install(index uint16, r linkRecord) {
	link, intact := r.link(index)
	o.record, o.link, o.damaged, o.publisher, o.subscriber = r, link, !intact, nil, nil
	switch {
	case !intact:
	case link.Service == Publish:
		o.publisher, _ = NewPublisher(link)
		o.publisher.Connect()
	case link.Service == Subscribe:
		o.subscriber, _ = NewSubscriber(link)
		o.subscriber.Connect()
	}
}

// check compares every copy of the link with its stored CRC.
func (o *linkObject) check(index uint16) {
	stored, intact := o.record.link(index)
	o.damaged = o.damaged || !intact || stored != o.link ||
		o.publisher != nil && o.publisher.link != stored || o.subscriber != nil && o.subscriber.link != stored
}

func (d *Device) replaceLink(index uint16, r linkRecord) error {
	link, valid := r.link(index)
	if !valid {
		return ErrValue
	}
	d.links[index-firstLinkIndex].install(index, r)
	for i := range d.links {
		if o := &d.links[i]; o.link.Key == link.Key {
			o.server.sequence = 0
		}
	}
	return nil
}

// Step begins a macro cycle. It checks the next link object in turn, steps the
// resource block and puts it into scan, with which the caller then steps the
// other blocks. The resource is out of service until the time is first known
// (7.2.5), and for as long as a link object is damaged (7.2.3.4).
func (d *Device) Step(c Cycle, scan *fblocks.Cycle) {
	d.cycle, d.started = c, d.started || c.Synchronised
	if len(d.links) > 0 {
		d.links[d.nextCheck].check(linkIndex(uint8(d.nextCheck)))
		d.nextCheck = (d.nextCheck + 1) % len(d.links)
	}
	scan.Resource = d.resource
	d.resource.BlackChannelFailure = d.started && !c.Synchronised
	d.resource.Mode = d.ownMode
	d.resource.Step(scan)
	d.ownMode = d.resource.Mode
	if _, damaged := d.DamagedLink(); damaged || !d.started {
		d.resource.Mode = fblocks.ModeOutOfService
	}
}

// DamagedLink returns the first link object that has failed its check. Writing it again mends it.
func (d *Device) DamagedLink() (slot uint8, found bool) {
	for i := range d.links {
		if d.links[i].damaged {
			return uint8(i), true
		}
	}
	return 0, false
}

// usable returns a slot's link object, or an empty one.
func (d *Device) usable(slot uint8) *linkObject {
	if int(slot) >= len(d.links) || d.links[slot].damaged {
		return &noLink
	}
	return &d.links[slot]
}

var noLink linkObject

// Publish is [Publisher.Publish] for the link in a slot. It returns nil if that is no intact Publish link.
func (d *Device) Publish(slot uint8, status fblocks.Status, value []byte) []byte {
	return d.Forward(slot, Input{Fresh: true, Sequence: d.cycle.Number}, status, value)
}

// Forward is [Publisher.Forward] for the link in a slot. It returns nil if that is no intact Publish link.
func (d *Device) Forward(slot uint8, from Input, status fblocks.Status, value []byte) []byte {
	p := d.usable(slot).publisher
	if p == nil {
		return nil
	}
	if d.resource.Mode == fblocks.ModeOutOfService {
		status = fblocks.BadOutOfService
	}
	return p.Forward(d.cycle, from, status, value)
}

// Subscribe is [Subscriber.Receive] for the link in a slot. If that is no intact
// Subscribe link, the status is a configuration error and Value is nil.
func (d *Device) Subscribe(slot uint8, pdu []byte) Input {
	s := d.usable(slot).subscriber
	if s == nil {
		return Input{Status: fblocks.BadConfiguration}
	}
	in := s.Receive(d.cycle, pdu)
	if in.Discarded == WrongCRC || in.Discarded == CopiesDiffer {
		d.resource.CRCErrors++
	}
	return in
}

// Server returns the server for the client whose Access link is in a slot, or is
// to be written there. It returns nil if the device has no such slot.
func (d *Device) Server(slot uint8) *Server {
	if int(slot) >= len(d.links) {
		return nil
	}
	return &d.links[slot].server
}
