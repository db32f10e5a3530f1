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
	PT      time.Duration `fb:"in,PT" doc:"The delay"`
	ET      time.Duration `fb:"out,ET" doc:"Time since IN rose, up to PT"`
	start   time.Duration
}

// Step implements [fblocks.Block].
func (t *TON) Step(c *fblocks.Cycle) {
	if !t.In {
		t.Q, t.running, t.ET = false, false, 0
		return
	}
	if !t.running {
		t.running, t.start = true, c.Now
	}
	if !t.Q {
		t.ET, t.Q = elapsed(c.Now-t.start, t.PT)
	}
}

// TOF is the off-delay timer.
type TOF struct {
	In    bool `fb:"in,IN" doc:"Sets Q; its fall runs the timer"`
	Q     bool `fb:"out,Q" doc:"IN is TRUE, or was within the last PT"`
	last  bool
	PT    time.Duration `fb:"in,PT" doc:"The delay"`
	ET    time.Duration `fb:"out,ET" doc:"Time since IN fell, up to PT"`
	start time.Duration
}

// Step implements [fblocks.Block].
func (t *TOF) Step(c *fblocks.Cycle) {
	if t.In {
		t.Q, t.last, t.ET = true, true, 0
		return
	}
	if t.last {
		t.last, t.start = false, c.Now
	}
	if t.Q {
		var over bool
		t.ET, over = elapsed(c.Now-t.start, t.PT)
		t.Q = !over
	}
}

// TP is the pulse timer.
type TP struct {
	In    bool `fb:"in,IN" doc:"A rising edge starts the pulse"`
	Q     bool `fb:"out,Q" doc:"The pulse"`
	last  bool
	PT    time.Duration `fb:"in,PT" doc:"The pulse's length"`
	ET    time.Duration `fb:"out,ET" doc:"Time since the pulse began, up to PT; zero once both Q and IN are FALSE"`
	start time.Duration
}

// Step implements [fblocks.Block].
func (t *TP) Step(c *fblocks.Cycle) {
	if rose(t.In, &t.last) && !t.Q {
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

// elapsed limits a timer's time to its preset, and reports whether that is reached.
func elapsed(passed, preset time.Duration) (time.Duration, bool) {
	if passed >= preset {
		return max(preset, 0), true
	}
	return passed, false
}
