package prove

import (
	"encoding/binary"
	"slices"
	"time"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/evidence/prove/model"
	"github.com/fplc-runtime/fplc/internal/kernel/connections"
	"github.com/fplc-runtime/fplc/internal/kernel/flatmem"
	"github.com/fplc-runtime/fplc/internal/project/plan"
	"github.com/fplc-runtime/fplc/supervise"
)

// longestWait bounds the scans that a trial waits for one timer.
const longestWait = 20_000_000

// follow makes the real engine follow a course. A step of the model takes as many real scans as its changes need to
// arrive, and its timers to end. Where that is not enough, each is held for longer.
func (s *search) follow(c *course) (outcome, bool) {
	const settling, mostIdle = 30, 200_000
	idle := settling + int(min(c.longest, mostIdle))
	if s.interlock != nil {
		idle += int(min(s.budget, longestWait))
	}
	for _, try := range []struct {
		hold int
		// warm lets the connections come up first: unlike the model's, one that has never been up asks for no acknowledgement.
		warm bool
		// faultsFirst takes each step in two, and startsLate is the driver's.
		faultsFirst, startsLate bool
	}{{}, {hold: 2}, {hold: 10}, {hold: idle}, {hold: 2, warm: true}, {hold: 2, warm: true, faultsFirst: true}, {hold: 10, startsLate: true}} {
		hold := try.hold
		if hold*len(c.steps) > mostIdle {
			continue
		}
		d := &driver{trial: newTrial(s.build, s.interrupt, s.goal), course: c, want: make([]uint64, len(c.levers)), startsLate: try.startsLate}
		if try.warm {
			d.take(courseStep{bits: d.want}, settling)
		}
		for _, step := range c.steps {
			if try.faultsFirst {
				d.take(d.faultsOf(step), 0)
			}
			d.take(step, hold)
		}
		d.hold(idle)
		if d.Close(); !d.happened {
			continue
		}
		if s.wanted {
			return outcome{verdict: Proved}, true
		}
		if result, ok := s.report(s.shrink(d.script, d.scans)); ok {
			return result, true
		}
	}
	return outcome{}, false
}

// driver moves the simulated devices as a course moves the levers.
type driver struct {
	*trial
	*course
	want []uint64
	// startsLate keeps a device away for as long as its first start is to be slow.
	startsLate bool
}

// faultsOf returns the part of a step that needs a watchdog's time to arrive, and so would be overtaken by the rest.
func (d *driver) faultsOf(step courseStep) courseStep {
	bits := slices.Clone(d.want)
	for i, lever := range d.levers {
		if lever.Kind == model.Acknowledge {
			bits[i] = 0
		} else if lever.Kind != model.Value {
			bits[i] |= step.bits[i]
		}
	}
	return courseStep{bits: bits}
}

func (d *driver) take(step courseStep, hold int) {
	for _, delay := range step.ends {
		for left := min(delay.Scans, longestWait); left > 0 && !d.ends(delay) && !d.over; left-- {
			d.hold(1)
		}
	}
	d.want = step.bits
	d.acknowledge(true)
	// A device that has failed is doubted for ten seconds.
	const patience = 12 * time.Second
	d.hold(1)
	for began := d.now(); !d.over && d.now()-began < patience+4*d.longestWatchdog() && !d.arrived(); {
		d.hold(1)
	}
	// In the model a channel can be repaired and acknowledged in one step.
	if d.acknowledge(false) {
		d.hold(1)
	}
	d.hold(hold)
}

// acknowledge does so where that is wanted and asked for, and reports whether it has.
func (d *driver) acknowledge(connectionsToo bool) (done bool) {
	for i, lever := range d.levers {
		s := lever.Signal
		if lever.Kind == model.Acknowledge && d.want[i] != 0 && (connectionsToo || s.Index != connections.Whole) && d.awaitsAck(s) {
			done = d.do(acknowledging(s)) || done
		}
	}
	return done
}

func (d *driver) longestWatchdog() (longest time.Duration) {
	for _, lever := range d.levers {
		if lever.Kind == model.Down {
			longest = max(longest, lever.Signal.Connection.Spec.Watchdog, 5*d.Build.Project.Cycle)
		}
	}
	return longest
}

func (d *driver) pulled(kind model.LeverKind, s plan.Signal) bool {
	for i, lever := range d.levers {
		if lever.Kind == kind && lever.Signal == s {
			return d.want[i] != 0
		}
	}
	return false
}

// isLost reports whether a signal is lost, or about to be.
func (d *driver) isLost(s plan.Signal) bool {
	whole := plan.Signal{Connection: s.Connection, Index: connections.Whole}
	return !s.Cell().Load(d.Memory()).Status.IsGood() || d.pulled(model.Broken, s) || d.pulled(model.Down, whole)
}

// hold scans with the levers where they are wanted, even if the logic or a simulated wire moves them.
func (d *driver) hold(scans int) {
	for ; scans > 0 && !d.over; scans-- {
		for i, lever := range d.levers {
			d.move(lever, d.want[i])
		}
		d.scan()
	}
}

func (d *driver) move(lever *model.Lever, bits uint64) {
	memory, signal := d.Memory(), lever.Signal
	switch lever.Kind {
	case model.Value:
		if d.comparison.hasSeen(signal) && d.isLost(signal) {
			return
		}
		v := lever.Variable
		if want := bits ^ lever.Rest; flatmem.LoadBits(memory[v.Offset:], v.Type.Kind.Size()) != want || !v.Cell().Load(memory).Status.IsGood() {
			if value := valueOf(v.Type.Kind, want); v.Fits(value) {
				d.do(setting(v, value))
			}
		}
	case model.Down:
		device := &signal.Connection.Device
		if d.startsLate && d.state(signal.Connection) == connections.Starting && d.pulled(model.Slow, signal) {
			bits = 1
		}
		if isDown := memory[device.Link.Offset]|memory[device.Failed.Offset] != 0; isDown && bits == 0 {
			d.do(repairing(signal))
		} else if !isDown && bits != 0 {
			d.do(breaking(signal, d.pulled(model.Failed, signal) && !signal.Connection.Plain()))
		}
	case model.Broken:
		if isBroken := memory[signal.Connection.Device.Broken[signal.Index].Offset] != 0; isBroken && bits == 0 {
			d.do(repairing(signal))
		} else if !isBroken && bits != 0 {
			d.do(breaking(signal, false))
		}
	}
}

func valueOf(kind fblocks.Kind, bits uint64) supervise.Value {
	return flatmem.Cell{Type: fblocks.DataType{Kind: kind}}.Load(binary.LittleEndian.AppendUint64(nil, bits)).Value
}

// arrived reports whether the logic has seen the levers where they are wanted.
func (d *driver) arrived() bool {
	for i, lever := range d.levers {
		s, pulled := lever.Signal, d.want[i] != 0
		if s.Connection == nil {
			continue
		}
		switch state := d.state(s.Connection); {
		case lever.Kind == model.Down && pulled:
			// A connection that has never been up only waits.
			if state == connections.Running || state == connections.AwaitingAck {
				return false
			}
		case lever.Kind == model.Down:
			if state == connections.Passivated || state == connections.Starting && !d.pulled(model.Slow, s) {
				return false
			}
		case state != connections.Running:
		case lever.Kind == model.Broken:
			if status := s.Cell().Load(d.Memory()).Status; pulled != (status == fblocks.BadSensorFailure) || status == fblocks.BadNoCommunication {
				return false
			}
		case lever.Kind == model.Value:
			if s.Cell().Load(d.Memory()).Status.IsGood() && flatmem.LoadBits(d.Memory()[s.Cell().Offset:], s.Type().Kind.Size()) != d.want[i]^lever.Rest {
				return false
			}
		}
	}
	return true
}
