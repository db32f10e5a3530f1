package modbus

import (
	"sync"
	"time"
)

// turns lets the hosts on one line make one request at a time. A nil one never waits.
type turns struct {
	mu sync.Mutex
	spacing
}

// spacing keeps the pauses between requests.
type spacing struct {
	// ended is when the last request did, and pause is what its host asked for.
	ended time.Time
	pause time.Duration
}

// keep waits until a request may begin. A pause holds both before and after its host's requests.
func (s *spacing) keep(pause time.Duration) {
	time.Sleep(time.Until(s.ended.Add(max(pause, s.pause))))
	s.pause = pause
}

// take waits for a turn.
func (t *turns) take(pause time.Duration) {
	if t != nil {
		t.mu.Lock()
		t.keep(pause)
	}
}

func (t *turns) end() {
	if t != nil {
		t.ended = time.Now()
		t.mu.Unlock()
	}
}
