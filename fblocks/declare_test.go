package fblocks

import (
	"reflect"
	"testing"
	"time"
	"unsafe"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

type idle struct{}

func (*idle) Step(*Cycle) {}

type diagnosisPins struct {
	Code Word `fb:"out,DiagCode"`
}

type sample struct {
	idle
	In      Signal[float32] `fb:"in,IN,safe" doc:"The input" alias:"S_In"`
	private [3]int
	Limit   time.Duration `fb:"param"`
	Mode    Mode          `fb:"inout,,retain"`
	diagnosisPins
}

func TestDeclareReadsThePins(t *testing.T) {
	codes := []Code{{Value: 0x8000, Meaning: "Fine"}}
	var s sample
	typ, err := Declare(Declaration{Name: "SAMPLE", Codes: map[string][]Code{"diagcode": codes}}, s)
	require.NoError(t, err)
	assert.Equal(t, []Pin{
		{Name: "IN", Alias: "S_In", Direction: In, Type: DataType{Kind: KindReal, Safe: true, Signal: true}, Doc: "The input"},
		{Name: "Limit", Direction: Param, Type: DataType{Kind: KindTime}, Offset: int(unsafe.Offsetof(s.Limit))},
		{Name: "Mode", Direction: InOut, Type: DataType{Kind: KindUSInt, Enum: modes}, Retain: true, Offset: int(unsafe.Offsetof(s.Mode))},
		{Name: "DiagCode", Direction: Out, Type: DataType{Kind: KindWord}, Codes: codes, Offset: int(unsafe.Offsetof(s.diagnosisPins))},
	}, typ.Pins)
}

func TestInstanceLivesInTheMemoryGiven(t *testing.T) {
	typ := Must(Declare(Declaration{Name: "SAMPLE"}, sample{Limit: time.Second, private: [3]int{7}}))
	words := make([]uint64, len(typ.Initial())/8+1)
	memory := unsafe.Slice((*byte)(unsafe.Pointer(&words[0])), len(typ.Initial()))
	copy(memory, typ.Initial())
	instance := typ.At(memory).(*sample)
	assert.Equal(t, sample{Limit: time.Second, private: [3]int{7}}, *instance)
	instance.Mode = ModeManual
	assert.EqualValues(t, ModeManual, memory[typ.Pins[2].Offset])
	assert.Zero(t, typ.Initial()[typ.Pins[2].Offset])
	assert.Panics(t, func() { typ.At(memory[:1:1]) })
}

type notAStruct int32

func (*notAStruct) Step(*Cycle) {}

func TestDeclareRefusesABadDeclaration(t *testing.T) {
	_, err := Declare(Declaration{Name: "MY BLOCK"}, sample{})
	assert.EqualError(t, err, "block MY BLOCK: the name must be an identifier")
	_, err = Declare(Declaration{Name: "B"}, notAStruct(0))
	assert.EqualError(t, err, "block B: a block must be a struct")
	_, err = Declare(Declaration{Name: "B", Codes: map[string][]Code{"Diag": nil}}, sample{})
	assert.EqualError(t, err, "block B: there are codes for Diag, which is not a pin")
	assert.Panics(t, func() { Must(Declare(Declaration{}, sample{})) })
}

func field[T any](name string, tag reflect.StructTag) reflect.StructField {
	return reflect.StructField{Name: name, Type: reflect.TypeFor[T](), Tag: tag}
}

type lateEnum uint8

func (lateEnum) Enum() *Enum { return nil }

func TestDeclareRefusesABadField(t *testing.T) {
	for want, bad := range map[string]reflect.StructField{
		".X is a string":                     field[string]("X", ""),
		"lateEnum returns nil":               field[lateEnum]("X", `fb:"in"`),
		".X is a slice":                      field[[]byte]("X", ""),
		".X is a map":                        field[map[int]int]("X", ""),
		".X is a func":                       field[func()]("X", ""),
		".X is a chan":                       field[chan int]("X", ""),
		".X is a interface":                  field[error]("X", ""),
		".X[].loc is a ptr":                  field[[2]time.Time]("X", ""),
		"field X: int cannot be a pin":       field[int]("X", `fb:"in"`),
		"field X: [2]bool cannot be a pin":   field[[2]bool]("X", `fb:"in"`),
		`the direction "input" is not`:       field[bool]("X", `fb:"input"`),
		`the direction "" is not`:            field[bool]("X", `fb:""`),
		`the pin name "1st" is not`:          field[bool]("X", `fb:"in,1st"`),
		`the alias "a b" is not`:             field[bool]("X", `fb:"in" alias:"a b"`),
		`the option "retained" is not`:       field[bool]("X", `fb:"in,X,retained"`),
		`two pins are named first`:           field[bool]("X", `fb:"out,first"`),
		`two pins are named OTHER`:           field[bool]("X", `fb:"out" alias:"OTHER"`),
		`"safe" stands where the pin's name`: field[bool]("X", `fb:"in,safe"`),
	} {
		typ := Type{Declaration: Declaration{Name: "B"}}
		assert.ErrorContains(t, typ.read(reflect.StructOf([]reflect.StructField{field[bool]("First", `fb:"in" alias:"Other"`), bad})), want)
	}
}

func checkDataType[T Scalar](t *testing.T, name string) {
	t.Helper()
	var signal Signal[T]
	plain, withStatus := dataTypeOf(reflect.TypeFor[T]()), dataTypeOf(reflect.TypeOf(signal))
	assert.Equal(t, name, plain.String())
	assert.EqualValues(t, unsafe.Offsetof(signal.Status), plain.Size(), name)
	withStatus.Safe = true
	assert.Equal(t, "SAFE"+name+"_SIGNAL", withStatus.String())
	assert.EqualValues(t, unsafe.Sizeof(signal), withStatus.Size(), name)
}

func TestDataTypesMatchGosLayout(t *testing.T) {
	checkDataType[bool](t, "BOOL")
	checkDataType[int8](t, "SINT")
	checkDataType[int16](t, "INT")
	checkDataType[int32](t, "DINT")
	checkDataType[uint8](t, "USINT")
	checkDataType[uint16](t, "UINT")
	checkDataType[uint32](t, "UDINT")
	checkDataType[Byte](t, "BYTE")
	checkDataType[Word](t, "WORD")
	checkDataType[DWord](t, "DWORD")
	checkDataType[float32](t, "REAL")
	checkDataType[int64](t, "LINT")
	checkDataType[uint64](t, "ULINT")
	checkDataType[LWord](t, "LWORD")
	checkDataType[float64](t, "LREAL")
}

func TestTheNamesOfOddTypes(t *testing.T) {
	beyond := Kind(len(kinds))
	assert.Equal(t, []string{"invalid", "invalid", "SR_MODE"}, []string{Kind(0).String(), beyond.String(), DataType{Enum: modes}.String()})
	assert.Zero(t, beyond.Size())
}

func TestOnlyEmbeddedStructsLendTheirPins(t *testing.T) {
	type misplaced struct {
		Q bool `fb:"out,retain"`
	}
	var typ Type
	require.NoError(t, typ.readPins(reflect.TypeFor[struct {
		Named diagnosisPins
		Word
	}](), 0))
	assert.Empty(t, typ.Pins)
	assert.ErrorContains(t, typ.readPins(reflect.TypeFor[struct{ misplaced }](), 0), "write out,,retain")
}
