package modbus

import (
	"fmt"

	"github.com/fplc-runtime/fplc/channel"
)

// order is how a unit lays plain data into its registers. The zero order is that of the data.
type order struct {
	// lowWordFirst and lowOctetFirst are about numbers.
	lowWordFirst, lowOctetFirst bool
	// lowBitsFirst puts the first octet of a register that holds no number into its low half.
	lowBitsFirst bool
}

// swaps are pairs of octets. No two have an octet in common, so they undo themselves.
type swaps [][2]int

// apply returns data, which must be whole registers.
func (s swaps) apply(data []byte) []byte {
	for _, pair := range s {
		data[pair[0]], data[pair[1]] = data[pair[1]], data[pair[0]]
	}
	return data
}

// plan returns the swaps between a plain connection's data and so many registers.
func (o order) plan(numbers []channel.Span, registers int) (swaps, error) {
	if o == (order{}) {
		return nil, nil
	}
	var planned swaps
	inNumber := make([]bool, registers)
	for _, n := range numbers {
		if n.Offset%2 != 0 {
			return nil, fmt.Errorf("the options order and bits need each number to start a register, but one is at octet %d; give it an even place", n.Offset)
		}
		for i := range n.Size {
			inNumber[(n.Offset+i)/2] = true
			if other := o.partner(i, n.Size); i < other {
				planned = append(planned, [2]int{n.Offset + i, n.Offset + other})
			}
		}
	}
	for register, taken := range inNumber {
		if o.lowBitsFirst && !taken {
			planned = append(planned, [2]int{2 * register, 2*register + 1})
		}
	}
	return planned, nil
}

// partner returns where an octet of a number goes.
func (o order) partner(octet, size int) int {
	word, half := octet/2, octet%2
	if o.lowWordFirst {
		word = size/2 - 1 - word
	}
	if o.lowOctetFirst {
		half = 1 - half
	}
	return 2*word + half
}

// arrange gives the plain areas in registers their swaps. A safety PDU is never touched.
func (o order) arrange(areas []area, slots []channel.Slot) (err error) {
	for i, a := range areas {
		s := slots[a.slot]
		numbers := s.InputNumbers
		if a.output {
			numbers = s.OutputNumbers
		}
		if !s.Plain || a.table.holdsBits() {
			continue
		}
		if areas[i].swaps, err = o.plan(numbers, a.count); err != nil {
			return fmt.Errorf("connection %s: %w", s.Name, err)
		}
	}
	return nil
}
