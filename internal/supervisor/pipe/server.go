package pipe

import (
	"context"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/fplc-runtime/fplc/supervise"
)

const (
	// frozenAfter is how long a supervisor may be silent before it is replaced.
	frozenAfter = 10 * time.Second
	// startPatience allows for making a certificate on a slow machine.
	startPatience = 60 * time.Second
	// maxUnwritten bounds the events that are kept in case a supervisor dies before writing them.
	maxUnwritten = 65_536
	// maxBatch bounds the updates that go in one write.
	maxBatch = 256
	// A supervisor that keeps dying is restarted ever more slowly.
	shortestPause, longestPause = 100 * time.Millisecond, 5 * time.Second
)

// Feed is where updates come from. While nobody calls Next, events wait in it.
type Feed interface {
	Next(*supervise.Update) bool
	Full(*supervise.Update)
}

// Process is a supervisor that has been started.
type Process struct {
	In  io.WriteCloser
	Out io.Reader
	// Kill ends the process, and so breaks both pipes. Wait returns once it has ended.
	Kill func()
	Wait func() error
}

// Config describes the scanning end.
type Config struct {
	Model *supervise.Model
	Feed  Feed
	Do    func(context.Context, supervise.Command) error
	// Poll is how often the feed is read. After Silence with no update, a supervisor shows the controller as offline.
	Poll, Silence time.Duration
	// Settings go to the first supervisor.
	Settings string
	Start    func() (Process, error)
}

// Server keeps a supervisor running, and feeds it.
type Server struct {
	config Config
	model  []byte
	// settings are the last supervisor's answer.
	settings  string
	update    supervise.Update
	unwritten []supervise.Event
	// begun says that the feed has given its first update.
	begun bool

	closing, closed chan struct{}
}

// Start starts the first supervisor, and returns once it is ready, with its answer to the settings.
func Start(config Config) (server *Server, settings string, err error) {
	s := &Server{config: config, settings: config.Settings, closing: make(chan struct{}), closed: make(chan struct{})}
	if s.model, err = packModel(config.Model); err != nil {
		return nil, "", err
	}
	first, err := s.connect()
	if err != nil {
		return nil, "", err
	}
	settings = s.settings
	go s.run(first)
	return s, settings, nil
}

// Close delivers the last updates, and waits for the supervisor to end.
func (s *Server) Close() {
	close(s.closing)
	<-s.closed
}

func (s *Server) connect() (*session, error) {
	process, err := s.config.Start()
	if err != nil {
		return nil, fmt.Errorf("cannot start the supervisor process: %w", err)
	}
	peer := newSession(process, s.config)
	settings, err := peer.greet(s.settings, s.model)
	if err != nil {
		process.Kill()
		_ = peer.wait() // err says more than an exit status
		return nil, err
	}
	s.settings = settings
	return peer, nil
}

// run replaces a supervisor that dies, and does so only once after the server has begun to close.
func (s *Server) run(first *session) {
	defer close(s.closed)
	for peer, pause := first, shortestPause; ; {
		began := time.Now()
		last := s.isClosing()
		if s.feed(peer) == nil {
			return
		}
		peer.process.Kill()
		cause := peer.wait()
		if last && peer != first {
			return
		}
		if time.Since(began) > longestPause {
			pause = shortestPause
		}
		s.record(fmt.Sprintf("the supervisor process has ended (%v), and is being restarted", cause))
		if peer, pause = s.reconnect(pause); peer == nil {
			return
		}
	}
}

func (s *Server) isClosing() bool {
	select {
	case <-s.closing:
		return true
	default:
		return false
	}
}

// reconnect tries once more when the server closes, so that the end of the run is recorded.
func (s *Server) reconnect(pause time.Duration) (*session, time.Duration) {
	for reported, last := false, false; !last; {
		select {
		case <-s.closing:
			last = true
		case <-time.After(pause):
		}
		pause = min(2*pause, longestPause)
		peer, err := s.connect()
		if err == nil {
			return peer, pause
		}
		if !reported {
			reported = true
			s.record(fmt.Sprintf("the supervisor process cannot be restarted yet: %v", err))
		}
	}
	return nil, 0
}

func (s *Server) record(text string) {
	go func() {
		// If the controller is not scanning, there is nowhere to record this.
		_ = s.config.Do(context.Background(), supervise.Command{Action: supervise.Record, Text: text})
	}()
}

// feed returns nil once the server has closed and the supervisor has ended.
func (s *Server) feed(peer *session) error {
	poll := time.NewTicker(s.config.Poll)
	defer poll.Stop()
	var out encoder
	var answered result
	s.catchUp(&out)
	for last := false; ; {
		for i := 0; i < maxBatch && s.next(); i++ {
			out.update(&s.update)
		}
		if answered.id != 0 {
			out.result(answered.id, answered.err)
			answered = result{}
		}
		if err := peer.send(&out); err != nil {
			return err
		}
		s.forget(peer.written.Load())
		if last {
			// A supervisor that cannot write the end has said so itself, and the next start is held.
			_, _ = peer.process.In.Close(), peer.wait()
			return nil
		}
		select {
		case <-poll.C:
		case answered = <-peer.results:
		case <-peer.broken:
			return io.ErrClosedPipe
		case <-s.closing:
			last = true
		}
	}
}

// catchUp gives a new supervisor the present values, not those that waited for
// it, with every event that its forerunner had not written.
func (s *Server) catchUp(out *encoder) {
	if !s.begun {
		return
	}
	s.skipWaiting()
	// The feed stops taking snapshots when it is full, so even the last of those may be old.
	time.Sleep(min(2*s.config.Model.Cycle, time.Second))
	s.skipWaiting()
	s.config.Feed.Full(&s.update)
	s.update.Events = append(s.update.Events, s.unwritten...)
	out.update(&s.update)
}

func (s *Server) skipWaiting() {
	for range maxBatch {
		if !s.next() {
			return
		}
	}
}

func (s *Server) next() bool {
	if !s.config.Feed.Next(&s.update) {
		return false
	}
	s.begun = true
	s.unwritten = append(s.unwritten, s.update.Events...)
	s.unwritten = s.unwritten[max(len(s.unwritten)-maxUnwritten, 0):]
	return true
}

func (s *Server) forget(written uint64) {
	if len(s.unwritten) > 0 && s.unwritten[0].Sequence <= written {
		s.unwritten = slices.DeleteFunc(s.unwritten, func(e supervise.Event) bool { return e.Sequence <= written })
	}
}
