package runtime_test

import (
	"context"
	"errors"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/channel"
	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/testkit/testproject"
	"github.com/fplc-runtime/fplc/runtime"
	"github.com/fplc-runtime/fplc/scheduler"
	"github.com/fplc-runtime/fplc/supervise"
)

const (
	panel = `
stations:
  rack:
    channel: image
    connections:
      panel: {profile: plain, inputs: [button], outputs: [lamp]}
`
	logic = `PROGRAM main
VAR scans : DINT; permit : SAFEBOOL := TRUE; END_VAR
scans := scans + 1;
panel.lamp := panel.button;
END_PROGRAM`
)

// plc scans in virtual time, with its button pressed.
type plc struct {
	*runtime.Runtime
	t   *testing.T
	now time.Duration
}

func load(t *testing.T) *plc {
	rt, err := runtime.Load(runtime.Config{Dir: testproject.New(t, panel, logic)})
	require.NoError(t, err)
	t.Cleanup(func() { assert.NoError(t, rt.Close()) })
	return &plc{Runtime: rt, t: t}
}

func (p *plc) scan(times int) {
	rack, err := p.Image("RACK")
	require.NoError(p.t, err)
	for range times {
		require.NoError(p.t, rack.SetInputs([]byte{1}))
		p.now += p.Cycle()
		p.Scan(p.now)
	}
}

func (p *plc) lamp() bool {
	rack, err := p.Image("rack")
	require.NoError(p.t, err)
	outputs := make([]byte, 1)
	_, err = rack.Outputs(outputs)
	require.NoError(p.t, err)
	return outputs[0] == 1
}

func (p *plc) read(path string) supervise.Sample {
	signal, err := p.Signal(path)
	require.NoError(p.t, err)
	return signal.Read()
}

func TestCloseAloneLeavesFailSafeValues(t *testing.T) {
	p := load(t)
	p.scan(5)
	require.True(t, p.lamp())
	require.NoError(t, p.Close())
	assert.False(t, p.lamp())
}

func TestAClosedRuntimeDoesNothing(t *testing.T) {
	p := load(t)
	p.scan(5)
	require.NoError(t, p.Close())
	scans := p.Status().Scan
	p.scan(1)
	assert.Equal(t, scans, p.Status().Scan)
	assert.False(t, p.Status().Online)
	assert.False(t, p.read("panel.button").Status.IsGood())
	assert.ErrorIs(t, p.Apply(supervise.Command{Action: supervise.Lock}), supervise.ErrOffline)
	assert.ErrorIs(t, p.Run(t.Context(), scheduler.Config{}), supervise.ErrOffline)
	p.Supervise().Subscribe(func(u *supervise.Update) { assert.False(t, u.Status.Online) })()
}

func TestTheLogicsValuesAreGoodOnlyWhileItRuns(t *testing.T) {
	p := load(t)
	off := supervise.Sample{Status: fblocks.BadOutOfService}
	assert.Equal(t, off, p.read("main.permit"), "before the first scan")
	p.scan(5)
	assert.Equal(t, supervise.Sample{Value: 1, Status: fblocks.Good}, p.read("main.permit"))
	assert.Equal(t, supervise.Sample{Value: 5, Status: fblocks.Good}, p.read("Main.Scans"))

	p.now += time.Minute
	p.scan(1)
	require.Equal(t, supervise.Fault, p.Status().State)
	assert.False(t, p.lamp())
	assert.Equal(t, off, p.read("main.permit"))
	assert.Equal(t, supervise.Sample{Value: 5, Status: fblocks.Uncertain}, p.read("main.scans"))
	assert.Equal(t, supervise.Sample{Value: 1, Status: fblocks.Good}, p.read("panel.button"), "inputs stay current")
	assert.Zero(t, runtime.Signal{}.Read())
}

func TestSupervisorsGetTheLastScanHoweverFarBehindTheyAre(t *testing.T) {
	p := load(t)
	var last supervise.Status
	p.Supervise().Subscribe(func(u *supervise.Update) { last = u.Status })
	p.scan(5000)
	require.NoError(t, p.Close())
	assert.Equal(t, p.Status().Scan, last.Scan)
	assert.True(t, last.Ending)
}

func TestRunEndsWithFailSafeValues(t *testing.T) {
	p := load(t)
	p.scan(5)
	require.True(t, p.lamp())
	var clock scheduler.VirtualClock
	clock.SleepUntil(p.now + p.Cycle())
	ctx, stop := context.WithCancel(t.Context())
	stop()
	require.NoError(t, p.Run(ctx, scheduler.Config{Clock: &clock}))
	assert.Equal(t, supervise.Stop, p.Status().State)
	assert.False(t, p.lamp())
}

func TestLoadNamesWhatIsWrong(t *testing.T) {
	dir := testproject.New(t, panel, logic)
	own := channel.Driver{Scheme: "own", Open: func(channel.Config) (channel.Channel, error) { return nil, errors.ErrUnsupported }}
	none := channel.Driver{Scheme: "none", Open: func(channel.Config) (channel.Channel, error) { return nil, nil }}
	for want, config := range map[string]runtime.Config{
		"main.st:2:1:":                   {Dir: testproject.New(t, "", "PROGRAM main\nnothing := 1;\nEND_PROGRAM")},
		"fplc.yaml":                      {Dir: t.TempDir()},
		"needs a Scheme and an Open":     {Dir: dir, Channels: []channel.Driver{{Scheme: "own"}}},
		"two drivers for the scheme own": {Dir: dir, Channels: []channel.Driver{own, own}},
		"returned no channel":            {Dir: testproject.New(t, "stations: {s: {channel: 'none://', connections: {c: {profile: plain, inputs: [a]}}}}\n", "PROGRAM main END_PROGRAM"), Channels: []channel.Driver{none}},
		"fblocks.Declare":                {Dir: dir, Blocks: []*fblocks.Type{nil}},
	} {
		_, err := runtime.Load(config)
		assert.ErrorContains(t, err, want)
	}
}

func TestLookUpsNameWhatIsWrong(t *testing.T) {
	p := load(t)
	_, err := p.Signal("main.scan")
	assert.ErrorContains(t, err, "did you mean")
	_, err = p.Image("panel")
	assert.ErrorContains(t, err, "no station panel")

	simulated, err := runtime.Load(runtime.Config{Dir: testproject.New(t, panel, logic), Simulate: true})
	require.NoError(t, err)
	defer simulated.Close()
	_, err = simulated.Image("rack")
	assert.ErrorContains(t, err, "simulated")
}
