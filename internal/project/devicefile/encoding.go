package devicefile

import (
	"regexp"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/htmlindex"

	"github.com/fplc-runtime/fplc/internal/text/textfile"
)

var declaredEncoding = regexp.MustCompile(`^\s*<\?xml[^>]*\sencoding\s*=\s*["']([^"']+)`)

// decode follows an XML declaration that names a code page, such as GB2312, unless
// the content is UTF-8: editors convert a file and leave its declaration as it was.
func decode(raw []byte) string {
	const declarationSize = 256
	if match := declaredEncoding.FindSubmatch(raw[:min(len(raw), declarationSize)]); match != nil && !utf8.Valid(raw) {
		if from, err := htmlindex.Get(string(match[1])); err == nil {
			if name, _ := htmlindex.Name(from); !strings.HasPrefix(name, "utf-") && name != "replacement" {
				// These decoders replace what they cannot read, and do not fail.
				raw, _ = from.NewDecoder().Bytes(raw)
			}
		}
	}
	return textfile.Decode(raw)
}
