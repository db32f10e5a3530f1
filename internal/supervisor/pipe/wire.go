// Package pipe carries a supervise.Source from the scanning process to a
// supervisor process, over a pair of pipes. Both ends are the same executable,
// so the format is private and has no version.
//
// In steady state the scanning end allocates nothing: a garbage collection
// there would delay the scan.
package pipe

import (
	"bufio"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/logic/monitor"
	"github.com/fplc-runtime/fplc/supervise"
)

// kind is the first octet of a message. Four octets of length follow.
type kind uint8

const (
	// From the scanning process.
	helloMessage kind = iota + 1
	updateMessage
	resultMessage
	// From the supervisor.
	readyMessage
	failedMessage
	aliveMessage
	commandMessage
	cancelMessage
)

const (
	headerSize = 5
	// usualChangeSize is enough for most changes, so that a buffer grows in one step.
	usualChangeSize = 8
	// The most that each end takes in one message.
	maxFromController = 1 << 30
	maxFromSupervisor = 64 << 10
)

// encoder appends messages to a buffer.
type encoder struct {
	buffer []byte
	start  int
}

func (e *encoder) begin(k kind) {
	e.start = len(e.buffer)
	e.buffer = append(e.buffer, byte(k), 0, 0, 0, 0)
}

func (e *encoder) end() {
	binary.LittleEndian.PutUint32(e.buffer[e.start+1:], uint32(len(e.buffer)-e.start-headerSize))
}

func (e *encoder) flush(w io.Writer) error {
	_, err := w.Write(e.buffer)
	e.buffer = e.buffer[:0]
	return err
}

func (e *encoder) number(n uint64) { e.buffer = binary.AppendUvarint(e.buffer, n) }

func (e *encoder) count(n int) { e.number(uint64(n)) }

func (e *encoder) flag(b bool) { e.number(uint64(supervise.Bool(b))) }

func (e *encoder) time(t time.Time) { e.number(uint64(t.UnixNano())) }

func (e *encoder) text(s string) {
	e.count(len(s))
	e.buffer = append(e.buffer, s...)
}

func (e *encoder) update(u *supervise.Update) {
	e.begin(updateMessage)
	s := &u.Status
	for _, b := range [...]bool{u.Full, s.Online, s.Ending, s.Unlocked, s.ConfiguringInRun} {
		e.flag(b)
	}
	for _, n := range [...]uint64{uint64(s.State), s.Scan, uint64(s.ScanTime), uint64(s.MaxScanTime), s.Overruns} {
		e.number(n)
	}
	e.text(s.Cause)
	e.time(s.Time)
	e.changes(u.Changes)
	e.changes(u.Probes)
	e.events(u.Events)
	e.events(u.Alarms)
	e.count(len(u.Blobs))
	for _, blob := range u.Blobs {
		e.text(blob.Connection)
		e.text(string(blob.Data))
	}
	e.end()
}

func (e *encoder) changes(changes []supervise.Change) {
	e.count(len(changes))
	e.buffer = slices.Grow(e.buffer, usualChangeSize*len(changes))
	for _, change := range changes {
		e.count(change.Point)
		e.number(uint64(change.Sample.Value))
		e.number(uint64(change.Sample.Status))
	}
}

func (e *encoder) events(events []supervise.Event) {
	e.count(len(events))
	for _, event := range events {
		e.number(event.Sequence)
		e.number(event.Scan)
		e.time(event.Time)
		e.flag(event.Active)
		for _, s := range [...]string{string(event.Kind), event.Source, event.Message, event.User} {
			e.text(s)
		}
	}
}

var errMalformed = errors.New("a message between the processes is malformed")

// decoder reads messages. Past the end of one it yields zeros, and sets err.
type decoder struct {
	from   *bufio.Reader
	limit  int
	header [headerSize]byte
	buffer []byte
	rest   []byte
	err    error
}

func newDecoder(from io.Reader, limit int) *decoder {
	return &decoder{from: bufio.NewReaderSize(from, 64<<10), limit: limit}
}

func (d *decoder) next() (kind, error) {
	if d.err != nil {
		return 0, d.err
	}
	if _, err := io.ReadFull(d.from, d.header[:]); err != nil {
		return 0, err
	}
	size := int(binary.LittleEndian.Uint32(d.header[1:]))
	if size < 0 || size > d.limit {
		return 0, fmt.Errorf("%w: it has %d octets", errMalformed, size)
	}
	d.buffer = slices.Grow(d.buffer[:0], size)[:size]
	_, err := io.ReadFull(d.from, d.buffer)
	d.rest = d.buffer
	return kind(d.header[0]), err
}

func (d *decoder) number() uint64 {
	n, size := binary.Uvarint(d.rest)
	if size <= 0 {
		d.err, d.rest = errMalformed, nil
		return 0
	}
	d.rest = d.rest[size:]
	return n
}

// count reads the number of things that follow, each of which takes an octet at least.
func (d *decoder) count() int { return d.below(len(d.rest)) }

func (d *decoder) below(limit int) int {
	n := d.number()
	if n >= uint64(limit) {
		d.err, d.rest = errMalformed, nil
		return 0
	}
	return int(n)
}

func (d *decoder) flag() bool { return d.number() != 0 }

func (d *decoder) time() time.Time { return time.Unix(0, int64(d.number())) }

func (d *decoder) text() string {
	size := min(d.count(), len(d.rest))
	text := string(d.rest[:size])
	d.rest = d.rest[size:]
	return text
}

// update reuses u's slices. points is the number of points in the model.
func (d *decoder) update(u *supervise.Update, points int) error {
	s := &u.Status
	u.Full, s.Online, s.Ending, s.Unlocked, s.ConfiguringInRun = d.flag(), d.flag(), d.flag(), d.flag(), d.flag()
	s.State, s.Scan = supervise.State(d.number()), d.number()
	s.ScanTime, s.MaxScanTime, s.Overruns = time.Duration(d.number()), time.Duration(d.number()), d.number()
	s.Cause, s.Time = d.text(), d.time()
	u.Changes, u.Probes, u.Blobs = d.changes(u.Changes[:0], points), d.changes(u.Probes[:0], monitor.MaxProbes), nil
	u.Events, u.Alarms = d.events(u.Events[:0]), d.events(u.Alarms[:0])
	for range d.count() {
		u.Blobs = append(u.Blobs, supervise.Blob{Connection: d.text(), Data: []byte(d.text())})
	}
	return d.err
}

func (d *decoder) changes(changes []supervise.Change, limit int) []supervise.Change {
	for range d.count() {
		changes = append(changes, supervise.Change{
			Point: d.below(limit), Sample: supervise.Sample{Value: supervise.Value(d.number()), Status: fblocks.Status(d.number())},
		})
	}
	return changes
}

func (d *decoder) events(events []supervise.Event) []supervise.Event {
	for range d.count() {
		events = append(events, supervise.Event{
			Sequence: d.number(), Scan: d.number(), Time: d.time(), Active: d.flag(),
			Kind: supervise.EventKind(d.text()), Source: d.text(), Message: d.text(), User: d.text(),
		})
	}
	return events
}

// command cuts its texts to a length past which the controller would cut them anyway.
func (e *encoder) command(id uint64, deadline time.Time, c supervise.Command) {
	const longest = 4096
	e.begin(commandMessage)
	e.number(id)
	e.time(deadline)
	e.number(uint64(c.Value))
	for _, s := range [...]string{string(c.Action), c.Target, c.Text, c.User} {
		e.text(s[:min(len(s), longest)])
	}
	e.end()
}

func (d *decoder) command() (id uint64, deadline time.Time, c supervise.Command) {
	id, deadline, c.Value = d.number(), d.time(), supervise.Value(d.number())
	c.Action, c.Target, c.Text, c.User = supervise.Action(d.text()), d.text(), d.text(), d.text()
	return id, deadline, c
}

// reasons are what the error of a command wraps. The last stands for any other.
var reasons = []error{
	supervise.ErrUnknown, supervise.ErrNotWritable, supervise.ErrOutOfRange,
	supervise.ErrLocked, supervise.ErrRefused, supervise.ErrBusy, context.DeadlineExceeded, supervise.ErrOffline,
}

// refusal is a command's error after it has crossed.
type refusal struct {
	text   string
	reason error
}

func (r refusal) Error() string { return r.text }

func (r refusal) Unwrap() error { return r.reason }

func (e *encoder) result(id uint64, err error) {
	e.begin(resultMessage)
	e.number(id)
	if e.flag(err != nil); err != nil {
		i := 0
		for i < len(reasons)-1 && !errors.Is(err, reasons[i]) {
			i++
		}
		e.count(i)
		e.text(err.Error())
	}
	e.end()
}

func (d *decoder) result() (id uint64, err error) {
	if id = d.number(); d.flag() {
		err = refusal{reason: reasons[d.below(len(reasons))], text: d.text()}
	}
	return id, err
}
