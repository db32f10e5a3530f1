//go:build linux

package command

import (
	"net"
	"os"
	"path/filepath"
	"strconv"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestSystemdHearsOnlyOfFinishedScans(t *testing.T) {
	path := filepath.Join(t.TempDir(), "n")
	systemd, err := net.ListenPacket("unixgram", path)
	require.NoError(t, err)
	defer systemd.Close()
	t.Setenv("NOTIFY_SOCKET", path)
	t.Setenv("WATCHDOG_USEC", "2000000")
	t.Setenv("WATCHDOG_PID", strconv.Itoa(os.Getpid()))
	m, err := findServiceManager()
	require.NoError(t, err)
	assert.Equal(t, 2*time.Second, m.watchdog)

	scans, ticks, done := []uint64{0, 0, 3, 3, 3, 4, 4, 4}, make(chan time.Time), make(chan struct{})
	go func(count int) {
		for range count {
			ticks <- time.Time{}
		}
		close(done)
	}(len(scans))
	m.serve(ticks, done, func() (scan uint64) {
		scan, scans = scans[0], scans[1:]
		return scan
	})

	_, err = systemd.WriteTo([]byte("end"), systemd.LocalAddr())
	require.NoError(t, err)
	for _, want := range []string{"READY=1\nWATCHDOG=1", "WATCHDOG=1", "end"} {
		buffer := make([]byte, 64)
		n, _, err := systemd.ReadFrom(buffer)
		require.NoError(t, err)
		assert.Equal(t, want, string(buffer[:n]))
	}
}

// Garbage would in the end stop the scan for a collection.
func TestFeedingTheWatchdogAllocatesNothing(t *testing.T) {
	path := filepath.Join(t.TempDir(), "n")
	systemd, err := net.ListenPacket("unixgram", path)
	require.NoError(t, err)
	defer systemd.Close()
	t.Setenv("NOTIFY_SOCKET", path)
	m, err := findServiceManager()
	require.NoError(t, err)
	m.watchdog = time.Second
	scan, ticks := uint64(0), make(chan time.Time)
	go m.serve(ticks, t.Context().Done(), func() uint64 { scan++; return scan })
	assert.Zero(t, testing.AllocsPerRun(5, func() { ticks <- time.Time{} }))
}
