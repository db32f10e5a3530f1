package fhost

// This file is Figure 28 and Table 9. The first Receive or Send starts the
// machine, and nothing stops it.

import (
	"time"

	"github.com/fplc-runtime/fplc/profisafe"
)

type state uint8

// The states that last beyond a call. States 4, 7 and 10 check an answer and are
// left at once.
const (
	systemStart    state = 1
	prepareFirst   state = 2
	awaitFirst     state = 3
	prepareRegular state = 5
	awaitRegular   state = 6
	prepareFault   state = 8
	awaitFault     state = 9
	waitDelay      state = 11
)

const (
	t1 profisafe.Transition = iota + 1
	t2
	t3
	t4
	t5
	t6
	t7
	t8
	t9
	t10
	t11
	t12
	t13
	t14
	t15
	t16
	t17
	t18
	t19
	t20
)

func (h *Host) fire(t profisafe.Transition) {
	if h.trace != nil {
		h.trace(t)
	}
}

func (h *Host) restartTimer(now time.Duration) {
	h.deadline = now + time.Duration(h.watchdogMillis)*time.Millisecond
}

// start is T1 or T9.
func (h *Host) start(now time.Duration) {
	if h.monitor != nil {
		h.monitor.start(now)
	}
	if h.status.StoredFault {
		h.fail(t9, now, Stored)
		return
	}
	h.fire(t1)
	h.useFailSafe()
	h.control |= profisafe.ControlToggle
	h.restartTimer(now)
	h.state = prepareFirst
}

// await is T2, T5 and T15. Receive calls it too: a PDU that the caller never
// asked for is no different from one that the channel lost.
func (h *Host) await() {
	switch h.state {
	case prepareFirst:
		h.fire(t2)
	case prepareRegular:
		h.fire(t5)
	case prepareFault:
		h.fire(t15)
	default:
		return
	}
	h.state++
}

// expire handles a timer that has run out: T10, T12, T13 or T20. It reports
// false if F_WD_Time_2 gave more time.
func (h *Host) expire(now time.Duration, c Control) bool {
	h.await()
	if c.SecondWatchdog && !h.extended && h.state != waitDelay {
		h.extended = true
		h.deadline += time.Duration(h.secondWatchdogMillis) * time.Millisecond
		if now < h.deadline {
			return false
		}
	}
	switch {
	case h.state == awaitFirst:
		h.fail(t10, now, Timeout)
	case h.state == awaitRegular:
		// RESETxH waits for T13. Until then Send can still put fail-safe values
		// under the number that the device expects.
		h.fire(t12)
		h.disconnect(Timeout)
		h.state, h.deadline = waitDelay, now+h.delay
		if h.delay == 0 {
			h.fail(t13, now, Timeout)
		}
	case h.state == waitDelay:
		h.fail(t13, now, Timeout)
	case h.looped:
		h.fail(t20, now, LoopBack)
	default:
		h.fail(t20, now, Timeout)
	}
	return true
}

// take sorts an answer by state and toggle bit: T3, T6, T7 or T16.
func (h *Host) take(now time.Duration, pdu []byte, c Control, inputs []byte) {
	h.await()
	status := profisafe.StatusByte(pdu[h.inputSize])
	current := (status&profisafe.StatusToggle != 0) == (h.control&profisafe.ControlToggle != 0)
	inStep := (status&profisafe.StatusReset != 0) == (h.control&profisafe.ControlReset != 0)
	switch {
	case h.state == awaitRegular && current:
		h.checkNew(t6, now, pdu, c, inputs)
	case h.state == awaitRegular:
		h.checkOld(now, pdu, c, inputs)
	case h.state == awaitFirst && current && inStep:
		h.checkNew(t3, now, pdu, c, inputs)
	case h.state == awaitFault && current && inStep:
		h.checkAfterFault(now, pdu, c, inputs)
	case h.state == awaitFault:
		h.looped = h.looped || h.isOwn(pdu)
	}
}

// checkNew is state 4, left by T4 or T11.
func (h *Host) checkNew(entry profisafe.Transition, now time.Duration, pdu []byte, c Control, inputs []byte) {
	fault := h.faults(pdu, h.sequence.Verify(profisafe.ToHost, pdu))
	if h.tolerates(now, fault) {
		return
	}
	h.fire(entry)
	if fault != NoFault {
		h.fail(t11, now, fault)
		return
	}
	h.fire(t4)
	h.run(now, c)
	h.accept(pdu, c, inputs)
}

// checkOld is T7 and state 7, left by T8 or T14. The answer belongs to the
// previous number, so it may bring new data but does not restart the timer.
func (h *Host) checkOld(now time.Duration, pdu []byte, c Control, inputs []byte) {
	fault := h.faults(pdu, h.sequence.VerifyPrevious(profisafe.ToHost, pdu))
	if h.tolerates(now, fault) {
		return
	}
	h.fire(t7)
	if fault != NoFault {
		h.fail(t14, now, fault)
		return
	}
	h.fire(t8)
	h.accept(pdu, c, inputs)
}

// checkAfterFault is T16 and state 10, left by T17, T18 or T19.
func (h *Host) checkAfterFault(now time.Duration, pdu []byte, c Control, inputs []byte) {
	h.fire(t16)
	if fault := h.faults(pdu, h.sequence.Verify(profisafe.ToHost, pdu)); fault != NoFault {
		h.fail(t18, now, fault)
		return
	}
	// An XP device does not check the PDU that resets it, so its answer to that
	// one does not show that the fault has gone.
	proven := h.control&profisafe.ControlReset == 0
	h.run(now, c)
	if proven {
		h.status.Fault = NoFault
	}
	if h.acknowledged(c) {
		h.fire(t17)
		h.status.StoredFault, h.deviceFailed = false, false
		h.accept(pdu, c, inputs)
		return
	}
	h.fire(t19)
	h.state = prepareFault
	if proven {
		h.observe(profisafe.StatusByte(pdu[h.inputSize]))
	}
}

// acknowledged runs the request and the edge of OA_C.
func (h *Host) acknowledged(c Control) bool {
	done := h.armed && c.Acknowledge
	h.status.AckRequest, h.armed = !done, !c.Acknowledge
	return done
}

// faults is the guard FAULTS of Table 8.
func (h *Host) faults(pdu []byte, verified bool) Fault {
	status := profisafe.StatusByte(pdu[h.inputSize])
	switch {
	case !verified && h.isOwn(pdu):
		return LoopBack
	case !verified:
		return Corrupt
	case status&profisafe.StatusLoopBack != 0 && h.control&profisafe.ControlLoopCheck != 0:
		return LoopBack
	case status&profisafe.StatusCRCError != 0:
		return DeviceCorrupt
	case status&profisafe.StatusTimeout != 0:
		return DeviceTimeout
	}
	return NoFault
}

// isOwn only names the cause of a fault; it never decides whether there is one.
func (h *Host) isOwn(pdu []byte) bool {
	marked := profisafe.StatusByte(pdu[h.inputSize])&profisafe.StatusLoopBack != 0
	if int(h.trailerSize) == profisafe.Seed16.TrailerSize() && !marked {
		return false
	}
	return h.sequence.Verify(profisafe.ToDevice, pdu) || h.sequence.VerifyPrevious(profisafe.ToDevice, pdu)
}

// tolerates asks the SIL monitor whether a PDU may be dropped as if it were lost.
func (h *Host) tolerates(now time.Duration, fault Fault) bool {
	return fault == Corrupt && h.monitor != nil && h.monitor.count(now)
}

// run is RUNxH with the toggle and the timer, after a good new answer.
func (h *Host) run(now time.Duration, c Control) {
	h.sequence.Advance()
	h.control = h.control&^profisafe.ControlReset ^ profisafe.ControlToggle
	h.restartTimer(now)
	h.status.Fresh = true
	h.extended = h.extended && c.SecondWatchdog
}

func (h *Host) observe(status profisafe.StatusByte) {
	bit1 := status&profisafe.StatusDeviceFault != 0
	h.status.Connected = true
	h.status.DeviceFault = bit1 && !h.channelPassivation
	h.status.ChannelAckRequest = bit1 && h.channelPassivation
	h.status.DeviceFailSafe = status&profisafe.StatusFailSafe != 0
}

// accept is the choice between process and fail-safe values that T4, T8 and T17 share.
func (h *Host) accept(pdu []byte, c Control, inputs []byte) {
	status := profisafe.StatusByte(pdu[h.inputSize])
	h.observe(status)
	h.state = prepareRegular
	if h.status.DeviceFault {
		h.deviceFailed, h.status.AckRequest, h.armed = true, false, false
	} else {
		h.status.IParOK = status&profisafe.StatusIParOK != 0
		// Table 9 would resume by itself after a Device_Fault; 6.1 wants an operator.
		h.deviceFailed = h.deviceFailed && !h.acknowledged(c)
	}
	if c.FailSafe || h.deviceFailed {
		h.useFailSafe()
		return
	}
	h.control &^= profisafe.ControlFailSafe
	if h.status.Valid = !h.status.DeviceFailSafe; h.status.Valid {
		copy(inputs[:h.inputSize], pdu)
	}
}

func (h *Host) useFailSafe() {
	h.control |= profisafe.ControlFailSafe
	h.status.Valid = false
}

// fail is the action that every transition into state 8 but T19 shares, with RESETxH.
func (h *Host) fail(t profisafe.Transition, now time.Duration, fault Fault) {
	h.fire(t)
	if h.monitor != nil && (fault == Corrupt || fault == DeviceCorrupt) {
		h.monitor.count(now)
	}
	h.disconnect(fault)
	h.status.StoredFault = true
	h.sequence.Reset()
	h.control = (h.control | profisafe.ControlReset) ^ profisafe.ControlToggle
	h.restartTimer(now)
	h.state = prepareFault
}

func (h *Host) disconnect(fault Fault) {
	h.status = Status{Fault: h.cause(fault), StoredFault: h.status.StoredFault, IParOK: h.status.IParOK}
	h.armed, h.looped = false, false
	h.useFailSafe()
}

// cause returns the fault to report. One disturbance sets off others while the
// two ends fall back into step, and a device repeats an error bit twice. So the
// first cause stands until another has come three times in a row.
func (h *Host) cause(fault Fault) Fault {
	if fault != h.rival {
		h.rival, h.rivalCount = fault, 0
	}
	h.rivalCount = min(h.rivalCount+1, 3)
	if h.status.Fault == NoFault || h.rivalCount == 3 {
		return fault
	}
	return h.status.Fault
}
