// Package textfile is the one place where users' text files are read and decoded.
package textfile

import (
	"bytes"
	"errors"
	"io"
	"io/fs"
	"os"
	"regexp"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/fplc-runtime/fplc/internal/text/diag"
)

// Read returns the text of a file of at most limit octets, decoded by [Decode].
func Read(path string, limit int64) (string, error) {
	raw, err := ReadBytes(path, limit)
	if name, from := declaredEncoding(raw); name != "" && from == nil {
		return "", diag.Errorf(diag.Pos{File: path, Line: 1, Column: 1}, "the encoding %q is not known; save the file as UTF-8", name)
	}
	return Decode(raw), err
}

// ReadBytes returns a file of at most limit octets. Its error is a *diag.Diagnostic.
func ReadBytes(path string, limit int64) ([]byte, error) {
	raw, err := readAtMost(path, limit+1)
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	}
	if err != nil {
		return nil, diag.Errorf(diag.Pos{File: path}, "cannot read the file: %v", err)
	}
	if int64(len(raw)) > limit {
		return nil, diag.Errorf(diag.Pos{File: path}, "the file is larger than the limit of %g MiB", float64(limit)/(1<<20))
	}
	return raw, nil
}

func readAtMost(path string, size int64) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	return io.ReadAll(io.LimitReader(file, size))
}

var lineEnds = strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n")

// Decode turns UTF-8, UTF-16, UTF-32, Windows-1252 (which covers Latin-1) or the code page that XML declares into
// UTF-8 with no byte-order mark, no DOS end-of-file mark, and "\n" at the end of lines.
func Decode(raw []byte) string {
	if from := encodingOf(raw); from != nil {
		// These decoders replace what they cannot read, and do not fail.
		raw, _ = from.NewDecoder().Bytes(raw)
	}
	return lineEnds.Replace(strings.TrimRight(strings.TrimLeft(string(raw), "\ufeff"), "\x1a"))
}

func encodingOf(raw []byte) encoding.Encoding {
	starts := func(mark string) bool { return bytes.HasPrefix(raw, []byte(mark)) }
	// Without a mark, UTF-16 shows in the zero octets of its first two characters.
	zeros := func(at int) bool { return len(raw) >= 4 && raw[at] == 0 && raw[at+2] == 0 && raw[1-at] != 0 }
	switch {
	case starts("\xff\xfe\x00\x00"):
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	case starts("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
	case starts("\xff\xfe"), zeros(1):
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case starts("\xfe\xff"), zeros(0):
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	case starts("\xef\xbb\xbf"), utf8.Valid(raw):
		return nil
	}
	if _, from := declaredEncoding(raw); from != nil && from != charmap.Windows1252 {
		return from
	}
	if mostlyUTF8(raw) {
		return unicode.UTF8
	}
	return charmap.Windows1252
}

var declaration = regexp.MustCompile(`^\s*<\?xml[^>]*\sencoding\s*=\s*["']([^"']+)`)

// windowsNames are code pages as Python and Java call them, where the web has other names.
var windowsNames = strings.NewReplacer("cp932", "shift_jis", "cp936", "gbk", "cp949", "euc-kr", "cp950", "big5", "latin-", "latin")

// declaredEncoding returns the code page that an XML declaration names, with a nil encoding if it is unknown.
// It returns nothing for content in UTF-8: editors convert a file and leave its declaration as it was.
func declaredEncoding(raw []byte) (name string, from encoding.Encoding) {
	const declarationSize = 256
	match := declaration.FindSubmatch(raw[:min(len(raw), declarationSize)])
	if match == nil || utf8.Valid(raw) {
		return "", nil
	}
	name = string(match[1])
	from, err := htmlindex.Get(windowsNames.Replace(strings.ToLower(name)))
	switch {
	case strings.HasPrefix(strings.ToLower(name), "utf"):
		return "", nil
	case err != nil, from == encoding.Replacement:
		return name, nil
	}
	if known, _ := htmlindex.Name(from); strings.HasPrefix(known, "utf-") {
		return "", nil
	}
	return name, from
}

// mostlyUTF8 keeps a stray octet from garbling all the other letters of a file.
func mostlyUTF8(raw []byte) bool {
	balance := 0
	for len(raw) > 0 {
		r, size := utf8.DecodeRune(raw)
		if size > 1 {
			balance++
		} else if r == utf8.RuneError {
			balance--
		}
		raw = raw[size:]
	}
	return balance > 0
}
