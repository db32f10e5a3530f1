package command

import (
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const inspectedGSD = "../project/devicefile/testdata/curtain.gsd"

func changedGSD(t *testing.T, from, to string) string {
	t.Helper()
	text, err := os.ReadFile(inspectedGSD)
	require.NoError(t, err)
	path := filepath.Join(t.TempDir(), "changed.gsd")
	require.NoError(t, os.WriteFile(path, []byte(strings.Replace(string(text), from, to, 1)), 0o600))
	return path
}

func TestInspectJSON(t *testing.T) {
	type crc struct{ Declared, Computed uint32 }
	type module struct {
		ID         string
		CRC0, CRC7 crc
	}
	for status, declared := range map[int]string{0: "64961", 1: "7"} {
		got := fplc(t, "inspect", changedGSD(t, "64961", declared), "--json")
		assert.Equal(t, status, got.status)
		var list struct{ Modules []module }
		require.NoError(t, json.Unmarshal([]byte(got.stdout), &list))
		assert.Equal(t, []module{{"Safe", crc{[]uint32{64961, 7}[status], 64961}, crc{47083, 47083}}}, list.Modules)
	}
}

func TestInspectText(t *testing.T) {
	for path, want := range map[string]string{
		"../../examples/press/devices/fplc-demo-io.xml": `(?s)module: "F-DI8".*CRC0 +declared (\d+), computed \d+: ok.*DI0 +BOOL +0\.0 +1\.0.*none refused`,
		"../project/devicefile/testdata/drive.xml":      `(?s)fsoe.*Position +DINT +2\.0.*Speed_limit +291 +0\.\.3000`,
		changedGSD(t, "47083", "1"):                     `REFUSED: module "Safe": CRC7`,
	} {
		assert.Regexp(t, want, fplc(t, "inspect", path).stdout)
	}
	assert.NotContains(t, fplc(t, "inspect", changedGSD(t, "Curtain", "\x1b[2J")).stdout, "\x1b")
	assert.Regexp(t, `in1 +UINT +2\.0`, fplc(t, "inspect", inspectedGSD, "--module", "2 words in").stdout)
}

func TestInspectUnusableInput(t *testing.T) {
	for want, args := range map[string][]string{
		"usage: fplc inspect FILE":      {},
		"missing.xml:1:1: cannot read":  {"missing.xml", "--json"},
		"inspect.go:1:1: this is not a": {"inspect.go"},
		"changed.gsd:31:1: ":            {changedGSD(t, "EndModule", "")},
		"did you mean Safe?":            {inspectedGSD, "--module", "Save"},
	} {
		got := fplc(t, append([]string{"inspect"}, args...)...)
		assert.Equal(t, outcome{2, "", got.stderr}, got)
		assert.Contains(t, got.stderr, want)
	}
}
