package devicefile

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/fplc-runtime/fplc/internal/text/diag"
	"github.com/fplc-runtime/fplc/internal/text/textfile"
	"github.com/fplc-runtime/fplc/internal/text/xmltree"
)

// The limits on a file. The largest real ones have 9 MB.
const (
	maxFileSize = 64 << 20
	// maxData is the octets of one module in one direction. No frame of these fieldbuses holds more.
	maxData = 1500
	// maxExpansion bounds the signals, parameters and record octets of a whole
	// file, since a short line can describe thousands of them.
	maxExpansion = 4_000_000
	// maxText is the characters that are kept of a vendor's text.
	maxText = 1000
)

// Load reads a device file, telling its format from its content. Its error is a
// *diag.Diagnostic. A module with a wrong CRC is no error here: see Module.Problems.
func Load(path string) (*File, error) {
	raw, err := textfile.ReadBytes(path, maxFileSize)
	if err != nil {
		return nil, err
	}
	return parse(path, textfile.Decode(raw))
}

func parse(path, text string) (*File, error) {
	r := &reader{file: &File{Path: path}}
	switch start := strings.TrimSpace(text); {
	case start == "":
		r.fail(1, 1, "the file is empty")
	case strings.HasPrefix(start, "<"):
		root, err := xmltree.Parse(path, text)
		if err != nil {
			return nil, err
		}
		r.readXML(root)
	case strings.HasPrefix(start, "PK\x03\x04"):
		r.fail(1, 1, "this is a ZIP archive; unpack it and give the device file inside")
	case gsdMark.MatchString(text):
		readGSD(r, text)
	default:
		r.fail(1, 1, "this is not a device file: expected GSDML or ESI, which are XML, or a PROFIBUS GSD with its #Profibus_DP line")
	}
	if r.err != nil {
		return nil, r.err
	}
	r.makeIDsUnique()
	return r.file, nil
}

// reader is what the three formats share. It keeps the first error, so that the
// code that reads need not test each value.
type reader struct {
	file      *File
	err       *diag.Diagnostic
	expansion int
}

func (r *reader) readXML(root *xmltree.Element) {
	switch root.Name {
	case "ISO15745Profile":
		readGSDML(r, root)
	case "EtherCATInfo", "EtherCATModule":
		readESI(r, root)
	default:
		r.failAt(root, "this is not a device file: its root is <%s>, not GSDML's <ISO15745Profile> or ESI's <EtherCATInfo>", root.Name)
	}
}

func (r *reader) fail(line, column int, format string, args ...any) {
	if r.err == nil {
		r.err = diag.Errorf(diag.Pos{File: r.file.Path, Line: line, Column: column}, format, args...)
	}
}

func (r *reader) failAt(e *xmltree.Element, format string, args ...any) {
	r.fail(e.Line, e.Column, format, args...)
}

// spend counts what the given line expands to, and reports whether reading should go on.
func (r *reader) spend(line, amount int) bool {
	if r.expansion += amount; r.expansion > maxExpansion {
		r.fail(line, 1, "the file describes more than the limit of %d signals, parameters and record octets", maxExpansion)
	}
	return r.err == nil
}

func (r *reader) makeIDsUnique() {
	taken := names{}
	for _, m := range r.file.Modules {
		if id := taken.numbered(m.ID, "#", m.ID); id != m.ID {
			m.ID, m.Aliases = id, append(m.Aliases, m.ID)
		}
	}
}

// names counts how often each name was asked for.
type names map[string]int

// numbered returns name the first time that its key is asked for, and then adds 2, 3 and so on.
func (n names) numbered(name, separator, key string) string {
	suffix := ""
	for n[key+suffix] > 0 {
		n[key]++
		suffix = fmt.Sprint(separator, n[key])
	}
	n[key+suffix] = 1
	return name + suffix
}

// parseInt reads a decimal number, or a hexadecimal one after 0x or #x. A leading zero is not octal.
func parseInt(text string) (int64, bool) {
	text = strings.ToLower(strings.TrimSpace(text))
	if strings.HasPrefix(text, "0x") || strings.HasPrefix(text, "#x") {
		value, err := strconv.ParseUint(text[2:], 16, 63)
		return int64(value), err == nil
	}
	value, err := strconv.ParseInt(text, 10, 64)
	return value, err == nil
}

// clip keeps the start of a vendor's text, on one line.
func clip(text string) string {
	return strings.ToValidUTF8(tidy(text[:min(len(text), maxText)]), "")
}
