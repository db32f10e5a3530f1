package ffsislayer

import (
	"time"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/ffsis"
	"github.com/fplc-runtime/fplc/internal/kernel/layer"
)

// A subscriber recovers by itself, so a valve could trip and reopen unseen by its
// host. The links' status octets prevent that. A device that has tripped, or has
// just started, publishes a bad status and stays off until it receives "initiate
// fault state", which a host sends whenever it is not Ready.

// end is what the host's and the device's End have in common.
type end struct {
	// publisher or subscriber is nil where a connection has no outputs.
	publisher  *ffsis.Publisher
	subscriber *ffsis.Subscriber
	value      []byte
	macroCycle time.Duration

	ready, wasReady bool
	// fault is the first cause of the End's not being ready.
	fault  layer.Fault
	detail string

	// damage is what has been wrong with everything received since damagedAt.
	damage              ffsis.Discard
	damagedAt, patience time.Duration
}

func (e *end) connect(publish, subscribe ffsis.Link) {
	if publish.Size > 0 {
		e.publisher, _ = ffsis.NewPublisher(publish)
		e.publisher.Connect()
		e.value = make([]byte, publish.Size)
	}
	if subscribe.Size > 0 {
		e.subscriber, _ = ffsis.NewSubscriber(subscribe)
		e.subscriber.Connect()
	}
}

// split parts a slot into the time frame and the link's PDU.
func split(slot []byte, at int) (frame, pdu []byte) {
	at = min(at, len(slot))
	return slot[:at], slot[at:]
}

func isDamage(d ffsis.Discard) bool { return d == ffsis.CopiesDiffer || d == ffsis.WrongCRC }

// subscribe discards the link's PDU with a damaged time frame: they came as one message.
func (e *end) subscribe(c ffsis.Cycle, frame ffsis.Discard, pdu []byte) ffsis.Input {
	if isDamage(frame) {
		pdu = nil
	}
	return e.subscriber.Receive(c, pdu)
}

// noteDamage remembers whether data go stale through silence or through corruption.
func (e *end) noteDamage(now time.Duration, slot []byte, frame, link ffsis.Discard) {
	if !isDamage(link) {
		link = frame
	}
	switch {
	case isDamage(link) && e.damage == ffsis.NotDiscarded:
		e.damage, e.damagedAt = link, now
	case !isDamage(link) && slot != nil:
		e.damage = ffsis.NotDiscarded
	}
}

// down notes why the End is not ready. During start-up it is no fault, since the
// other end may be absent, or still tripped by this end's last life.
func (e *end) down(fault layer.Fault, detail string) {
	e.ready = false
	if e.fault != layer.NoFault {
		return
	}
	if e.detail = detail; e.wasReady {
		e.fault = fault
	}
}

// insist is down for a fault that counts at any time.
func (e *end) insist(fault layer.Fault, detail string) {
	e.ready, e.fault, e.detail = false, fault, detail
}

// silent is down for want of usable PDUs.
func (e *end) silent(now time.Duration, fault layer.Fault, detail string) {
	switch {
	case e.damage == ffsis.NotDiscarded:
		e.down(fault, detail)
	case now-e.damagedAt >= e.patience:
		e.insist(layer.Corrupt, "every PDU fails its check; compare source, destination, signals and macro cycle at the two ends")
	default:
		e.down(layer.Corrupt, e.damage.String())
	}
}

func (e *end) up() { e.ready, e.wasReady, e.fault, e.detail = true, true, layer.NoFault, "" }

func (e *end) status(valid bool) layer.Status {
	s := layer.Status{Valid: valid && e.ready, Ready: e.ready, Fault: e.fault, Detail: e.detail}
	switch {
	case s.Valid:
		s.Indicator = layer.IndicatorOn
	case s.Ready:
		s.Indicator = layer.IndicatorSingleFlash
	case s.Fault == layer.NoFault:
		s.Indicator = layer.IndicatorFastFlash
	default:
		s.Indicator = layer.IndicatorFlicker
	}
	return s
}

// publish sends process values under the number of the macro cycle in which their
// chain began (7.1.4). Any other status is this end's own news, and goes as that.
func (e *end) publish(c ffsis.Cycle, began uint32, status fblocks.Status, data, pdu []byte) {
	clear(e.value)
	if status.IsGood() {
		copy(e.value, data)
	} else {
		began = c.Number
	}
	copy(pdu, e.publisher.Forward(c, ffsis.Input{Fresh: true, Sequence: began}, status, e.value))
}

const staleData = "no PDU is younger than the stale count limit"

// host is the time master's End.
type host struct {
	end
	master *ffsis.TimeMaster
}

func (h *host) Receive(now time.Duration, slot []byte, c layer.Control, data []byte) layer.Status {
	request, pdu := split(slot, ffsis.TimeRequestSize)
	discarded := h.master.Receive(request)
	in := h.subscribe(h.master.Cycle(now), discarded, pdu)
	h.noteDamage(now, slot, discarded, in.Discarded)
	switch {
	case h.master.DeviceFailed():
		h.down(layer.BlackChannel, "the device has lost the time synchronisation")
	case h.subscriber.State() != ffsis.ConnectedGood:
		h.silent(now, layer.Timeout, staleData)
	default:
		h.obey(in.Status)
	}
	status := h.status(!c.FailSafe)
	if status.Valid {
		// The origin is a whole number of macro cycles, so they begin where now's do.
		intoCycle := (now%h.macroCycle + h.macroCycle) % h.macroCycle
		status.Age = time.Duration(in.StaleCount)*h.macroCycle + intoCycle
		copy(data, in.Value)
	}
	return status
}

func (h *host) obey(device fblocks.Status) {
	switch device {
	case fblocks.Good:
		h.up()
	case fblocks.BadDeviceFailure:
		h.insist(layer.DeviceFault, "")
	case fblocks.BadBlackChannel:
		h.down(layer.BlackChannel, "the device has lost the time synchronisation")
	case fblocks.BadCommunicationLost:
		h.down(layer.PeerTimeout, "the device's outputs went stale")
	case fblocks.Bad:
		h.down(layer.PeerCorrupt, "the device's outputs went stale through damaged PDUs")
	case fblocks.BadOutOfService:
		h.down(layer.PeerReset, "the device is stopped, or waits for its own acknowledgement")
	default:
		h.down(layer.PeerReset, "the device is starting")
	}
}

func (h *host) Send(now time.Duration, data []byte, c layer.Control, slot []byte) {
	distribution, pdu := split(slot, ffsis.TimeDistributionSize)
	copy(distribution, h.master.Send(now))
	if h.publisher == nil {
		return
	}
	status := fblocks.GoodCascade
	if c.FailSafe || !h.ready {
		status = fblocks.InitiateFaultState
	}
	h.publish(h.master.Cycle(now), h.master.Cycle(now-c.Age).Number, status, data, pdu)
}

// device is the End that follows the time.
type device struct {
	end
	clock *ffsis.Clock
}

func (d *device) Receive(now time.Duration, slot []byte, c layer.Control, data []byte) layer.Status {
	distribution, pdu := split(slot, ffsis.TimeDistributionSize)
	discarded := d.clock.Receive(now, distribution)
	cycle := d.clock.Cycle(now)
	in := ffsis.Input{Status: fblocks.GoodCascade}
	if d.subscriber != nil {
		in = d.subscribe(cycle, discarded, pdu)
	}
	d.noteDamage(now, slot, discarded, in.Discarded)
	switch {
	case c.DeviceFault:
		d.insist(layer.DeviceFault, "")
	case !cycle.Synchronised:
		d.silent(now, layer.BlackChannel, "the time is not synchronised with the host's")
	case d.subscriber == nil, in.Status == fblocks.InitiateFaultState:
		d.up()
	case in.Status != fblocks.GoodCascade:
		d.silent(now, layer.Timeout, staleData)
	case !d.ready:
		d.down(layer.PeerReset, "waiting for the host to notice that the device is off")
	}
	// The host's latch stands in for the operator who clears the fault state.
	d.clock.Reset(now)
	status := d.status(in.Status == fblocks.GoodCascade && !c.FailSafe)
	if status.Valid {
		// A device does not know how far the macro cycle has gone, and takes the worst.
		status.Age = time.Duration(in.StaleCount+1) * d.macroCycle
		copy(data, in.Value)
	}
	return status
}

func (d *device) Send(now time.Duration, data []byte, c layer.Control, slot []byte) {
	if c.DeviceFault {
		d.insist(layer.DeviceFault, "")
	}
	request, pdu := split(slot, ffsis.TimeRequestSize)
	copy(request, d.clock.Send(now))
	cycle, cyclesOld := d.clock.Cycle(now), uint32((c.Age+d.macroCycle-1)/d.macroCycle)
	d.publish(cycle, cycle.Number-cyclesOld, d.report(c), data, pdu)
}

// report is the status that the device publishes; host.obey reads it.
func (d *device) report(c layer.Control) fblocks.Status {
	switch {
	case d.ready && c.FailSafe:
		return fblocks.BadOutOfService
	case d.ready:
		return fblocks.Good
	}
	switch d.fault {
	case layer.DeviceFault:
		return fblocks.BadDeviceFailure
	case layer.BlackChannel:
		return fblocks.BadBlackChannel
	case layer.Timeout:
		return fblocks.BadCommunicationLost
	case layer.Corrupt:
		return fblocks.Bad
	}
	return fblocks.BadNoCommunication
}
