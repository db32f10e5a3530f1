// Package circuits holds what the methods of the library's blocks do, as straight lines of
// operations on words. tools/circuits derives them from the blocks' Go code.
package circuits

//go:generate go run ../../../../tools/circuits library.gz

import (
	"bytes"
	"compress/gzip"
	_ "embed"
	"encoding/json"
	"io"
	"reflect"
	"slices"
	"sync"
	"time"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/fblocks/iec"
	"github.com/fplc-runtime/fplc/fblocks/plcopen"
	"github.com/fplc-runtime/fplc/fblocks/sis"
	"github.com/fplc-runtime/fplc/internal/logic/openplc"
)

// Op is an operation on the nodes A, B and C.
type Op uint8

// The operations. K is 1 where the operands are signed.
const (
	Const   Op = iota // K
	Own               // the block's field K, before the call
	Shared            // the resource block's field K
	Now               // Cycle.Now
	Resting           // Cycle.Resting
	Not
	And
	Or
	Xor
	Add
	Sub
	Mul
	ShiftLeft
	ShiftRight
	Equal
	Less
	If // B if A, or else C
	Resize
	FloatAdd
	FloatSub
	FloatMul
	FloatDiv
	FloatEqual
	FloatLess
	FloatAtMost
)

// Node is one operation. Its operands are the indexes of earlier nodes, and a bool is one bit wide.
type Node struct {
	Op      Op     `json:",omitzero"`
	Width   int    `json:",omitzero"`
	A, B, C int    `json:",omitzero"`
	K       uint64 `json:",omitzero"`
}

// Store gives a field the value of a node.
type Store struct{ Field, Node int }

// Circuit is one method. What it does where the method would panic is left open.
type Circuit struct {
	// Nodes begin with the constant false.
	Nodes []Node
	// Own and Shared have the fields that may change, of the block and of the resource block.
	Own, Shared []Store
	Result      int
}

// Field is one of the scalars in a block's struct, which are counted in their order.
type Field struct {
	Name         string
	Offset, Size int
	IsBool       bool
	// IsStamp marks a private time.Duration, which holds a reading of Cycle.Now.
	IsStamp bool
	// IsCache marks a field that only saves time, so that zero may stand for it. A test proves that.
	IsCache bool
}

// Block is a block type's circuits. Watch is nil unless it is a fblocks.Watcher.
type Block struct {
	Step, Watch *Circuit
	Fields      []Field `json:"-"`
}

// Types returns the block types that have circuits.
var Types = sync.OnceValue(func() []*fblocks.Type {
	return append(slices.Concat(iec.Types(), sis.Types(), plcopen.Types(), openplc.Counters()), fblocks.ResourceType)
})

//go:embed library.gz
var packed []byte

// Text returns what tools/circuits wrote: for each of Types a line with its name, a space, and its Block as JSON.
func Text() []byte {
	reader, err := gzip.NewReader(bytes.NewReader(packed))
	if err != nil {
		return nil
	}
	text, _ := io.ReadAll(reader) // what is missing has no circuit, which the tests notice
	return text
}

var library = sync.OnceValue(func() map[*fblocks.Type]func() *Block {
	blocks := map[*fblocks.Type]func() *Block{}
	for line := range bytes.Lines(Text()) {
		name, data, _ := bytes.Cut(line, []byte(" "))
		if i := slices.IndexFunc(Types(), func(t *fblocks.Type) bool { return t.Name == string(name) }); i >= 0 {
			blocks[Types()[i]] = sync.OnceValue(func() *Block {
				b := &Block{Fields: fieldsOf(GoType(Types()[i]), reflect.StructField{}, 0)}
				if json.Unmarshal(data, b) != nil {
					return nil
				}
				return b
			})
		}
	}
	return blocks
})

// Of returns a block type's circuits, or nil if it has none.
func Of(t *fblocks.Type) *Block {
	if load := library()[t]; load != nil {
		return load()
	}
	return nil
}

// GoType returns the struct behind a block type.
func GoType(t *fblocks.Type) reflect.Type { return reflect.TypeOf(t.At(t.Initial())).Elem() }

func fieldsOf(t reflect.Type, holder reflect.StructField, offset int) (fields []Field) {
	switch t.Kind() {
	case reflect.Struct:
		for field := range t.Fields() {
			fields = append(fields, fieldsOf(field.Type, field, offset+int(field.Offset))...)
		}
	case reflect.Array:
		for i := range t.Len() {
			fields = append(fields, fieldsOf(t.Elem(), holder, offset+i*int(t.Elem().Size()))...)
		}
	default:
		fields = []Field{{
			Name: holder.Name, Offset: offset, Size: int(t.Size()), IsBool: t.Kind() == reflect.Bool,
			IsStamp: t == reflect.TypeFor[time.Duration]() && !holder.IsExported(), IsCache: holder.Name == "steady",
		}}
	}
	return fields
}
