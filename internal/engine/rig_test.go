package engine

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/project/plan"
	"github.com/fplc-runtime/fplc/internal/testkit/testproject"
	"github.com/fplc-runtime/fplc/internal/text/literal"
	"github.com/fplc-runtime/fplc/supervise"
)

const (
	cycle    = 10 * time.Millisecond
	watchdog = 100 * time.Millisecond
	// settle is long enough for any connection to start, or to come back.
	settle = 3 * time.Second
)

var safetyProfiles = []string{"profisafe", "fsoe", "ffsis"}

// twoConnections has io, with two channels each way, and other, which must not notice io's faults.
func twoConnections(profile string) string {
	return strings.ReplaceAll(`stations:
  cabinet:
    channel: udp://192.0.2.7:7400
    connections:
      io:
        profile: PROFILE
        source: 1
        destination: 100
        watchdog: 100ms
        inputs: [{name: a, qualifier: 1.0}, {name: b, qualifier: 1.1}]
        outputs: [{name: x, qualifier: 1.2}, {name: y, qualifier: 1.3}]
        simulate: {a: true, b: true}
      other:
        profile: PROFILE
        source: 2
        destination: 101
        watchdog: 100ms
        inputs: [{name: level, type: INT}]
        outputs: [z]
        simulate: {level: -300}
`, "PROFILE", profile)
}

// passThrough returns logic that copies the inputs to the outputs, with more declarations and statements.
func passThrough(declarations, statements string) string {
	return fmt.Sprintf(`PROGRAM main
VAR ack : BOOL; %s END_VAR
io.OA_C := ack; io.ChF_Ack_C := ack;
io.x := io.a; io.y := io.b; other.z := other.level.Value = -300;
%s
END_PROGRAM`, declarations, statements)
}

// bomb is a vendor's block that panics on demand.
type bomb struct {
	Fire bool `fb:"in"`
}

func (b *bomb) Step(*fblocks.Cycle) {
	if b.Fire {
		panic("boom")
	}
}

var bombType = fblocks.Must(fblocks.Declare(fblocks.Declaration{Name: "BOMB"}, bomb{}))

// rig is a simulated controller in virtual time.
type rig struct {
	*Controller
	t   testing.TB
	now time.Duration
	// known spares long tests from resolving a path in every scan.
	known map[string]plan.Variable
}

func load(t testing.TB, more, logic string) (*plan.Build, error) {
	t.Helper()
	return plan.Load(plan.Config{Dir: testproject.New(t, more, logic), Simulate: true, Blocks: []*fblocks.Type{bombType}})
}

func newRig(t testing.TB, more, logic string) *rig {
	t.Helper()
	build, err := load(t, more, logic)
	require.NoError(t, err)
	return open(t, build, Options{})
}

func open(t testing.TB, build *plan.Build, options Options) *rig {
	t.Helper()
	c, err := Open(build, options)
	require.NoError(t, err)
	return &rig{Controller: c, t: t, known: map[string]plan.Variable{}}
}

func (r *rig) run(d time.Duration) {
	for end := r.now + d; r.now < end; r.now += cycle {
		r.Scan(r.now)
	}
}

func (r *rig) variable(path string) plan.Variable {
	if v, ok := r.known[path]; ok {
		return v
	}
	r.t.Helper()
	v, err := r.Build.Resolve(path)
	require.NoError(r.t, err)
	r.known[path] = v
	return v
}

func (r *rig) set(path, text string) {
	r.t.Helper()
	v := r.variable(path)
	value, err := literal.Parse(v.Type, text)
	require.NoError(r.t, err)
	r.Set(v.Cell(), value)
}

// expect takes paths and values by turns. A value is as Structured Text writes it, or "bad".
func (r *rig) expect(pairs ...string) {
	r.t.Helper()
	for i := 0; i < len(pairs); i += 2 {
		v := r.variable(pairs[i])
		sample := v.Cell().Load(r.Memory())
		got := literal.Format(v.Type, sample.Value)
		if !sample.Status.IsGood() && sample.Value == 0 {
			got = "bad"
		}
		require.Equal(r.t, pairs[i+1], got, "%s at %v, in the %s state %s", pairs[i], r.now, r.Status().State, r.Status().Cause)
	}
}

func (r *rig) press(path string) {
	r.set(path, "true")
	r.run(5 * cycle)
	r.set(path, "false")
	r.run(settle)
}

func (r *rig) apply(action supervise.Action, target string, value supervise.Value) error {
	return r.Apply(supervise.Command{Action: action, Target: target, Value: value, User: "tester"})
}

func (r *rig) expectRunning() {
	r.t.Helper()
	r.expect("sim.io.x", "TRUE", "sim.io.y", "TRUE", "sim.other.z", "TRUE")
}

func (r *rig) expectAllOff() {
	r.t.Helper()
	r.expect("sim.io.x", "FALSE", "sim.io.y", "FALSE", "sim.other.z", "FALSE")
}

func forEachProfile(t *testing.T, test func(t *testing.T, stations string)) {
	for _, profile := range safetyProfiles {
		t.Run(profile, func(t *testing.T) { test(t, twoConnections(profile)) })
	}
}

func (r *rig) resourceBlock() *fblocks.Resource {
	return fblocks.ResourceType.At(r.Memory()[r.Build.Kernel.Blocks[0].Offset:]).(*fblocks.Resource)
}
