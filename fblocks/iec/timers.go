package iec

import (
	"time"

	"github.com/fplc-runtime/fplc/fblocks"
)

// TON is the on-delay timer.
type TON struct {
	In      bool `fb:"in,IN" doc:"Runs the timer"`
	Q       bool `fb:"out,Q" doc:"IN has been TRUE for PT"`
	running bool
	// resuming says that a retained ET waits for the first certain value of IN.
	resuming bool
	doubt    timerDoubt
	PT       time.Duration `fb:"in,PT" doc:"The delay"`
	ET       time.Duration `fb:"out,ET" doc:"Time since IN rose, up to PT"`
	start    time.Duration
	onset    onset
}

// Step implements [fblocks.Block].
func (t *TON) Step(c *fblocks.Cycle) {
	if t.resuming || t.doubt.present() {
		t.stepInDoubt(c.Now)
	} else {
		t.count(c.Now)
	}
}

func (t *TON) count(now time.Duration) {
	if !t.In {
		t.Q, t.running, t.ET = false, false, 0
		return
	}
	if !t.running {
		t.running, t.start = true, now
	}
	if !t.Q {
		t.ET, t.Q = elapsed(now-t.start, t.PT)
	}
}

func (t *TON) stepInDoubt(now time.Duration) {
	if t.resuming {
		t.start, t.Q = now-t.ET, false
		if t.resuming = t.doubt.in != 0; t.resuming {
			t.doubt.q, t.doubt.et = t.doubt.in, t.doubt.in
			return
		}
	}
	began := now
	if t.running {
		began = t.start
	}
	// Nobody knows since when an IN that starts TRUE has been so. It may be a button that is stuck.
	if !t.doubt.seen && t.doubt.in == 0 && t.In && !t.running {
		t.doubt.late, t.onset.earliest = true, now
		t.doubt.held |= fblocks.Lost.Faded()
	}
	wasOver := t.Q
	t.count(now)
	t.doubt.follow(&t.onset, delay{now: now, began: began, preset: t.PT, runs: t.In, over: t.Q, wasOver: wasOver})
}

// Resume implements [fblocks.Resumer]. The time for which the logic did not run does not count.
func (t *TON) Resume() { t.running, t.resuming = t.In, t.In }

// TOF is the off-delay timer.
type TOF struct {
	In       bool `fb:"in,IN" doc:"Sets Q; its fall runs the timer"`
	Q        bool `fb:"out,Q" doc:"IN is TRUE, or was within the last PT"`
	last     bool
	resuming bool
	doubt    timerDoubt
	PT       time.Duration `fb:"in,PT" doc:"The delay"`
	ET       time.Duration `fb:"out,ET" doc:"Time since IN fell, up to PT"`
	start    time.Duration
	onset    onset
}

// Step implements [fblocks.Block].
func (t *TOF) Step(c *fblocks.Cycle) {
	if t.resuming {
		t.resuming, t.start = false, c.Now-t.ET
	}
	if !t.doubt.present() {
		t.count(c.Now)
		return
	}
	// A timer at rest starts from the first good value of IN, with no delay to wait out.
	if !t.doubt.seen && !t.In && !t.Q && t.doubt.in != 0 {
		t.doubt.q, t.doubt.et = t.doubt.in, t.doubt.in
		return
	}
	began, wasOver := c.Now-t.PT, !t.Q
	if t.last {
		began = c.Now
	} else if t.Q {
		began = t.start
	}
	t.count(c.Now)
	t.doubt.follow(&t.onset, delay{now: c.Now, began: began, preset: t.PT, runs: !t.In, over: !t.Q, wasOver: wasOver})
}

func (t *TOF) count(now time.Duration) {
	if t.In {
		t.Q, t.last, t.ET = true, true, 0
		return
	}
	if t.last {
		t.last, t.start = false, now
	}
	if t.Q {
		var over bool
		t.ET, over = elapsed(now-t.start, t.PT)
		t.Q = !over
	}
}

// Resume implements [fblocks.Resumer]. The time for which the logic did not run does not count.
func (t *TOF) Resume() { t.last, t.resuming = t.In, true }

// TP is the pulse timer.
type TP struct {
	In       bool `fb:"in,IN" doc:"A rising edge starts the pulse"`
	Q        bool `fb:"out,Q" doc:"The pulse"`
	last     bool
	resuming bool
	// waiting says that a retained IN has had no certain value yet.
	waiting bool

	PT    time.Duration `fb:"in,PT" doc:"The pulse's length"`
	ET    time.Duration `fb:"out,ET" doc:"Time since the pulse began, up to PT; zero once both Q and IN are FALSE"`
	start time.Duration
	doubt pulseDoubt
}

// Step implements [fblocks.Block].
func (t *TP) Step(c *fblocks.Cycle) {
	if t.resuming {
		t.resuming, t.start = false, c.Now-t.ET
	}
	t.waiting = t.waiting && t.doubt.in != 0
	edge := !t.waiting && rose(t.In, &t.last)
	if t.doubt.follow(c.Now, t.PT, t.In, edge); edge && !t.Q {
		t.Q, t.start = true, c.Now
	}
	if t.Q {
		var over bool
		t.ET, over = elapsed(c.Now-t.start, t.PT)
		t.Q = !over
	}
	if !t.Q && !t.In {
		t.ET = 0
	}
}

// Resume implements [fblocks.Resumer]. The time for which the logic did not run does not count.
func (t *TP) Resume() { t.last, t.resuming, t.waiting = t.In, true, true }

// pulseDoubt doubts a pulse timer for as long as a pulse could last that began, or should have, because of a loss.
type pulseDoubt struct {
	in         fblocks.Doubt `doubt:"IN"`
	out        fblocks.Doubt `doubt:"*"`
	last, held fblocks.Doubt
	// seen says that the input has been certain. The timer starts from that value.
	seen  bool
	since time.Duration
}

func (d *pulseDoubt) follow(now, preset time.Duration, in, edge bool) {
	switch {
	case d.in != 0 && (in || d.seen), in && d.last != 0:
		d.held, d.since = (d.in | d.last).Faded(), now
	case edge && d.held != 0:
		d.since = now // a false pulse may swallow it
	case now-d.since >= preset:
		d.held = 0
	}
	d.out, d.last, d.seen = d.in|d.held, doubtIf(d.seen, d.in), d.seen || d.in == 0
}

// timerDoubt passes doubt through a delay, which a loss may have kept from running, or made run.
type timerDoubt struct {
	in fblocks.Doubt `doubt:"IN"`
	q  fblocks.Doubt `doubt:"Q"`
	et fblocks.Doubt `doubt:"ET"`
	// held is what remains of the doubt, while the delay may be late or early.
	held        fblocks.Doubt
	late, early bool
	// seen says that the input has been certain. A delay that is late only because its
	// signal started bad is not interrupted, and its ET counts from the first good value.
	seen, interrupted bool
	// blind says that the input was in doubt in the last call.
	blind bool
}

// onset bounds the time at which a delay in doubt really began. It lies apart from the flags, which saves their padding.
type onset struct{ earliest, latest time.Duration }

// delay is one call of a timer. It runs while the input of a TON is TRUE, or that of a TOF is FALSE.
type delay struct {
	// began is the start of the delay as it was known before this call, or else now.
	now, began, preset  time.Duration
	runs, over, wasOver bool
}

func (d *timerDoubt) present() bool {
	return d.in|d.q|d.et|d.held != 0 || d.late || d.early || d.blind || !d.seen
}

func (d *timerDoubt) follow(onset *onset, call delay) {
	doubt := d.held
	if d.blind {
		onset.latest = call.now
	}
	d.blind = d.in != 0
	d.interrupted = d.late && d.interrupted || d.in != 0 && d.seen
	d.seen = d.seen || d.in == 0
	switch {
	case d.in != 0:
		if !d.late {
			onset.earliest = call.began
		}
		// What is held is weaker than what came, so that it dies out where the timer feeds itself.
		doubt, d.held = d.in, d.in.Faded()
		d.late, d.early, onset.latest = d.late || !call.runs, call.runs, call.now
	case !call.runs:
		d.late, d.early = false, false
	case call.wasOver && call.now-onset.latest >= call.preset:
		d.early = false
	}
	// The call in which a late delay ends is in doubt too, so that its edge always is.
	mayBeOver := d.late && call.now-onset.earliest >= call.preset && (!call.over || !call.wasOver)
	d.q, d.et = doubtIf(mayBeOver || d.early && call.over, doubt), doubtIf(d.in != 0 || d.late && d.interrupted || d.early, doubt)
	if d.late = d.late && !call.over; !d.late && !d.early {
		d.held = 0
	}
}

// elapsed limits a timer's time to its preset, and reports whether that is reached.
func elapsed(passed, preset time.Duration) (time.Duration, bool) {
	if passed >= preset {
		return max(preset, 0), true
	}
	return passed, false
}
