package wire

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/internal/testkit/corpus"
)

func TestCorpusEEPROMsParse(t *testing.T) {
	paths, _ := filepath.Glob(corpus.Path(t, "ethercat", "sii", "*.bin"))
	require.Len(t, paths, 7)
	for _, path := range paths {
		image, err := os.ReadFile(path)
		require.NoError(t, err)
		e, err := ParseEEPROM(image)
		require.NoError(t, err, path)
		assert.Contains(t, strings.ToLower(e.Type+e.Name), strings.TrimPrefix(strings.TrimSuffix(filepath.Base(path), ".bin"), "hbm_"))
		again, err := ParseEEPROM(e.Marshal())
		require.NoError(t, err)
		assert.Equal(t, e, again, path)
		image[3]++
		_, err = ParseEEPROM(image)
		assert.ErrorContains(t, err, "checksum")
	}
}

func FuzzEEPROM(f *testing.F) {
	f.Add(EEPROM{Type: "a", Name: "ä", SyncManagers: []SyncManager{{Use: Inputs, PDOs: []PDO{{0x1A00, []Entry{{Object{0x6000, 1}, 8}}}}}}}.Marshal())
	f.Fuzz(func(t *testing.T, image []byte) {
		if e, err := ParseEEPROM(image); err == nil && len(image) <= MaxEEPROM {
			again, err := ParseEEPROM(e.Marshal())
			require.NoError(t, err)
			assert.Equal(t, e.Type, again.Type)
			assert.Equal(t, e.Identity, again.Identity)
		}
	})
}

func FuzzFrame(f *testing.F) {
	var b Builder
	b.Add(LWR, 1, 0x1000, 6)
	b.Add(FPRD, 1, Physical(1001, RegStatus), 60)
	f.Add(b.Take())
	f.Fuzz(func(t *testing.T, frame []byte) {
		datagrams, err := Parse(nil, frame)
		require.Equal(t, err == nil, len(datagrams) > 0)
		size := frameHeader
		for _, d := range datagrams {
			size += len(d.Data()) + datagramOverhead
		}
		assert.True(t, err != nil || size <= len(frame))
	})
}

func FuzzMail(f *testing.F) {
	first, _ := FirstSDO(Download, Object{0x2000, 1}, true, make([]byte, 40), 32)
	f.Add(Mail{1, ServiceRequest, first}.Marshal(32))
	f.Add(RefuseMail(16))
	f.Fuzz(func(t *testing.T, box []byte) {
		if mail, err := ParseMail(box); err == nil {
			data, total := mail.Body.First()
			segment, _ := mail.Body.Segment()
			assert.LessOrEqual(t, len(data), total)
			assert.Less(t, len(segment), len(box))
			assert.NotEmpty(t, Emergency(mail.Body).String()+mail.Body.AbortCode().Error())
		}
	})
}
