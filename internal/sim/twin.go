package sim

import (
	"slices"
	"time"

	"github.com/fplc-runtime/fplc/channel"
	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/kernel/connections"
	"github.com/fplc-runtime/fplc/internal/kernel/layer"
	"github.com/fplc-runtime/fplc/internal/project/profile"
)

// twin is a healthy connection that differs from the device's only in one address
// and in its values. It is as old, so even its sequence numbers may match.
type twin struct {
	of *Device
	// ends, pdus and heard are by the direction in which an end sends.
	ends        [2]layer.End
	pdus, heard [2][]byte
}

// newTwin returns nil if the profile allows no neighbouring address.
func newTwin(d *Device, otherSource bool, now time.Duration, age int) *twin {
	const oldest = 10_000
	for _, step := range []uint32{1, ^uint32(0)} {
		spec := d.config.Spec
		if otherSource {
			spec.Source += step
		} else {
			spec.Destination += step
		}
		plan, err := d.config.Replan(spec)
		if err != nil {
			continue
		}
		t := &twin{of: d}
		t.open(plan, Incoming, d.role)
		t.open(plan, Outgoing, d.config.Role)
		for i := min(age, oldest); i > 0; i-- {
			t.step(now-time.Duration(i)*spec.Cycle, Incoming)
		}
		return t
	}
	return nil
}

func (t *twin) open(plan *profile.Plan, sends Direction, role channel.Role) {
	end := plan.Open(role, layer.Options{Seed: ^t.of.options.Seed + uint64(sends), Store: &memoryStore{}, Notify: func(string) {}})
	size := plan.OutputPDU
	if role == channel.Device {
		size = plan.InputPDU
		if taker, ok := end.(layer.RecordEnd); ok {
			for _, record := range plan.Records {
				taker.TakeRecord(0, record)
			}
		}
	}
	t.ends[sends], t.pdus[sends] = end, make([]byte, size)
	t.heard[sends], _ = connections.Buffers(&t.of.config.Config, role)
}

// step runs both ends once, and returns the PDU that went in the direction.
func (t *twin) step(now time.Duration, direction Direction) []byte {
	if t == nil {
		return nil
	}
	for sends, end := range t.ends {
		end.Receive(now, t.pdus[1-sends], layer.Control{}, t.heard[sends])
		end.Send(now, t.of.otherData(Direction(sends)), layer.Control{}, t.pdus[sends])
	}
	return t.pdus[direction]
}

// otherData returns the data that go in a direction, with every value changed and the qualifiers left good.
func (d *Device) otherData(direction Direction) []byte {
	data, signals := d.out, d.config.AllSignals()[:d.sensors]
	if direction == Outgoing {
		data, signals = d.in, d.config.AllSignals()[d.sensors:]
	}
	data = slices.Clone(data)
	for _, signal := range signals {
		if signal.Kind == fblocks.KindBool {
			data[signal.Bit/8] ^= 1 << (signal.Bit % 8)
		} else {
			data[signal.Bit/8] ^= 0x15
		}
	}
	return data
}
