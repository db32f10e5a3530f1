package pipe

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/supervise"
)

const silence = 500 * time.Millisecond

var testModel = &supervise.Model{
	Name: "test", Cycle: 10 * time.Millisecond,
	Objects: []supervise.Object{{Path: "main", Parent: -1}},
	Points: []supervise.Point{
		{Path: "main.a", Doc: "A mode", Type: fblocks.DataType{Kind: fblocks.KindUSInt, Enum: fblocks.ModeAuto.Enum()}},
		{Path: "main.b", Codes: []fblocks.Code{{Value: 1, Meaning: "One"}}, Upstream: []int{0}},
	},
}

// queueFeed gives the updates that the test makes.
type queueFeed struct {
	updates chan supervise.Update
	made    uint64
	last    supervise.Status
}

func (f *queueFeed) scan() {
	f.made++
	f.updates <- supervise.Update{
		Status: supervise.Status{Online: true, Scan: f.made}, Full: f.made == 1,
		Events: []supervise.Event{{Sequence: f.made, Kind: supervise.Notice}},
	}
}

func (f *queueFeed) Next(u *supervise.Update) bool {
	select {
	case *u = <-f.updates:
		f.last = u.Status
		return true
	default:
		return false
	}
}

func (f *queueFeed) Full(u *supervise.Update) { *u = supervise.Update{Status: f.last, Full: true} }

// fakeSupervisor is a supervisor process as a goroutine.
type fakeSupervisor struct {
	client  *Client
	kill    func()
	frozen  atomic.Bool
	written atomic.Uint64

	mu     sync.Mutex
	status supervise.Status
	events []uint64
}

func (s *fakeSupervisor) seen() (supervise.Status, []uint64) {
	synctest.Wait()
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.status, slices.Clone(s.events)
}

type bench struct {
	feed    *queueFeed
	started chan *fakeSupervisor
	// exit is how each supervisor ends, and stillborn has each die as soon as it is ready.
	exit      error
	stillborn atomic.Bool
	close     func()
}

func newBench(t *testing.T, do func(context.Context, supervise.Command) error) *bench {
	b := &bench{feed: &queueFeed{updates: make(chan supervise.Update, 100)}, started: make(chan *fakeSupervisor, 10)}
	server, answer, err := Start(Config{
		Model: testModel, Feed: b.feed, Do: do, Poll: 5 * time.Millisecond, Silence: silence, Settings: "asked", Start: b.start,
	})
	require.NoError(t, err)
	require.Equal(t, "asked, answered", answer)
	b.close = sync.OnceFunc(server.Close)
	t.Cleanup(b.close)
	return b
}

func (b *bench) start() (Process, error) {
	childIn, in := io.Pipe()
	out, childOut := io.Pipe()
	killed, ended := make(chan struct{}), make(chan struct{})
	s := &fakeSupervisor{kill: sync.OnceFunc(func() {
		close(killed)
		_, _ = childIn.Close(), childOut.Close()
	})}
	go func() {
		defer close(ended)
		defer s.kill()
		var err error
		if s.client, err = Connect(childIn, childOut); err != nil {
			return
		}
		s.client.Source.Subscribe(func(u *supervise.Update) {
			s.mu.Lock()
			defer s.mu.Unlock()
			s.status = u.Status
			for _, e := range u.Events {
				s.events = append(s.events, e.Sequence)
			}
		})
		b.started <- s
		if b.stillborn.Load() {
			s.client.sendText(readyMessage, "")
			return
		}
		s.client.Serve(s.client.Settings+", answered", func() uint64 {
			if s.frozen.Load() {
				<-killed
			}
			return s.written.Load()
		})
	}()
	return Process{In: in, Out: out, Kill: s.kill, Wait: func() error { <-ended; return b.exit }}, nil
}

func (b *bench) scan(times int) {
	for range times {
		b.feed.scan()
		time.Sleep(testModel.Cycle)
	}
}

func accept(context.Context, supervise.Command) error { return nil }

func TestModelCrosses(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		assert.Equal(t, testModel, (<-newBench(t, accept).started).client.Source.Model())
	})
}

func TestSilentControllerIsOffline(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b := newBench(t, accept)
		s := <-b.started
		b.scan(3)
		status, _ := s.seen()
		assert.True(t, status.Online)
		time.Sleep(silence)
		status, _ = s.seen()
		assert.False(t, status.Online)
		b.scan(1)
		status, _ = s.seen()
		assert.True(t, status.Online)
	})
}

func TestSuccessorGetsEveryEventThatWasNotWritten(t *testing.T) {
	for name, harm := range map[string]func(*fakeSupervisor){
		"killed": func(s *fakeSupervisor) { s.kill() },
		"frozen": func(s *fakeSupervisor) { s.frozen.Store(true) },
	} {
		synctest.Test(t, func(t *testing.T) {
			b := newBench(t, accept)
			first := <-b.started
			b.scan(4)
			first.written.Store(2)
			time.Sleep(2 * aliveInterval)
			harm(first)
			b.scan(2)
			second := <-b.started
			b.scan(3)
			_, events := second.seen()
			assert.Equal(t, []uint64{3, 4, 5, 6, 7, 8, 9}, events, name)
		})
	}
}

func TestCloseEndsAlthoughTheSupervisorFails(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b := newBench(t, accept)
		b.exit = errors.New("no space left on device")
		b.scan(1)
		b.close()
		assert.Len(t, b.started, 1)
	})
}

func TestCloseReplacesADeadSupervisorOnlyOnce(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b := newBench(t, accept)
		b.scan(1)
		b.stillborn.Store(true)
		(<-b.started).kill()
		synctest.Wait()
		b.close()
		assert.Len(t, b.started, 1)
	})
}

func TestRefusalKeepsItsReason(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b := newBench(t, func(_ context.Context, c supervise.Command) error {
			if c.Action == supervise.Lock {
				return nil
			}
			return fmt.Errorf("%w, %s", supervise.ErrLocked, c.User)
		})
		source := (<-b.started).client.Source
		assert.NoError(t, source.Do(t.Context(), supervise.Command{Action: supervise.Lock}))
		err := source.Do(t.Context(), supervise.Command{Action: supervise.Write, User: "operator"})
		assert.ErrorIs(t, err, supervise.ErrLocked)
		assert.EqualError(t, err, "the write-lock forbids it, operator")
	})
}

func TestCommandThatIsGivenUpOnIsWithdrawn(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		withdrawn := make(chan error, 1)
		b := newBench(t, func(ctx context.Context, _ supervise.Command) error {
			<-ctx.Done()
			withdrawn <- ctx.Err()
			return ctx.Err()
		})
		ctx, cancel := context.WithCancel(t.Context())
		time.AfterFunc(time.Millisecond, cancel)
		assert.ErrorIs(t, (<-b.started).client.Source.Do(ctx, supervise.Command{}), context.Canceled)
		assert.ErrorIs(t, <-withdrawn, context.Canceled)
	})
}

// heldWriter is a pipe whose reader is frozen for a while.
type heldWriter struct {
	io.Writer
	delay time.Duration
}

func (w *heldWriter) Write(b []byte) (int, error) {
	time.Sleep(w.delay)
	w.delay = 0
	return w.Writer.Write(b)
}

func TestCommandThatOutlastsItsTimeoutInThePipeIsDropped(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var carriedOut atomic.Bool
		client := (<-newBench(t, func(context.Context, supervise.Command) error {
			carriedOut.Store(true)
			return nil
		}).started).client
		synctest.Wait()
		client.mu.Lock()
		client.out = &heldWriter{client.out, 20 * time.Millisecond}
		client.mu.Unlock()
		ctx, cancel := context.WithTimeout(t.Context(), 10*time.Millisecond)
		defer cancel()
		assert.ErrorIs(t, client.Source.Do(ctx, supervise.Command{Action: supervise.Restart}), context.DeadlineExceeded)
		synctest.Wait()
		assert.False(t, carriedOut.Load())
	})
}

func TestFailedStartSaysWhy(t *testing.T) {
	_, _, err := Start(Config{Model: testModel, Start: func() (Process, error) {
		childIn, in := io.Pipe()
		out, childOut := io.Pipe()
		go func() {
			if client, err := Connect(childIn, childOut); err == nil {
				client.Fail(errors.New("the port is taken"))
			}
		}()
		return Process{In: in, Out: out, Kill: func() {}, Wait: func() error { return nil }}, nil
	}})
	assert.EqualError(t, err, "the port is taken")
}

var sampleUpdate = supervise.Update{
	Status:  supervise.Status{Online: true, State: supervise.Fault, Cause: "why", Scan: 7, Time: time.Unix(5, 6), ScanTime: 1, MaxScanTime: 2, Overruns: 3, Unlocked: true},
	Changes: []supervise.Change{{Point: 1, Sample: supervise.Sample{Value: supervise.Int(-1), Status: fblocks.Good}}},
	Events:  []supervise.Event{{Sequence: 1, Scan: 7, Time: time.Unix(5, 6), Kind: supervise.Trip, Active: true, Source: "s", Message: "m"}},
	Alarms:  []supervise.Event{{Time: time.Unix(1, 0), User: "u"}},
	Blobs:   []supervise.Blob{{Connection: "io", Data: []byte{1, 2}}},
}

func TestUpdateCrossesWhole(t *testing.T) {
	var e encoder
	e.update(&sampleUpdate)
	d := newDecoder(bytes.NewReader(e.buffer), 1000)
	_, err := d.next()
	require.NoError(t, err)
	var got supervise.Update
	require.NoError(t, d.update(&got, 2))
	assert.Equal(t, sampleUpdate, got)
}

func TestEncodingValuesMakesNoGarbage(t *testing.T) {
	var e encoder
	u := supervise.Update{Status: sampleUpdate.Status, Changes: sampleUpdate.Changes}
	assert.Zero(t, testing.AllocsPerRun(100, func() {
		e.update(&u)
		_ = e.flush(io.Discard)
	}))
}

func FuzzDecoder(f *testing.F) {
	var e encoder
	e.update(&sampleUpdate)
	f.Add(e.buffer)
	f.Fuzz(func(t *testing.T, data []byte) {
		d := newDecoder(bytes.NewReader(data), 1<<16)
		var u supervise.Update
		if _, err := d.next(); err == nil && d.update(&u, 2) == nil {
			for _, change := range u.Changes {
				require.Less(t, change.Point, 2)
			}
		}
	})
}
