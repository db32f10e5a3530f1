package fblocks

import (
	"fmt"
	"reflect"
	"strings"
)

// Doubt says that a pin's value may not be the plant's, because a signal behind
// it is lost. Zero is certain. Join doubts with |.
//
// A block asks for the doubt of an input with a field that is tagged
// `doubt:"PIN"`, and the runtime sets that field whenever the logic sets the pin.
// An array serves several inputs, as in `doubt:"IN1,IN2"`. The block itself sets
// the fields that name its outputs; `doubt:"*"` stands for all that have none of their own.
//
// A block with any such field keeps this rule itself: of two instances with the
// same physical inputs, the one that loses signals never permits what the other
// does not. For any other safety block the runtime sees to it.
type Doubt uint8

// Lost is the doubt of a signal that is bad now.
const Lost Doubt = 0x7F

// Faded returns a weaker doubt, which is certain after eight steps at most. What
// remembers a doubt passes it on faded, so that it dies out in a feedback loop.
func (d Doubt) Faded() Doubt { return d >> 1 }

// DoubtOffset returns the place in the struct of the pin's [Doubt], if it has one.
func (p *Pin) DoubtOffset() (offset int, ok bool) { return p.doubt - 1, p.doubt > 0 }

// HeedsDoubt reports whether the block has a [Doubt] for any of its pins.
func (t *Type) HeedsDoubt() bool { return t.heedsDoubt }

// readDoubts looks into every struct within the block, since these fields are private.
func (t *Type) readDoubts(goType reflect.Type, base int) error {
	for field := range goType.Fields() {
		offset := base + int(field.Offset)
		if names, tagged := field.Tag.Lookup("doubt"); tagged {
			if err := t.readDoubt(field.Type, strings.Split(names, ","), offset); err != nil {
				return fmt.Errorf("field %s: %w", field.Name, err)
			}
		} else if field.Type.Kind() == reflect.Struct {
			if err := t.readDoubts(field.Type, offset); err != nil {
				return err
			}
		}
	}
	return nil
}

func (t *Type) readDoubt(goType reflect.Type, names []string, offset int) error {
	if one := reflect.TypeFor[Doubt](); goType != reflect.ArrayOf(len(names), one) && (goType != one || len(names) > 1) {
		return fmt.Errorf("it must hold one fblocks.Doubt for each name in its tag, but is %s", goType)
	}
	t.heedsDoubt = true
	for i, name := range names {
		if name == "*" {
			for j := range t.Pins {
				if t.Pins[j].Direction == Out && t.Pins[j].doubt == 0 {
					t.Pins[j].doubt = offset + i + 1
				}
			}
			continue
		}
		pin := t.pin(name)
		if pin == nil {
			return fmt.Errorf("%s is not a pin", name)
		}
		pin.doubt = offset + i + 1
	}
	return nil
}
