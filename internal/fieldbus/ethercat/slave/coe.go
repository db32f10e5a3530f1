package slave

import (
	"bytes"
	"errors"
	"slices"

	"github.com/fplc-runtime/fplc/internal/fieldbus/ethercat"
	"github.com/fplc-runtime/fplc/internal/fieldbus/ethercat/wire"
)

// maxObject bounds a download.
const maxObject = 64 << 10

// server is a terminal's end of CoE.
type server struct {
	station *ethercat.Station
	values  map[wire.Object]*ethercat.Value
	// lists gives, for each object that is a count and its items, an item's octets.
	lists map[uint16]int

	requestCounter, replyCounter uint8
	// outbox waits for the mailbox, which holds posted. collected was the last to be read.
	outbox            [][]byte
	posted, collected []byte
	transfer          *transfer
}

// transfer is an SDO in segments.
type transfer struct {
	object                      wire.Object
	uploading, complete, toggle bool
	data                        []byte
	total                       int
}

func newServer(station *ethercat.Station) *server {
	s := &server{station: station, values: map[wire.Object]*ethercat.Value{}, lists: map[uint16]int{}}
	device := &station.Device
	for _, v := range station.Dictionary {
		s.values[v.Object] = &v
	}
	const deviceName, identity, smUses = 0x1008, 0x1018, 0x1C00
	s.values[wire.Object{Index: deviceName}] = &ethercat.Value{Data: []byte(device.Type)}
	s.setList(identity, 4, false, words(device.Vendor, device.Product, device.Revision, device.Serial))
	var uses []byte
	for number, sm := range device.SyncManagers {
		uses = append(uses, byte(sm.Use))
		if sm.Use >= wire.Outputs {
			s.setList(wire.IndexAssignment+uint16(number), 2, device.AssignPDOs, assignment(sm))
		}
		for _, pdo := range sm.PDOs {
			s.setList(pdo.Index, 4, device.ConfigurePDOs, mapping(pdo))
		}
	}
	s.setList(smUses, 1, false, uses)
	if len(station.Modules) > 0 {
		s.setList(wire.IndexModulesFound, 4, false, words(station.Modules...))
		s.setList(wire.IndexModulesWanted, 4, true, words(station.Modules...))
	}
	// A device takes what its own file says to write, though its dictionary may leave that out.
	for _, step := range station.Steps {
		if step.Register == 0 && s.lists[step.Object.Index] == 0 {
			s.values[step.Object] = &ethercat.Value{Data: make([]byte, len(step.Data)), Writable: true}
		}
	}
	return s
}

func words(values ...uint32) (data []byte) {
	for _, value := range values {
		data = le.AppendUint32(data, value)
	}
	return data
}

func assignment(sm wire.SyncManager) (data []byte) {
	for _, pdo := range sm.PDOs {
		data = le.AppendUint16(data, pdo.Index)
	}
	return data
}

func mapping(pdo wire.PDO) (data []byte) {
	for _, entry := range pdo.Entries {
		data = append(data, entry.Mapping()...)
	}
	return data
}

func (s *server) setList(index uint16, itemSize int, writable bool, items []byte) {
	s.lists[index] = itemSize
	s.values[wire.Object{Index: index}] = &ethercat.Value{Data: []byte{byte(len(items) / itemSize)}, Writable: writable}
	for i := range min(len(items)/itemSize, 255) {
		s.values[wire.Object{Index: index, Subindex: uint8(i + 1)}] = &ethercat.Value{Data: items[i*itemSize:][:itemSize], Writable: writable}
	}
}

func (s *server) items(index uint16) (data []byte) {
	for i := range s.values[wire.Object{Index: index}].Data[0] {
		if v := s.values[wire.Object{Index: index, Subindex: i + 1}]; v != nil {
			data = append(data, v.Data...)
		}
	}
	return data
}

// assigned reports whether a sync manager has the project's PDOs, the only ones that are simulated.
func (s *server) assigned(number int) bool {
	sm := s.station.Device.SyncManagers[number]
	return bytes.Equal(s.items(wire.IndexAssignment+uint16(number)), assignment(sm)) &&
		!slices.ContainsFunc(sm.PDOs, func(pdo wire.PDO) bool {
			return s.station.Device.ConfigurePDOs && !bytes.Equal(s.items(pdo.Index), mapping(pdo))
		})
}

func (s *server) modulesAgree() bool {
	return len(s.station.Modules) == 0 || bytes.Equal(s.items(wire.IndexModulesWanted), s.items(wire.IndexModulesFound))
}

func (s *server) restart() {
	s.requestCounter, s.outbox, s.posted, s.collected, s.transfer = 0, nil, nil, nil, nil
}

func (s *server) repeat() {
	if s.collected == nil {
		return
	}
	if s.posted != nil {
		s.outbox = slices.Insert(s.outbox, 0, s.posted)
	}
	s.outbox, s.posted = slices.Insert(s.outbox, 0, s.collected), nil
}

func (s *server) boxSize() int { return int(s.station.Device.SyncManagers[1].Length) }

func (s *server) send(service wire.Service, body wire.SDO) {
	s.replyCounter = wire.NextCounter(s.replyCounter)
	s.outbox = append(s.outbox, wire.Mail{Counter: s.replyCounter, Service: service, Body: body}.Marshal(s.boxSize()))
}

// Raise sends an emergency.
func (t *Terminal) Raise(e wire.Emergency) { t.coe.send(wire.ServiceEmergency, e[:]) }

// Value returns an entry of the terminal's dictionary, or nil.
func (t *Terminal) Value(object wire.Object) []byte {
	if v := t.coe.values[object]; v != nil {
		return v.Data
	}
	return nil
}

func (s *server) take(box []byte, state wire.State) {
	mail, err := wire.ParseMail(box)
	if mail.Counter != 0 && mail.Counter == s.requestCounter {
		return
	}
	s.requestCounter = mail.Counter
	if mail.Service == wire.ServiceInformation {
		s.send(mail.Service, wire.RefuseInformation())
		return
	}
	if err != nil || mail.Service != wire.ServiceRequest || !s.station.Device.CoE {
		s.outbox = append(s.outbox, wire.RefuseMail(s.boxSize()))
		return
	}
	if mail.Body.Specifier() == wire.Abort {
		s.transfer = nil
		return
	}
	reply, err := s.answer(mail.Body, state)
	if code, refused := errors.AsType[wire.AbortCode](err); refused {
		s.send(wire.ServiceRequest, wire.AbortSDO(s.transfer.object, code))
		s.transfer = nil
		return
	}
	s.send(wire.ServiceResponse, reply)
}

func (s *server) answer(request wire.SDO, state wire.State) (reply wire.SDO, err error) {
	specifier, x := request.Specifier(), s.transfer
	if specifier == wire.Download || specifier == wire.Upload || x == nil {
		x = &transfer{object: request.Object(), uploading: specifier == wire.Upload, complete: request.Flag()}
		s.transfer = x
	}
	switch {
	case specifier > wire.Abort:
		return nil, wire.AbortSpecifier
	case x.complete && !s.station.Device.CompleteAccess:
		return nil, wire.AbortNotComplete
	case specifier == wire.Upload:
		if x.data, err = s.read(x.object, x.complete); err == nil {
			reply, x.data = wire.FirstSDO(wire.Uploaded, x.object, x.complete, x.data, s.boxSize())
		}
		return reply, err
	case specifier == wire.Download:
		x.data, x.total = request.First()
		x.data, reply = slices.Clone(x.data), wire.NewSDO(wire.Downloaded, x.object, x.complete)
	case request.Flag() != x.toggle:
		return nil, wire.AbortToggle
	case specifier == wire.UploadSegment && x.uploading && len(x.data) > 0:
		reply, x.data = wire.SegmentSDO(x.toggle, x.data, s.boxSize())
		x.toggle = !x.toggle
		return reply, nil
	case specifier == wire.DownloadSegment && len(x.data) < x.total:
		data, last := request.Segment()
		if x.data = append(x.data, data...); last != (len(x.data) == x.total) {
			return nil, wire.AbortLength
		}
		reply, x.toggle = wire.NewSDO(wire.DownloadedSegment, wire.Object{}, x.toggle), !x.toggle
	default:
		return nil, wire.AbortSpecifier
	}
	switch {
	case x.total > maxObject || len(x.data) > x.total:
		return nil, wire.AbortLength
	case len(x.data) < x.total:
		return reply, nil
	}
	return reply, s.write(x.object, x.complete, x.data, state)
}

func (s *server) read(object wire.Object, complete bool) ([]byte, error) {
	v := s.values[object]
	switch {
	case v == nil:
		return nil, wire.AbortNoObject
	case !complete:
		return v.Data, nil
	case s.lists[object.Index] == 0 || object.Subindex > 1:
		return nil, wire.AbortNotComplete
	case object.Subindex == 1:
		return s.items(object.Index), nil
	}
	return append([]byte{v.Data[0], 0}, s.items(object.Index)...), nil
}

func (s *server) write(object wire.Object, complete bool, data []byte, state wire.State) error {
	v, itemSize := s.values[object], s.lists[object.Index]
	if list := s.values[wire.Object{Index: object.Index}]; v == nil && itemSize > 0 {
		v = &ethercat.Value{Data: make([]byte, itemSize), Writable: list.Writable}
	}
	switch {
	case v == nil:
		return wire.AbortNoObject
	case !v.Writable:
		return wire.AbortReadOnly
	case itemSize > 0 && state != wire.PreOp:
		return wire.AbortState
	case itemSize > 0 && complete:
		if object.Subindex != 0 || len(data) < 2 || len(data) != 2+int(data[0])*itemSize {
			return wire.AbortLength
		}
		s.setList(object.Index, itemSize, true, data[2:])
		return nil
	case itemSize > 0 && object.Subindex > 0 && s.values[wire.Object{Index: object.Index}].Data[0] != 0:
		return wire.AbortListInUse
	case len(data) != len(v.Data):
		return wire.AbortLength
	}
	v.Data, s.values[object] = data, v
	return nil
}
