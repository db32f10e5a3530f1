package ethercat

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"iter"
	"time"

	"github.com/fplc-runtime/fplc/internal/fieldbus/ethercat/wire"
)

var le = binary.LittleEndian

const (
	// lost stands for the working counter of a datagram that did not come back.
	lost = -1
	// tries is how often a lost datagram is sent.
	tries = 5
	// pollTime is the pause between two looks at something that a terminal is busy with.
	pollTime = time.Millisecond
)

var (
	errEnded    = errors.New("the master has stopped")
	errNoFrames = errors.New("no frame comes back; check the cable, and the first terminal's power")
	errSilent   = errors.New("the terminal does not answer")
)

type phase uint8

const (
	ready phase = iota
	sleeping
	asking
	waiting
	over
)

// Conversation is a procedure that sends one datagram at a time. It is a coroutine: it runs
// only within the master's Tick, and gives way whenever it waits.
//
// It keeps its first error, after which it sends nothing and reads zeros, so that
// a procedure need not test each step.
type Conversation struct {
	master *Master
	err    error
	ending bool

	body   func(*Conversation)
	resume func() (struct{}, bool)
	yield  func(struct{}) bool
	phase  phase
	wakeAt time.Duration

	// reading and terminal address the terminal that read and write are about.
	reading  wire.Command
	terminal uint16

	command wire.Command
	address uint32
	data    []byte
	count   int
	buffer  [wire.MaxData]byte
}

// Converse starts a procedure at the next Tick.
func (m *Master) Converse(body func(*Conversation)) *Conversation {
	c := &Conversation{master: m, body: body}
	m.conversations = append(m.conversations, c)
	return c
}

// Over reports whether the procedure has returned.
func (c *Conversation) Over() bool { return c.phase == over }

func (c *Conversation) step() {
	c.ending = c.ending || c.master.stopping
	if due := c.phase == ready || c.phase == sleeping && c.master.now >= c.wakeAt; !due && !c.ending {
		return
	}
	// It is made here, since a coroutine must stay with the thread that made it.
	if c.resume == nil {
		c.resume, _ = iter.Pull(func(yield func(struct{}) bool) { // it runs to its end, so needs no stop
			c.yield = yield
			c.body(c)
		})
	}
	if _, more := c.resume(); !more {
		c.phase = over
	}
}

func (c *Conversation) giveWay(until phase) {
	if c.err == nil && !c.ending {
		c.phase = until
		c.yield(struct{}{})
	}
	if c.ending {
		c.fail(errEnded)
	}
}

func (c *Conversation) fail(err error) {
	if c.err == nil {
		c.err = err
	}
}

func (c *Conversation) failf(format string, args ...any) { c.fail(fmt.Errorf(format, args...)) }

// takeError returns the error, and lets the conversation go on.
func (c *Conversation) takeError() (err error) {
	err, c.err = c.err, nil
	return err
}

func (c *Conversation) sleep(d time.Duration) {
	c.wakeAt = c.master.now + d
	c.giveWay(sleeping)
}

// await polls until something holds, and reports false if the time ran out first.
func (c *Conversation) await(limit time.Duration, holds func() bool) bool {
	for start := c.master.now; !holds() && c.err == nil; c.sleep(pollTime) {
		if c.master.now-start > limit {
			return false
		}
	}
	return true
}

func (c *Conversation) answeredBy(d wire.Datagram) bool {
	return d.Command() == c.command && d.Register() == uint16(c.address>>16) && len(d.Data()) == len(c.data)
}

// once sends a datagram of size octets, which start with data. What it returns lasts until the next.
func (c *Conversation) once(command wire.Command, register uint16, size int, data []byte) (answer []byte, count int) {
	c.command, c.address, c.data = command, wire.Physical(c.terminal, register), c.buffer[:size]
	clear(c.data[copy(c.data, data):])
	if c.giveWay(asking); c.err != nil {
		return c.data, 0
	}
	return c.data, c.count
}

// ask is once for a datagram that can be repeated.
func (c *Conversation) ask(command wire.Command, register uint16, size int, data []byte) (answer []byte, count int) {
	for range tries {
		if answer, count = c.once(command, register, size, data); count != lost {
			return answer, count
		}
	}
	c.fail(cmp.Or(c.master.sendFailure, errNoFrames))
	return answer, 0
}

func (c *Conversation) atPosition(position int) {
	c.reading, c.terminal = wire.APRD, wire.AtPosition(position)
}

func (c *Conversation) atAddress(address uint16) { c.reading, c.terminal = wire.FPRD, address }

func (c *Conversation) writing() wire.Command { return c.reading + wire.APWR - wire.APRD }

func (c *Conversation) wantOne(answer []byte, count int) []byte {
	if count == 0 {
		c.fail(errSilent)
	} else if count > 1 {
		c.failf("%d terminals answer to one address", count)
	}
	return answer
}

func (c *Conversation) read(register uint16, size int) []byte {
	return c.wantOne(c.ask(c.reading, register, size, nil))
}

func (c *Conversation) write(register uint16, data ...byte) {
	c.wantOne(c.ask(c.writing(), register, len(data), data))
}

// offer writes registers that not every terminal has: size octets, which start with data.
func (c *Conversation) offer(register uint16, size int, data ...byte) {
	c.ask(c.writing(), register, size, data)
}

func (c *Conversation) status() wire.Status {
	return wire.ParseStatus(c.read(wire.RegStatus, wire.StatusSize))
}

func (c *Conversation) countTerminals() int {
	c.terminal = 0
	_, count := c.ask(wire.BRD, wire.RegType, 2, nil)
	if count > MaxTerminals {
		c.failf("%d terminals answer, and the limit is %d", count, MaxTerminals)
		return 0
	}
	return count
}
