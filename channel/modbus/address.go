package modbus

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/fplc-runtime/fplc/channel"
	"github.com/fplc-runtime/fplc/channel/internal/notation"
)

const maxAddress = 65535

// area is where one direction of one slot lies.
type area struct {
	extent
	slot int
	// output marks the direction from the host to the device.
	output bool
	// single says that a request writes only one coil or register.
	single bool
	swaps  swaps
}

// limit returns the most of the area that one request carries.
func (a area) limit() int {
	switch {
	case a.single:
		return 1
	case a.output:
		return tables[a.table].maxWrite
	}
	return tables[a.table].maxRead
}

func (a area) long() bool { return a.count > a.limit() }

// placeAreas returns the station's areas by table and address. Slots without an
// address follow each other from input register 0 and holding register 0.
func placeAreas(config channel.Config) ([]area, error) {
	var areas []area
	var next [tableCount]int
	for i, s := range config.Slots {
		inputSize, outputSize := s.Receive.Size, s.Send.Size
		if config.Role == channel.Device {
			inputSize, outputSize = outputSize, inputSize
		}
		input := extent{inputRegisters, next[inputRegisters], (inputSize + 1) / 2}
		output := extent{holdingRegisters, next[holdingRegisters], (outputSize + 1) / 2}
		if s.Address == "" {
			next[inputRegisters], next[holdingRegisters] = input.end(), output.end()
		} else {
			var err error
			if input, output, err = readAddress(s, inputSize, outputSize); err != nil {
				return nil, fmt.Errorf("connection %s: address %q: %w", s.Name, s.Address, err)
			}
		}
		for _, a := range []area{{extent: input, slot: i}, {extent: output, slot: i, output: true}} {
			if a.end() > maxAddress+1 {
				return nil, fmt.Errorf("connection %s needs %v, but the last address is %d", s.Name, a.extent, maxAddress)
			}
			if a.count > 0 {
				areas = append(areas, a)
			}
		}
	}
	slices.SortStableFunc(areas, func(a, b area) int { return cmp.Or(cmp.Compare(a.table, b.table), a.start-b.start) })
	return areas, checkApart(areas, config.Slots)
}

func checkApart(areas []area, slots []channel.Slot) error {
	describe := func(a area) string {
		direction := "inputs"
		if a.output {
			direction = "outputs"
		}
		return fmt.Sprintf("the %s of %s (%v)", direction, slots[a.slot].Name, a.extent)
	}
	for i := 1; i < len(areas); i++ {
		if a, b := areas[i-1], areas[i]; a.table == b.table && b.start < a.end() {
			return fmt.Errorf("%s and %s overlap; move one, or shorten a run of bits as in coils:0-3", describe(a), describe(b))
		}
	}
	return nil
}

func readAddress(s channel.Slot, inputSize, outputSize int) (input, output extent, err error) {
	places, err := notation.SplitAddress(s.Address)
	switch {
	case err != nil:
		return input, output, err
	case places.Both == "":
	case inputSize > 0 && outputSize > 0:
		return input, output, errors.New("the connection has inputs and outputs, so it needs a place for each, as in inputs=input:0 outputs=holding:0")
	case inputSize > 0:
		places.Inputs = places.Both
	default:
		places.Outputs = places.Both
	}
	if input, err = readPlace(places.Inputs, inputSize, "inputs"); err != nil {
		return input, output, err
	}
	if output, err = readPlace(places.Outputs, outputSize, "outputs"); err != nil {
		return input, output, err
	}
	switch {
	case output.count > 0 && tables[output.table].maxWrite == 0:
		err = fmt.Errorf("%s cannot be written; outputs go to coils or holding", tables[output.table].words)
	case !s.Plain && (input.table.holdsBits() && input.count > 0 || output.table.holdsBits() && output.count > 0):
		err = errors.New("a safety connection lies in registers; use input or holding")
	}
	return input, output, err
}

// readPlace reads TABLE:FIRST or TABLE:FIRST-LAST, for so many octets.
func readPlace(place string, size int, direction string) (extent, error) {
	switch {
	case place == "" && size == 0:
		return extent{}, nil
	case place == "":
		return extent{}, fmt.Errorf("the connection has %s; add %s=TABLE:ADDRESS", direction, direction)
	case size == 0:
		return extent{}, fmt.Errorf("the connection has no %s", direction)
	}
	name, addresses, _ := strings.Cut(place, ":")
	e := extent{count: (size + 1) / 2}
	for e.table < tableCount && tables[e.table].name != name {
		e.table++
	}
	if e.table == tableCount {
		return e, fmt.Errorf("%q is no table; write coils, discrete, input or holding, then a colon and an address counted from 0, as in holding:0 for 40001", name)
	}
	if e.table.holdsBits() {
		e.count = 8 * size
	}
	first, last, isRange := strings.Cut(addresses, "-")
	var ok bool
	if e.start, ok = notation.Number(first, maxAddress); !ok {
		return e, fmt.Errorf("%q is not an address from 0 to %d", first, maxAddress)
	}
	if !isRange {
		return e, nil
	}
	end, ok := notation.Number(last, maxAddress)
	if count := end + 1 - e.start; ok && count > 0 && e.table.octets(count) == e.table.octets(e.count) {
		e.count = count
		return e, nil
	}
	return e, fmt.Errorf("the range %s does not fit the connection's %s, which take %v, less any unused bits of the last octet", addresses, direction, e)
}
