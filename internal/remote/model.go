package remote

import (
	"bytes"
	"compress/flate"
	"encoding/gob"
	"errors"
	"slices"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/supervise"
)

// packedModel is a model in which what many points share is sent once.
type packedModel struct {
	Model supervise.Model
	// Shared has what Model's points lack, and SharedOf says which entry is each point's.
	Shared   []shared
	SharedOf []int
}

type shared struct {
	Doc   string
	Enum  *fblocks.Enum
	Codes []fblocks.Code
}

func packModel(model *supervise.Model) ([]byte, error) {
	type identity struct {
		doc   string
		enum  *fblocks.Enum
		codes *fblocks.Code
	}
	packed, indexes := packedModel{Model: *model}, map[identity]int{}
	packed.Model.Points = slices.Clone(model.Points)
	for i := range packed.Model.Points {
		p := &packed.Model.Points[i]
		id := identity{doc: p.Doc, enum: p.Type.Enum}
		if len(p.Codes) > 0 {
			id.codes = &p.Codes[0]
		}
		if _, known := indexes[id]; !known {
			indexes[id] = len(packed.Shared)
			packed.Shared = append(packed.Shared, shared{p.Doc, p.Type.Enum, p.Codes})
		}
		packed.SharedOf = append(packed.SharedOf, indexes[id])
		p.Doc, p.Type.Enum, p.Codes = "", nil, nil
	}
	var buffer bytes.Buffer
	// The scanning process keeps this for as long as it runs, and it is mostly repeated names.
	compressor, _ := flate.NewWriter(&buffer, flate.BestSpeed) // only a wrong level fails
	err := errors.Join(gob.NewEncoder(compressor).Encode(packed), compressor.Close())
	return buffer.Bytes(), err
}

func unpackModel(data []byte) (*supervise.Model, error) {
	var packed packedModel
	if err := gob.NewDecoder(flate.NewReader(bytes.NewReader(data))).Decode(&packed); err != nil {
		return nil, err
	}
	// Points of one enumeration share one *Enum, as they did before.
	enums := map[string]*fblocks.Enum{}
	for i, s := range packed.Shared {
		if s.Enum == nil {
			continue
		}
		if same := enums[s.Enum.Name]; same != nil && slices.Equal(same.Values, s.Enum.Values) {
			packed.Shared[i].Enum = same
		}
		enums[s.Enum.Name] = packed.Shared[i].Enum
	}
	for i, index := range packed.SharedOf {
		p, s := &packed.Model.Points[i], packed.Shared[index]
		p.Doc, p.Type.Enum, p.Codes = s.Doc, s.Enum, s.Codes
	}
	return &packed.Model, nil
}
