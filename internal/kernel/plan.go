package kernel

import (
	"slices"
	"time"

	"github.com/fplc-runtime/fplc/channel"
	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/kernel/connections"
	"github.com/fplc-runtime/fplc/internal/kernel/flatmem"
	"github.com/fplc-runtime/fplc/internal/kernel/vm"
)

// Plan is all that a kernel knows of a project. Places are offsets in the one flat
// memory. A Plan does not change, and any number of kernels can share it.
type Plan struct {
	// Cycle is the time between scans; a longer gap than MaxCycle is a fault.
	Cycle, MaxCycle time.Duration
	// Checksum is the start of the project's signature.
	Checksum fblocks.DWord
	Code     *vm.Code
	// Execution is how the code is run, unless a kernel is told otherwise.
	Execution Execution
	// Simulated is the part of the memory that belongs to simulated devices.
	Simulated channel.Span
	// Name says what lies at an offset. Only the text of a fault comes from it.
	Name func(offset int) string
	// Passage is the scans that a change may take to pass through the logic.
	Passage uint64

	Stations []Station
	// Blocks are the instances that are written in Go, by their places. The first is the resource block.
	Blocks []Block
	// FirstBlockAlarm is the number of that block's alarm, which the others' follow.
	FirstBlockAlarm int
	// HasKeySwitch says that the logic has an SR_LOCK, and SetsFaultState that it writes SET_FSTATE.
	HasKeySwitch, SetsFaultState bool

	// Inputs are copied before the logic, and Outputs after it.
	Inputs, Outputs []Transfer
	// Off must be zero unless the logic runs, and Kept keep their values when it restarts.
	Off, Kept []flatmem.Cell
}

// Station is the connections that share one channel.
type Station struct {
	Name        string
	Channel     channel.Config
	Counters    int
	Connections []Connection
}

// Connection is a connection with its place.
type Connection struct {
	*connections.Config
	Place connections.Place
	// Alarm is the connection's own alarm. Those of its signals follow it.
	Alarm int
	// Follows are the connections whose age its outgoing data inherit.
	Follows []*connections.Config
}

// Block is an instance of a block that is written in Go.
type Block struct {
	Path   string
	Offset int
	Type   *fblocks.Type
	// Retains says that the instance is RETAIN, or has a retain pin.
	Retains bool
	// Watch is set for a fblocks.Watcher.
	Watch *Watch
}

// Watch is for a block that notices when it is not called. The statements that
// pass its outputs on are then likely to be skipped too, so the scan does their work.
type Watch struct {
	// Every is the number of scans between two runs of its task.
	Every uint64
	// Wires copy its outputs, and Gates carry a FALSE further, nearest first.
	Wires, Gates []Wire
}

// Wire leads from one place to another.
type Wire struct{ From, To, Size int }

// Transfer is a binding between a signal and a variable.
type Transfer struct{ From, To flatmem.Cell }

// PollInterval is how often those who wait for a scan should look.
func (p *Plan) PollInterval() time.Duration {
	return min(max(p.Cycle/2, 2*time.Millisecond), 20*time.Millisecond)
}

// Alarms returns how many alarms there are.
func (p *Plan) Alarms() int { return p.FirstBlockAlarm + len(p.Blocks) }

// BlockAt returns the index of the block that lies at offset, or -1.
func (p *Plan) BlockAt(offset int) int {
	i, found := slices.BinarySearchFunc(p.Blocks, offset, func(b Block, offset int) int { return b.Offset - offset })
	if found {
		return i
	}
	if i > 0 && offset < p.Blocks[i-1].Offset+len(p.Blocks[i-1].Type.Initial()) {
		return i - 1
	}
	return -1
}
