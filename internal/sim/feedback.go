package sim

// feedback is a wire from one of a device's outputs to one of its inputs, by their offsets in memory.
type feedback struct {
	input, output   int
	inverted, wasOn bool
}

func (d *Device) wireFeedback(place Place) {
	for _, f := range d.config.Feedback {
		d.feedback = append(d.feedback, feedback{input: place.Values[f.Input].Offset, output: place.Values[f.Output].Offset, inverted: f.Inverted})
	}
}

// feedBack moves an input only when its output changes, so that a scenario can set it to play a welded contact.
func (d *Device) feedBack() {
	for i := range d.feedback {
		f := &d.feedback[i]
		on := d.memory[f.output] != 0
		if on == f.wasOn {
			continue
		}
		if f.wasOn, d.memory[f.input] = on, 0; on != f.inverted {
			d.memory[f.input] = 1
		}
	}
}
