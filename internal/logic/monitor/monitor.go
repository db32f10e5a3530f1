// Package monitor is the logic as the live page shows it: drawings and texts, with
// where their values are. It is plain data, which crosses to the supervisor in the model.
package monitor

import (
	"bytes"
	"compress/flate"
	"encoding/gob"
	"errors"

	"github.com/fplc-runtime/fplc/internal/logic/diagram"
)

const (
	// MaxProbes bounds the values in the drawings of all instances, and MaxText the octets of all listings.
	MaxProbes = 1 << 18
	MaxText   = 4 << 20
)

// Logic is all that a project's logic shows.
type Logic struct {
	Drawings []Drawing
	Listings []Listing
	// Same leads from a point to another that has its value: the first variable at its address, or the signal that it is bound to.
	Same map[int]int
	// LeftOut counts the instances and listings that are past the limits.
	LeftOut int
}

// Drawing is a body, with those of its instances that are within the limit.
type Drawing struct {
	diagram.Body
	// FirstProbe has, for each instance, the number that its first probe has in an update.
	FirstProbe []int
}

// Listing is the statements of a POU in Structured Text.
type Listing struct {
	POU, File string
	Function  bool
	FirstLine int
	Text      string
	// Uses are in the order of the text.
	Uses []Use
}

// Use is a variable, where a listing names it.
type Use struct {
	// End is the offset in the text at which the name ends.
	End int
	// Path is a point's. If it starts with a dot, it continues that of the POU's instance.
	Path    string
	Written bool
}

// Encode compresses, since the scanning process keeps the result.
func (l *Logic) Encode() []byte {
	var buffer bytes.Buffer
	// Only a wrong level fails, and plain data always fits a buffer.
	compressor, _ := flate.NewWriter(&buffer, flate.BestSpeed)
	_ = errors.Join(gob.NewEncoder(compressor).Encode(l), compressor.Close())
	return buffer.Bytes()
}

// Decode is the inverse of Encode. No data is a model without logic.
func Decode(data []byte) (*Logic, error) {
	l := &Logic{}
	if len(data) == 0 {
		return l, nil
	}
	return l, gob.NewDecoder(flate.NewReader(bytes.NewReader(data))).Decode(l)
}
