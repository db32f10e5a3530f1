package command

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestDecodeFSoE(t *testing.T) {
	vectors, err := os.ReadFile("../../fsoe/testdata/synapticon.tsv")
	require.NoError(t, err)
	var log string
	for line := range strings.Lines(string(vectors)) {
		fields := strings.Fields(line)
		if arrow, isPDU := map[string]string{"M": "> ", "S": "< "}[fields[0]]; isPDU {
			log += arrow + fields[1] + "\n"
		}
	}
	decode := func(log string, flags ...string) outcome {
		path := filepath.Join(t.TempDir(), "drive.log")
		require.NoError(t, os.WriteFile(path, []byte(log), 0o600))
		return fplc(t, append([]string{"decode", "--profile", "fsoe", path}, flags...)...)
	}

	got := decode(log)
	require.Equal(t, 0, got.status, got.stderr)
	for _, want := range []string{"session id 0x9ABD", "connection id 7, slave address 3", "watchdog 100 ms", "15 verified"} {
		require.Contains(t, got.stdout, want)
	}

	got = decode(strings.Replace(log, "9e4f1020", "9e4f1021", 1))
	require.Equal(t, 1, got.status)
	require.Contains(t, got.stderr, "drive.log:12:1:")

	got = decode(log[:16] + "\n" + log)
	require.Equal(t, 1, got.status)
	require.Contains(t, got.stdout, "15 verified, 0 repeated or empty, 0 unverified, 1 wrong")

	require.Equal(t, 2, decode(log, "--fparams", "00").status)
}
