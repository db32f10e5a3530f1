package iec

import "github.com/fplc-runtime/fplc/fblocks"

// RTrig is R_TRIG, the rising-edge detector.
type RTrig struct {
	Clk   bool `fb:"in,CLK" doc:"The signal to watch"`
	Q     bool `fb:"out,Q" doc:"CLK rose in this call"`
	last  bool
	doubt edgeDoubt
}

// Step implements [fblocks.Block].
func (t *RTrig) Step(*fblocks.Cycle) {
	if t.doubt.waits() {
		t.Q = false
		return
	}
	t.Q = rose(t.Clk, &t.last)
	t.doubt.follow(t.Q)
}

// Resume implements [fblocks.Resumer].
func (t *RTrig) Resume() { t.last, t.doubt.last = t.Clk, resumed }

// FTrig is F_TRIG, the falling-edge detector. It never fires in its first call.
type FTrig struct {
	Clk   bool `fb:"in,CLK" doc:"The signal to watch"`
	Q     bool `fb:"out,Q" doc:"CLK fell in this call"`
	last  bool
	doubt edgeDoubt
}

// Step implements [fblocks.Block].
func (t *FTrig) Step(*fblocks.Cycle) {
	if t.doubt.waits() {
		t.Q = false
		return
	}
	t.Q, t.last = t.last && !t.Clk, t.Clk
	t.doubt.follow(t.Q)
}

// Resume implements [fblocks.Resumer].
func (t *FTrig) Resume() { t.last, t.doubt.last = t.Clk, resumed }

// edgeDoubt doubts an edge if either of its halves is in doubt. The lack of an edge is certain.
type edgeDoubt struct {
	in   fblocks.Doubt `doubt:"CLK"`
	out  fblocks.Doubt `doubt:"*"`
	last fblocks.Doubt
}

// resumed is the last doubt of a retained input. No signal has it.
const resumed = ^fblocks.Lost

// waits reports whether a retained input has had no certain value yet. Its signal starts bad, which is no edge.
func (d *edgeDoubt) waits() bool {
	if d.last == resumed && d.in == 0 {
		d.last = fblocks.Lost.Faded()
	}
	return d.last == resumed
}

func (d *edgeDoubt) follow(edge bool) {
	d.out, d.last = doubtIf(edge, d.in|d.last), d.in.Faded()
}

// SR is the set-dominant bistable.
type SR struct {
	S1 bool `fb:"in,S1" alias:"SET1" doc:"Sets Q1"`
	R  bool `fb:"in,R" alias:"RESET" doc:"Resets Q1, unless S1 is TRUE"`
	Q1 bool `fb:"out,Q1" doc:"The remembered bit"`

	setDoubt   fblocks.Doubt `doubt:"S1"`
	resetDoubt fblocks.Doubt `doubt:"R"`
	doubt      fblocks.Doubt `doubt:"*"`
}

// Step implements [fblocks.Block].
func (b *SR) Step(*fblocks.Cycle) {
	kept, keptDoubt := and(b.Q1, b.doubt.Faded(), !b.R, b.resetDoubt)
	off, doubt := and(!b.S1, b.setDoubt, !kept, keptDoubt)
	b.Q1, b.doubt = !off, doubt
}

// RS is the reset-dominant bistable.
type RS struct {
	S  bool `fb:"in,S" alias:"SET" doc:"Sets Q1, unless R1 is TRUE"`
	R1 bool `fb:"in,R1" alias:"RESET1" doc:"Resets Q1"`
	Q1 bool `fb:"out,Q1" doc:"The remembered bit"`

	setDoubt   fblocks.Doubt `doubt:"S"`
	resetDoubt fblocks.Doubt `doubt:"R1"`
	doubt      fblocks.Doubt `doubt:"*"`
}

// Step implements [fblocks.Block].
func (b *RS) Step(*fblocks.Cycle) {
	unset, unsetDoubt := and(!b.S, b.setDoubt, !b.Q1, b.doubt.Faded())
	b.Q1, b.doubt = and(!b.R1, b.resetDoubt, !unset, unsetDoubt)
}

// and is AND with its doubt: a certain FALSE settles it.
func and(x bool, xDoubt fblocks.Doubt, y bool, yDoubt fblocks.Doubt) (bool, fblocks.Doubt) {
	return x && y, doubtIf((x || xDoubt != 0) && (y || yDoubt != 0), xDoubt|yDoubt)
}

func doubtIf(applies bool, doubt fblocks.Doubt) fblocks.Doubt {
	if applies {
		return doubt
	}
	return 0
}

// rose reports a rising edge, and remembers the input for the next call.
func rose(in bool, last *bool) bool {
	edge := in && !*last
	*last = in
	return edge
}
