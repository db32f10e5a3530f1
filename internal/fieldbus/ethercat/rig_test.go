package ethercat_test

import (
	"bytes"
	"fmt"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/channel"
	"github.com/fplc-runtime/fplc/internal/fieldbus/ethercat"
	"github.com/fplc-runtime/fplc/internal/fieldbus/ethercat/configure"
	"github.com/fplc-runtime/fplc/internal/fieldbus/ethercat/slave"
	"github.com/fplc-runtime/fplc/internal/fieldbus/ethercat/wire"
	"github.com/fplc-runtime/fplc/internal/project"
	"github.com/fplc-runtime/fplc/internal/project/plan"
	"github.com/fplc-runtime/fplc/internal/testkit/corpus"
	"github.com/fplc-runtime/fplc/internal/testkit/testproject"
)

const ms = time.Millisecond

var (
	demoFile    = corpus.InRepository("examples", "ethercat", "devices", "fplc-demo-terminals.xml")
	testFile, _ = filepath.Abs("testdata/devices.xml")
)

// spec is a station: its file, its connections as YAML, and its address's options.
type spec struct {
	config  channel.Config
	options configure.Options
}

func newSpec(t testing.TB, file string, options configure.Options, connections ...string) spec {
	t.Helper()
	var list []string
	for i, c := range connections {
		if strings.Contains(c, "fsoe") {
			c += fmt.Sprintf(", source: %d, destination: %[1]d, watchdog: 100ms", i+1)
		}
		list = append(list, fmt.Sprintf("c%d: {%s}", i, c))
	}
	yaml := fmt.Sprintf("stations:\n  s: {channel: \"ethercat://x\", esi: %q, connections: {%s}}\n", file, strings.Join(list, ", "))
	p, err := project.Load(testproject.New(t, yaml, ""), plan.Profiles())
	require.NoError(t, err)
	options.Update = ms
	return spec{p.Stations[0].Channel, options}
}

func (s spec) at(position int) spec {
	s.options.Position, s.config.Station = position, fmt.Sprint("s", position)
	return s
}

func coupler(t testing.TB) spec { return newSpec(t, demoFile, configure.Options{Device: "Coupler"}) }
func plain(t testing.TB) spec {
	return newSpec(t, demoFile, configure.Options{}, "profile: plain, module: DIO2")
}
func safeOutputs(t testing.TB) spec {
	return newSpec(t, demoFile, configure.Options{}, "profile: fsoe, module: SDO2", "profile: plain, module: SDO2")
}
func drive(t testing.TB, settings string) spec {
	return newSpec(t, testFile, configure.Options{}, "profile: fsoe, module: Drive", "profile: plain, module: Drive, settings: {"+settings+"}")
}
func rack(t testing.TB, third string) spec {
	return newSpec(t, testFile, configure.Options{Plugs: map[int]string{3: third}},
		"profile: plain, module: DO3, slot: 1", "profile: fsoe, module: Safe, slot: 2", "profile: plain, module: DO3, slot: 4, settings: {Delay: 258}")
}

// end is a scan's side of one station.
type end struct {
	*ethercat.Handover
	station *ethercat.Station
	out     []byte
	in      channel.Frame
	frames  int
	notes   []string
}

func newEnd(t testing.TB, s spec, role channel.Role) *end {
	t.Helper()
	config := s.config
	if config.Role = role; role == channel.Device {
		config.SendSize, config.ReceiveSize, config.Slots = config.ReceiveSize, config.SendSize, nil
		for _, slot := range s.config.Slots {
			slot.Send, slot.Receive = slot.Receive, slot.Send
			config.Slots = append(config.Slots, slot)
		}
	}
	station, err := configure.Station(config, s.options)
	require.NoError(t, err)
	return &end{
		Handover: ethercat.NewHandover(config, station), station: station, out: make([]byte, config.SendSize),
		in: channel.Frame{Image: make([]byte, config.ReceiveSize), Valid: make([]bool, len(config.Slots))},
	}
}

func (e *end) scan() {
	if e.Send(e.out); e.Receive(&e.in) {
		e.frames++
	}
	if r, ok := e.ReceiveRecord(); ok {
		e.notes = append(e.notes, string(r.Data))
	}
}

// rig joins a master and a line in virtual time.
type rig struct {
	t              testing.TB
	now            time.Duration
	master         *ethercat.Master
	line           *slave.Line
	hosts, devices []*end
	// lose decides about each frame, on its way out and on its way back.
	lose     func(back bool, datagrams []wire.Datagram) bool
	hung     bool
	returned [][]byte
	spare    [][]byte
	parsed   []wire.Datagram
}

func newRig(t testing.TB, specs ...spec) *rig {
	r := &rig{t: t}
	r.master = ethercat.NewMaster([6]byte{}, func(frame []byte) error {
		if !r.lost(false, frame) {
			r.line.Receive(r.now, frame)
		}
		return nil
	})
	r.line = slave.NewLine(func(frame []byte) error {
		if len(r.spare) <= len(r.returned) {
			r.spare = append(r.spare, make([]byte, 0, 2048))
		}
		if !r.lost(true, frame) {
			r.returned = append(r.returned, append(r.spare[len(r.returned)], frame...))
		}
		return nil
	})
	for position, s := range specs {
		r.add(s.at(position), s.at(position))
	}
	t.Cleanup(func() {
		r.master.Stop(r.now)
		r.master.Tick(r.now)
		require.True(t, r.master.Stopped())
	})
	return r
}

// add gives the master one station, and the line another.
func (r *rig) add(wanted, present spec) {
	host, device := newEnd(r.t, wanted, channel.Host), newEnd(r.t, present, channel.Device)
	require.NoError(r.t, r.master.Add(host.station, host.Handover))
	require.NoError(r.t, r.line.Add(device.station, device.Handover))
	r.hosts, r.devices = append(r.hosts, host), append(r.devices, device)
}

func (r *rig) lost(back bool, frame []byte) bool {
	r.parsed, _ = wire.Parse(r.parsed[:0], frame)
	return r.lose != nil && r.lose(back, r.parsed)
}

func (r *rig) run(d time.Duration) {
	const roundTrip = 20 * time.Microsecond
	for until := r.now + d; r.now < until; {
		for i := range r.hosts {
			if r.devices[i].scan(); !r.hung {
				r.hosts[i].scan()
			}
		}
		for _, frame := range r.returned {
			r.master.Receive(r.now, frame)
		}
		r.returned = r.returned[:0]
		next := min(r.master.Tick(r.now), r.line.Tick(r.now))
		if len(r.returned) > 0 {
			next = min(next, r.now+roundTrip)
		}
		r.now = max(next, r.now+1)
	}
}

func (r *rig) problems() (all []string) {
	for _, h := range r.hosts {
		if s := h.Stats(); !s.Connected {
			all = append(all, h.station.Name+": "+s.Problem)
		}
	}
	return all
}

func (r *rig) awaitAll() *rig {
	r.t.Helper()
	for limit := r.now + time.Minute; len(r.problems()) > 0 && r.now < limit; {
		r.run(10 * ms)
	}
	require.Empty(r.t, r.problems())
	return r
}

// requireData sends a pattern through every station, both ways. Only the lowest two bits exist in every octet.
func (r *rig) requireData(pattern byte) {
	r.t.Helper()
	for i := range r.hosts {
		copy(r.hosts[i].out, bytes.Repeat([]byte{pattern}, len(r.hosts[i].out)))
		copy(r.devices[i].out, bytes.Repeat([]byte{pattern ^ 3}, len(r.devices[i].out)))
	}
	r.run(5 * ms)
	for i := range r.hosts {
		require.Equal(r.t, r.hosts[i].out, r.devices[i].in.Image, "outputs of %d", i)
		require.Equal(r.t, r.devices[i].out, r.hosts[i].in.Image, "inputs of %d", i)
	}
}

// recordWrites collects what is written to each station address, from then on.
func (r *rig) recordWrites() map[uint16][]wire.Datagram {
	writes := map[uint16][]wire.Datagram{}
	r.lose = func(back bool, datagrams []wire.Datagram) bool {
		for _, d := range datagrams {
			if !back && d.Command() == wire.FPWR {
				writes[d.Terminal()] = append(writes[d.Terminal()], bytes.Clone(d))
			}
		}
		return false
	}
	return writes
}
