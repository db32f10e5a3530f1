package engine

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/supervise"
)

const tormentedLogic = `PROGRAM main
VAR valve : SR_DO := (LATCH := TRUE); fire : BOMB; END_VAR
io.OA_C := panel.button; io.ChF_Ack_C := panel.button;
io.x := io.a;
valve(CAS_IN := io.b, RESET_IN := panel.button, CHANNEL := io.y);
other.z := other.level.Value = -300;
fire();
END_PROGRAM`

const (
	// reaction is the longest that an output may outlast its reason, with a fault on both legs.
	reaction = 2*watchdog + 8*cycle
	// travel is how long a press takes to reach a pin.
	travel = 4 * cycle
	never  = -time.Hour
)

// torment judges a controller by what was done to it, and by what the far end drives.
type torment struct {
	*rig
	t *rapid.T
	// pressed and acknowledged are when the button last went down, and when that or a command last came.
	pressed, acknowledged, cleared time.Duration
	// failed is when each signal last showed a fault, permitted when each output last had a reason to be on.
	failed, permitted map[string]time.Duration
	// tripped is when the valve last had a cause to be off, and ran when the logic last ran.
	tripped, ran time.Duration
}

func (m *torment) read(path string) supervise.Sample { return m.variable(path).Cell().Load(m.Memory()) }

func (m *torment) isSet(path string) bool { return m.read(path).Value != 0 }

func (m *torment) must(holds bool, signal, otherwise string) {
	if !holds {
		m.t.Fatalf("at %v, %s %s", m.now, signal, otherwise)
	}
}

func (m *torment) scan() {
	m.rig.run(cycle)
	running := m.Status().State == supervise.Run
	if running {
		m.ran = m.now
	}
	for output, input := range map[string]string{"x": "a", "y": "b"} {
		faulty := m.isSet("sim.io.link") || m.isSet("sim.io.failed") || m.isSet("sim.io.broken."+input) || m.isSet("sim.io.broken."+output)
		if !faulty && m.isSet("sim.io."+input) {
			m.permitted[output] = m.now
		}
		if m.isSet("sim.io." + output) {
			m.must(m.now-min(m.permitted[output], m.ran) <= reaction, output, "is on with no reason")
		}
		if m.isSet("io." + output) {
			m.must(running && m.read("io."+input) == supervise.Sample{Value: 1, Status: fblocks.Good}, output, "is sent with no good input")
		}
	}
	m.checkReturn("io.a")
	m.checkReturn("io.b")
	if m.isSet("io.y") {
		m.must(max(m.pressed+travel, m.cleared+cycle) >= m.tripped, "y", "is on with no reset")
	} else if running && m.read("io.b").Value == 0 {
		m.tripped = m.now
	}
}

// checkReturn sees that a signal is good only if it was acknowledged since its last fault.
func (m *torment) checkReturn(path string) {
	switch m.read(path).Status {
	case fblocks.BadOutOfService, fblocks.BadNoCommunication:
	case fblocks.Good:
		m.must(m.acknowledged+travel >= m.failed[path], path, "came back by itself")
	case fblocks.BadSensorFailure:
		// One press covers the channels that the device releases within a watchdog time.
		m.failed[path] = max(m.failed[path], m.now-watchdog)
	default:
		m.failed[path] = m.now
	}
}

func (m *torment) run(d time.Duration) {
	for range d / cycle {
		m.scan()
	}
}

func (m *torment) setButton(down bool) {
	if down && !m.isSet("sim.panel.button") {
		m.pressed, m.acknowledged = m.now, m.now
	}
	m.variable("sim.panel.button").Cell().Set(m.Memory(), map[bool]supervise.Value{true: 1}[down])
}

// reopen is a clean end and a new start, with the faults and the button as they were.
func (m *torment) reopen() {
	before, retained, points := m.Controller, map[string]supervise.Value{}, m.Build.Model().Points
	for i, at := range m.Build.View().Cells {
		if points[i].Retain {
			retained[points[i].Path] = at.Load(before.Memory()).Value
		}
	}
	m.Controller = open(m.rig.t, m.Build, Options{Seed: uint64(m.now), Retained: supervise.Retained{Values: retained}}).Controller
	for i, at := range m.Build.View().Cells {
		if points[i].Access == supervise.Simulated {
			at.Store(m.Memory(), at.Load(before.Memory()))
		}
	}
}

func (m *torment) repair() {
	for _, fault := range []string{"io.link", "io.failed", "io.broken.a", "io.broken.b", "io.broken.x", "io.broken.y", "panel.link", "panel.broken.button"} {
		m.set("sim."+fault, "0")
	}
	m.set("sim.io.a", "true")
	m.set("sim.io.b", "true")
	m.set("main.fire.Fire", "false")
}

func (m *torment) act(t *rapid.T) {
	pick := func(label string, options ...string) string { return rapid.SampledFrom(options).Draw(t, label) }
	switch pick("action", "repair", "button", "acknowledge", "link", "flag", "panel", "clear", "command", "stall", "reopen") {
	case "repair":
		m.repair()
	case "button":
		m.setButton(!m.isSet("sim.panel.button"))
	case "acknowledge":
		if m.apply(supervise.Acknowledge, pick("target", "", "io", "io.a", "io.y"), 0) == nil {
			m.acknowledged = m.now
		}
	case "link":
		m.set("sim.io.link", pick("link", "CUT", "CORRUPT", "FROZEN", "LOOP_BACK", "POWER_OFF"))
	case "flag":
		m.set(pick("flag", "sim.io.a", "sim.io.b", "sim.io.failed", "sim.io.broken.a", "sim.io.broken.b", "sim.io.broken.x",
			"sim.io.broken.y", "main.fire.Fire"), pick("value", "true", "false"))
	case "panel":
		m.set(pick("fault", "sim.panel.link", "sim.panel.broken.button"), "1")
	case "clear":
		if m.apply(supervise.ClearLatch, pick("target", "", "main.valve"), 0) == nil {
			m.cleared = m.now
		}
	case "command":
		_ = m.apply(rapid.SampledFrom([]supervise.Action{supervise.Restart, supervise.Halt}).Draw(t, "command"), "", 0) // it may be refused
	case "stall":
		for range rapid.SampledFrom([]int{3, 12, 60}).Draw(t, "missed") {
			m.StepDevices(m.now)
			m.now += cycle
		}
		// What was asked for before the stall takes effect after it.
		m.pressed, m.acknowledged, m.cleared = m.carry(m.pressed), m.carry(m.acknowledged), m.carry(m.cleared)
	case "reopen":
		m.reopen()
	}
	m.run(cycle * rapid.SampledFrom([]time.Duration{30, 1, 2, 3, 7, 12}).Draw(t, "scans"))
}

func (m *torment) carry(at time.Duration) time.Duration {
	if at+travel >= m.Now() {
		return m.now
	}
	return at
}

// recover takes the documented way back, which must always work.
func (m *torment) recover() {
	m.repair()
	_ = m.apply(supervise.Restart, "", 0) // it may be running
	for range 3 {
		m.setButton(false)
		m.run(5 * watchdog)
		m.setButton(true)
		m.run(watchdog)
	}
	require.True(m.t, m.isSet("sim.io.x") && m.isSet("sim.io.y"), "it does not come back: %s", m.Status().Cause)
}

func TestNoOutputIsOnWithoutAGoodInputAndAnAcknowledgement(t *testing.T) {
	forEachProfile(t, func(t *testing.T, stations string) {
		build, err := load(t, stations+panel, tormentedLogic)
		require.NoError(t, err)
		rapid.Check(t, func(rt *rapid.T) {
			m := &torment{
				rig: open(t, build, Options{}), t: rt, pressed: never, acknowledged: never, cleared: never, tripped: never,
				failed: map[string]time.Duration{"io.a": never, "io.b": never}, permitted: map[string]time.Duration{},
			}
			m.recover()
			rt.Repeat(map[string]func(*rapid.T){"act": m.act})
			m.recover()
		})
	})
}
