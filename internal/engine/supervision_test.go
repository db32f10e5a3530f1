package engine

import (
	"context"
	"math"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/kernel"
	"github.com/fplc-runtime/fplc/supervise"
)

func pointOf(t *testing.T, model *supervise.Model, path string) int {
	t.Helper()
	i := slices.IndexFunc(model.Points, func(p supervise.Point) bool { return p.Path == path })
	require.GreaterOrEqual(t, i, 0, path)
	return i
}

// follower is a supervisor's copy of the samples.
type follower struct {
	feed    *Feed
	samples map[int]supervise.Sample
	events  []supervise.Event
	history map[int][]supervise.Value
}

func follow(r *rig) *follower {
	return &follower{feed: r.Observe(), samples: map[int]supervise.Sample{}, history: map[int][]supervise.Value{}}
}

func (f *follower) catchUp() {
	for u := (supervise.Update{}); f.feed.Next(&u); {
		f.events = append(f.events, u.Events...)
		for _, change := range u.Changes {
			f.samples[change.Point] = change.Sample
			f.history[change.Point] = append(f.history[change.Point], change.Sample.Value)
		}
	}
}

func TestUpdatesAddUpToTheMemory(t *testing.T) {
	r := newRig(t, twoConnections("profisafe"), passThrough("n : ARRAY[0..299] OF LREAL; i : INT; pulse : BOOL;",
		"i := (i + 7) MOD 300; n[i] := n[i] + 1.0; pulse := i = 70;"))
	f := follow(r)
	for range 5 {
		r.run(200 * time.Millisecond)
		f.catchUp()
		for point, at := range r.Build.View().Cells {
			require.Equal(t, at.Load(r.Memory()), f.samples[point], r.Build.Model().Points[point].Path)
		}
	}
	assert.Equal(t, []supervise.Value{0, 1, 0}, f.history[pointOf(t, r.Build.Model(), "main.pulse")], "a change of one scan is seen")

	r.Fail("test")
	r.run(cycle)
	f.catchUp()
	assert.Equal(t, fblocks.Uncertain, f.samples[pointOf(t, r.Build.Model(), "main.i")].Status)
}

func TestEventsTellTheStoryInOrder(t *testing.T) {
	r := newRig(t, twoConnections("profisafe"), passThrough("", ""))
	f := follow(r)
	r.run(watchdog * 2)
	r.set("sim.io.broken.b", "true")
	r.run(watchdog)
	r.set("sim.io.broken.b", "false")
	r.run(watchdog)
	require.NoError(t, r.apply(supervise.Acknowledge, "io.B", 0))
	r.run(watchdog)
	f.catchUp()
	var story []string
	for i, e := range f.events {
		assert.Equal(t, uint64(i+1), e.Sequence)
		story = append(story, strings.Join([]string{string(e.Kind), e.Source, e.Message, e.User}, "|"))
	}
	assert.Equal(t, []string{
		"state||started|",
		"passivation|io.b|passivated: the device reports a fault in this channel|",
		"passivation|io.b|the channel's fault is gone; waiting for acknowledgement|",
		"command|io.b|acknowledge|tester",
		"passivation|io.b|acknowledged|",
	}, story)
}

func TestLostEventsAreCountedAndAlarmsPutRight(t *testing.T) {
	r := newRig(t, twoConnections("profisafe"), passThrough("", ""))
	f := follow(r)
	r.run(watchdog * 2)
	f.catchUp()
	room := r.Build.Kernel.Alarms() + kernel.SpareEvents
	for range room + 4 {
		r.Note("", "noise")
	}
	r.set("sim.io.broken.a", "true")
	r.run(watchdog)
	f.catchUp()
	last := f.events[1+room:]
	require.Len(t, last, 2)
	assert.Contains(t, last[0].Message, "5 events were lost")
	assert.Equal(t, supervise.Passivation, last[1].Kind)
	var full supervise.Update
	f.feed.Full(&full)
	require.Len(t, full.Alarms, 1)
	assert.Equal(t, "io.a", full.Alarms[0].Source)
}

func TestWritesObeyTheirAccess(t *testing.T) {
	r := newRig(t, twoConnections("profisafe")+"writable: [main.ack, main.speed, main.gain]\n",
		passThrough("speed : INT (0..100); gain : REAL; other_one : INT;", ""))
	assert.NoError(t, r.apply(supervise.Write, "main.speed", 100))
	r.expect("main.speed", "100")
	for want, command := range map[error]supervise.Command{
		supervise.ErrOutOfRange:  {Action: supervise.Write, Target: "main.speed", Value: 101},
		supervise.ErrNotWritable: {Action: supervise.Write, Target: "main.other_one"},
		supervise.ErrUnknown:     {Action: supervise.Write, Target: "main.nothing"},
		supervise.ErrLocked:      {Action: supervise.Write, Target: "resource_block.MODE_TARGET", Value: 1},
		supervise.ErrRefused:     {Action: supervise.Restart},
	} {
		assert.ErrorIs(t, r.Apply(command), want)
	}
	assert.ErrorIs(t, r.apply(supervise.Write, "main.gain", supervise.Float(math.NaN())), supervise.ErrOutOfRange)
	for _, point := range r.Build.Model().Points {
		if point.Role == supervise.InputSignal || point.Role == supervise.OutputSignal || point.Access == supervise.Simulated {
			assert.ErrorIs(t, r.apply(supervise.Write, point.Path, 1), supervise.ErrNotWritable, point.Path)
		}
	}
	assert.ErrorIs(t, r.apply(supervise.Simulate, "io.a", 1), supervise.ErrNotWritable)
}

func TestChangedParameterShowsInTheChecksumAndOutlastsARestart(t *testing.T) {
	r := newRig(t, "", "PROGRAM main END_PROGRAM")
	r.run(cycle)
	original := r.resourceBlock().Checksum
	require.NoError(t, r.apply(supervise.Unlock, "", 0))
	require.NoError(t, r.apply(supervise.Write, "resource_block.MODE_TARGET", supervise.Value(fblocks.ModeOutOfService)))
	changed := r.resourceBlock().Checksum
	assert.NotEqual(t, original, changed)

	r.Fail("test")
	require.NoError(t, r.apply(supervise.Restart, "", 0))
	r.expect("resource_block.MODE_TARGET", "OOS", "resource_block.UNLOCKED", "FALSE")
	assert.Equal(t, changed, r.resourceBlock().Checksum)
	require.NoError(t, r.apply(supervise.Unlock, "", 0))
	require.NoError(t, r.apply(supervise.Write, "resource_block.MODE_TARGET", supervise.Value(fblocks.ModeAuto)))
	assert.Equal(t, original, r.resourceBlock().Checksum)
}

func TestQueuedCommands(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newRig(t, "", "PROGRAM main END_PROGRAM")
		ctx, cancel := context.WithTimeout(t.Context(), time.Millisecond)
		defer cancel()
		assert.ErrorIs(t, r.Do(ctx, supervise.Command{Action: supervise.Halt}), context.DeadlineExceeded)
		assert.ErrorIs(t, r.Do(t.Context(), supervise.Command{Action: supervise.Halt}), supervise.ErrOffline)
		r.run(cycle)
		assert.Equal(t, supervise.Run, r.Status().State, "commands that were given up on are not carried out")

		results := make(chan error, kernel.MaxQueuedCommands+1)
		for range cap(results) {
			go func() { results <- r.Do(t.Context(), supervise.Command{Action: supervise.Halt}) }()
		}
		synctest.Wait()
		assert.ErrorIs(t, <-results, supervise.ErrBusy)
		r.run(kernel.MaxQueuedCommands / kernel.MaxCommandsPerScan * cycle)
		for range kernel.MaxQueuedCommands {
			assert.NoError(t, <-results)
		}
		assert.Equal(t, supervise.Stop, r.Status().State)
	})
}

func TestSubscribersSeeACommandsScanBeforeItsResult(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newRig(t, "", "PROGRAM main END_PROGRAM")
		source, stop := r.Supervise()
		defer stop()
		var unlocked atomic.Bool
		source.Subscribe(func(u *supervise.Update) { unlocked.Store(u.Status.Unlocked) })
		time.Sleep(r.Build.Kernel.PollInterval() / 2)
		go func() {
			time.Sleep(r.Build.Kernel.PollInterval() * 3 / 4) // between the source's look and the command's
			r.run(cycle)
		}()
		require.NoError(t, source.Do(t.Context(), supervise.Command{Action: supervise.Unlock}))
		assert.True(t, unlocked.Load())
	})
}

func TestSourceGoesOfflineWhenScansStop(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newRig(t, "", "PROGRAM main END_PROGRAM")
		source, stop := r.Supervise()
		var online []bool
		source.Subscribe(func(u *supervise.Update) { online = append(online, u.Status.Online) })
		r.run(cycle)
		time.Sleep(time.Second)
		r.run(cycle)
		stop()
		assert.Equal(t, []bool{false, true, false, true, false}, online)
	})
}

func TestOutputsKnowWhatTheyDependOn(t *testing.T) {
	model := newRig(t, twoConnections("profisafe"), passThrough("", "")).Build.Model()
	assert.Equal(t, []int{pointOf(t, model, "io.b")}, model.Points[pointOf(t, model, "io.y")].Upstream)
}

func TestLockingTakesASimulationOutOfTheChecksum(t *testing.T) {
	r := newRig(t, "", "PROGRAM main VAR di : SR_DI; END_VAR di(); END_PROGRAM")
	r.run(cycle)
	original := r.resourceBlock().Checksum
	require.NoError(t, r.apply(supervise.Unlock, "", 0))
	r.run(cycle)
	require.NoError(t, r.apply(supervise.Write, "main.di.SIMULATE", 1))
	r.run(cycle)
	assert.NotEqual(t, original, r.resourceBlock().Checksum)
	require.NoError(t, r.apply(supervise.Lock, "", 0))
	r.run(cycle)
	assert.Equal(t, original, r.resourceBlock().Checksum)
}
