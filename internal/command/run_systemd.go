package command

import (
	"fmt"
	"io"
	"net"
	"os"
	"strconv"
	"time"
)

// serviceManager is systemd, as a service of Type=notify sees it.
type serviceManager struct {
	socket io.WriteCloser
	// watchdog is WatchdogSec, or 0.
	watchdog time.Duration
}

// findServiceManager returns nil if the process was not started by one.
func findServiceManager() (*serviceManager, error) {
	path := os.Getenv("NOTIFY_SOCKET")
	if path == "" {
		return nil, nil
	}
	socket, err := net.Dial("unixgram", path)
	if err != nil {
		return nil, fmt.Errorf("cannot reach systemd at NOTIFY_SOCKET: %w", err)
	}
	m := &serviceManager{socket: socket}
	if pid := os.Getenv("WATCHDOG_PID"); pid == "" || pid == strconv.Itoa(os.Getpid()) {
		micros, _ := strconv.ParseUint(os.Getenv("WATCHDOG_USEC"), 10, 48) // unset is no watchdog
		m.watchdog = time.Duration(micros) * time.Microsecond
	}
	return m, nil
}

// serve answers at each tick, but only if a scan has finished since the last. So a
// scan that hangs silences it, although this goroutine still runs.
func (m *serviceManager) serve(ticks <-chan time.Time, done <-chan struct{}, finished func() uint64) {
	defer m.socket.Close()
	message, alive := []byte("READY=1\nWATCHDOG=1"), []byte("WATCHDOG=1")
	for served := uint64(0); ; {
		select {
		case <-done:
			return
		case <-ticks:
		}
		if scan := finished(); scan != served {
			if _, err := m.socket.Write(message); err == nil {
				served, message = scan, alive
			}
			if m.watchdog == 0 && served != 0 {
				return
			}
		}
	}
}

// serveSystemd reports the first scan as readiness, and feeds the watchdog from the others, until stop.
func (r *runner) serveSystemd(finished func() uint64) (stop func()) {
	const shortestTick, longestTick = time.Millisecond, 250 * time.Millisecond
	m, err := findServiceManager()
	if err != nil {
		fmt.Fprintln(r.problems, "warning:", err)
	}
	if m == nil {
		return func() {}
	}
	tick := longestTick
	if m.watchdog > 0 {
		tick = min(max(m.watchdog/4, shortestTick), longestTick)
		if cycle := r.build.Project.Cycle; 2*cycle > m.watchdog {
			fmt.Fprintf(r.problems, "warning: systemd's WatchdogSec of %v is too short for a cycle of %v; give it several cycles\n", m.watchdog, cycle)
		}
	}
	ticker, done := time.NewTicker(tick), make(chan struct{})
	go m.serve(ticker.C, done, finished)
	return func() {
		ticker.Stop()
		close(done)
	}
}
