package textfile_test

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/internal/text/textfile"
)

func TestXMLIsReadInTheCodePageThatItDeclares(t *testing.T) {
	head := func(name string) string { return `<?xml version="1.0" encoding="` + name + `"?>` }
	for _, c := range []struct{ name, raw, want string }{
		{"cp1251", "\xcf\xf3\xf1\xea", "Пуск"},
		{"GBK", "\xc6\xf4\xb6\xaf", "启动"},
		{"Shift-JIS", "\x95\x5c", "表"},
		{"cp932", "\x95\x5c", "表"},
		{"GBK", "停止", "停止"},
		{"utf-8", "T\xfcr", "Tür"},
	} {
		assert.Equal(t, head(c.name)+c.want, textfile.Decode([]byte(head(c.name)+c.raw)))
	}
	path := filepath.Join(t.TempDir(), "plc.xml")
	require.NoError(t, os.WriteFile(path, []byte(head("cp999")+"\xfc"), 0o600))
	_, err := textfile.Read(path, 100)
	assert.ErrorContains(t, err, `the encoding "cp999" is not known`)
}
