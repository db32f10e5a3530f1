// Package ipar is the iPar-Server of IEC 61784-3-3, 8.6.4, and a device's side of
// it. It is not safety-related: it moves a block of octets, and the device checks
// that block against F_iPar_CRC.
//
// The request and the header of a segment are the standard's. It leaves flow
// control to IEC 61158-5-3, so these rules are our own, made for records that can
// be lost or repeated: segments count from 1; bit 0 of Options says that more
// follow; a read carries the header of the segment that it wants, and the answer
// to a write the header of the segment that it took.
package ipar

import (
	"encoding/binary"
	"time"

	"github.com/fplc-runtime/fplc/channel"
)

// MaxSize is the most octets of iParameters for one device. The standard asks for 32,767.
const MaxSize = 256 << 10

// The statuses of a refused record, coded as PROFINET's are.
const (
	StatusInvalidIndex = 0xDF80B000
	StatusRefused      = 0xDF80B600
)

// Note reports something for the journal.
type Note func(now time.Duration, message string)

// Answer returns the reply to a read or a write.
func Answer(to channel.Record, status uint32, data []byte) channel.Record {
	kind := channel.RecordWritten
	if to.Kind == channel.RecordRead {
		kind = channel.RecordData
	}
	return channel.Record{Kind: kind, Index: to.Index, Status: status, Data: data}
}

// The coding of Table 22 and Figure 70.
const (
	requestSize    = 16
	requestVersion = 1
	typeMask       = 0x03
	typeSave       = 0x01
	typeRestore    = 0x03
	typeSegmented  = 0x10
)

// request is the notification iPar0 to iPar3.
type request struct {
	version, count, kind      byte
	segmentSize, index, total uint32
}

func (r request) segmented() bool { return r.kind&typeSegmented != 0 }

func (r request) append(to []byte) []byte {
	to = append(to, r.version, 0, r.count, r.kind)
	for _, n := range [...]uint32{r.segmentSize, r.index, r.total} {
		to = binary.BigEndian.AppendUint32(to, n)
	}
	return to
}

func parseRequest(data []byte) (request, bool) {
	if len(data) != requestSize {
		return request{}, false
	}
	word := binary.BigEndian.Uint32
	return request{data[0], data[2], data[3], word(data[4:]), word(data[8:]), word(data[12:])}, true
}

// The coding of Tables 25 and 26.
const (
	headerSize   = 6
	functionPush = 0x01
	functionPull = 0x02
	optionMore   = 0x01
)

type segment struct {
	function byte
	more     bool
	number   uint32
	data     []byte
}

func (s segment) append(to []byte) []byte {
	var options byte
	if s.more {
		options = optionMore
	}
	return append(binary.BigEndian.AppendUint32(append(to, s.function, options), s.number), s.data...)
}

func parseSegment(data []byte, function byte) (segment, bool) {
	if len(data) < headerSize || data[0] != function {
		return segment{}, false
	}
	return segment{function, data[1]&optionMore != 0, binary.BigEndian.Uint32(data[2:]), data[headerSize:]}, true
}

// cut returns a segment of a block, which is empty if there is no such segment.
func cut(block []byte, function byte, number uint32, size int) segment {
	start := int(min(uint64(number-1)*uint64(size), uint64(len(block))))
	end := min(start+size, len(block))
	return segment{function, end < len(block), number, block[start:end]}
}
