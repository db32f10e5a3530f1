// Package openplc reads the files of version 4 of OpenPLC's editor, and has the counters that OpenPLC's files mean.
package openplc

import (
	"encoding/json"
	"errors"
	"io"
	"path/filepath"
	"regexp"
	"strings"
	"unicode/utf8"

	"github.com/fplc-runtime/fplc/internal/logic/drawn"
	"github.com/fplc-runtime/fplc/internal/logic/source"
	"github.com/fplc-runtime/fplc/internal/text/diag"
)

// MaxValues bounds the values in the JSON of one file.
const MaxValues = 2_000_000

var jsonStart = regexp.MustCompile(`(?:^|\n|(?i:END_VAR))\s*(\{)\s*"`)

func hasExtension(path string, extension string) bool {
	return strings.EqualFold(filepath.Ext(path), extension)
}

// IsPOU reports whether a file is a .ld or .fbd file, with a drawing in JSON after its declarations.
func IsPOU(path, text string) bool {
	return (hasExtension(path, ".ld") || hasExtension(path, ".fbd")) && jsonStart.MatchString(text)
}

// IsProject reports whether a file is a project.json, which has the types, globals and tasks.
func IsProject(path, text string) bool {
	return hasExtension(path, ".json") && strings.HasPrefix(strings.TrimSpace(text), "{") && jsonStart.MatchString(text)
}

type document struct {
	*drawn.Session
	path, text string
	// offset and at are the last place that was asked for.
	offset int
	at     diag.Pos
}

func (d *document) position(offset int) diag.Pos {
	if offset = min(offset, len(d.text)); offset < d.offset || d.at.Line == 0 {
		d.offset, d.at = 0, diag.Pos{File: d.path, Line: 1, Column: 1}
	}
	passed := d.text[d.offset:offset]
	if last := strings.LastIndexByte(passed, '\n'); last >= 0 {
		d.at.Line, d.at.Column, passed = d.at.Line+strings.Count(passed, "\n"), 1, passed[last+1:]
	}
	d.offset, d.at.Column = offset, d.at.Column+utf8.RuneCountInString(passed)
	return d.at
}

// places returns where each text first stands as the value of a key.
func (d *document) places(key string) map[string]diag.Pos {
	places := map[string]diag.Pos{}
	for _, match := range regexp.MustCompile(`"`+key+`"\s*:\s*"([^"]*)"`).FindAllStringSubmatchIndex(d.text, MaxValues) {
		if value := d.text[match[2]:match[3]]; places[value].Line == 0 {
			places[value] = d.position(match[0])
		}
	}
	return places
}

// decode reads the JSON at an offset, and returns where it ends.
func decode[T pouFile | projectFile](d *document, offset int, into *T) (end int, ok bool) {
	if strings.Count(d.text, ",")+strings.Count(d.text, "[") > MaxValues {
		d.Errorf(d.position(offset), "the file has more than the limit of %d values", MaxValues)
		return 0, false
	}
	decoder := json.NewDecoder(strings.NewReader(d.text[offset:]))
	err := decoder.Decode(into)
	if wrong, isType := errors.AsType[*json.UnmarshalTypeError](err); isType {
		d.Errorf(d.position(offset+int(wrong.Offset)), "%s cannot be a JSON %s; save the file again from OpenPLC's editor", wrong.Field, wrong.Value)
	} else if malformed, isSyntax := errors.AsType[*json.SyntaxError](err); isSyntax {
		d.Errorf(d.position(offset+int(malformed.Offset)-1), "the JSON is not well formed: %v", err)
	} else if errors.Is(err, io.ErrUnexpectedEOF) {
		d.Errorf(d.position(len(d.text)), "the file is cut short")
	} else if err != nil {
		d.Errorf(d.position(offset), "%s; save the file again from OpenPLC's editor", source.Clip(err.Error()))
	}
	return offset + int(decoder.InputOffset()), err == nil
}
