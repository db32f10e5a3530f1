package fsoelayer

import (
	"bytes"
	"time"

	"github.com/fplc-runtime/fplc/fsoe"
	"github.com/fplc-runtime/fplc/internal/kernel/layer"
)

// deviceFailed is the device-specific code with which our slave stays out of the
// Data state while it has failed. FailSafeData would not do: a master that sends
// FailSafeData itself could not tell when the failure is over.
const deviceFailed fsoe.ErrorCode = 0xFF

// details holds every fault in words, so that a scan need not format one.
var details = func() (all [2][256]string) {
	for code := range 256 {
		all[0][code] = fsoe.Fault{Code: fsoe.ErrorCode(code)}.String()
		all[1][code] = fsoe.Fault{Code: fsoe.ErrorCode(code), Remote: true}.String()
	}
	return all
}()

// end is what the host's and the device's End have in common.
type end struct {
	// padded is the outgoing data, at a size that FSoE can carry.
	padded []byte
	// sent is the last PDU sent.
	sent            []byte
	stored, stopped bool
	// looped says that the channel has been returning what is sent.
	looped bool
}

func newEnd(size int, o layer.Options) end {
	return end{padded: layer.Take[byte](o.Room, size), stored: o.StoredFault}
}

func (e *end) pad(data []byte) []byte {
	copy(e.padded, data)
	return e.padded
}

func dataCommand(failSafe bool) fsoe.Command {
	if failSafe {
		return fsoe.FailSafeData
	}
	return fsoe.ProcessData
}

// isOwn reports whether pdu is the end's own. Both ends send the same Reset PDU, so that proves nothing.
func (e *end) isOwn(pdu []byte) bool {
	return len(pdu) > 0 && fsoe.Command(pdu[0]) != fsoe.Reset && bytes.Equal(pdu, e.sent)
}

// translate reports a connection that is down.
func (e *end) translate(s fsoe.Status, own bool, indicator fsoe.Indicator) layer.Status {
	e.looped = (e.looped || own) && s.State <= fsoe.StateSession
	status := layer.Status{Indicator: indicatorOf(indicator)}
	switch {
	case s.Connected:
		status.Ready, e.stored = true, false
	case e.looped:
		status.Fault = layer.LoopBack
	case s.Fault.Remote:
		status.Fault, status.Detail = remoteFault(s.Fault.Code), details[1][s.Fault.Code]
	case s.Fault.Code != fsoe.NoError:
		status.Fault, status.Detail = localFault(s.Fault.Code), details[0][s.Fault.Code]
	case e.stored:
		status.Fault = layer.Stored
	default:
		status.Detail = "waiting for the other end to set up the FSoE connection"
	}
	return status
}

func localFault(code fsoe.ErrorCode) layer.Fault {
	switch {
	case code == fsoe.WatchdogExpired:
		return layer.Timeout
	case code >= fsoe.DeviceSpecific:
		return layer.DeviceFault
	case code == fsoe.InvalidAddress, code >= fsoe.InvalidCommParameterLength && code <= fsoe.InvalidAppParameter:
		return layer.BadParameters
	}
	return layer.Corrupt
}

func remoteFault(code fsoe.ErrorCode) layer.Fault {
	switch fault := localFault(code); {
	case code == fsoe.NoError:
		return layer.PeerReset
	case fault == layer.Timeout:
		return layer.PeerTimeout
	case fault == layer.Corrupt:
		return layer.PeerCorrupt
	default:
		return fault
	}
}

func indicatorOf(i fsoe.Indicator) layer.Indicator {
	switch i {
	case fsoe.IndicatorOff:
		return layer.IndicatorOff
	case fsoe.IndicatorOn:
		return layer.IndicatorOn
	case fsoe.IndicatorBlinking:
		return layer.IndicatorFastFlash
	case fsoe.IndicatorSingleFlash:
		return layer.IndicatorSingleFlash
	}
	return layer.IndicatorFlicker
}

// host is the master's End.
//
// Many slaves answer FailSafeData for as long as they receive it, so only the
// answers to ProcessData say anything about the slave's health.
type host struct {
	end
	master *fsoe.Master
	cycles uint16
	hold   layer.Hold
	// asked says that the slave's last PDU answered ProcessData, and running that it has answered in kind.
	asked, running bool
	// patience is how long after askedAt the slave may take to leave its fail-safe state.
	patience, askedAt time.Duration
	// resumedAt is when its qualifiers must have followed too.
	resumedAt time.Duration
}

func (h *host) Receive(now time.Duration, pdu []byte, c layer.Control, data []byte) layer.Status {
	if h.stopped {
		return layer.Status{}
	}
	c.FailSafe = h.hold.FailSafe(c.FailSafe)
	own := h.isOwn(pdu)
	s := h.master.Receive(now, pdu)
	if s.Cycles != h.cycles {
		if !h.asked {
			h.askedAt = now
		}
		h.cycles, h.asked = s.Cycles, fsoe.Command(h.sent[0]) == fsoe.ProcessData
		h.hold.Answered()
	}
	h.asked = h.asked && s.Connected && !c.FailSafe
	if !h.running {
		h.resumedAt = now + h.patience
	}
	h.running = h.asked && (h.running || s.Valid)

	indicator, _ := h.master.Indicator(now)
	status := h.translate(s, own, indicator)
	switch {
	case h.asked && s.Valid:
		status.Valid, status.Resuming = true, now < h.resumedAt
		copy(data, h.master.Inputs())
	case h.asked && (h.running || now-h.askedAt >= h.patience):
		status.Ready, status.Fault, status.Detail = false, layer.PeerReset, "the slave sends FailSafeData"
	}
	return status
}

func (h *host) Send(now time.Duration, data []byte, c layer.Control, pdu []byte) {
	if c.Shutdown {
		h.stopped = true
		h.master.Reset()
	}
	h.master.SetDataCommand(dataCommand(h.hold.FailSafe(c.FailSafe)))
	h.sent = h.master.Send(now, h.pad(data))
	copy(pdu, h.sent)
}

// device is the slave's End.
type device struct {
	end
	slave  *fsoe.Slave
	failed bool
}

func (d *device) Receive(now time.Duration, pdu []byte, c layer.Control, data []byte) layer.Status {
	if d.stopped {
		return layer.Status{}
	}
	d.noteFailure(c)
	own := d.isOwn(pdu)
	s := d.slave.Receive(now, pdu)
	indicator, _ := d.slave.Indicator(now)
	status := d.translate(s, own, indicator)
	if d.failed {
		return layer.Status{Fault: layer.DeviceFault, Indicator: layer.IndicatorFlicker}
	}
	if status.Valid = s.Valid && !c.FailSafe; status.Valid {
		copy(data, d.slave.Outputs())
	}
	return status
}

func (d *device) noteFailure(c layer.Control) {
	if c.DeviceFault && !d.failed {
		d.slave.Reset(deviceFailed)
	}
	d.failed = c.DeviceFault
}

func (d *device) Send(_ time.Duration, data []byte, c layer.Control, pdu []byte) {
	d.noteFailure(c)
	if c.Shutdown {
		d.stopped = true
		d.slave.Reset(fsoe.NoError)
	}
	d.slave.SetDataCommand(dataCommand(c.FailSafe))
	d.sent = d.slave.Send(d.pad(data))
	copy(pdu, d.sent)
}
