package ffsis

import (
	"bytes"
	"errors"

	"github.com/fplc-runtime/fplc/fblocks"
)

// Server is a device's end of one client's connection (Tables 12 and 14).
// Receive checks a request when it arrives; Execute carries it out between two
// executions of the blocks.
type Server struct {
	device *Device
	slot   *linkObject

	connected bool
	// sequence is the last number read or written; for writes, the standard's LRSN.
	sequence uint32
	// waiting is the outstanding request, if its kind is not 0. A write's payload is the checked value.
	waiting message
}

// access returns the header for an object that the server's link covers.
func (s *Server) access(a Address) (virtualHeader, bool) {
	l := s.slot.link
	return virtualHeader{l.Key, a}, !s.slot.damaged && l.Service == Access && a.Index >= l.Index && a.Index <= l.LastIndex
}

// Receive takes a message from the client. It returns the response, or nil if
// there is none or Execute is to give it.
func (s *Server) Receive(request []byte) []byte {
	m, ok := parseMessage(request)
	switch {
	case !ok, m.kind > abort:
		return nil
	case m.kind == initiate && !bytes.Equal(m.payload, []byte{1}): // 7.2.3.1
		return m.refuse(ErrValue)
	case m.kind == initiate: // R1
		s.connected, s.sequence, s.waiting = true, 0, message{}
		return m.answer(done)
	case !s.connected: // R2
		return nil
	case m.kind == abort: // R3
		s.connected, s.waiting = false, message{}
		return nil
	case s.waiting.kind != 0: // R6
		return m.refuse(ErrBusy)
	case m.kind == write && isLinkIndex(m.Index):
		return s.receiveLink(m)
	case m.kind != write && (m.kind != read || len(m.payload) != 0): // R7 of reads
		return m.refuse(ErrDamaged)
	case s.device.objects[m.Index] == nil: // R7 of reads, R5 of writes
		return m.refuse(ErrNoObject)
	case m.kind == write:
		return s.receiveWrite(m)
	}
	s.waiting = m
	return nil
}

func (s *Server) receiveWrite(m message) []byte {
	header, covered := s.access(m.Address)
	if !covered { // R5
		return m.refuse(ErrNoLink)
	}
	sequence, value, problem := header.open(m.payload)
	switch {
	case problem != NotDiscarded: // R5
		s.device.resource.CRCErrors++
		return m.refuse(ErrDamaged)
	case sequence != nextSequence(s.sequence):
		s.connected = false
		return m.answer(abort)
	}
	// R4. Even a write that the lock will refuse uses up its number, so that it cannot come again later.
	m.payload = bytes.Clone(value)
	s.sequence, s.waiting = sequence, m
	return nil
}

// receiveLink checks a write to a link object, which has no key and no sequence number (7.2.3.4).
func (s *Server) receiveLink(m message) []byte {
	data, same := crossCheck(m.payload)
	switch {
	case int(m.Index-firstLinkIndex) >= len(s.device.links):
		return m.refuse(ErrNoObject)
	case m.SubIndex != 0:
		return m.refuse(ErrNoMember)
	case !same || len(data) != len(linkRecord{}) || !(*linkRecord)(data).intact(m.Index):
		s.device.resource.CRCErrors++
		return m.refuse(ErrDamaged)
	}
	m.payload = bytes.Clone(data)
	s.waiting = m
	return nil
}

// Execute carries out the outstanding request and returns its response, or nil if there is none.
func (s *Server) Execute() []byte {
	m := s.waiting
	s.waiting = message{}
	var err error
	switch {
	case m.kind == 0:
		return nil
	case m.kind == read:
		return s.executeRead(m)
	case !s.device.resource.Unlocked && m.Index != WriteLockIndex:
		err = ErrLocked
	case !isLinkIndex(m.Index):
		err = s.device.objects[m.Index].Write(m.SubIndex, m.payload)
	case s.device.resource.Mode != fblocks.ModeOutOfService:
		err = ErrInService
	default:
		err = s.device.replaceLink(m.Index, linkRecord(m.payload))
	}
	if err != nil {
		return m.refuse(refusalOf(err))
	}
	return m.answer(done)
}

func (s *Server) executeRead(m message) []byte {
	value, err := s.device.objects[m.Index].Read(m.SubIndex)
	if err != nil || len(value) < 1 || len(value) > MaxValueSize { // R7
		return m.refuse(refusalOf(err))
	}
	header, covered := s.access(m.Address)
	if !covered { // R5
		return m.answer(plainValue, value...)
	}
	s.sequence = nextSequence(s.sequence) // R4
	return m.answer(done, header.seal(nil, s.sequence, value)...)
}

// refusalOf never returns one of the refusals that leave a sequence number unused.
func refusalOf(err error) Refusal {
	if r := Refusal(0); errors.As(err, &r) && r > ErrNoObject {
		return r
	}
	return ErrValue
}
