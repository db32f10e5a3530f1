package wire

import "fmt"

// Place is where one submodule is in the two cyclic frames.
type Place struct {
	Input, Output Half
}

// Half is one direction of a submodule. The provider status follows the data;
// the consumer status is in the opposite frame.
type Half struct {
	Present            bool
	At, Size, Consumer int
}

// Data returns the submodule's part of a frame's data.
func (h Half) Data(frame []byte) []byte { return frame[h.At : h.At+h.Size] }

// Provider returns the offset of the provider status.
func (h Half) Provider() int { return h.At + h.Size }

// LayOut fills in the sizes and offsets of the two frames from the expected submodules.
func (r *ConnectRequest) LayOut() error {
	var input, output int
	add := func(list *[]Offset, end *int, a Address, size int) {
		*list = append(*list, Offset{a, uint16(*end)})
		*end += size + 1
	}
	for _, e := range r.Expected {
		if e.HasInput() {
			add(&r.Input.Data, &input, e.Address, int(e.Input))
			add(&r.Output.Consumer, &output, e.Address, 0)
		}
		if e.Output > 0 {
			add(&r.Output.Data, &output, e.Address, int(e.Output))
			add(&r.Input.Consumer, &input, e.Address, 0)
		}
	}
	if max(input, output) > MaxCyclicData {
		return fmt.Errorf("with their statuses, the modules need %d octets of input and %d of output, and a frame holds %d",
			input, output, MaxCyclicData)
	}
	r.Input.Size, r.Output.Size = uint16(max(input, MinCyclicData)), uint16(max(output, MinCyclicData))
	return nil
}

// Places returns the place of each expected submodule. A controller may leave one without data out
// of its frames. The error names the first other that has no place in them; such a half is not Present.
func (r *ConnectRequest) Places() (places []Place, err error) {
	input, output := newDirection(r.Input, r.Output), newDirection(r.Output, r.Input)
	places = make([]Place, len(r.Expected))
	for i, e := range r.Expected {
		inputFits, outputFits := true, true
		if e.HasInput() {
			places[i].Input, inputFits = input.half(e.Address, e.Input)
		}
		if e.Output > 0 {
			places[i].Output, outputFits = output.half(e.Address, e.Output)
		}
		if (!inputFits || !outputFits) && err == nil {
			err = fmt.Errorf("%v has no place within the cyclic frames", e.Address)
		}
	}
	return places, err
}

type direction struct {
	data, consumer     map[Address]int
	size, oppositeSize int
}

func newDirection(own, opposite CR) direction {
	index := func(offsets []Offset) map[Address]int {
		at := make(map[Address]int, len(offsets))
		for _, o := range offsets {
			at[o.Address] = int(o.At)
		}
		return at
	}
	return direction{index(own.Data), index(opposite.Consumer), int(own.Size), int(opposite.Size)}
}

// half sets Consumer to -1 where a controller leaves the consumer status out, as some do.
func (d direction) half(a Address, size uint16) (Half, bool) {
	h := Half{Size: int(size), Consumer: -1}
	h.At, h.Present = d.data[a]
	if at, ok := d.consumer[a]; ok {
		h.Consumer = at
	}
	if !h.Present || h.Provider() >= d.size || h.Consumer >= d.oppositeSize {
		return Half{}, !h.Present && size == 0
	}
	return h, true
}
