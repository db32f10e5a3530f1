package command

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/internal/testkit/corpus"
)

const (
	lpRecord = "08400001006400960022"
	// lpStart is the start-up that docs/commissioning/decode.md shows.
	lpStart = "> 0000b0b6ead5\n< 0fff003003a1ab\n> a50180d602c2\n< 0fff011052c445\n"
)

func decodeLog(t *testing.T, log string, flags ...string) outcome {
	path := filepath.Join(t.TempDir(), "press.log")
	require.NoError(t, os.WriteFile(path, []byte(log), 0o600))
	return fplc(t, append([]string{"decode", path}, flags...)...)
}

func TestDecodePROFIsafeNamesTheFirstWrongPDU(t *testing.T) {
	got := decodeLog(t, lpStart, "--fparams", lpRecord)
	require.Equal(t, 0, got.status, got.stderr)
	for _, want := range []string{"F_Dest_Add 100", "activate_FV", "MNR fffff0, start-up", "4 verified"} {
		assert.Contains(t, got.stdout, want)
	}
	windows := "\uFEFF" + strings.ToUpper(strings.ReplaceAll(lpStart, "\n", "\r\n"))
	assert.Equal(t, got, decodeLog(t, windows, "--profile", "PROFIsafe", "--fparams", "08 40 00 01 00 64 00 96 00 22"))

	got = decodeLog(t, "# a comment\n"+strings.Replace(lpStart, "a501", "a401", 1), "--fparams", lpRecord)
	assert.Equal(t, 1, got.status)
	assert.Contains(t, got.stderr, "press.log:4:1: PDU 3 does not verify: CRC2 is d602c2")
}

func TestDecodePROFIsafeRefusesUnusableInput(t *testing.T) {
	for want, got := range map[string]outcome{
		"needs --fparams": decodeLog(t, lpStart),
		"diagnosis 71":    decodeLog(t, lpStart, "--fparams", "08400001006400960023"),
		"--fparams: 'z'":  decodeLog(t, lpStart, "--fparams", "zz"),
		"press.log:5:1":   decodeLog(t, lpStart+"0000", "--fparams", lpRecord),
		"holds no PDU":    decodeLog(t, "", "--fparams", lpRecord),
		"--profile is":    decodeLog(t, lpStart, "--profile", "cip"),
	} {
		assert.Equal(t, 2, got.status, want)
		assert.Contains(t, got.stderr, want)
	}
}

func TestDecodeFollowsTheModelLogsThroughTheirReset(t *testing.T) {
	for name, record := range map[string]string{"lp": lpRecord, "xp": "684100010064009654ed"} {
		got := fplc(t, "decode", "--fparams", record, corpus.Path(t, "vectors", "profisafe-model-"+name+".log"))
		assert.Equal(t, 0, got.status, got.stderr)
		assert.Contains(t, got.stdout, ", reset")
		assert.Contains(t, got.stdout, "0 unverified, 0 wrong")
	}
}
