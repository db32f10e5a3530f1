package pipe

import (
	"context"
	"errors"
	"sync"
	"sync/atomic"
	"time"

	"github.com/fplc-runtime/fplc/supervise"
)

// maxCommands bounds the commands of a supervisor that wait for the scan.
const maxCommands = 256

// session is the scanning end's dealings with one supervisor process.
type session struct {
	process Process
	config  Config
	in      *decoder
	// frozen kills the process unless it keeps being heard from.
	frozen  *watchdog
	written atomic.Uint64
	// broken is closed when nothing more comes from the process.
	broken chan struct{}
	wait   func() error

	// results go out behind the updates that wait, so that a command's effect is seen before its result.
	results chan result
	writing sync.Mutex

	mu       sync.Mutex
	commands map[uint64]context.CancelFunc
}

type result struct {
	id  uint64
	err error
}

func newSession(process Process, config Config) *session {
	s := &session{
		process: process, config: config, in: newDecoder(process.Out, maxFromSupervisor),
		frozen: newWatchdog(startPatience, process.Kill), broken: make(chan struct{}),
		commands: map[uint64]context.CancelFunc{}, results: make(chan result),
	}
	s.wait = sync.OnceValue(func() error {
		defer s.frozen.stop()
		return process.Wait()
	})
	return s
}

func (s *session) greet(settings string, model []byte) (answer string, err error) {
	var hello encoder
	hello.begin(helloMessage)
	hello.number(uint64(s.config.Silence))
	hello.text(settings)
	hello.buffer = append(hello.buffer, model...)
	hello.end()
	if err := s.send(&hello); err != nil {
		return "", errors.Join(errors.New("the supervisor process did not start"), err)
	}
	switch k, err := s.in.next(); {
	case err == nil && k == failedMessage:
		return "", errors.New(s.in.text())
	case err != nil || k != readyMessage:
		return "", errors.Join(errors.New("the supervisor process did not answer"), err)
	}
	answer = s.in.text()
	go s.listen()
	return answer, nil
}

func (s *session) send(e *encoder) error {
	if len(e.buffer) == 0 {
		return nil
	}
	s.writing.Lock()
	defer s.writing.Unlock()
	return e.flush(s.process.In)
}

func (s *session) listen() {
	defer close(s.broken)
	// The commands of a supervisor that has died are withdrawn.
	ctx, withdraw := context.WithCancel(context.Background())
	defer withdraw()
	for {
		s.frozen.reset(frozenAfter)
		k, err := s.in.next()
		switch {
		case err != nil:
			return
		case k == aliveMessage:
			s.written.Store(s.in.number())
		case k == cancelMessage:
			s.cancel(s.in.number())
		case k == commandMessage:
			if id, deadline, command := s.in.command(); s.in.err == nil {
				s.start(ctx, id, deadline, command)
			}
		default:
			return
		}
	}
}

// start lets a command expire when its sender gives up on it. If this process
// was frozen meanwhile, an old acknowledgement must not restart a machine.
func (s *session) start(ctx context.Context, id uint64, deadline time.Time, command supervise.Command) {
	ctx, cancel := context.WithDeadline(ctx, deadline)
	s.mu.Lock()
	s.commands[id] = cancel
	busy := len(s.commands) > maxCommands
	s.mu.Unlock()
	if busy {
		s.refuse(id, supervise.ErrBusy)
		return
	}
	go func() {
		err := ctx.Err()
		if err == nil {
			err = s.config.Do(ctx, command)
		}
		select {
		case s.results <- result{id, err}:
		case <-s.broken:
		}
		s.cancel(id)
	}()
}

func (s *session) refuse(id uint64, err error) {
	s.cancel(id)
	var e encoder
	e.result(id, err)
	_ = s.send(&e) // the feed notices a broken pipe
}

func (s *session) cancel(id uint64) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if cancel, ok := s.commands[id]; ok {
		delete(s.commands, id)
		cancel()
	}
}
