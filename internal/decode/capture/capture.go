// Package capture explains a packet capture of PROFINET IO. It follows start-ups
// and alarms, finds the PROFIsafe connections, verifies each of their PDUs and
// says why each passivation came about. It reads the file once, as a stream.
package capture

import (
	"bufio"
	"errors"
	"fmt"
	"io"

	"github.com/fplc-runtime/fplc/internal/decode/pdulog"
	"github.com/fplc-runtime/fplc/internal/decode/profisafelog"
	"github.com/fplc-runtime/fplc/internal/fieldbus/profinet/wire"
)

// maxTracked bounds each kind of thing that is remembered: relations, connections, streams and calls.
const maxTracked = 4096

// Options say what the capture itself may not.
type Options struct {
	// Input and Output place one connection's PDUs, from and to the device, in the
	// data of cyclic frames. Safety is what is known of its F-Parameters.
	Input, Output wire.Half
	Safety        profisafelog.Config
	// Device is needed with them if the capture has several streams of cyclic frames.
	Device *wire.MAC
	// All lists every new PDU, not only those at which something happens.
	All bool
}

func (o Options) placed() bool { return o.Input.Present || o.Output.Present }

// Summary is the verdict on a capture.
type Summary struct {
	Frames, Malformed int
	// StartUps counts the Connects that succeeded.
	StartUps int
	// PDUs and Passivations cover all connections.
	PDUs         pdulog.Tally
	Passivations int
	// Failure names the first PDU that does not verify, or a connection of which none could be.
	Failure string
}

// analysis is the state of one pass.
type analysis struct {
	Options
	Summary
	out   *bufio.Writer
	frame frame

	names     map[wire.MAC]string
	calls     map[callKey]*call
	relations map[wire.UUID]*relation
	// latest is the newest relation between a controller and a device.
	latest map[pair]*relation
	// lastAlarm is the latest packet on each alarm line, to know a repeat.
	lastAlarm   map[streamKey]string
	streams     map[streamKey]*stream
	unknown     []*stream
	connections []*connection
	byHand      *connection
}

type pair struct{ controller, device wire.MAC }

// Decode explains a capture on out. Its error means that the file or the options cannot be used.
func Decode(r io.Reader, options Options, out io.Writer) (Summary, error) {
	a := &analysis{
		Options: options, out: bufio.NewWriter(out),
		names: map[wire.MAC]string{}, calls: map[callKey]*call{}, relations: map[wire.UUID]*relation{},
		latest: map[pair]*relation{}, lastAlarm: map[streamKey]string{}, streams: map[streamKey]*stream{},
	}
	if options.placed() {
		a.byHand = a.addConnection(connectionKey{}, "the connection")
		a.byHand.start(options.Safety)
	}
	var err error
	a.Frames, err = eachFrame(r, a.take)
	if a.Frames > 0 || err == nil {
		a.summarise()
	}
	if err == nil && !options.placed() && len(a.relations) == 0 && len(a.unknown) > 0 {
		err = errors.New("the capture has no start-up, so the PDUs' place is not known; give it with --input or --output, and --f-par-crc")
	}
	return a.Summary, errors.Join(err, a.out.Flush())
}

// remember stores a value. A table that is full starts afresh, which only a senseless file brings about.
func remember[K comparable, V any](table map[K]V, key K, value V) {
	if len(table) >= maxTracked {
		clear(table)
	}
	table[key] = value
}

func (a *analysis) say(format string, args ...any) {
	fmt.Fprintf(a.out, "%7d %11.6f  ", a.frame.number, a.frame.time.Seconds())
	fmt.Fprintf(a.out, format, args...)
	fmt.Fprintln(a.out)
}

func (a *analysis) name(mac wire.MAC) string {
	if name := a.names[mac]; name != "" {
		return name
	}
	return mac.String()
}

func (a *analysis) take(f frame) error {
	a.frame = f
	for _, c := range a.connections {
		c.checkWatchdog()
	}
	header, payload, err := wire.ParseEthernet(f.data)
	switch id := wire.FrameID(payload); {
	case header.Type == wire.TypeIPv4:
		err = a.takeDatagram(header, payload)
	case header.Type != wire.TypePROFINET:
		return nil
	case wire.IsCyclic(id):
		return a.takeCyclic(header, payload)
	case wire.IsDCP(id):
		err = a.takeDCP(header, payload)
	case wire.IsAlarm(id):
		err = a.takeAlarm(header, payload)
	}
	if err != nil {
		a.malformed(header, err)
	}
	return nil
}

func (a *analysis) malformed(header wire.Ethernet, err error) {
	const mostListed = 20
	if a.Malformed++; a.Malformed <= mostListed {
		a.say("%s sends a malformed frame, or the capture holds only its start: %v", a.name(header.From), err)
	}
}

func (a *analysis) summarise() {
	fmt.Fprintf(a.out, "\nframes: %d, malformed: %d, start-ups: %d\n", a.Frames, a.Malformed, a.StartUps)
	for _, s := range a.unknown {
		fmt.Fprintf(a.out, "not examined, since their start-up is missing: %d cyclic frames from %s to %s, id 0x%04X, with %d octets of data\n",
			s.frames, a.name(s.from), a.name(s.to), s.id, s.size)
	}
	if len(a.connections) == 0 {
		fmt.Fprintln(a.out, "no PROFIsafe connection was found, so no PDU was verified")
	}
	for _, c := range a.connections {
		fmt.Fprintf(a.out, "%s: %v; passivations: %d\n", c.name, c.tally, c.passivations)
		for verdict, n := range c.tally {
			a.PDUs[verdict] += n
		}
		a.Passivations += c.passivations
		if a.Failure == "" && c.tally[pdulog.Verified] == 0 && (c == a.byHand || c.tally[pdulog.Unverified] > 0) {
			a.Failure = "no PDU of " + c.name + " could be verified"
		}
	}
}
