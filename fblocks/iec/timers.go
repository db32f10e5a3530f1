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
	// earliest is when the delay began if IN was TRUE whenever it was in doubt.
	earliest time.Duration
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
			t.doubt.out = t.doubt.in
			return
		}
	}
	if !t.doubt.unsure {
		if t.earliest = now; t.running {
			t.earliest = t.start
		}
	}
	t.count(now)
	t.doubt.delay(t.In, t.Q, now-t.earliest >= t.PT)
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
	// earliest is when the delay began if IN was FALSE whenever it was in doubt.
	earliest time.Duration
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
	switch {
	case t.doubt.unsure:
	case t.last:
		t.earliest = c.Now
	case t.Q:
		t.earliest = t.start
	default:
		t.earliest = c.Now - t.PT
	}
	t.count(c.Now)
	t.doubt.delay(!t.In, !t.Q, c.Now-t.earliest >= t.PT)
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

	inDoubt   fblocks.Doubt `doubt:"IN"`
	doubt     fblocks.Doubt `doubt:"*"`
	lastDoubt fblocks.Doubt
	// edgeDoubt is that of the edge that began the pulse.
	edgeDoubt fblocks.Doubt

	PT    time.Duration `fb:"in,PT" doc:"The pulse's length"`
	ET    time.Duration `fb:"out,ET" doc:"Time since the pulse began, up to PT; zero once both Q and IN are FALSE"`
	start time.Duration
}

// Step implements [fblocks.Block].
func (t *TP) Step(c *fblocks.Cycle) {
	if t.resuming {
		t.resuming, t.start = false, c.Now-t.ET
	}
	if rose(t.In, &t.last) && !t.Q {
		t.Q, t.start, t.edgeDoubt = true, c.Now, (t.inDoubt | t.lastDoubt).Faded()
	}
	if t.Q {
		var over bool
		t.ET, over = elapsed(c.Now-t.start, t.PT)
		t.Q = !over
	}
	if !t.Q && !t.In {
		t.ET = 0
	}
	t.doubt, t.lastDoubt = doubtIf(t.Q, t.edgeDoubt), t.inDoubt
}

// Resume implements [fblocks.Resumer]. The time for which the logic did not run does not count.
func (t *TP) Resume() { t.last, t.resuming = t.In, true }

// timerDoubt passes doubt through a delay.
type timerDoubt struct {
	in  fblocks.Doubt `doubt:"IN"`
	out fblocks.Doubt `doubt:"*"`
	// unsure says that doubt may have kept the delay from running, and held is what remains of that doubt.
	unsure bool
	held   fblocks.Doubt
}

func (d *timerDoubt) present() bool { return d.in|d.out != 0 || d.unsure }

// delay doubts a delay that is over while its input is in doubt, and one that is not over but might be.
func (d *timerDoubt) delay(runs, over, mayBeOver bool) {
	// A doubt no stronger than the one held may be the timer's own, fed back.
	fresh := d.in > d.held
	switch {
	case fresh && !runs:
		d.unsure, d.held = true, d.in.Faded()
	case over || !runs:
		d.unsure, d.held = false, 0
	}
	d.out = doubtIf(over || d.unsure && mayBeOver, doubtIf(fresh, d.in)|d.held)
}

// elapsed limits a timer's time to its preset, and reports whether that is reached.
func elapsed(passed, preset time.Duration) (time.Duration, bool) {
	if passed >= preset {
		return max(preset, 0), true
	}
	return passed, false
}
