package fblocks

import (
	"errors"
	"fmt"
	"reflect"
	"regexp"
	"strings"
	"time"
	"unsafe"
)

// Declaration is what [Declare] cannot read from the Go type.
type Declaration struct {
	// Name is the block's type name in Structured Text.
	Name string
	// Doc says what the block does. Its first sentence stands alone as a summary.
	Doc string
	// Source says where the behaviour comes from, and how well it is evidenced.
	Source string
	// Safety marks a block that must be called exactly once in each scan.
	Safety bool
	// FollowsInputs marks a general-purpose block, such as a timer, with no safe
	// pins of its own: an instance's outputs are safe if all that feeds it is safe.
	FollowsInputs bool
	// Codes explains the values of diagnosis pins, by pin name.
	Codes map[string][]Code
}

// Direction says who writes a pin.
type Direction uint8

const (
	// In is written by the logic.
	In Direction = iota + 1
	// Out is written by the block.
	Out
	// InOut is copied in before a call and back out after it.
	InOut
	// Param is an input that an operator may also change, while the resource is unlocked.
	Param
)

var directions = map[string]Direction{"in": In, "out": Out, "inout": InOut, "param": Param}

// Pin is one tagged field of a block.
type Pin struct {
	Name      string
	Direction Direction
	Type      DataType
	// Retain marks a pin whose value survives a restart, such as a latch.
	Retain bool
	Doc    string
	// Codes explains the pin's values, if it is a diagnosis pin.
	Codes []Code
	// Offset is the field's place in the struct.
	Offset int
	// Alias is a second name by which a program may call the pin, or empty.
	Alias string

	// doubt is one more than the place of the pin's Doubt, or 0.
	doubt int
}

// Type is a declared block type. It does not change after [Declare].
type Type struct {
	Declaration
	Pins []Pin

	initial    []byte
	align      int
	heedsDoubt bool
	at         func(unsafe.Pointer) Block
}

// Initial returns the memory of a new instance, which also gives its size.
// The caller must not change it.
func (t *Type) Initial() []byte { return t.initial }

// Alignment returns the number of octets to which an instance must be aligned.
func (t *Type) Alignment() int { return t.align }

// At returns the instance that lives at the start of memory, which must be
// aligned and begin as a copy of [Type.Initial].
func (t *Type) At(memory []byte) Block {
	return t.at(unsafe.Pointer(unsafe.SliceData(memory[:len(t.initial)])))
}

// Declare describes the block type T. New instances start as copies of initial.
//
// A pin's tag is `fb:"DIRECTION,NAME,OPTION..."`. The direction is in, out, inout
// or param; the options are safe and retain; a `doc:"..."` tag describes the pin.
// An `alias:"NAME"` tag gives it a second name, for programs from other tools.
// A pin is a bool, a sized integer, a [Byte], [Word], [DWord] or [LWord], a float,
// a [time.Duration], an [Enumerated] integer or a [Signal]. The pins of an
// embedded struct count as the block's own. A `doubt:"PIN"` tag marks a [Doubt].
//
// Instances live in the controller's flat memory, which is copied for snapshots
// and is invisible to the garbage collector. So T must not hold a pointer, slice,
// string, map, channel, function or interface.
func Declare[T any, P interface {
	*T
	Block
}](d Declaration, initial T) (*Type, error) {
	t := &Type{
		Declaration: d,
		initial:     unsafe.Slice((*byte)(unsafe.Pointer(&initial)), unsafe.Sizeof(initial)),
		align:       int(unsafe.Alignof(initial)),
		at:          func(p unsafe.Pointer) Block { return P((*T)(p)) },
	}
	if err := t.read(reflect.TypeFor[T]()); err != nil {
		return nil, fmt.Errorf("block %s: %w", d.Name, err)
	}
	return t, nil
}

// Must returns t, and panics if err is not nil. It suits package-level declarations.
func Must(t *Type, err error) *Type {
	if err != nil {
		panic(err)
	}
	return t
}

var identifier = regexp.MustCompile(`^[A-Za-z_][A-Za-z0-9_]*$`)

func (t *Type) read(goType reflect.Type) error {
	if !identifier.MatchString(t.Name) {
		return errors.New("the name must be an identifier")
	}
	if goType.Kind() != reflect.Struct {
		return errors.New("a block must be a struct")
	}
	if err := checkFlat(goType, goType.Name()); err != nil {
		return err
	}
	if err := t.readPins(goType, 0); err != nil {
		return err
	}
	if err := t.readDoubts(goType, 0); err != nil {
		return err
	}
	for name, codes := range t.Codes {
		pin := t.pin(name)
		if pin == nil {
			return fmt.Errorf("there are codes for %s, which is not a pin", name)
		}
		pin.Codes = codes
	}
	return nil
}

func (t *Type) pin(name string) *Pin {
	for i := range t.Pins {
		if strings.EqualFold(t.Pins[i].Name, name) || name != "" && strings.EqualFold(t.Pins[i].Alias, name) {
			return &t.Pins[i]
		}
	}
	return nil
}

func checkFlat(t reflect.Type, path string) error {
	switch t.Kind() {
	case reflect.Struct:
		for field := range t.Fields() {
			if err := checkFlat(field.Type, path+"."+field.Name); err != nil {
				return err
			}
		}
	case reflect.Array:
		return checkFlat(t.Elem(), path+"[]")
	case reflect.Pointer, reflect.UnsafePointer, reflect.Slice, reflect.String,
		reflect.Map, reflect.Chan, reflect.Func, reflect.Interface:
		return fmt.Errorf("%s is a %s; a block holds only numbers, booleans, and arrays and structs of them", path, t.Kind())
	}
	return nil
}

func (t *Type) readPins(goType reflect.Type, base int) error {
	for field := range goType.Fields() {
		offset := base + int(field.Offset)
		if _, tagged := field.Tag.Lookup("fb"); !tagged {
			if field.Anonymous && field.Type.Kind() == reflect.Struct {
				if err := t.readPins(field.Type, offset); err != nil {
					return err
				}
			}
			continue
		}
		pin, err := readPin(field, offset)
		if err != nil {
			return fmt.Errorf("field %s: %w", field.Name, err)
		}
		if t.pin(pin.Name) != nil {
			return fmt.Errorf("two pins are named %s", pin.Name)
		}
		if t.pin(pin.Alias) != nil {
			return fmt.Errorf("two pins are named %s", pin.Alias)
		}
		t.Pins = append(t.Pins, pin)
	}
	return nil
}

func readPin(field reflect.StructField, offset int) (Pin, error) {
	parts := strings.Split(field.Tag.Get("fb"), ",")
	pin := Pin{Name: field.Name, Direction: directions[parts[0]], Doc: field.Tag.Get("doc"), Offset: offset}
	if pin.Direction == 0 {
		return pin, fmt.Errorf("the direction %q is not in, out, inout or param", parts[0])
	}
	if len(parts) > 1 && parts[1] != "" {
		pin.Name = parts[1]
	}
	if len(parts) > 1 && (parts[1] == "safe" || parts[1] == "retain") {
		return pin, fmt.Errorf("the option %q stands where the pin's name belongs; write %s,,%s", parts[1], parts[0], parts[1])
	}
	if !identifier.MatchString(pin.Name) {
		return pin, fmt.Errorf("the pin name %q is not an identifier", pin.Name)
	}
	if pin.Alias = field.Tag.Get("alias"); pin.Alias != "" && !identifier.MatchString(pin.Alias) {
		return pin, fmt.Errorf("the alias %q is not an identifier", pin.Alias)
	}
	if pin.Type = dataTypeOf(field.Type); pin.Type.Kind == 0 {
		return pin, fmt.Errorf("%s cannot be a pin; use bool, a sized number, time.Duration or Signal", field.Type)
	}
	if pin.Type.Enum == nil && field.Type.Implements(reflect.TypeFor[Enumerated]()) {
		// Go's order of initialisation does not see the call through the interface.
		return pin, fmt.Errorf("the Enum method of %s returns nil; initialise its variable before the block is declared", field.Type)
	}
	for _, option := range parts[min(2, len(parts)):] {
		switch option {
		case "safe":
			pin.Type.Safe = true
		case "retain":
			pin.Retain = true
		default:
			return pin, fmt.Errorf("the option %q is not safe or retain", option)
		}
	}
	return pin, nil
}

var (
	namedKinds = map[reflect.Type]Kind{
		reflect.TypeFor[Byte](): KindByte, reflect.TypeFor[Word](): KindWord,
		reflect.TypeFor[DWord](): KindDWord, reflect.TypeFor[LWord](): KindLWord,
		reflect.TypeFor[Status](): KindByte, reflect.TypeFor[time.Duration](): KindTime,
	}
	basicKinds = map[reflect.Kind]Kind{
		reflect.Bool: KindBool, reflect.Float32: KindReal, reflect.Float64: KindLReal,
		reflect.Int8: KindSInt, reflect.Int16: KindInt, reflect.Int32: KindDInt, reflect.Int64: KindLInt,
		reflect.Uint8: KindUSInt, reflect.Uint16: KindUInt, reflect.Uint32: KindUDInt, reflect.Uint64: KindULInt,
	}
	ownPackage = reflect.TypeFor[Status]().PkgPath()
)

func dataTypeOf(t reflect.Type) DataType {
	if t.PkgPath() == ownPackage && strings.HasPrefix(t.Name(), "Signal[") {
		return DataType{Kind: dataTypeOf(t.Field(0).Type).Kind, Signal: true}
	}
	if kind, ok := namedKinds[t]; ok {
		return DataType{Kind: kind}
	}
	result := DataType{Kind: basicKinds[t.Kind()]}
	if enumerated, ok := reflect.Zero(t).Interface().(Enumerated); ok {
		result.Enum = enumerated.Enum()
	}
	return result
}
