package udp

import (
	"encoding/binary"
	"errors"
	"hash/crc32"

	"github.com/fplc-runtime/fplc/channel"
)

// The wire format is described in docs/protocols/channels.md.
const (
	magic   = "FP"
	version = 1

	headerSize       = 44
	recordHeaderSize = 11
	maxDatagram      = 65507
	// recordBudget is the size up to which records are added to a datagram, so
	// that they do not make it too long for one Ethernet frame.
	recordBudget = 1400
	maxImage     = maxDatagram - headerSize - recordHeaderSize - channel.MaxRecordSize
	maxSlots     = 1 << 16

	flagFromDevice = 1 << 0
	flagGreeting   = 1 << 1
)

var (
	errForeign   = errors.New("a datagram arrived that is not fplc's")
	errVersion   = errors.New("the peer speaks another version of the UDP format; use the same release of fplc at both ends")
	errMalformed = errors.New("a datagram arrived that is cut short or malformed")
)

var be = binary.BigEndian

// mark names one datagram: its sender's session, and when in that session it was sent.
type mark struct {
	session uint32
	stamp   uint64
}

type datagram struct {
	fromDevice bool
	// greeting marks a device's answer to a host that it does not know yet. It
	// has no image and no records.
	greeting bool
	layout   uint32
	// own is this datagram; echo is the latest that its sender accepted.
	own, echo mark
	// firstRecord numbers the first of the records; nextRecord is the one that the sender waits for.
	firstRecord, nextRecord uint32
	image                   []byte
	recordCount             int
	records                 []byte
}

func (d *datagram) appendTo(b []byte) []byte {
	var flags byte
	if d.fromDevice {
		flags |= flagFromDevice
	}
	if d.greeting {
		flags |= flagGreeting
	}
	b = append(append(b, magic...), version, flags)
	b = be.AppendUint32(b, d.layout)
	b = be.AppendUint64(be.AppendUint32(b, d.own.session), d.own.stamp)
	b = be.AppendUint64(be.AppendUint32(b, d.echo.session), d.echo.stamp)
	b = be.AppendUint32(be.AppendUint32(b, d.firstRecord), d.nextRecord)
	b = be.AppendUint16(be.AppendUint16(b, uint16(len(d.image))), uint16(d.recordCount))
	return append(append(b, d.image...), d.records...)
}

// parse checks the whole datagram. The result points into b.
func parse(b []byte) (datagram, error) {
	switch {
	case len(b) < 3 || string(b[:2]) != magic:
		return datagram{}, errForeign
	case b[2] != version:
		return datagram{}, errVersion
	case len(b) < headerSize || len(b) < headerSize+int(be.Uint16(b[40:])) || b[3]&^(flagFromDevice|flagGreeting) != 0:
		return datagram{}, errMalformed
	}
	imageEnd := headerSize + int(be.Uint16(b[40:]))
	d := datagram{
		fromDevice:  b[3]&flagFromDevice != 0,
		greeting:    b[3]&flagGreeting != 0,
		layout:      be.Uint32(b[4:]),
		own:         mark{be.Uint32(b[8:]), be.Uint64(b[12:])},
		echo:        mark{be.Uint32(b[20:]), be.Uint64(b[24:])},
		firstRecord: be.Uint32(b[32:]),
		nextRecord:  be.Uint32(b[36:]),
		recordCount: int(be.Uint16(b[42:])),
		image:       b[headerSize:imageEnd],
		records:     b[imageEnd:],
	}
	rest, ok := d.records, true
	for i := 0; i < d.recordCount && ok; i++ {
		_, rest, ok = cutRecord(rest)
	}
	if !ok || len(rest) > 0 || d.own.session == 0 || (d.greeting && (!d.fromDevice || len(b) > headerSize)) {
		return datagram{}, errMalformed
	}
	return d, nil
}

func appendRecord(b []byte, r channel.Record) []byte {
	b = be.AppendUint16(append(b, byte(r.Kind)), uint16(r.Slot))
	b = be.AppendUint32(be.AppendUint16(b, r.Index), r.Status)
	return append(be.AppendUint16(b, uint16(len(r.Data))), r.Data...)
}

func cutRecord(b []byte) (r channel.Record, rest []byte, ok bool) {
	if len(b) < recordHeaderSize {
		return r, nil, false
	}
	end := recordHeaderSize + int(be.Uint16(b[9:]))
	if b[0] == 0 || end > len(b) || end > recordHeaderSize+channel.MaxRecordSize {
		return r, nil, false
	}
	return channel.Record{
		Kind:   channel.RecordKind(b[0]),
		Slot:   int(be.Uint16(b[1:])),
		Index:  be.Uint16(b[3:]),
		Status: be.Uint32(b[5:]),
		Data:   b[recordHeaderSize:end],
	}, b[end:], true
}

// layoutOf sums up the sizes of a station's PDUs, the same way at both ends.
func layoutOf(config channel.Config) uint32 {
	var sizes []byte
	for _, s := range config.Slots {
		toDevice, toHost := s.Send.Size, s.Receive.Size
		if config.Role == channel.Device {
			toDevice, toHost = toHost, toDevice
		}
		sizes = be.AppendUint16(be.AppendUint16(sizes, uint16(toDevice)), uint16(toHost))
	}
	return crc32.ChecksumIEEE(sizes)
}
