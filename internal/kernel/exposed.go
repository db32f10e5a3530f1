package kernel

import "github.com/fplc-runtime/fplc/internal/kernel/connections"

// Exposed is the insides of one core, for a campaign that damages them.
type Exposed struct {
	// Data is the core's variables, intermediate values and doubts, by their offsets in its memory.
	Data     map[int][]byte
	Stations []connections.Station
	Executor Executor
}

// Expose returns the insides of each core. They are out of date after a fault.
func (k *Kernel) Expose() (cores []Exposed) {
	for _, c := range k.cores {
		data := map[int][]byte{}
		for _, part := range c.state() {
			data[part.Offset] = part.Of(c.machine.State())
		}
		cores = append(cores, Exposed{data, c.stations, c.executor})
	}
	return cores
}
