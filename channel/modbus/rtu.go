package modbus

import (
	"context"
	"errors"
	"sync"
	"time"
)

// burstGap is longer than the pauses that USB adapters leave within a frame.
const burstGap = 20 * time.Millisecond

var (
	errDamaged = errors.New("the reply was damaged; check the wiring, the baud rate and the parity")
	errNoisy   = errors.New("the line never falls silent; is there a second master?")
)

// bus is a serial line on which hosts take turns.
type bus struct {
	turns
	line serialLine
}

type rtuTransport struct {
	bus     *bus
	unit    byte
	timeout time.Duration
	reply   [maxPDU]byte
}

// Close leaves the line open for the other units.
func (t *rtuTransport) Close() error { return nil }

func (t *rtuTransport) exchange(request []byte) ([]byte, error) {
	line := &t.bus.line
	if err := t.awaitSilence(line); err != nil {
		return nil, err
	}
	if err := line.say(t.unit, request); err != nil {
		return nil, err
	}
	reply, err := t.awaitReply(line, request)
	return append(t.reply[:0], reply...), err
}

func (t *rtuTransport) awaitSilence(line *serialLine) error {
	for deadline := time.Now().Add(t.timeout + line.duration(maxFrame)); time.Now().Before(deadline); {
		silent, err := line.listen()
		if line.heard = nil; silent || err != nil {
			return err
		}
	}
	return errNoisy
}

func (t *rtuTransport) awaitReply(line *serialLine, request []byte) ([]byte, error) {
	expected := 3 + expectedSize(request)
	lastHeard := time.Now()
	deadline := lastHeard.Add(t.timeout + line.duration(3+len(request)+expected))
	for {
		silent, err := line.listen()
		switch now := time.Now(); {
		case err != nil:
			return nil, err
		case now.After(deadline):
			return nil, errTimeout
		case !silent:
			lastHeard = now
		case len(line.heard) >= expected && now.Sub(lastHeard) > burstGap:
			return nil, errDamaged
		}
		if unit, reply, ok := lastFrame(line.heard, replySize); ok {
			if line.heard = nil; unit == t.unit {
				return reply, nil
			}
		}
	}
}

// expectedSize returns the size of the reply to one of the client's requests.
func expectedSize(request []byte) int {
	switch quantity := int(be.Uint16(request[3:])); request[0] {
	case readCoils, readDiscrete:
		return 2 + coils.octets(quantity)
	case readHolding, readInput:
		return 2 + holdingRegisters.octets(quantity)
	}
	return 5
}

// replySize returns the size of the reply that pdu begins, or 0 if it cannot tell.
func replySize(pdu []byte) int {
	switch {
	case pdu[0]&exceptionFlag != 0:
		return 2
	case pdu[0] >= readCoils && pdu[0] <= readInput:
		return 2 + int(pdu[1])
	case pdu[0] == writeCoil, pdu[0] == writeRegister, pdu[0] == writeCoils, pdu[0] == writeRegisters:
		return 5
	}
	return 0
}

// serveRTU answers on a serial port, which may come and go.
func serveRTU(s settings, p *port) (stop func()) {
	ctx, cancel := context.WithCancel(context.Background())
	var running sync.WaitGroup
	running.Go(func() {
		line := &serialLine{name: s.address, lineSettings: s.line, stop: &p.stop, patience: max(s.line.gap(), burstGap)}
		defer line.close()
		var v visitor
		reply := make([]byte, 0, maxPDU)
		for ctx.Err() == nil {
			if err := guard(func() error { return answerRTU(line, p, &v, reply) }); err != nil {
				p.fail(s.address + ": " + err.Error())
				select {
				case <-time.After(longestPause / 5):
				case <-ctx.Done():
				}
			}
		}
	})
	return func() {
		cancel()
		running.Wait()
	}
}

// answerRTU listens once, and answers if a request for one of the port's units is then complete.
func answerRTU(line *serialLine, p *port, v *visitor, reply []byte) error {
	silent, err := line.listen()
	if err != nil {
		return err
	}
	heard := line.heard
	unit, pdu, ok := lastFrame(heard, requestSize)
	// Only silence can end a request whose function we do not know.
	if !ok && silent && len(heard) >= 4 && len(heard) <= maxFrame && crc16(heard) == 0 {
		unit, pdu, ok = heard[0], heard[1:len(heard)-2], true
	}
	if !ok {
		return nil
	}
	line.heard = nil
	if unit == broadcastUnit {
		p.broadcast(v, pdu, time.Now())
		return nil
	}
	d := p.device(unit)
	if d == nil {
		return nil
	}
	time.Sleep(line.gap())
	return line.say(unit, d.serve(reply, v, pdu, time.Now()))
}
