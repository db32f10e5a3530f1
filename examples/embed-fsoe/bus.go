package main

import (
	"time"

	"github.com/fplc-runtime/fplc/fsoe"
)

// Where the drive's PDUs lie in the process image. fplc.yaml gives the same offsets.
const (
	inputOffset  = 16
	outputOffset = 8
)

// bus stands in for an EtherCAT master with one safety drive. Replace it with yours.
type bus struct {
	// inputs and outputs are the process image, which also holds standard data.
	inputs, outputs [32]byte

	drive      *fsoe.Slave
	now, cycle time.Duration
	unplugged  bool
}

func newBus(cycle time.Duration) (*bus, error) {
	drive, err := fsoe.NewSlave(fsoe.SlaveConfig{Address: 3, InputSize: 1, OutputSize: 1})
	return &bus{drive: drive, cycle: cycle}, err
}

// exchange sends the outputs and receives the inputs. A real master first waits
// for its next cycle, and returns the time of a monotonic clock.
func (b *bus) exchange() (now time.Duration, workingCounterIsRight bool) {
	const guardClosed = 0x01
	b.now += b.cycle
	if b.unplugged {
		b.drive.Receive(b.now, nil)
		return b.now, false
	}
	b.drive.Receive(b.now, b.outputs[outputOffset:][:fsoe.PDUSize(1)])
	b.drive.SetDataCommand(fsoe.ProcessData)
	copy(b.inputs[inputOffset:], b.drive.Send([]byte{guardClosed}))
	return b.now, true
}

// torque reports what the drive really does.
func (b *bus) torque() bool { return b.drive.Outputs()[0]&0x01 != 0 }
