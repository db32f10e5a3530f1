package fdevice

// This file is Figure 29 and Table 11. Parameterize starts the machine, and
// starts it again if the F-Parameters change.

import (
	"time"

	"github.com/fplc-runtime/fplc/profisafe"
)

type state uint8

// The states that last beyond a call. States 22, 25 and 28 check a PDU and are
// left at once.
const (
	systemStart    state = 20
	awaitFirst     state = 21
	prepareRegular state = 23
	awaitRegular   state = 24
	prepareFault   state = 26
	awaitFault     state = 27
)

const (
	t21 profisafe.Transition = iota + 21
	t22
	t23
	t24
	t25
	t26
	t27
	t28
	t29
	t30
	t31
	t32
	t33
	t34
	t35
	t36
)

const (
	// cyclesToRecover good PDUs clear the error bits, and cyclesToRun allow process values.
	cyclesToRecover = 2
	cyclesToRun     = 4
)

func (d *Device) fire(t profisafe.Transition) {
	if d.trace != nil {
		d.trace(t)
	}
}

func (d *Device) restartTimer(now time.Duration) {
	d.deadline = now + time.Duration(d.parameters.WatchdogMillis)*time.Millisecond
}

// await is T24 and T28. Receive calls it too: a PDU that the caller never asked
// for is no different from one that the channel lost.
func (d *Device) await() {
	switch d.state {
	case prepareRegular:
		d.fire(t24)
	case prepareFault:
		d.fire(t28)
	default:
		return
	}
	d.state++
}

// expire handles a timer that has run out: T32, T35 or T36. It reports false if
// F_WD_Time_2 gave more time.
func (d *Device) expire(now time.Duration) bool {
	d.await()
	second := time.Duration(d.parameters.SecondWatchdogMillis) * time.Millisecond
	if d.state == awaitRegular && d.control&profisafe.ControlSecondWatchdog != 0 && !d.extended && second > 0 {
		d.fire(t36)
		d.extended = true
		if d.deadline += second; now < d.deadline {
			return false
		}
	}
	if d.state == awaitRegular {
		d.fire(t35)
	} else {
		d.fire(t32)
	}
	d.flags |= profisafe.StatusTimeout
	d.timeoutCount = 1
	d.fail(now, profisafe.DiagTimeout)
	return true
}

// take sorts a PDU by state and toggle bit: T22, T25 or T29.
func (d *Device) take(now time.Duration, pdu []byte, outputs []byte) {
	d.await()
	control := profisafe.ControlByte(pdu[d.outputSize])
	toggled := (control&profisafe.ControlToggle != 0) != (d.flags&profisafe.StatusToggle != 0)
	switch {
	case d.state == awaitRegular && toggled:
		d.checkNew(now, control, pdu, outputs)
	case d.state == awaitRegular:
		d.checkRepeat(now, control, pdu, outputs)
	case !toggled:
	case d.state == awaitFirst:
		d.checkFirst(now, control, pdu)
	default:
		d.checkAfterFault(now, control, pdu)
	}
}

// step follows the host to its new number, by RESETxD, INITIALxD or RUNxD, and
// reports whether the PDU passed its check.
func (d *Device) step(now time.Duration, control profisafe.ControlByte, pdu []byte, reset bool) bool {
	d.flags = d.flags&^profisafe.StatusReset ^ profisafe.StatusToggle
	d.restartTimer(now)
	if reset {
		d.flags |= profisafe.StatusReset
		d.sequence.Reset()
	}
	if !reset && d.state != awaitFirst {
		d.sequence.Advance()
	} else if d.sequence.AdoptModifier(pdu) != 0 {
		// The Modifier could be damage, so believe nothing that the PDU says.
		control = profisafe.ControlFailSafe
	}
	if !d.sequence.Verify(profisafe.ToDevice, pdu) {
		return false
	}
	d.control, d.status.Fresh = control, true
	// Read only here, so that PDUs swapped under one number make no second edge.
	d.status.ChannelAck = d.parameters.ChannelPassivation && control&profisafe.ControlChannelAck != 0
	return true
}

// checkFirst is T22 and state 22, left by T23 or T33.
func (d *Device) checkFirst(now time.Duration, control profisafe.ControlByte, pdu []byte) {
	d.fire(t22)
	if !d.step(now, control, pdu, control&profisafe.ControlReset != 0) {
		d.corrupt(t33, now)
		return
	}
	d.fire(t23)
	d.okCycles++
	d.state = prepareRegular
}

// checkNew is T25 and state 25 with a changed toggle bit, left by T26 or T34.
func (d *Device) checkNew(now time.Duration, control profisafe.ControlByte, pdu, outputs []byte) {
	const reset = profisafe.ControlReset | profisafe.ControlFailSafe
	d.fire(t25)
	if !d.step(now, control, pdu, control&reset == reset) {
		d.corrupt(t34, now)
		return
	}
	d.fire(t26)
	d.okCycles = min(d.okCycles+1, cyclesToRun)
	d.extended = d.extended && control&profisafe.ControlSecondWatchdog != 0
	d.accept(pdu, outputs)
}

// checkRepeat is T25 and state 25 with the same toggle bit, left by T27 or T34.
// The PDU may bring new data, but does not restart the timer.
func (d *Device) checkRepeat(now time.Duration, control profisafe.ControlByte, pdu, outputs []byte) {
	verified := d.sequence.Verify(profisafe.ToDevice, pdu)
	if verified && d.control&^control&profisafe.ControlLoopCheck != 0 {
		// Under protocol LP the device's own PDU verifies, but lacks the host's
		// bit 7. Leave it to the watchdog (7.3.10), without using its data.
		return
	}
	d.fire(t25)
	if !verified {
		d.corrupt(t34, now)
		return
	}
	d.fire(t27)
	// A PDU that starts the sequence may be unchecked, and only ever asks for fail-safe values.
	if d.flags&profisafe.StatusReset == 0 && d.okCycles > 1 {
		d.control = control
	}
	d.accept(pdu, outputs)
}

// accept is the choice between process and fail-safe values that T26 and T27 share.
func (d *Device) accept(pdu, outputs []byte) {
	d.state = prepareRegular
	if d.okCycles < cyclesToRun {
		return
	}
	d.flags &^= profisafe.StatusFailSafe
	if d.status.Valid = d.control&profisafe.ControlFailSafe == 0; d.status.Valid {
		copy(outputs[:d.outputSize], pdu)
	}
}

// checkAfterFault is T29 and state 28, left by T30 or T31.
func (d *Device) checkAfterFault(now time.Duration, control profisafe.ControlByte, pdu []byte) {
	d.fire(t29)
	verified := d.step(now, control, pdu, control&profisafe.ControlReset != 0)
	switch {
	case !verified:
		d.corrupt(t31, now)
	case d.okCycles >= cyclesToRecover:
		d.fire(t30)
		d.okCycles++
		d.state = prepareRegular
		return
	default:
		d.fire(t31)
		d.okCycles++
		d.state = prepareFault
		d.fade(profisafe.StatusCRCError, &d.crcCount)
	}
	d.fade(profisafe.StatusTimeout, &d.timeoutCount)
}

// fade keeps an error bit for one more cycle, so that the host is sure to see it.
func (d *Device) fade(bit profisafe.StatusByte, count *uint8) {
	if *count == 0 {
		d.flags &^= bit
	}
	*count = 0
}

// corrupt is the action of T33, T34 and T31 on a CRC error.
func (d *Device) corrupt(t profisafe.Transition, now time.Duration) {
	d.fire(t)
	d.flags |= profisafe.StatusCRCError
	d.crcCount = 1
	d.fail(now, profisafe.DiagCRC2)
}

// fail is the action that all errors share.
func (d *Device) fail(now time.Duration, cause profisafe.Diagnosis) {
	d.flags |= profisafe.StatusFailSafe
	d.okCycles, d.control = 0, 0
	d.status.Valid, d.status.ChannelAck = false, false
	if d.transmission == 0 {
		d.transmission = cause
	}
	d.restartTimer(now)
	d.state = prepareFault
}
