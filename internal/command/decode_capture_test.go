package command

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/internal/testkit/corpus"
	"github.com/fplc-runtime/fplc/internal/testkit/pntest"
)

func TestDecodeKUKACapture(t *testing.T) {
	path := corpus.Path(t, "captures", "kuka_krc4_profisafe_cyclic.pcap")
	for _, crc := range []string{"0x22ff", "0X22FF", "8959"} {
		got := fplc(t, "decode", "--input", "3:12", "--f-par-crc", crc, path)
		assert.Equal(t, 0, got.status, got.stderr)
		assert.Contains(t, got.stdout, "1809 verified, 3614 repeated or empty, 0 unverified, 0 wrong")
	}
	assert.Equal(t, 1, fplc(t, "decode", "--input", "3:12", "--f-par-crc", "0x22fe", path).status)
	assert.Equal(t, 2, fplc(t, "decode", path).status)
}

func TestDecodeCaptureOptions(t *testing.T) {
	path := filepath.Join(t.TempDir(), "no extension")
	require.NoError(t, os.WriteFile(path, pntest.Story(t), 0o600))
	assert.Contains(t, fplc(t, "decode", path).stdout, "start-ups: 3")
	for flags, want := range map[string]string{
		"--input 3:6":                             "need --f-par-crc",
		"--f-par-crc 1":                           "need the PDU's place",
		"--input 3 --f-par-crc 1":                 "OFFSET:SIZE",
		"--input 3:6 --f-par-crc 22ff":            "such as 8959 or 0x22ff",
		"--input 3:6 --crc-seed 2":                "must be 0 or 1",
		"--input 3:6 --output 3:6 --crc-seed 1":   "needs --device",
		"--input 3:6 --crc-seed 1 --device robot": "must be a MAC address",
		"--input 900:6 --crc-seed 1":              "does not fit into frame",
	} {
		got := fplc(t, append([]string{"decode", path}, strings.Fields(flags)...)...)
		assert.Equal(t, 2, got.status, flags)
		assert.Contains(t, got.stderr, want)
	}
}
