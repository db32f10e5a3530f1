package pipe

import (
	"bytes"
	"compress/flate"
	"encoding/gob"
	"errors"
	"slices"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/supervise"
)

// pointsPerBatch keeps the coders' buffers small, however large the model.
const pointsPerBatch = 1024

// outline is a model without its points, which follow it in batches.
type outline struct {
	Model  supervise.Model
	Points int
}

// batch holds points from which what many of them share is taken out, to be sent once.
type batch struct {
	Points []supervise.Point
	// Shared continues the list of the batches before, and SharedOf says which entry is each point's.
	Shared   []shared
	SharedOf []int
}

type shared struct {
	Doc   string
	Enum  *fblocks.Enum
	Codes []fblocks.Code
}

type sharedIdentity struct {
	doc   string
	enum  *fblocks.Enum
	codes *fblocks.Code
}

func (b *batch) fill(points []supervise.Point, indexes map[sharedIdentity]int) {
	*b = batch{Points: b.Points[:0], SharedOf: b.SharedOf[:0]}
	for _, p := range points {
		id := sharedIdentity{doc: p.Doc, enum: p.Type.Enum}
		if len(p.Codes) > 0 {
			id.codes = &p.Codes[0]
		}
		if _, known := indexes[id]; !known {
			next := len(indexes)
			indexes[id] = next
			b.Shared = append(b.Shared, shared{p.Doc, p.Type.Enum, p.Codes})
		}
		p.Doc, p.Type.Enum, p.Codes = "", nil, nil
		b.Points, b.SharedOf = append(b.Points, p), append(b.SharedOf, indexes[id])
	}
}

// packModel compresses, since the scanning process keeps the result for as long as it runs.
func packModel(model *supervise.Model) ([]byte, error) {
	var buffer bytes.Buffer
	compressor, _ := flate.NewWriter(&buffer, flate.BestSpeed) // only a wrong level fails
	out, head := gob.NewEncoder(compressor), outline{*model, len(model.Points)}
	head.Model.Points = nil
	err := out.Encode(head)
	var b batch
	indexes := map[sharedIdentity]int{}
	for points := range slices.Chunk(model.Points, pointsPerBatch) {
		b.fill(points, indexes)
		err = errors.Join(err, out.Encode(b))
	}
	err = errors.Join(err, compressor.Close())
	return buffer.Bytes(), err
}

func unpackModel(data []byte) (*supervise.Model, error) {
	in := gob.NewDecoder(flate.NewReader(bytes.NewReader(data)))
	var head outline
	if err := in.Decode(&head); err != nil {
		return nil, err
	}
	model := &head.Model
	model.Points = slices.Grow(model.Points, head.Points)
	var all []shared
	enums := enumSet{}
	for len(model.Points) < head.Points {
		var b batch
		if err := in.Decode(&b); err != nil {
			return nil, err
		}
		for _, s := range b.Shared {
			all = append(all, shared{s.Doc, enums.same(s.Enum), s.Codes})
		}
		for i, p := range b.Points {
			s := all[b.SharedOf[i]]
			p.Doc, p.Type.Enum, p.Codes = s.Doc, s.Enum, s.Codes
			model.Points = append(model.Points, p)
		}
	}
	return model, nil
}

// enumSet lets the points of one enumeration share one *Enum, as they did before.
type enumSet map[string]*fblocks.Enum

func (s enumSet) same(enum *fblocks.Enum) *fblocks.Enum {
	if enum == nil {
		return nil
	}
	if known := s[enum.Name]; known == nil || !slices.Equal(known.Values, enum.Values) {
		s[enum.Name] = enum
	}
	return s[enum.Name]
}
