package sis

import (
	"time"

	"github.com/fplc-runtime/fplc/fblocks"
)

// Output is SR_DO: it drives a discrete output, and takes it to its fault state.
type Output struct {
	CascadeIn   fblocks.Signal[bool] `fb:"in,CAS_IN,safe" doc:"TRUE permits operation; FALSE demands a trip"`
	ResetIn     fblocks.Signal[bool] `fb:"in,RESET_IN" doc:"A change from a good FALSE to a good TRUE clears the latch, if no cause is present"`
	Channel     fblocks.Signal[bool] `fb:"inout,CHANNEL,safe" doc:"The output channel: the block reads its status and drives it. Optional"`
	DeviceFault bool                 `fb:"in,DEVICE_FAULT" doc:"TRUE reports a failure beyond the channel, such as lost supply air"`

	Latch          bool          `fb:"param,LATCH,safe" doc:"Every trip lasts until it is reset"`
	AutoStart      bool          `fb:"param,AUTO_START,safe" doc:"LATCH takes effect only once operation has been permitted, so start-up needs no reset"`
	EnergiseToTrip bool          `fb:"param,ENERGISE_TO_TRIP,safe" doc:"OUT is FALSE in operation and TRUE on a demand"`
	FaultAction    FaultAction   `fb:"param,FSTATE_OPT,safe" doc:"What OUT does in the fault state"`
	TargetMode     fblocks.Mode  `fb:"param,MODE_TARGET" doc:"CAS; or AUTO, MAN or OOS while unlocked. Locking sets it back to CAS"`
	Setpoint       bool          `fb:"param,SP" doc:"In AUTO it stands in for CAS_IN; in MAN it is the value of OUT. Locking sets it back to FALSE"`
	FaultTime      time.Duration `fb:"param,FSTATE_TIME,safe" doc:"How long OUT keeps its value while the status of CAS_IN is not good"`
	StaleTime      time.Duration `fb:"param,STALE_TIME,safe" doc:"How long the block may go without being executed"`

	Out        fblocks.Signal[bool] `fb:"out,OUT,safe" doc:"TRUE energises the output"`
	Feedback   fblocks.Signal[bool] `fb:"out,BKCAL_OUT,safe" doc:"TRUE while operation is permitted. Its status is good on a demand, and bad on a fault"`
	Mode       fblocks.Mode         `fb:"out,MODE" doc:"The actual mode: LO while latched, or held by the resource's fault state"`
	State      OutputState          `fb:"out,STATE" doc:"What the block is doing"`
	Cause      Cause                `fb:"out,CAUSE" doc:"The cause that is present now"`
	Latched    bool                 `fb:"out,LATCHED,retain" doc:"The latch is set"`
	FirstCause Cause                `fb:"out,FIRST_CAUSE,retain" doc:"The cause that set the latch"`
	LatchedOn  bool                 `fb:"out,LATCHED_ON,retain" doc:"The latch holds a trip that energises the output"`

	cascadeDoubt     fblocks.Doubt `doubt:"CAS_IN"`
	resetDoubt       fblocks.Doubt `doubt:"RESET_IN"`
	deviceFaultDoubt fblocks.Doubt `doubt:"DEVICE_FAULT"`
	doubt            fblocks.Doubt `doubt:"*"`

	// held is the value that a delay, a latch or the option Hold keeps.
	held                      bool
	hasPermitted, resetWasLow bool
	resumed, stepped, watched bool
	faultTimerRuns            bool
	// sawDemand says that the block has had its first good values, and they were a demand. armed says that it
	// has permitted operation, or would have but for a loss since: from then on AUTO_START waives no latch.
	sawDemand, armed bool
	// source is the mode that chose the input, whatever overrides it.
	source               fblocks.Mode
	alarm                alarm
	faultSince, lastStep time.Duration
	// wasCertain says that CAS_IN has been free of doubt in this run.
	wasCertain bool
	// awaitedDeviceFault says that the last call would have permitted, but for a DEVICE_FAULT in doubt.
	awaitedDeviceFault bool
}

var (
	_ fblocks.Watcher = (*Output)(nil)
	_ fblocks.Latcher = (*Output)(nil)
)

// NewOutput returns an output that de-energises at once, does not latch, and has no channel bound.
func NewOutput() Output {
	return Output{
		Channel:    fblocks.Signal[bool]{Status: fblocks.Good},
		TargetMode: fblocks.ModeCascade,
		StaleTime:  100 * time.Millisecond,
	}
}

func outputType() *fblocks.Type {
	return fblocks.Must(fblocks.Declare(fblocks.Declaration{
		Name: "SR_DO",
		Doc: "Drives a discrete output, and takes it to its fault state. A demand acts at once, even on an output that a fault or a latch holds. " +
			"A failed or passivated channel, and a block that is not executed, de-energise the output whatever is configured.",
		Source: "IEC 61784-3-1, 6.2.2.4 with Table 4, 6.2.3.2.3.2, 6.2.3.2.5 and A.2; read from the text alone. " +
			"The pin names, the order among causes, and the behaviour at start-up are our own.",
		Safety: true,
	}, NewOutput()))
}

// Step implements [fblocks.Block].
func (o *Output) Step(c *fblocks.Cycle) {
	resetGood := o.ResetIn.Status.IsGood() && o.resetDoubt == 0
	reset := resetGood && o.ResetIn.Value && o.resetWasLow
	o.resetWasLow, o.stepped = resetGood && !o.ResetIn.Value, true
	if o.staysPermitted(c) {
		o.held = !o.EnergiseToTrip
		o.Out.Value, o.Channel = o.held, fblocks.Signal[bool]{Value: o.held, Status: fblocks.Good}
		return
	}
	o.dropPresumedLatch()
	o.restore()
	in := o.chooseInput(c)
	o.wasCertain = o.wasCertain || o.cascadeDoubt == 0
	// The timer runs in every mode, so that locking does not grant a lasting fault a new delay.
	if good := o.CascadeIn.Status.IsGood(); good == o.faultTimerRuns {
		o.faultTimerRuns, o.faultSince = !good, c.Now
	}
	cause := o.findCause(c, in)
	if cause == NoCause && (reset || c.Resource.Clearing()) {
		o.Latched, o.FirstCause = false, NoCause
	}
	o.arm(cause, in)
	o.react(c, cause)
	if o.doubt = 0; !o.Feedback.Value {
		o.doubt = doubtOf(o.CascadeIn.Status, o.cascadeDoubt) | o.deviceFaultDoubt
	}
}

// arm ends the waiver of AUTO_START.
func (o *Output) arm(cause Cause, in fblocks.Signal[bool]) {
	ready := in.Value && in.Status.IsGood() && o.Channel.Status.IsGood()
	o.sawDemand = o.sawDemand || cause == CauseDemand && o.cascadeDoubt == 0
	o.armed = o.armed || cause == NoCause || o.sawDemand && cause == CausePassivated && in.Value || o.awaitedDeviceFault && !ready
	o.awaitedDeviceFault = ready && o.deviceFaultDoubt != 0
}

// Resume implements [fblocks.Resumer]. With LATCH the block then starts latched, even if its first call finds no cause.
func (o *Output) Resume() { o.resumed = true }

// staysPermitted is the short way through for a block in normal operation.
func (o *Output) staysPermitted(c *fblocks.Cycle) bool {
	r := c.Resource
	return o.State == OutputPermitted && o.CascadeIn.Value && o.CascadeIn.Status.IsGood() && o.Channel.Status.IsGood() &&
		o.cascadeDoubt|o.deviceFaultDoubt == 0 &&
		o.Mode == fblocks.ModeCascade && o.TargetMode == fblocks.ModeCascade && !o.Setpoint && !o.DeviceFault && !o.Latched &&
		(r == nil || !r.FaultState && r.Mode != fblocks.ModeOutOfService)
}

// restore gives a latch from before a restart its value. It energises only an output whose trip that is.
func (o *Output) restore() {
	if o.State != OutputNotRun || !o.Latched {
		return
	}
	if int(o.FirstCause) >= len(reactions) {
		o.FirstCause = NoCause
	}
	o.held = o.EnergiseToTrip && (o.LatchedOn || o.FirstCause == CauseDemand || reactions[o.FirstCause].faultState && o.FaultAction == Energise)
}

// chooseInput settles the mode, and returns what stands for CAS_IN in it.
func (o *Output) chooseInput(c *fblocks.Cycle) fblocks.Signal[bool] {
	mode := o.TargetMode
	if !unlocked(c) || o.source == 0 {
		mode, o.Setpoint = fblocks.ModeCascade, false
	} else if mode != fblocks.ModeAuto && mode != fblocks.ModeManual && mode != fblocks.ModeOutOfService {
		mode = fblocks.ModeCascade
	}
	if o.TargetMode = mode; outOfService(c) {
		mode = fblocks.ModeOutOfService
	}
	if mode != o.source && o.source != 0 {
		c.Report(o, fblocks.Noted, modeReason(mode))
	}
	switch o.source = mode; mode {
	case fblocks.ModeAuto:
		return fblocks.Signal[bool]{Value: o.Setpoint, Status: fblocks.Good}
	case fblocks.ModeManual:
		return fblocks.Signal[bool]{Value: o.Setpoint != o.EnergiseToTrip, Status: fblocks.Good}
	}
	// A value that a lost signal has touched permits nothing.
	return fblocks.Signal[bool]{Value: o.CascadeIn.Value && o.cascadeDoubt == 0, Status: o.CascadeIn.Status}
}

// findCause returns the first of the present causes, in their order of rank.
func (o *Output) findCause(c *fblocks.Cycle, in fblocks.Signal[bool]) Cause {
	const limitBits = 0x03
	channel, status := o.Channel.Status&^limitBits, in.Status&^limitBits
	switch {
	case o.DeviceFault && o.deviceFaultDoubt == 0 || channel == fblocks.BadDeviceFailure || channel == fblocks.BadSensorFailure:
		return CauseDeviceFailure
	case o.source == fblocks.ModeOutOfService:
		return CauseOutOfService
	case !channel.IsGood() || o.deviceFaultDoubt != 0 || o.awaitsFirstValue():
		return CausePassivated
	case status.IsGood() && !in.Value:
		return CauseDemand
	case faultStateSet(c):
		return CauseOperator
	case status.IsGood():
		return NoCause
	case status == fblocks.InitiateFaultState:
		return CauseInitiateFaultState
	case status == fblocks.BadBlackChannel:
		return CauseBlackChannel
	}
	return CauseBadStatus
}

// awaitsFirstValue keeps a trip that energises from firing only because the signals behind a TRUE start bad.
func (o *Output) awaitsFirstValue() bool {
	return o.EnergiseToTrip && !o.wasCertain && o.source == fblocks.ModeCascade && o.CascadeIn.Value && o.CascadeIn.Status.IsGood()
}

func faultStateSet(c *fblocks.Cycle) bool { return c.Resource != nil && c.Resource.FaultState }

// react moves the latch and the outputs.
func (o *Output) react(c *fblocks.Cycle, cause Cause) {
	r := &reactions[cause]
	// At start-up there is no value to keep for the fault-state time, and the latch does not wait for a cause.
	startsLatched := o.State == OutputNotRun && o.Latch && !o.AutoStart
	delaying := r.delayed && c.Now-o.faultSince < o.FaultTime
	if startsLatched && !o.Latched && (cause == NoCause && o.resumed || r.delayed && o.FaultTime > 0) {
		o.Latched, o.FirstCause = true, CauseStartUp
	}
	o.move(cause, delaying)
	if cause != NoCause && !delaying && !o.Latched && (r.alwaysLatches || o.Latch && (o.armed || !o.AutoStart)) {
		o.Latched, o.FirstCause = true, cause
	}
	o.LatchedOn = o.Latched && o.held && o.EnergiseToTrip

	state := OutputTripped
	switch {
	case o.Latched && cause == NoCause:
		state = OutputAwaitingReset
	case o.Latched:
		state = OutputLatched
	case cause == NoCause:
		state, o.hasPermitted = OutputPermitted, true
	case delaying:
		state = OutputDelaying
	}
	if state != o.State || cause != o.Cause {
		o.report(c, state, cause)
		o.State, o.Cause = state, cause
	}

	if o.Mode = o.source; cause != CauseOutOfService && (o.Latched || faultStateSet(c)) {
		o.Mode = fblocks.ModeLocalOverride
	}
	// An output that is driven on purpose has a good status, or it could not be energised.
	o.Out = fblocks.Signal[bool]{Value: o.held, Status: fblocks.Good}
	o.Feedback = fblocks.Signal[bool]{Value: state == OutputPermitted, Status: r.feedback}
	if cause == CausePassivated && !o.Channel.Status.IsGood() {
		o.Feedback.Status = o.Channel.Status
	}
	if r.off {
		o.Out = o.Feedback
	}
	o.Channel = fblocks.Signal[bool]{Value: o.Out.Value, Status: fblocks.Good}
}

// move sets the value that the block wants on its output.
func (o *Output) move(cause Cause, delaying bool) {
	switch r := &reactions[cause]; {
	case r.off:
		// A latched trip that energises must outlast a spell of passivation.
		o.held = o.held && o.Latched && o.EnergiseToTrip && !r.alwaysLatches
	case cause == CauseDemand:
		o.held = o.EnergiseToTrip
	case delaying:
	case o.Latched:
		// A fault that is to trip does so as a demand does, even on an output that a latch holds.
		o.held = o.held || r.faultState && o.EnergiseToTrip && o.FaultAction == Energise
	case cause == NoCause:
		o.held = !o.EnergiseToTrip
	case o.FaultAction != Hold:
		o.held = o.FaultAction == Energise
	}
}

// report raises no alarm for an output that is merely waiting to start.
func (o *Output) report(c *fblocks.Cycle, state OutputState, cause Cause) {
	switch {
	case state == OutputPermitted && o.State == OutputDelaying && !o.alarm.raised:
		c.Report(o, fblocks.Noted, "the input is good again, within the fault-state time")
	case state == OutputPermitted:
		o.alarm.end(c, o, "operation is permitted again")
	case state == OutputDelaying:
		if o.hasPermitted {
			c.Report(o, fblocks.Noted, "the input is not good: the fault-state time is running")
		}
	case o.FirstCause == CauseStartUp && o.State == OutputNotRun:
		o.alarm.raise(c, o, "starts latched, and needs a reset")
	case o.FirstCause == CauseNotStored && o.State == OutputNotRun:
		o.alarm.raise(c, o, reactions[CauseNotStored].latched)
	case o.Latched && o.State == OutputNotRun && o.FirstCause != cause, state == OutputAwaitingReset && !o.alarm.raised:
		o.alarm.raise(c, o, reactions[NoCause].latched)
	case state == OutputAwaitingReset:
		c.Report(o, fblocks.Noted, "the cause is gone; waiting for a reset")
	case o.Latched && o.State == OutputNotRun && o.Channel.Status == fblocks.BadNoCommunication:
		o.alarm.raise(c, o, "starts latched, and needs a reset")
	case o.Latched:
		o.alarm.raise(c, o, reactions[cause].latched)
	case o.hasPermitted || cause == CauseOperator:
		o.alarm.raise(c, o, reactions[cause].tripped)
	}
}

// Watch implements [fblocks.Watcher]. It is the stale-data timer.
func (o *Output) Watch(c *fblocks.Cycle) bool {
	if o.stepped || !o.watched {
		o.lastStep, o.watched = c.Now, true
	}
	if o.stepped {
		o.stepped = false
		return false
	}
	if c.Now-o.lastStep >= o.StaleTime {
		o.restore()
		// A reset that was pressed meanwhile must not count when the block runs again.
		o.resetWasLow = false
		o.react(c, CauseStaleData)
		return true
	}
	// A block in a slower task would otherwise miss this.
	if c.Resource.Clearing() {
		o.ClearLatch(c)
	}
	return false
}

// ClearLatch implements [fblocks.Latcher]. The output follows in the next Step.
func (o *Output) ClearLatch(c *fblocks.Cycle) bool {
	if faultStateSet(c) {
		return false
	}
	if o.State == OutputAwaitingReset {
		o.Latched, o.LatchedOn, o.FirstCause = false, false, NoCause
	}
	return !o.Latched
}
