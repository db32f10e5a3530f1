package ipar

// This file is Figure 72 and Table 27.

import (
	"bytes"
	"fmt"
	"math"
	"time"

	"github.com/fplc-runtime/fplc/channel"
	"github.com/fplc-runtime/fplc/internal/kernel/layer"
)

type serverState uint8

// The states that last beyond a call. States 3, 8 and 9 are left at once.
const (
	idle    serverState = 2
	reading serverState = 4 // RDREC
	writing serverState = 5 // WRREC
	pulling serverState = 6
	pushing serverState = 7
)

const (
	// attempts is how often a record is sent before the device counts as not reacting.
	attempts = 20
	// shortestRetry keeps a short watchdog from hurrying a slow acyclic service.
	shortestRetry = 100 * time.Millisecond
)

// Server is the iPar-Server of one connection.
type Server struct {
	store layer.Store
	retry time.Duration
	note  Note

	state   serverState
	request request
	// block is what has been read so far, or what is to be written.
	block  []byte
	number uint32
	// sent counts the attempts at the current record, and due is when the next is.
	sent        int
	due         time.Duration
	buffer      []byte
	lastMessage string
}

// memory stands in for a missing Store.
type memory struct{ block []byte }

func (m *memory) Load() []byte           { return m.block }
func (m *memory) Save(block []byte) bool { m.block = block; return true }

// NewServer is T1. A record that has no answer after retry is sent again. With
// a nil store the iParameters last as long as the server.
func NewServer(store layer.Store, retry time.Duration, note Note) *Server {
	if store == nil {
		store = &memory{}
	}
	return &Server{store: store, retry: max(retry, shortestRetry), note: note, state: idle}
}

// Busy reports whether a transfer is under way.
func (s *Server) Busy() bool { return s.state != idle }

// Restoring reports whether the device is waiting for its iParameters.
func (s *Server) Restoring() bool { return s.state == writing || s.state == pushing }

// Take handles a record from the device.
func (s *Server) Take(now time.Duration, r channel.Record) {
	answer := channel.RecordData
	if s.Restoring() {
		answer = channel.RecordWritten
	}
	switch {
	case r.Kind == channel.RecordRequest:
		s.poll(now, r.Data)
	case s.state == idle || r.Kind != answer || uint32(r.Index) != s.request.index:
	case r.Status != 0: // T10, T12, T14, T16
		s.fail(now, fmt.Sprintf("the device refused with status 0x%08X", r.Status))
	case s.state == reading && len(r.Data) != int(s.request.total): // T10
		s.fail(now, fmt.Sprintf("the device announced %d octets and sent %d", s.request.total, len(r.Data)))
	case s.state == reading: // T9
		s.block = bytes.Clone(r.Data)
		s.save(now)
	case s.state == writing: // T11
		s.restored(now)
	case s.state == pulling:
		s.pulled(now, r.Data)
	default:
		s.pushed(now, r.Data)
	}
}

// poll is T2 and state 3, left by T3 to T6 or T19.
func (s *Server) poll(now time.Duration, data []byte) {
	r, whole := parseRequest(data)
	if s.Busy() && r == s.request {
		return // a repeat
	}
	s.request, s.block, s.number, s.sent = r, nil, 1, 0
	saving := r.kind&typeMask == typeSave
	if !saving {
		// A device may ask for only the start of the block (8.6.4.3).
		if s.block = s.store.Load(); r.total != 0 && uint64(r.total) < uint64(len(s.block)) {
			s.block = s.block[:r.total]
		}
	}
	if problem := s.incorrect(r, whole, saving); problem != "" {
		s.finish(now, "iPar-Server: the device's request is refused: "+problem) // T19
		return
	}
	switch {
	case saving && r.segmented(): // T5
		s.state = pulling
	case saving: // T3
		s.state = reading
	case r.segmented() && len(s.block) > 0: // T6
		s.state = pushing
	default: // T4, and the empty record that says that nothing is stored
		s.state = writing
	}
}

func (s *Server) incorrect(r request, whole, saving bool) string {
	switch {
	case !whole || r.version != requestVersion:
		return "it is not 16 octets of version 1"
	case !saving && r.kind&typeMask != typeRestore:
		return "it asks neither to save nor to restore"
	case r.index > math.MaxUint16 || r.segmented() && r.segmentSize == 0:
		return "its index or segment size is out of range"
	case saving && (r.total == 0 || r.total > MaxSize):
		return fmt.Sprintf("it has %d octets, and 1 to %d can be saved", r.total, MaxSize)
	case !r.segmented() && (saving && r.total > channel.MaxRecordSize || len(s.block) > channel.MaxRecordSize):
		return fmt.Sprintf("one record holds at most %d octets, so the transfer must be segmented", channel.MaxRecordSize)
	}
	return ""
}

// pulled is T7, T13 or T14.
func (s *Server) pulled(now time.Duration, data []byte) {
	got, ok := parseSegment(data, functionPull)
	if ok && got.number != s.number {
		return // a repeat
	}
	if !ok || len(got.data) == 0 || len(s.block)+len(got.data) > int(s.request.total) {
		s.fail(now, "a segment is malformed")
		return
	}
	s.block = append(s.block, got.data...)
	s.number, s.sent = s.number+1, 0
	if len(s.block) == int(s.request.total) {
		s.save(now)
	}
}

// pushed is T8 or T15.
func (s *Server) pushed(now time.Duration, data []byte) {
	if got, echoed := parseSegment(data, functionPush); echoed && got.number != s.number || s.sent == 0 {
		return // a repeat
	}
	if !s.segment().more {
		s.restored(now)
		return
	}
	s.number, s.sent = s.number+1, 0
}

func (s *Server) segment() segment {
	return cut(s.block, functionPush, s.number, int(min(s.request.segmentSize, channel.MaxRecordSize-headerSize)))
}

func (s *Server) save(now time.Duration) {
	switch {
	case bytes.Equal(s.block, s.store.Load()):
		s.finish(now, "")
	case s.store.Save(s.block):
		s.finish(now, fmt.Sprintf("iPar-Server: saved %d octets of iParameters", len(s.block)))
	default:
		s.fail(now, "they could not be stored")
	}
}

func (s *Server) restored(now time.Duration) {
	if len(s.block) == 0 {
		s.finish(now, "iPar-Server: the device asks for its iParameters, and none are stored")
		return
	}
	s.lastMessage = "" // each replacement is news
	s.finish(now, fmt.Sprintf("iPar-Server: restored %d octets of iParameters", len(s.block)))
}

func (s *Server) fail(now time.Duration, why string) {
	service := "saving"
	if s.Restoring() {
		service = "restoring"
	}
	s.finish(now, "iPar-Server: "+service+" the iParameters failed: "+why)
}

// finish is the entry of state 8 or 9, and T17 or T18.
func (s *Server) finish(now time.Duration, message string) {
	s.state, s.block = idle, nil
	if message != s.lastMessage {
		s.lastMessage = message
		s.note(now, message)
	}
}

// Next returns a record to send, whose Data stays valid until the next call.
func (s *Server) Next(now time.Duration) (channel.Record, bool) {
	if s.state == idle || s.sent > 0 && now < s.due {
		return channel.Record{}, false
	}
	if s.sent == attempts {
		s.fail(now, "the device does not answer")
		return channel.Record{}, false
	}
	s.sent, s.due = s.sent+1, now+s.retry
	r := channel.Record{Kind: channel.RecordRead, Index: uint16(s.request.index)}
	switch s.state {
	case pulling:
		s.buffer = segment{function: functionPull, number: s.number}.append(s.buffer[:0])
		r.Data = s.buffer
	case pushing:
		s.buffer = s.segment().append(s.buffer[:0])
		r.Kind, r.Data = channel.RecordWrite, s.buffer
	case writing:
		r.Kind, r.Data = channel.RecordWrite, s.block
	}
	return r, true
}
