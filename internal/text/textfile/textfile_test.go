package textfile

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestDecode(t *testing.T) {
	for name, raw := range map[string]string{
		"UTF-8":            "Tür\n",
		"mark and CRLF":    "\xef\xbb\xbfTür\r\n",
		"Latin-1 from DOS": "T\xfcr\r\n\x1a",
		"UTF-16LE":         "\xff\xfeT\x00\xfc\x00r\x00\r\x00",
		"UTF-16BE bare":    "\x00T\x00\xfc\x00r\x00\n",
		"UTF-32LE":         "\xff\xfe\x00\x00T\x00\x00\x00\xfc\x00\x00\x00r\x00\x00\x00\n\x00\x00\x00",
	} {
		assert.Equal(t, "Tür\n", Decode([]byte(raw)), name)
	}
}

func TestReadRefusesWhatIsTooLarge(t *testing.T) {
	path := filepath.Join(t.TempDir(), "big.st")
	require.NoError(t, os.WriteFile(path, make([]byte, 1<<20+1), 0o600))
	_, err := Read(path, 1<<20)
	assert.EqualError(t, err, path+":1:1: the file is larger than the limit of 1 MiB")
}
