package engine

import (
	"context"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/channel"
	"github.com/fplc-runtime/fplc/internal/project/plan"
	"github.com/fplc-runtime/fplc/internal/testkit/testproject"
	"github.com/fplc-runtime/fplc/scheduler"
	"github.com/fplc-runtime/fplc/supervise"
)

// This file follows the table in docs/engineers/reactions.md, row by row.

func TestOneChannelFails(t *testing.T) {
	forEachProfile(t, func(t *testing.T, stations string) {
		for _, signal := range []string{"a", "x"} {
			r := newRig(t, stations, passThrough("", ""))
			r.run(settle)
			r.expectRunning()
			r.set("sim.io.broken."+signal, "true")
			r.run(watchdog)
			r.expect("io."+signal, "bad", "sim.io.x", "FALSE", "sim.io.y", "TRUE", "io.State", "RUNNING")
			assert.ErrorIs(t, r.apply(supervise.Acknowledge, "io."+signal, 0), supervise.ErrRefused)

			r.set("main.ack", "true")
			r.run(watchdog)
			r.set("sim.io.broken."+signal, "false")
			r.run(settle)
			r.expect("io."+signal, "bad", "sim.io.x", "FALSE", "io.ChF_Ack_Req_S", "TRUE")
			r.set("main.ack", "false")
			r.run(cycle)
			r.press("main.ack")
			r.expectRunning()
			r.expect("io.ChF_Ack_Req_S", "FALSE")
		}
	})
}

func TestOneConnectionFails(t *testing.T) {
	forEachProfile(t, func(t *testing.T, stations string) {
		for _, fault := range []string{"link CUT", "link CORRUPT", "link FROZEN", "link LOOP_BACK", "link POWER_OFF", "link REPLACED", "failed 1"} {
			t.Run(fault, func(t *testing.T) {
				name, value, _ := strings.Cut(fault, " ")
				r := newRig(t, stations, passThrough("", ""))
				r.run(settle)
				r.set("sim.io."+name, value)
				r.run(watchdog + 3*cycle)
				r.expect("io.a", "bad", "io.b", "bad", "io.x", "bad", "io.FV_activated_S", "TRUE")
				r.run(watchdog + 3*cycle)
				r.expect("sim.io.x", "FALSE", "sim.io.y", "FALSE", "sim.other.z", "TRUE")

				r.set("main.ack", "true")
				r.run(watchdog)
				r.set("sim.io."+name, "0")
				r.run(settle)
				r.expect("io.a", "bad", "sim.io.x", "FALSE", "io.OA_Req_S", "TRUE", "io.State", "AWAITING_ACK")
				r.set("main.ack", "false")
				r.run(cycle)
				r.press("main.ack")
				r.expectRunning()
			})
		}
	})
}

func TestRuntimeErrors(t *testing.T) {
	for cause, c := range map[string]struct{ declarations, statement string }{
		"main.st:5:\\d+: division by zero": {"n : INT;", "n := 1 / BOOL_TO_INT(NOT fire);"},
		"main.st:5:\\d+: .*index":          {"n : ARRAY[0..0] OF INT;", "n[BOOL_TO_INT(fire)] := 1;"},
		"main.st:5:\\d+: .*overflow":       {"n : SAFEINT := 32000;", "IF BOOL_TO_SAFEBOOL(fire) THEN n := n + 1000; END_IF;"},
		"main.st:5:\\d+: .*boom":           {"b : BOMB;", "b(Fire := fire);"},
	} {
		logic := passThrough("fire : BOOL; lamp AT %QX0.0 : BOOL; "+c.declarations, "lamp := TRUE; "+c.statement)
		r := newRig(t, twoConnections("profisafe"), logic)
		r.run(settle)
		r.set("main.fire", "true")
		r.run(cycle)
		require.Equal(t, supervise.Fault, r.Status().State, cause)
		r.expect("io.x", "bad", "main.lamp", "FALSE")
		r.set("main.fire", "false")
		r.run(3 * cycle)
		r.expectAllOff()

		r.press("main.ack")
		require.NoError(t, r.apply(supervise.Halt, "", 0))
		r.expectAllOff()
		assert.Regexp(t, cause, r.Status().Cause)
		require.NoError(t, r.apply(supervise.Restart, "", 0))
		r.run(settle)
		r.expectRunning()
	}
}

func TestCyclePastTheMaximum(t *testing.T) {
	r := newRig(t, "max_cycle: 50ms\n", "PROGRAM main END_PROGRAM")
	r.Scan(time.Hour)
	r.Scan(time.Hour + 50*time.Millisecond)
	require.Equal(t, supervise.Run, r.Status().State)
	r.Scan(time.Hour + 101*time.Millisecond)
	assert.Equal(t, supervise.Fault, r.Status().State)
	assert.Equal(t, "a cycle lasted 51ms, which is past the maximum cycle time of 50ms", r.Status().Cause)

	require.NoError(t, r.apply(supervise.Restart, "", 0))
	r.Scan(time.Hour)
	assert.Contains(t, r.Status().Cause, "backwards")
}

// slowClock loses time between the start of a scan and the end of its logic.
type slowClock struct {
	scheduler.VirtualClock
	lose time.Duration
}

func (c *slowClock) Now() time.Duration {
	c.SleepUntil(c.VirtualClock.Now() + c.lose)
	c.lose = 0
	return c.VirtualClock.Now()
}

func TestOutputsOfALateScanAreNotSent(t *testing.T) {
	r := newRig(t, twoConnections("profisafe"), passThrough("", ""))
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	clock := &slowClock{}
	require.NoError(t, r.Run(ctx, Loop{Scheduler: scheduler.Config{Clock: clock}, Before: func() bool {
		switch r.Status().Scan {
		case 50:
			r.expectRunning()
			clock.lose = time.Second
		case 51:
			assert.Equal(t, supervise.Fault, r.Status().State)
			r.expect("io.x", "bad")
			cancel()
		}
		return true
	}}))
}

func TestShutdownSendsFailSafeValues(t *testing.T) {
	forEachProfile(t, func(t *testing.T, stations string) {
		r := newRig(t, stations, passThrough("", ""))
		ctx, cancel := context.WithCancel(t.Context())
		defer cancel()
		require.NoError(t, r.Run(ctx, Loop{Scheduler: scheduler.Config{Clock: &scheduler.VirtualClock{}}, Before: func() bool {
			if r.Status().Scan == uint64(settle/cycle) {
				r.expectRunning()
				cancel()
			}
			return true
		}}))
		assert.Equal(t, supervise.Stop, r.Status().State)
		r.expectAllOff()
		r.expect("io.StoredFault", "FALSE", "other.StoredFault", "FALSE")
		assert.ErrorIs(t, r.apply(supervise.Restart, "", 0), supervise.ErrRefused)
	})
}

func TestStopAndStart(t *testing.T) {
	forEachProfile(t, func(t *testing.T, stations string) {
		r := newRig(t, stations, passThrough("n : INT; END_VAR VAR RETAIN kept : INT;", "n := n + 1; kept := kept + 1;"))
		r.run(settle)
		require.NoError(t, r.apply(supervise.Halt, "", 0))
		r.run(4 * cycle)
		r.expectAllOff()
		r.run(settle)
		require.NoError(t, r.apply(supervise.Restart, "", 0))
		r.run(settle)
		r.expectRunning()
		r.expect("main.n", "300", "main.kept", "600")
	})
}

func TestHungControllerTripsTheDevices(t *testing.T) {
	forEachProfile(t, func(t *testing.T, stations string) {
		r := newRig(t, stations, passThrough("", ""))
		r.run(settle)
		for end := r.now + watchdog + 2*cycle; r.now < end; r.now += cycle {
			r.StepDevices(r.now)
		}
		r.expectAllOff()
		r.run(settle)
		r.expectAllOff()
		require.NoError(t, r.apply(supervise.Acknowledge, "", 0))
		r.run(settle)
		r.expectRunning()
	})
}

func TestStoredFaultNeedsItsAcknowledgement(t *testing.T) {
	forEachProfile(t, func(t *testing.T, stations string) {
		build, err := load(t, stations, passThrough("", ""))
		require.NoError(t, err)
		r := open(t, build, Options{Retained: supervise.Retained{Hold: "unclean", Values: map[string]supervise.Value{"io.StoredFault": 1}}})
		r.run(settle)
		r.expectAllOff()
		require.NoError(t, r.apply(supervise.Restart, "", 0))
		r.set("main.ack", "true")
		r.run(settle)
		r.expect("sim.io.x", "FALSE", "io.Fault", "STORED", "sim.other.z", "TRUE")
		require.NoError(t, r.apply(supervise.Acknowledge, "IO", 0))
		r.run(settle)
		r.expectRunning()
	})
}

func TestProjectAsTheDeviceEnd(t *testing.T) {
	forEachProfile(t, func(t *testing.T, stations string) {
		stations = strings.NewReplacer("    connections:", "    role: device\n    connections:",
			"{a: true, b: true}", "{x: true}", "{level: -300}", "{}").Replace(stations)
		r := newRig(t, stations, "PROGRAM main io.a := io.x; io.b := TRUE; other.level := 7; END_PROGRAM")
		r.run(settle)
		r.expect("sim.io.a", "TRUE", "sim.io.b", "TRUE", "sim.other.level", "7")
		r.set("sim.io.link", "CUT")
		r.run(time.Second)
		r.set("sim.io.link", "OK")
		r.run(settle)
		r.expect("io.x", "bad", "sim.io.b", "FALSE", "io.OA_Req_S", "TRUE")
		require.NoError(t, r.apply(supervise.Acknowledge, "io", 0))
		r.run(settle)
		r.expect("sim.io.a", "TRUE", "sim.io.b", "TRUE")
	})
}

// recorder is a vendor's channel that can be made to panic.
type recorder struct {
	channel.Channel
	panics bool
	last   []byte
}

func (c *recorder) Receive(f *channel.Frame) bool {
	if c.panics {
		panic("driver bug")
	}
	f.Valid[0] = true
	return true
}

func (c *recorder) Send(image []byte)    { c.last = append(c.last[:0], image...) }
func (c *recorder) Stats() channel.Stats { return channel.Stats{} }

func TestChannelThatPanicsLeavesTheOthersFailSafe(t *testing.T) {
	channels := map[string]*recorder{"one": {}, "two": {}}
	driver := channel.Driver{Scheme: "own", Open: func(c channel.Config) (channel.Channel, error) { return channels[c.Station], nil }}
	build, err := plan.Load(plan.Config{Drivers: []channel.Driver{driver}, Dir: testproject.New(t, `stations:
  one: {channel: own, connections: {p: {profile: plain, inputs: [a]}}}
  two: {channel: own, connections: {q: {profile: plain, outputs: [lamp]}}}
`, "PROGRAM main q.lamp := TRUE; END_PROGRAM")})
	require.NoError(t, err)
	r := open(t, build, Options{})
	r.run(2 * cycle)
	require.Equal(t, []byte{1}, channels["two"].last)
	channels["one"].panics = true
	r.run(cycle)
	assert.Equal(t, []byte{0}, channels["two"].last)
	assert.Equal(t, "the channel of one panicked: driver bug", r.Status().Cause)
	r.run(settle)
	r.expect("p.a", "bad")
}

func TestScanAllocatesNothing(t *testing.T) {
	forEachProfile(t, func(t *testing.T, stations string) {
		r := newRig(t, stations, passThrough("t : TON;", "t(IN := NOT t.Q, PT := T#50ms);"))
		feed := r.Observe()
		var update supervise.Update
		scan := func() {
			r.run(cycle)
			feed.Next(&update)
		}
		for range settle / cycle {
			scan()
		}
		assert.Zero(t, testing.AllocsPerRun(1, func() {
			for range 200 {
				scan()
			}
		}))

		// Nor does a fault, until somebody reads its event.
		broken, link := r.variable("sim.io.broken.a").Cell(), r.variable("sim.other.link").Cell()
		assert.Zero(t, testing.AllocsPerRun(2, func() {
			for _, faulty := range []supervise.Value{1, 0} {
				broken.Set(r.Memory(), faulty)
				link.Set(r.Memory(), faulty)
				r.run(time.Second)
			}
		}))
	})
}
