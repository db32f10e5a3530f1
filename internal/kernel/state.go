package kernel

import (
	"time"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/kernel/flatmem"
	"github.com/fplc-runtime/fplc/supervise"
)

// fail enters the fault state. The first cause is the one that stays.
func (k *core) fail(cause string) {
	if k.status.State != supervise.Fault {
		k.leaveRun(supervise.Fault, cause)
		if k.status.Online {
			k.faultShown = k.finished + 1
		}
		k.setAlarm(RuntimeAlarm, true, cause, "")
	}
}

// stop enters the stop state, unless the controller is in the fault state, which is as safe.
func (k *core) stop(cause string) {
	if k.status.State == supervise.Run {
		k.leaveRun(supervise.Stop, cause)
		k.record(Entry{Kind: supervise.StateChange, Message: "stopped", Detail: cause})
	}
}

// end enters the stop state for good.
func (k *core) end() {
	k.stop("the runtime is shutting down")
	k.status.Ending = true
}

func (k *core) leaveRun(state supervise.State, cause string) {
	k.status.State, k.status.Cause, k.status.ConfiguringInRun = state, cause, false
	for _, output := range k.plan.Off {
		output.Store(k.memory, supervise.Sample{Status: fblocks.BadOutOfService})
	}
}

func (k *core) start(message string) {
	k.status.State, k.status.Cause, k.logicScans = supervise.Run, "", 0
	k.record(Entry{Kind: supervise.StateChange, Message: message})
}

// restart runs the logic from its initial state. Latches, RETAIN variables and
// changed parameters are kept, and so is each connection's passivation.
func (k *core) restart() {
	for i, kept := range k.plan.Kept {
		k.spare[i] = kept.Load(k.memory)
	}
	k.machine.Reset()
	for i, kept := range k.plan.Kept {
		kept.Store(k.memory, k.spare[i])
	}
	k.resume()
	k.resetResource()
	for _, p := range k.parameters {
		p.cell.Set(k.memory, p.value)
		k.resource.Checksum ^= p.checksum()
	}
	for _, connection := range k.connections {
		connection.ResetInputs()
	}
	k.setAlarm(RuntimeAlarm, false, "restarted", "")
	for alarm := k.plan.FirstBlockAlarm; alarm < len(k.journal.alarms); alarm++ {
		k.setAlarm(alarm, false, "the logic restarted", "")
	}
	k.restarted = true
	k.start("restarted")
}

// resume lets the blocks that have retained pins work out the rest of their state.
func (k *core) resume() {
	defer k.recoverBlock()
	for _, n := range k.plan.Blocks {
		if block, ok := n.Type.At(k.memory[n.Offset:]).(fblocks.Resumer); ok && n.Retains {
			block.Resume()
		}
	}
}

// longestConfigureInRun is the time that an operator has to begin a reconfiguration. IEC 61784-3-3, 6.1
// wants its end guaranteed and names no time; a host cannot tell a reconfiguration from a cut cable.
const longestConfigureInRun = time.Minute

func (k *core) expireConfigureInRun() {
	switch {
	case !k.status.ConfiguringInRun:
	case k.status.Scan == 1:
		k.configuringSince = k.cycle.Now // it began before the clock's origin was known
	case k.cycle.Now-k.configuringSince >= longestConfigureInRun:
		k.status.ConfiguringInRun = false
		k.note("", "Configure in Run has expired")
	}
}

const maxChangedParameters = 4096

// parameter is a block parameter that an operator has changed.
type parameter struct {
	cell           flatmem.Cell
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

func (k *core) changeParameter(at flatmem.Cell, value supervise.Value) error {
	i := 0
	for i < len(k.parameters) && k.parameters[i].cell.Offset != at.Offset {
		i++
	}
	if i == maxChangedParameters {
		return errTooManyParameters
	}
	if i == len(k.parameters) {
		initial := at.Load(k.memory).Value
		k.parameters = append(k.parameters, parameter{at, initial, initial})
	}
	p := &k.parameters[i]
	k.resource.Checksum ^= p.checksum()
	at.Set(k.memory, value)
	p.value = at.Load(k.memory).Value
	k.resource.Checksum ^= p.checksum()
	return nil
}

// followParameters notices a block that sets a parameter back itself, as one does with SIMULATE at locking.
func (k *core) followParameters() {
	for i := range k.parameters {
		p := &k.parameters[i]
		if value := p.cell.Load(k.memory).Value; value != p.value {
			k.resource.Checksum ^= p.checksum()
			p.value = value
			k.resource.Checksum ^= p.checksum()
		}
	}
}
