package modbus

import (
	"sync"
	"time"
)

// turns lets the hosts on one line or connection make one request at a time. A nil one never waits.
type turns struct {
	mu sync.Mutex
	// ended is when the last request did, and pause is what its host asked for.
	ended time.Time
	pause time.Duration
}

// take waits for a turn. A pause holds both before and after its host's requests.
func (t *turns) take(pause time.Duration) {
	if t != nil {
		t.mu.Lock()
		time.Sleep(time.Until(t.ended.Add(max(pause, t.pause))))
		t.pause = pause
	}
}

func (t *turns) end() {
	if t != nil {
		t.ended = time.Now()
		t.mu.Unlock()
	}
}
