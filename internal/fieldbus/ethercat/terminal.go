package ethercat

import (
	"errors"
	"fmt"
	"time"

	"github.com/fplc-runtime/fplc/internal/fieldbus/ethercat/wire"
)

const (
	// watchTime is the pause between two looks at a running terminal's state and mailbox.
	watchTime = 20 * time.Millisecond
	// retryTime is the pause before a terminal that failed its start-up is tried again.
	retryTime = time.Second
	// silenceTime is how long a terminal in OP may exchange no data before it is started anew.
	silenceTime = time.Second
)

var errNoData = errors.New("it is in OP, but its working counter shows that it exchanges no data")

// terminal is a station at the master.
type terminal struct {
	*Station
	master       *Master
	handover     *Handover
	conversation *Conversation
	mailbox      mailbox

	// seeking asks the line for the terminal. The answer is an address, or searchFailure.
	seeking       bool
	searchFailure error
	address       uint16
	revision      uint32
	// ranAt is the address of the terminal that last reached OP, which keeps it as long as it has power.
	ranAt uint16
	// period is the master's cycle for which the terminal's clock was set.
	period time.Duration

	// exchanging puts the terminal into the cyclic frames, and operating lets its plain data count.
	exchanging, operating bool
	cyclic
	logical uint32

	left    chan<- struct{}
	leaveAt time.Duration
}

func (t *terminal) isSeeking() bool { return t.seeking }

func (t *terminal) answerSearch(failure error) {
	if t.seeking {
		t.seeking, t.searchFailure = false, failure
	}
}

func (t *terminal) run(c *Conversation) {
	t.mailbox.Conversation, t.mailbox.terminal = c, t
	for !c.ending {
		t.find(c)
		found := c.err == nil
		t.start(c)
		started := c.err == nil
		t.watch(c)
		t.exchanging, t.operating, t.address = false, false, 0
		t.handover.Counters.Errors.Add(1)
		t.handover.down(t.describe(c.takeError()))
		if found {
			// Without frames, a terminal whose watchdog is off would keep its outputs.
			c.once(wire.FPWR, wire.RegControl, 2, []byte{byte(wire.Init)})
		}
		if found && !started {
			c.sleep(retryTime)
		}
	}
}

func (t *terminal) describe(trouble error) string {
	return fmt.Sprintf("%s at %v: %v", t.Device.Type, t.Place, trouble)
}

func (t *terminal) find(c *Conversation) {
	for t.seeking = true; t.seeking && c.err == nil; {
		c.sleep(5 * pollTime)
	}
	c.fail(t.searchFailure)
	c.atAddress(t.address)
}

// start takes the terminal from INIT to OP.
func (t *terminal) start(c *Conversation) {
	t.enter(c, wire.Init|wire.Error, t.Timeouts.Init)
	t.identify(c)
	t.setSyncManagers(c, wire.Requests, wire.Replies)
	t.takeSteps(c, ToPreOp, true)
	c.write(wire.RegEEPROMOwner, 1)
	t.enter(c, wire.PreOp, t.Timeouts.PreOp)
	t.takeSteps(c, ToPreOp, false)

	t.takeSteps(c, ToSafeOp, false)
	t.setSyncManagers(c, wire.Outputs, wire.Inputs)
	t.setFMMUs(c)
	t.takeSteps(c, ToSafeOp, true)
	t.startSync(c)
	t.exchanging = c.err == nil
	t.enter(c, wire.SafeOp, t.Timeouts.Op)
	t.explainModules(c)

	t.takeSteps(c, ToOp, false)
	t.takeSteps(c, ToOp, true)
	t.operate(c)
}

// operate takes the terminal from SAFE-OP to OP, which it enters only once it has outputs.
func (t *terminal) operate(c *Conversation) {
	// Some count no outputs before OP, so the working counter is of use only afterwards.
	c.sleep(3 * t.master.period)
	t.enter(c, wire.Op, t.Timeouts.Op)
	since := t.master.cycle
	if !c.await(silenceTime, func() bool { return t.answered > since || t.OutputSize+t.InputSize == 0 }) {
		c.fail(errNoData)
	}
	if c.err == nil {
		t.operating, t.misses, t.ranAt = true, 0, t.address
		t.handover.Counters.SetProblem("")
		t.handover.Counters.Up()
	}
}

func (t *terminal) enter(c *Conversation, request wire.State, limit time.Duration) {
	wanted, acknowledges := request&^wire.Error, request&wire.Error != 0
	c.write(wire.RegControl, byte(request), 0)
	var status wire.Status
	inTime := c.await(limit, func() bool {
		status = c.status()
		return status.State == wanted || status.State&wire.Error != 0 && !acknowledges ||
			// A terminal without a processor shows the request as its state, with the acknowledgement.
			status.State == request && status.Code == 0
	})
	switch {
	case c.err != nil:
	case !inTime:
		c.failf("it did not reach %v within %v, and is in %v", wanted, limit, status)
	case status.State == request && acknowledges:
		t.enter(c, wanted, limit)
	case status.State != wanted:
		c.failf("it refuses %v: %v", wanted, status.Code)
	}
}

func (t *terminal) identify(c *Conversation) {
	c.claimEEPROM()
	found, wanted := wire.ParseIdentity(c.readEEPROM(wire.WordIdentity, wire.IdentitySize)), t.Device.Identity
	switch {
	case c.err != nil:
	case found.Vendor != wanted.Vendor || found.Product != wanted.Product:
		other, _ := c.wholeEEPROM() // without it the numbers must do
		c.failf("another device is there: %q (%v), where the project has %v", other.Type, found, wanted)
	case !t.AcceptsRevision(found.Revision):
		c.failf("it has revision 0x%08X, which the device file does not accept for 0x%08X; choose it with revision=, or get a newer file", found.Revision, wanted.Revision)
	case found.Revision != wanted.Revision && found.Revision != t.revision:
		t.revision = found.Revision
		t.handover.note(t.describe(fmt.Errorf("it has revision 0x%08X, and is set up as 0x%08X", found.Revision, wanted.Revision)))
	}
}

func (t *terminal) setSyncManagers(c *Conversation, written, read wire.Use) {
	for number, sm := range t.Device.SyncManagers {
		if (sm.Use == written || sm.Use == read) && sm.Enabled && !t.Virtual[number] {
			c.write(wire.SMRegister(number), sm.Marshal()...)
		}
	}
}

func (t *terminal) setFMMUs(c *Conversation) {
	for _, w := range t.Windows {
		f := wire.FMMU{
			Logical: t.logical + uint32(w.Offset), Length: w.Length, LastBit: 7, Physical: w.Start,
			Reads: !w.Output, Writes: w.Output, Enabled: true,
		}
		if !w.Output {
			f.Logical += inputsOffset
		}
		c.write(uint16(wire.RegFMMU+wire.FMMUSize*w.FMMU), f.Marshal()...)
	}
}

// takeSteps makes a transition's writes to registers, or those to objects.
func (t *terminal) takeSteps(c *Conversation, when Transition, registers bool) {
	for _, step := range t.Steps {
		if c.err != nil || step.When != when || registers != (step.Register != 0) {
			continue
		}
		target := step.Object.String()
		if registers {
			target = fmt.Sprintf("register 0x%04X", step.Register)
			c.write(step.Register, step.Data...)
		} else {
			t.mailbox.ensure(step.Object, step.Complete, step.Data)
		}
		if c.err != nil {
			c.err = fmt.Errorf("writing %s (%s): %w", target, step.Purpose, c.err)
		}
	}
}

// watch returns, with an error, when the terminal must be started anew.
func (t *terminal) watch(c *Conversation) {
	for c.sleep(watchTime); c.err == nil; c.sleep(watchTime) {
		switch status := c.status(); {
		case c.err != nil:
		case status.State&^wire.Error == wire.SafeOp:
			t.operating = false
			t.handover.down(t.describe(fmt.Errorf("it fell back to %v", status)))
			t.enter(c, wire.SafeOp|wire.Error, t.Timeouts.Op)
			t.operate(c)
		case status.State != wire.Op:
			c.failf("it fell back to %v", status)
		case t.OutputSize+t.InputSize > 0 && time.Duration(t.misses)*t.master.period > silenceTime:
			c.fail(errNoData)
		case t.Sync != nil && t.period != t.master.period:
			c.failf("the line's cycle has changed")
		case t.Device.CoE:
			t.mailbox.drain()
		}
	}
}

// leaves reports whether the station has ended. Its terminal is then told to switch off.
func (t *terminal) leaves() bool {
	m := t.master
	if t.left == nil || m.now < t.leaveAt {
		return false
	}
	if t.address != 0 {
		data, _ := m.builder.Add(wire.FPWR, 0, wire.Physical(t.address, wire.RegControl), 2) // the frame is empty
		data[0] = byte(wire.Init)
		m.flush()
	}
	t.conversation.ending, t.address = true, 0
	close(t.left)
	return true
}
