package modbus

import (
	"context"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/fplc-runtime/fplc/channel"
	"github.com/fplc-runtime/fplc/channel/internal/notation"
	"github.com/fplc-runtime/fplc/internal/fieldbus/exchange"
)

const (
	firstPause, longestPause = 10 * time.Millisecond, 500 * time.Millisecond
	closeTime                = 500 * time.Millisecond
)

// host polls one unit. Each Send starts a poll, unless one is under way: first
// all outputs are written, then all inputs are read.
type host struct {
	*inbox
	settings
	dial     func(context.Context) (Client, error)
	outbox   *channel.Mailbox
	bell     exchange.Bell
	counters exchange.Counters
	stop     context.CancelFunc
	done     chan struct{}
	release  func()
	turns    *turns
	// gateway is nil unless the built-in client uses TCP.
	gateway *gateway

	// The rest belongs to the goroutine.
	client        Client
	image         channel.Frame
	writes, reads []*transfer
	// failed marks the slots for which this poll failed, and live those for which the last one did not.
	failed, live []bool
	// troubled says that this poll has stated a problem.
	troubled bool
}

func openHost(config channel.Config, s settings, areas []area, options Options, ports *portTable, gateways *gatewayTable) (channel.Channel, error) {
	h := &host{
		inbox:    newInbox(config.Slots),
		settings: s,
		outbox:   channel.NewMailbox(config.SendSize, 0),
		bell:     exchange.NewBell(),
		done:     make(chan struct{}),
		release:  func() {},
		turns:    &turns{},
		image:    channel.Frame{Image: make([]byte, config.SendSize)},
		failed:   make([]bool, len(config.Slots)),
		live:     make([]bool, len(config.Slots)),
	}
	h.writes, h.reads = planTransfers(areas, true), planTransfers(areas, false)
	switch {
	case options.Dial != nil:
		h.dial = func(ctx context.Context) (Client, error) { return options.Dial(ctx, config) }
	case s.line.baud == 0:
		h.gateway, h.release = gateways.join(s)
		h.dial = func(ctx context.Context) (Client, error) {
			return &client{transport: newTCPTransport(ctx, h.gateway, s, config.Slots)}, nil
		}
	default:
		port, err := ports.join(s, nil)
		if err != nil {
			return nil, err
		}
		rtu := &client{transport: &rtuTransport{bus: port.bus, unit: s.unit, timeout: s.timeout}}
		h.dial = func(context.Context) (Client, error) { return rtu, nil }
		h.turns, h.release = &port.bus.turns, func() { ports.leave(s) }
	}
	h.counters.SetProblem(s.String() + " has not answered yet")
	ctx, stop := context.WithCancel(context.Background())
	h.stop = stop
	go h.run(ctx)
	return h, nil
}

func (h *host) Stats() channel.Stats { return h.counters.Stats() }

func (h *host) Send(image []byte) {
	h.outbox.Put(image, nil)
	h.bell.Ring()
}

// Close does not wait long for a unit that is silent. The goroutine then ends
// by itself, when its request times out.
func (h *host) Close() error {
	h.stop()
	select {
	case <-h.done:
	case <-time.After(closeTime):
	}
	return nil
}

func (h *host) run(ctx context.Context) {
	defer close(h.done)
	defer h.release()
	defer h.hangUp()
	var retry time.Duration
	timer := time.NewTimer(0)
	for ctx.Err() == nil {
		select {
		case <-h.bell:
		case <-ctx.Done():
			continue
		}
		began := time.Now()
		err := guard(func() error { return h.poll(ctx) })
		rest := h.interval - time.Since(began)
		if err == nil {
			retry = 0
		} else {
			h.lose(err)
			// The first retry is immediate, so that a dropped connection need not trip a watchdog.
			rest, retry = max(retry, h.shun(err)), min(max(2*retry, firstPause), longestPause)
		}
		if rest > 0 {
			timer.Reset(rest)
			select {
			case <-timer.C:
			case <-ctx.Done():
			}
		}
	}
	if h.client != nil && h.outbox.Take(&h.image) {
		_ = guard(h.writeAll) // the devices' watchdogs are the fallback
	}
	h.counters.Down("the channel is closed")
}

// shun returns how long a silent unit is left alone, so that it does not hold the others up. An RTU
// reply does not say which request it answers, so one that is late must also have time to come and be dropped.
func (h *host) shun(err error) time.Duration {
	if errors.Is(err, errTimeout) && (h.line.baud != 0 || h.sharesGateway()) || errors.Is(err, noGatewayAnswer) {
		return max(h.timeout, longestPause)
	}
	return 0
}

func (h *host) sharesGateway() bool { return h.gateway != nil && h.gateway.users.Load() > 1 }

// guard keeps a panic in someone else's client from ending the process.
func guard(work func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("the Modbus driver panicked: %v", cause)
		}
	}()
	return work()
}

func (h *host) hangUp() {
	if closer, ok := h.client.(io.Closer); ok {
		_ = guard(closer.Close)
	}
	h.client = nil
}

func (h *host) lose(err error) {
	h.hangUp()
	h.counters.Errors.Add(1)
	h.counters.Down(h.String() + ": " + notation.Cause(err))
	for slot := range h.failed {
		h.failed[slot] = true
	}
	h.settle()
}

// poll returns an error if the link is lost.
func (h *host) poll(ctx context.Context) error {
	if h.client == nil {
		dialled, err := h.dial(ctx)
		if err != nil {
			return err
		}
		h.client = dialled
	}
	if !h.outbox.Take(&h.image) {
		return nil
	}
	clear(h.failed)
	h.troubled = false
	if err := h.writeAll(); err != nil {
		return err
	}
	for _, t := range h.reads {
		if closing(ctx) {
			break // the last image is waiting
		}
		if err := h.judge(t, h.read(t)); err != nil {
			return err
		}
		for _, a := range t.areas {
			if !h.failed[a.slot] {
				h.put(a.slot, a.swaps.apply(t.copyOf(a.extent)))
			}
		}
	}
	h.settle()
	return nil
}

func closing(ctx context.Context) bool { return ctx.Err() != nil }

func (h *host) writeAll() error {
	for _, t := range h.writes {
		for _, a := range t.areas {
			t.insert(a, h.slots[a.slot].Send.Of(h.image.Image))
		}
		if err := h.judge(t, h.write(t)); err != nil {
			return err
		}
	}
	h.counters.Sent.Add(1)
	return nil
}

// judge fails a transfer's slots if the unit refused it, and passes on any other error.
func (h *host) judge(t *transfer, err error) error {
	if err == nil {
		return nil
	}
	if _, refused := errors.AsType[Exception](err); !refused && !errors.Is(err, errChanging) {
		return err
	}
	if h.sharesGateway() && errors.Is(err, noGatewayAnswer) {
		return err // each further request would cost all units the gateway's timeout
	}
	for _, a := range t.areas {
		h.failed[a.slot] = true
	}
	if !errors.Is(err, t.lastError) { // a lasting refusal makes no garbage
		t.lastError, t.problem = err, fmt.Sprintf("%v: %v of %s: %v", h.settings, t.extent, h.slots[t.areas[0].slot].Name, err)
		if t.areas[0].output && !h.singleWrites && errors.Is(err, illegalFunction) {
			t.problem += "; if it has only functions 5 and 6, add write=single to the channel"
		}
	}
	if h.counters.Errors.Add(1); !h.troubled {
		h.counters.SetProblem(t.problem)
	}
	h.troubled = true
	return nil
}

// settle ends a poll.
func (h *host) settle() {
	anyLive := false
	for slot, failed := range h.failed {
		switch {
		case failed && h.live[slot]:
			h.withdraw(slot)
		case !failed && h.slots[slot].Receive.Size == 0:
			h.put(slot, nil) // says that the outputs were written
		}
		h.live[slot] = !failed
		anyLive = anyLive || !failed
	}
	if !anyLive {
		h.counters.Down(h.counters.Stats().Problem)
		return
	}
	if !h.troubled {
		h.counters.SetProblem("")
	}
	h.counters.Received.Add(1)
	h.counters.Up()
}
