package engine

import (
	"time"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/cell"
	"github.com/fplc-runtime/fplc/supervise"
)

// Fail enters the fault state. The first cause is the one that stays.
func (c *Controller) Fail(cause string) {
	if c.status.State != supervise.Fault {
		c.leaveRun(supervise.Fault, cause)
		if c.status.Online {
			c.faultShown = c.finished.Load() + 1
		}
		c.setAlarm(runtimeAlarm, true, cause, "")
	}
}

// Stop enters the stop state, unless the controller is in the fault state, which is as safe.
func (c *Controller) Stop(cause string) {
	if c.status.State == supervise.Run {
		c.leaveRun(supervise.Stop, cause)
		c.record(entry{kind: supervise.StateChange, message: "stopped", detail: cause})
	}
}

func (c *Controller) leaveRun(state supervise.State, cause string) {
	c.status.State, c.status.Cause, c.status.ConfiguringInRun = state, cause, false
	for _, output := range c.Build.outputs {
		output.Store(c.memory, supervise.Sample{Status: fblocks.BadOutOfService})
	}
}

func (c *Controller) start(message string) {
	c.status.State, c.status.Cause, c.logicScans = supervise.Run, "", 0
	c.record(entry{kind: supervise.StateChange, message: message})
}

// restart runs the logic from its initial state. Latches, RETAIN variables and
// changed parameters are kept, and so is each connection's passivation.
func (c *Controller) restart() {
	for i, kept := range c.Build.kept {
		c.spare[i] = kept.Load(c.memory)
	}
	c.machine.Reset()
	for i, kept := range c.Build.kept {
		kept.Store(c.memory, c.spare[i])
	}
	c.resume()
	c.resetResource()
	for _, p := range c.parameters {
		p.cell.Set(c.memory, p.value)
		c.resource.Checksum ^= p.checksum()
	}
	for _, connection := range c.connections {
		connection.ResetInputs()
	}
	c.setAlarm(runtimeAlarm, false, "restarted", "")
	for alarm := c.Build.firstBlockAlarm; alarm < len(c.journal.alarms); alarm++ {
		c.setAlarm(alarm, false, "the logic restarted", "")
	}
	c.restarted = true
	c.start("restarted")
}

// resume lets the blocks that have retained pins work out the rest of their state.
func (c *Controller) resume() {
	defer c.recoverBlock()
	for _, n := range c.Build.natives {
		if block, ok := n.block.At(c.memory[n.offset:]).(fblocks.Resumer); ok && n.retains {
			block.Resume()
		}
	}
}

// longestConfigureInRun is the time that an operator has to begin a reconfiguration. IEC 61784-3-3, 6.1
// wants its end guaranteed and names no time; a host cannot tell a reconfiguration from a cut cable.
const longestConfigureInRun = time.Minute

func (c *Controller) expireConfigureInRun() {
	switch {
	case !c.status.ConfiguringInRun:
	case c.status.Scan == 1:
		c.configuringSince = c.cycle.Now // it began before the clock's origin was known
	case c.cycle.Now-c.configuringSince >= longestConfigureInRun:
		c.status.ConfiguringInRun = false
		c.Note("", "Configure in Run has expired")
	}
}

const maxChangedParameters = 4096

// parameter is a block parameter that an operator has changed.
type parameter struct {
	cell           cell.Cell
	initial, value supervise.Value
}

// checksum is what the change adds to the configuration checksum: nothing once it is undone.
func (p parameter) checksum() fblocks.DWord {
	if p.value == p.initial {
		return 0
	}
	const mixer = 0x9E3779B97F4A7C15
	mixed := (uint64(p.value) + uint64(p.cell.Offset+1)*mixer) * mixer
	return fblocks.DWord((mixed^mixed>>29)*mixer>>32) | 1
}

func (c *Controller) changeParameter(at cell.Cell, value supervise.Value) error {
	i := 0
	for i < len(c.parameters) && c.parameters[i].cell.Offset != at.Offset {
		i++
	}
	if i == maxChangedParameters {
		return errTooManyParameters
	}
	if i == len(c.parameters) {
		initial := at.Load(c.memory).Value
		c.parameters = append(c.parameters, parameter{at, initial, initial})
	}
	p := &c.parameters[i]
	c.resource.Checksum ^= p.checksum()
	at.Set(c.memory, value)
	p.value = at.Load(c.memory).Value
	c.resource.Checksum ^= p.checksum()
	return nil
}

// followParameters notices a block that sets a parameter back itself, as one does with SIMULATE at locking.
func (c *Controller) followParameters() {
	for i := range c.parameters {
		p := &c.parameters[i]
		if value := p.cell.Load(c.memory).Value; value != p.value {
			c.resource.Checksum ^= p.checksum()
			p.value = value
			c.resource.Checksum ^= p.checksum()
		}
	}
}
