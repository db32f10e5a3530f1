package store

import (
	"fmt"
	"os"
	"path/filepath"
	"syscall"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestStoreThatCannotBeMappedIsNotDamaged(t *testing.T) {
	const room = 16 << 30
	file := usedFile(t, true)
	info, err := os.Stat(string(file))
	require.NoError(t, err)
	// A hole at its end makes the file larger than the address space that is left.
	require.NoError(t, os.Truncate(string(file), 2*room))
	sizes, err := os.ReadFile("/proc/self/statm")
	require.NoError(t, err)
	var pages uint64
	_, err = fmt.Sscan(string(sizes), &pages)
	require.NoError(t, err)
	var limit syscall.Rlimit
	require.NoError(t, syscall.Getrlimit(syscall.RLIMIT_AS, &limit))
	require.NoError(t, syscall.Setrlimit(syscall.RLIMIT_AS, &syscall.Rlimit{Cur: pages*uint64(os.Getpagesize()) + room, Max: limit.Max}))
	_, _, err = file.Recall(newModel())
	require.NoError(t, syscall.Setrlimit(syscall.RLIMIT_AS, &limit))

	assert.ErrorIs(t, err, syscall.ENOMEM)
	setAside, _ := filepath.Glob(string(file) + ".damaged-*")
	assert.Empty(t, setAside)
	require.NoError(t, os.Truncate(string(file), info.Size()))
	assert.Equal(t, used, start(t, file, newModel()).stop(t).retained)
}
