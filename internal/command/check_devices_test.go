package command

import (
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestCheckWarnsOfRiskyConnections(t *testing.T) {
	for name, warnings := range map[string][]string{
		"equal-destination": {"10:7: warning: b has the same destination, 100, as a", "a destination of its own"},
		"equal-par-crc":     {"10:7: warning: b has the same F_Par_CRC, 34, as a", "change its destination or its watchdog"},
		"risky-parameters":  {"b is in test mode", "set F_iPar_CRC", "silent for 60000 ms", "do without F_WD_Time_2", "set F_SIL: SIL3"},
	} {
		dir := filepath.Join("testdata", "devices", name)
		got := fplc(t, "check", dir)
		assert.Equal(t, [2]int{0, 1}, [2]int{got.status, fplc(t, "check", "--strict", dir).status}, name)
		for _, want := range warnings {
			assert.Contains(t, got.stderr, want, name)
		}
	}
}
