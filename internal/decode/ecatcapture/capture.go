// Package ecatcapture explains a packet capture of EtherCAT. It follows the terminals' states and
// mailboxes, finds the FSoE connections in the process data by their CRCs, and verifies each PDU.
package ecatcapture

import (
	"bufio"
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/fplc-runtime/fplc/internal/decode/capture"
	"github.com/fplc-runtime/fplc/internal/decode/pdulog"
	"github.com/fplc-runtime/fplc/internal/fieldbus/ethercat/wire"
)

// maxKept bounds the octets of process data and of explanations, which wait for the end of the capture.
const maxKept = 512 << 20

var errTooLong = fmt.Errorf("the capture's changes need more than the limit of %d MiB; split it, as editcap does", maxKept>>20)

// Recognises reports whether a capture's first frame of a fieldbus is EtherCAT's.
func Recognises(r io.Reader) (found bool) {
	const profinet, vlan = 0x8892, 0x8100
	_, _ = capture.EachFrame(r, func(_ int, _ time.Duration, frame []byte) error { // a decoder reports a damaged file
		for at := 12; at+2 <= len(frame); at += 4 {
			kind := binary.BigEndian.Uint16(frame[at:])
			if found = kind == wire.EtherType; found || kind == profinet {
				return io.EOF
			}
			if kind != vlan {
				break
			}
		}
		return nil
	})
	return found
}

// Summary is the verdict on a capture.
type Summary struct {
	Frames, Malformed, Connections int
	PDUs                           pdulog.Tally
	// Failure names the first PDU that does not verify, or says why none could be.
	Failure string
}

// moment is a frame's place in the capture.
type moment struct {
	number int
	at     time.Duration
}

type remark struct {
	moment
	text string
}

type analysis struct {
	Summary
	all     bool
	now     moment
	kept    int
	remarks []remark
	// firstWrong is the frame that Failure names.
	firstWrong int

	datagrams []wire.Datagram
	terminals map[uint16]*terminal
	blocks    map[blockKey]*block
	order     []*block
}

// Decode explains a capture on out: with all, every new PDU. Its error means that the file cannot be used to its end.
func Decode(r io.Reader, all bool, out io.Writer) (Summary, error) {
	a := &analysis{all: all, terminals: map[uint16]*terminal{}, blocks: map[blockKey]*block{}}
	_, err := capture.EachFrame(r, a.take)
	var results []string
	connections, crowded := findConnections(a.order)
	for _, c := range connections {
		results = append(results, a.verify(c))
	}
	if a.Connections = len(results); a.Connections == 0 {
		a.Failure = "the capture has no FSoE PDUs, so nothing was verified"
	}
	if crowded {
		a.Failure = cmp.Or(a.Failure, fmt.Sprintf("more than %d places could hold a PDU, so some were not checked", maxPlaces))
	}
	if a.Malformed > 0 && a.firstWrong == 0 {
		a.Failure = fmt.Sprintf("%d frames are malformed or cut short, so their PDUs were not checked; capture whole frames", a.Malformed)
	}
	w := bufio.NewWriter(out)
	slices.SortStableFunc(a.remarks, func(x, y remark) int { return cmp.Compare(x.number, y.number) })
	for _, r := range a.remarks {
		fmt.Fprintf(w, "%7d %11.6f  %s\n", r.number, r.at.Seconds(), r.text)
	}
	fmt.Fprintf(w, "EtherCAT frames: %d, of which %d are malformed. FSoE connections: %d.\n", a.Frames, a.Malformed, a.Connections)
	for _, result := range results {
		fmt.Fprintln(w, result)
	}
	return a.Summary, errors.Join(err, w.Flush())
}

// keep counts octets, and what it costs to hold on to them.
func (a *analysis) keep(octets int) { a.kept += octets + 64 }

func (a *analysis) say(format string, args ...any) {
	if a.kept <= 2*maxKept {
		a.remarks = append(a.remarks, remark{a.now, fmt.Sprintf(format, args...)})
		a.keep(len(a.remarks[len(a.remarks)-1].text))
	}
}

func (a *analysis) take(number int, at time.Duration, frame []byte) (err error) {
	a.now = moment{number, at}
	if a.datagrams, err = wire.Parse(a.datagrams[:0], frame); errors.Is(err, wire.ErrForeign) {
		return nil
	}
	if a.Frames++; err != nil {
		a.Malformed++
		a.say("malformed: %v", err)
	}
	for _, d := range a.datagrams {
		if d.Command().Logical() {
			a.takeProcessData(d)
		} else if d.Count() > 0 {
			a.takeRegisters(d)
		}
	}
	if a.kept > maxKept {
		return errTooLong
	}
	return nil
}

type blockKey struct {
	command wire.Command
	address uint32
	size    int
}

// block is a datagram that recurs.
type block struct {
	blockKey
	// sent holds, by index, what the master sent and has not got back.
	sent  map[uint8][]byte
	count int
	// changes are those of the outputs, and those of the inputs.
	changes [2][]change
	// filled marks the octets that a terminal was seen to put in.
	filled []bool
}

const (
	outputs = iota
	inputs
)

type change struct {
	moment
	data []byte
}

// takeProcessData counts only what came back, and so reached a terminal. Inputs may overwrite the outputs in an LRW.
func (a *analysis) takeProcessData(d wire.Datagram) {
	key := blockKey{d.Command(), d.Address(), len(d.Data())}
	b := a.blocks[key]
	if b == nil {
		b = &block{blockKey: key, sent: map[uint8][]byte{}, filled: make([]bool, key.size)}
		a.blocks[key], a.order = b, append(a.order, b)
		a.keep(key.size + 256)
	}
	if d.Count() == 0 {
		if b.sent[d.Index()] == nil {
			a.keep(key.size)
		}
		b.sent[d.Index()] = append(b.sent[d.Index()][:0], d.Data()...)
		return
	}
	if b.count != 0 && d.Count() != b.count {
		a.say("the working counter at logical address 0x%X goes from %d to %d", key.address, b.count, d.Count())
	}
	b.count = d.Count()
	sent, seen := b.sent[d.Index()]
	if !seen || key.command == wire.LWR {
		sent = d.Data()
	}
	for i, octet := range d.Data() {
		b.filled[i] = b.filled[i] || !seen || octet != sent[i]
	}
	note := func(side int, data []byte) {
		if list := b.changes[side]; len(list) == 0 || !bytes.Equal(list[len(list)-1].data, data) {
			b.changes[side] = append(list, change{a.now, bytes.Clone(data)})
			a.keep(len(data))
		}
	}
	if key.command.Writes() {
		note(outputs, sent)
	}
	if key.command.Reads() {
		note(inputs, d.Data())
	}
}
