package modbus

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"sync/atomic"
	"time"

	"go.bug.st/serial"
)

// maxFrame is an RTU frame: unit, PDU and CRC.
const maxFrame = 1 + maxPDU + 2

type lineSettings struct {
	baud   int
	parity string
}

// stopBits is the number that a port's stations have asked for, or 0 if none has.
type stopBits struct{ atomic.Int32 }

// agree reports whether a station's wish, which may be 0, fits the others'.
func (s *stopBits) agree(wish int) bool {
	return wish == 0 || s.CompareAndSwap(0, int32(wish)) || s.Load() == int32(wish)
}

// mode gives a character eleven bits, as Modbus wants, unless the stop bits are asked for.
func (l lineSettings) mode(stop int32) *serial.Mode {
	mode := &serial.Mode{BaudRate: l.baud, DataBits: 8}
	switch l.parity {
	case "even":
		mode.Parity = serial.EvenParity
	case "odd":
		mode.Parity = serial.OddParity
	}
	if stop == 2 || stop == 0 && l.parity == "none" {
		mode.StopBits = serial.TwoStopBits
	}
	return mode
}

// duration returns the longest that so many octets take on the line.
func (l lineSettings) duration(octets int) time.Duration {
	const mostBits = 12
	return time.Duration(octets) * mostBits * time.Second / time.Duration(l.baud)
}

// gap returns the silence between two frames: 3.5 characters, but no less than
// the 1.75 ms that holds above 19200 baud.
func (l lineSettings) gap() time.Duration { return max(l.duration(7)/2, 2*time.Millisecond) }

// serialLine is a port that opens when it is used, and closes when it fails.
type serialLine struct {
	lineSettings
	name string
	stop *stopBits
	// patience is how long listen waits.
	patience time.Duration

	port io.ReadWriteCloser
	// openedWith is what stop was then.
	openedWith int32
	// heard is the end of what has come in since it was last emptied.
	heard []byte
	in    [2 * maxFrame]byte
	out   [maxFrame]byte
}

func (l *serialLine) open() (err error) {
	stop := l.stop.Load()
	if l.port != nil && l.openedWith == stop {
		return nil
	}
	l.close()
	port, err := serial.Open(l.name, l.mode(stop))
	if refusal, ok := errors.AsType[*serial.PortError](err); ok && refusal.Code() == serial.InvalidSpeed {
		return fmt.Errorf("the port does not take %d baud", l.baud)
	}
	if err != nil {
		return fmt.Errorf("cannot open the port: %w", err)
	}
	if err := port.SetReadTimeout(l.patience); err != nil {
		_ = port.Close()
		return fmt.Errorf("cannot set the port's timeout: %w", err)
	}
	l.port, l.openedWith = port, stop
	return nil
}

func (l *serialLine) close() {
	if l.port != nil {
		_ = l.port.Close()
	}
	l.port, l.heard = nil, nil
}

// listen adds to heard, or reports that the line was silent.
func (l *serialLine) listen() (silent bool, err error) {
	if err := l.open(); err != nil {
		return false, err
	}
	kept := copy(l.in[:], l.heard[max(len(l.heard)-maxFrame, 0):])
	n, err := l.port.Read(l.in[kept:])
	l.heard = l.in[:kept+max(n, 0)]
	if err != nil {
		l.close()
		return false, fmt.Errorf("the port has gone: %w", err)
	}
	return n == 0, nil
}

func (l *serialLine) say(unit byte, pdu []byte) error {
	frame := append(append(l.out[:0], unit), pdu...)
	frame = binary.LittleEndian.AppendUint16(frame, crc16(frame))
	n, err := l.port.Write(frame)
	if err == nil && n < len(frame) {
		err = io.ErrShortWrite
	}
	if err != nil {
		l.close()
	}
	return err
}

// lastFrame finds the frame with which heard ends, given how long a PDU is that
// begins a certain way. Silence cannot mark the frames, since adapters and
// kernels deliver in bursts. One octet may follow, which is what a driver that
// lets go of the line can cause.
func lastFrame(heard []byte, sizeOf func(pdu []byte) int) (unit byte, pdu []byte, ok bool) {
	for start := 0; start+4 <= len(heard); start++ {
		size := sizeOf(heard[start+1:])
		end := start + 1 + size + 2
		if size > 0 && size <= maxPDU && (end == len(heard) || end == len(heard)-1) && crc16(heard[start:end]) == 0 {
			return heard[start], heard[start+1 : end-2], true
		}
	}
	return 0, nil, false
}

// crc16 is zero for a frame that ends with its CRC.
func crc16(data []byte) uint16 {
	crc := uint16(0xFFFF)
	for _, b := range data {
		crc ^= uint16(b)
		for range 8 {
			crc = crc>>1 ^ 0xA001*(crc&1)
		}
	}
	return crc
}
