package execmem

import (
	"fmt"
	"os"
	"os/exec"
	"strings"
	"testing"
	"unsafe"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/sys/unix"
)

// permissions returns what Linux allows at the start of octets, or "" if nothing is mapped there.
func permissions(t *testing.T, octets []byte) string {
	maps, err := os.ReadFile("/proc/self/maps")
	require.NoError(t, err)
	at := uintptr(unsafe.Pointer(unsafe.SliceData(octets)))
	for line := range strings.Lines(string(maps)) {
		var from, to uintptr
		var allowed string
		_, err := fmt.Sscanf(line, "%x-%x %s", &from, &to, &allowed)
		require.NoError(t, err)
		if from <= at && at < to {
			return allowed
		}
	}
	return ""
}

func TestCodeIsNeverWritableAndExecutable(t *testing.T) {
	text, err := Map([]byte{1, 2, 3})
	require.NoError(t, err)
	octets := text.Octets()
	assert.Equal(t, "r-xp", permissions(t, octets))
	require.NoError(t, rewrite(octets, func() { assert.Equal(t, "rw-p", permissions(t, octets)) }))
	require.NoError(t, text.Flip(15))
	assert.Equal(t, []byte{1, 0x82, 3}, octets)
	assert.Equal(t, "r-xp", permissions(t, octets))
	text.Close()
	text.Close()
	assert.NotEqual(t, "r-xp", permissions(t, octets))
}

// This is what systemd's MemoryDenyWriteExecute asks of Linux. It lasts, so the test needs a process of its own.
func TestASystemThatForbidsItGetsAReason(t *testing.T) {
	if os.Getenv("FPLC_TEST_CHILD") == "" {
		child := exec.CommandContext(t.Context(), os.Args[0], "-test.v", "-test.run", "^"+t.Name()+"$")
		child.Env = append(os.Environ(), "FPLC_TEST_CHILD=1")
		output, err := child.CombinedOutput()
		require.NoError(t, err, "%s", output)
		if strings.Contains(string(output), "--- SKIP") {
			t.Skipf("%s", output)
		}
		return
	}
	if err := unix.Prctl(unix.PR_SET_MDWE, unix.PR_MDWE_REFUSE_EXEC_GAIN, 0, 0, 0); err != nil {
		t.Skip("this Linux cannot forbid it:", err)
	}
	_, err := Map([]byte{1})
	assert.EqualError(t, err, "the system gives this process no executable memory: permission denied")
}
