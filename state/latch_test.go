package state_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/internal/testkit/testproject"
	"github.com/fplc-runtime/fplc/runtime"
	"github.com/fplc-runtime/fplc/state"
	"github.com/fplc-runtime/fplc/supervise"
)

const (
	station = `writable: [main.demand]
stations:
  rack:
    channel: udp://192.0.2.7:7400
    connections:
      io: {profile: profisafe, source: 1, destination: 9, watchdog: 100ms, inputs: [a], simulate: {a: true}}
`
	valves = `PROGRAM main
VAR demand : BOOL; valve, free : SR_DO; END_VAR
VAR RETAIN scans : DINT; END_VAR
scans := scans + 1;
valve(CAS_IN := BOOL_TO_SAFEBOOL(NOT demand), LATCH := TRUE, AUTO_START := TRUE);
free(CAS_IN := BOOL_TO_SAFEBOOL(TRUE));
END_PROGRAM`
)

// plant is one run of the valves.
type plant struct {
	*runtime.Runtime
	t   *testing.T
	now time.Duration
}

// startPlant takes old and new texts of the project by turns.
func startPlant(t *testing.T, folder string, changes ...string) *plant {
	t.Helper()
	change := strings.NewReplacer(changes...).Replace
	rt, err := runtime.Load(runtime.Config{Dir: testproject.New(t, change(station), change(valves)), Simulate: true, State: state.In(folder)})
	require.NoError(t, err)
	t.Cleanup(func() { assert.NoError(t, rt.Close()) })
	return (&plant{Runtime: rt, t: t}).run()
}

func (p *plant) run() *plant {
	for end := p.now + time.Second; p.now < end; p.now += p.Cycle() {
		p.Scan(p.now)
	}
	return p
}

func (p *plant) do(action supervise.Action, target string, value supervise.Value) *plant {
	p.t.Helper()
	require.NoError(p.t, p.Apply(supervise.Command{Action: action, Target: target, Value: value}))
	return p.run()
}

func (p *plant) restart() *plant { return p.do(supervise.Restart, "", 0) }

func (p *plant) trip() *plant {
	return p.do(supervise.Write, "main.demand", 1).do(supervise.Write, "main.demand", 0)
}

func (p *plant) end() { require.NoError(p.t, p.Close()) }

func (p *plant) value(path string) supervise.Value {
	p.t.Helper()
	signal, err := p.Signal(path)
	require.NoError(p.t, err)
	return signal.Read().Value
}

func (p *plant) isOn(path string) bool { return p.value(path).Bool() }

func TestAHeldStartOfAnotherProgramErasesNothing(t *testing.T) {
	for name, changes := range map[string][]string{
		"renamed program": {"main", "other"},
		"renamed block":   {"valve", "tap"},
		"changed type":    {"DINT", "LINT"},
		"not retained":    {"VAR RETAIN", "VAR"},
	} {
		t.Run(name, func(t *testing.T) {
			for _, tripped := range []bool{false, true} {
				folder := t.TempDir()
				p := startPlant(t, folder)
				if tripped {
					p.trip()
				}
				scans := p.value("main.scans")
				p.end()
				startPlant(t, folder, changes...).end()
				startPlant(t, folder, changes...).end()

				p = startPlant(t, folder)
				assert.Equal(t, scans, p.value("main.scans"))
				assert.Equal(t, !tripped, p.restart().isOn("main.valve.OUT"))
			}
		})
	}
}

func TestARenamedBlockStartsLatched(t *testing.T) {
	folder := t.TempDir()
	startPlant(t, folder).trip().end()
	p := startPlant(t, folder, "valve", "tap", "free", "other").restart()
	assert.False(t, p.isOn("main.tap.OUT"))
	assert.True(t, p.isOn("main.other.OUT"), "it has no latch")
	assert.True(t, p.isOn("io.a"))
	assert.True(t, p.do(supervise.ClearLatch, "main.tap", 0).isOn("main.tap.OUT"))
}

func TestWhatMayBeLostIsPresumed(t *testing.T) {
	store := func(folder string) string { return filepath.Join(folder, "state.db") }
	for says, lose := range map[string]func(t *testing.T, folder string){
		"did not end cleanly": func(t *testing.T, folder string) {
			// With no scan, nothing writes to the store while it is read.
			rt, err := runtime.Load(runtime.Config{Dir: testproject.New(t, station, valves), Simulate: true, State: state.In(folder)})
			require.NoError(t, err)
			running, err := os.ReadFile(store(folder))
			require.NoError(t, err)
			require.NoError(t, rt.Close())
			require.NoError(t, os.WriteFile(store(folder), running, 0o600))
		},
		"has vanished": func(t *testing.T, folder string) {
			require.NoError(t, os.Remove(store(folder)))
			require.NoError(t, os.Remove(store(folder)+".lock"))
		},
		"vanished": func(t *testing.T, folder string) { // from a folder that has only the lock
			require.NoError(t, os.Remove(store(folder)))
			require.NoError(t, os.Remove(filepath.Join(folder, "state.used")))
		},
		"is damaged": func(t *testing.T, folder string) {
			require.NoError(t, os.WriteFile(store(folder), []byte("scribbled over"), 0o600))
		},
		"could not write": func(t *testing.T, folder string) {
			require.NoError(t, os.WriteFile(store(folder)+".behind", nil, 0o600))
		},
		"a copy from before": func(t *testing.T, folder string) {
			backup, err := os.ReadFile(store(folder))
			require.NoError(t, err)
			startPlant(t, folder).trip().end()
			require.NoError(t, os.WriteFile(store(folder), backup, 0o600))
		},
	} {
		t.Run(says, func(t *testing.T) {
			folder := t.TempDir()
			p := startPlant(t, folder)
			require.True(t, p.isOn("main.valve.OUT") && p.isOn("io.a"))
			p.end()
			lose(t, folder)

			// Neither a start that never scans nor a held one of another program ends the doubt.
			require.NoError(t, load(t, testproject.New(t, "", counter), folder).Close())
			startPlant(t, folder, "main", "other").end()
			p = startPlant(t, folder)
			assert.Contains(t, p.Status().Cause, says)
			p.restart()
			assert.False(t, p.isOn("main.valve.OUT"))
			assert.False(t, p.isOn("io.a"))
			assert.True(t, p.isOn("main.free.OUT"))

			p.do(supervise.ClearLatch, "main.valve", 0).do(supervise.Acknowledge, "", 0).end()
			p = startPlant(t, folder)
			assert.True(t, p.isOn("main.valve.OUT") && p.isOn("io.a"), p.Status().Cause)
		})
	}
}
