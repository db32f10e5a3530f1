package openplc

import (
	"slices"
	"strings"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/fblocks/iec"
	"github.com/fplc-runtime/fplc/internal/logic/syntax"
)

const counterPrefix = "OPENPLC_"

// CTU stops at PV.
type CTU[T iec.Count] struct{ iec.CTU[T] }

// Step implements [fblocks.Block].
func (b *CTU[T]) Step(c *fblocks.Cycle) {
	before := b.CV
	if b.CTU.Step(c); !b.R && before >= b.PV {
		b.CV = before
	}
}

// CTD stops at zero.
type CTD[T iec.Count] struct{ iec.CTD[T] }

// Step implements [fblocks.Block].
func (b *CTD[T]) Step(c *fblocks.Cycle) {
	before := b.CV
	if b.CTD.Step(c); !b.LD && before <= 0 {
		b.CV = before
	}
}

// CTUD stops at both.
type CTUD[T iec.Count] struct{ iec.CTUD[T] }

// Step implements [fblocks.Block].
func (b *CTUD[T]) Step(c *fblocks.Cycle) {
	before := b.CV
	if b.CTUD.Step(c); !b.R && !b.LD && (b.CV > before && before >= b.PV || b.CV < before && before <= 0) {
		b.CV, b.QU, b.QD = before, before >= b.PV, before <= 0
	}
}

var counters = slices.Concat(
	countersOf[int16](""), countersOf[int16]("_INT"), countersOf[int32]("_DINT"), countersOf[int64]("_LINT"),
	countersOf[uint16]("_UINT"), countersOf[uint32]("_UDINT"), countersOf[uint64]("_ULINT"),
)

// Counters returns the blocks that stand for CTU, CTD and CTUD in OpenPLC's files.
func Counters() []*fblocks.Type { return slices.Clone(counters) }

func countersOf[T iec.Count](suffix string) []*fblocks.Type {
	declared := func(name, doc string) fblocks.Declaration {
		return fblocks.Declaration{Name: counterPrefix + name + suffix, Doc: doc, Source: "As OpenPLC counts.", FollowsInputs: true}
	}
	return []*fblocks.Type{
		fblocks.Must(fblocks.Declare(declared("CTU", "Counts rising edges up to PV."), CTU[T]{})),
		fblocks.Must(fblocks.Declare(declared("CTD", "Counts rising edges down to zero."), CTD[T]{})),
		fblocks.Must(fblocks.Declare(declared("CTUD", "Counts rising edges between zero and PV."), CTUD[T]{})),
	}
}

// AsWritten returns the name by which OpenPLC's files know a type.
func AsWritten(name string) string { return strings.TrimPrefix(name, counterPrefix) }

// UseCounters makes the declarations in OpenPLC's files name its counters, unless a user's own type has the name.
func UseCounters(unit *syntax.Unit, isOpenPLC func(*syntax.Name) bool) {
	known := map[string]bool{}
	for _, counter := range counters {
		known[strings.TrimPrefix(counter.Name, counterPrefix)] = true
	}
	for _, pou := range unit.POUs {
		delete(known, pou.Name.Key)
	}
	for _, t := range unit.Types {
		delete(known, t.Name.Key)
	}
	var rename func(syntax.Type)
	renameAll := func(vars []*syntax.VarDecl) {
		for _, v := range vars {
			rename(v.Type)
		}
	}
	rename = func(t syntax.Type) {
		switch t := t.(type) {
		case *syntax.Name:
			if known[t.Key] && isOpenPLC(t) {
				t.Key = counterPrefix + t.Key
			}
		case *syntax.ArrayType:
			rename(t.Element)
		case *syntax.StructType:
			renameAll(t.Fields)
		}
	}
	renameAll(unit.Globals)
	for _, pou := range unit.POUs {
		renameAll(pou.Vars)
	}
	for _, t := range unit.Types {
		rename(t.Type)
	}
}
