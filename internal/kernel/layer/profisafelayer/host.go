package profisafelayer

import (
	"time"

	"github.com/fplc-runtime/fplc/channel"
	"github.com/fplc-runtime/fplc/fhost"
	"github.com/fplc-runtime/fplc/internal/kernel/layer"
	"github.com/fplc-runtime/fplc/internal/kernel/layer/ipar"
	ps "github.com/fplc-runtime/fplc/profisafe"
)

const (
	// doubtTime is how long a device's own FV_activated, or its complaint, keeps
	// the connection from being Ready. Many devices also set that bit whenever
	// the host asks for fail-safe values, as it does until an acknowledgement;
	// so waiting for the bit to fall could last for ever.
	doubtTime = 10 * time.Second
	// resumeTime, plus four watchdog times, is how long a device may take to leave
	// its fail-safe values. An acknowledgement is not kept for longer.
	resumeTime = 2 * time.Second
)

// host is the host's end. What every scan touches comes first.
type host struct {
	driver fhost.Host
	// origin is when the device was first heard. Until then the driver's clock
	// stands still, since a safety layer starts only with its channel (7.4.1).
	origin time.Duration
	heard  bool
	// acknowledging holds the pulse for the driver, until the next fault.
	acknowledging   bool
	wasValid, ready bool
	testMode        bool
	serving         bool
	channelAck      channelAck
	hold            layer.Hold
	// untilClear counts the new answers up to the first whose monitoring number
	// never went out with activate_FV. The device is resuming until resumedAt.
	untilClear uint8
	resumedAt  time.Duration
	// diagnosis is a copy of diagnoses.latest.
	diagnosis uint16
	*hostWatch
}

// hostWatch is what only trouble and records need.
type hostWatch struct {
	connection *Config
	// begun says that the first start is over, so a device may no longer take its time.
	begun bool
	// askedUntil is the last time that the host asked for fail-safe values.
	askedUntil, doubtUntil time.Duration
	lastFault              fhost.Fault
	monitor                silMonitor
	diagnoses              diagnoses
	server                 *ipar.Server
	store                  layer.Store
	journal                journal
}

func newHost(c *Config, options layer.Options) *host {
	return layer.Put(options.Room, host{
		driver: must(fhost.New(fhost.Config{
			Parameters: c.Parameters, InputSize: c.InputSize, OutputSize: c.OutputSize,
			Basic: c.Basic, StoredFault: options.StoredFault,
		})),
		testMode:  c.Parameters.TestMode(),
		hostWatch: &hostWatch{connection: c, store: options.Store, journal: journal{notify: options.Notify}},
	})
}

func (h *host) clock(now time.Duration) time.Duration {
	if !h.heard {
		return 0
	}
	return now - h.origin
}

func (h *host) control(c layer.Control) fhost.Control {
	h.channelAck.see(c.ChannelAck)
	prompt := fhost.PromptOff
	if c.Latched && h.ready {
		prompt = fhost.PromptOn
	}
	return fhost.Control{
		FailSafe: c.FailSafe, Acknowledge: h.acknowledging, ChannelAck: h.channelAck.on(),
		IParEnable: c.IParEnable, SecondWatchdog: c.SecondWatchdog, Prompt: prompt,
	}
}

func (h *host) Receive(now time.Duration, pdu []byte, c layer.Control, data []byte) layer.Status {
	if !h.heard && !ps.IsZero(pdu) {
		h.heard, h.origin = true, now
		if h.testMode {
			h.journal.note(now, "F_iPar_CRC is 0: the device is in test mode and does not check its iParameters")
		}
	}
	if c.Acknowledge && h.ready {
		h.acknowledging = true
	}
	c.FailSafe = h.hold.FailSafe(c.FailSafe)
	s := h.driver.Receive(h.clock(now), pdu, h.control(c), data)
	if h.untilClear > 0 || !s.Valid {
		h.resumedAt = now + h.connection.watchdog()
	}
	if s.Fresh {
		h.channelAck.exchanged()
		h.hold.Answered()
		h.untilClear = max(h.untilClear, 1) - 1
	}
	if !s.Valid {
		return h.explain(now, s, c)
	}
	if !h.wasValid {
		h.wasValid, h.ready, h.begun, h.doubtUntil = true, true, true, 0
		h.diagnoses.running()
		h.diagnosis = h.diagnoses.latest()
	}
	return layer.Status{
		Valid: true, Ready: true, Resuming: now < h.resumedAt, Diagnosis: h.diagnosis,
		ChannelAckRequest: s.ChannelAckRequest, IParOK: s.IParOK, Indicator: h.lit(),
	}
}

func (h *host) lit() layer.Indicator {
	if h.testMode {
		return layer.IndicatorFastFlash
	}
	return layer.IndicatorOn
}

var hostFaults = [...]layer.Fault{
	fhost.Corrupt: layer.Corrupt, fhost.Timeout: layer.Timeout, fhost.DeviceCorrupt: layer.PeerCorrupt,
	fhost.DeviceTimeout: layer.PeerTimeout, fhost.LoopBack: layer.LoopBack, fhost.Stored: layer.Stored,
}

// explain returns the status of a connection that is not Valid.
func (h *host) explain(now time.Duration, s *fhost.Status, c layer.Control) layer.Status {
	h.watch(now, s, c)
	status := layer.Status{Diagnosis: h.diagnosis, IParOK: s.IParOK, ChannelAckRequest: s.ChannelAckRequest}
	holdsBack := now < h.doubtUntil
	switch {
	case h.diagnoses.refusal != 0 && (!s.Connected || holdsBack):
		status.Fault, status.Detail = layer.BadParameters, diagnosisText(h.diagnoses.refusal)
	case s.Fault != fhost.NoFault:
		status.Fault, status.Detail = hostFaults[s.Fault], s.Fault.String()
	case !s.Connected:
		status.Detail = "the device has not answered yet; it stays silent until it has accepted its F-Parameters"
	case s.DeviceFault:
		status.Fault, status.Detail = layer.DeviceFault, "the device reports Device_Fault"
	case holdsBack && h.begun:
		status.Fault, status.Detail = layer.PeerReset, "the device keeps to fail-safe values of its own accord (FV_activated)"
	case s.DeviceFailSafe && !c.FailSafe && !s.AckRequest:
		status.Ready, status.Detail = h.begun, "the device still reports fail-safe values (FV_activated)"
	default:
		status.Ready = true
	}
	h.wasValid, h.ready = false, status.Ready
	h.begun = h.begun || status.Fault != layer.NoFault
	switch {
	case !status.Ready:
		h.acknowledging, h.channelAck = false, channelAck{}
	case c.Latched:
		status.Indicator = layer.IndicatorSlowFlash
	default:
		status.Indicator = h.lit()
	}
	return status
}

// watch counts corrupted PDUs, and decides whether FV_activated is the device's own doing.
func (h *host) watch(now time.Duration, s *fhost.Status, c layer.Control) {
	if h.lastFault == fhost.NoFault && (s.Fault == fhost.Corrupt || s.Fault == fhost.DeviceCorrupt) {
		h.journal.note(now, h.monitor.count(now, h.connection.Parameters.SILMonitorTime()))
	}
	h.lastFault = s.Fault
	if c.FailSafe || s.AckRequest || s.DeviceFault || !h.begun {
		h.askedUntil = now
	}
	switch {
	case !s.Connected:
	case !s.DeviceFailSafe:
		h.doubtUntil = 0
	case h.wasValid && !c.FailSafe, now-h.askedUntil > resumeTime+4*h.connection.watchdog():
		h.doubtUntil = now + doubtTime
	}
}

func (h *host) Send(now time.Duration, data []byte, c layer.Control, pdu []byte) {
	c.FailSafe = h.hold.FailSafe(c.FailSafe)
	h.driver.Send(h.clock(now), data, h.control(c), pdu)
	if ps.ControlByte(pdu[len(data)])&ps.ControlFailSafe != 0 {
		h.untilClear = 2
	}
}

func (h *host) TakeRecord(now time.Duration, r channel.Record) {
	switch r.Kind {
	case channel.RecordDiagnosis:
		h.journal.note(now, h.diagnoses.take(r))
		h.diagnosis = h.diagnoses.latest()
		if stops(ps.Diagnosis(r.Index)) {
			h.doubtUntil = now
			if r.Status == 0 {
				h.doubtUntil += doubtTime
			}
		}
	case channel.RecordRequest, channel.RecordData, channel.RecordWritten:
		if h.server == nil {
			h.server = ipar.NewServer(h.store, h.connection.watchdog(), h.journal.note)
		}
		h.server.Take(now, r)
		if h.serving = true; h.server.Restoring() {
			h.doubtUntil = now + doubtTime
		}
	}
}

func (h *host) NextRecord(now time.Duration) (channel.Record, bool) {
	if !h.serving {
		return channel.Record{}, false
	}
	r, ok := h.server.Next(now)
	h.serving = h.server.Busy()
	return r, ok
}

// channelAck turns a pulse into a ChF_Ack that lasts two exchanges, with two
// more before the next, so that the device sees each edge.
type channelAck struct {
	level, pending bool
	exchanges      uint8
}

func (a *channelAck) see(level bool) {
	a.pending, a.level = a.pending || level && !a.level, level
	if a.pending && a.exchanges == 0 {
		a.pending, a.exchanges = false, 4
	}
}

func (a *channelAck) on() bool { return a.exchanges > 2 }

func (a *channelAck) exchanged() {
	if a.exchanges > 0 {
		a.exchanges--
	}
}
