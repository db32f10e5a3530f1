package iec

import "github.com/fplc-runtime/fplc/fblocks"

// RTrig is R_TRIG, the rising-edge detector.
type RTrig struct {
	Clk  bool `fb:"in,CLK" doc:"The signal to watch"`
	Q    bool `fb:"out,Q" doc:"CLK rose in this call"`
	last bool
}

// Step implements [fblocks.Block].
func (t *RTrig) Step(*fblocks.Cycle) { t.Q = rose(t.Clk, &t.last) }

// FTrig is F_TRIG, the falling-edge detector. It never fires in its first call.
type FTrig struct {
	Clk  bool `fb:"in,CLK" doc:"The signal to watch"`
	Q    bool `fb:"out,Q" doc:"CLK fell in this call"`
	last bool
}

// Step implements [fblocks.Block].
func (t *FTrig) Step(*fblocks.Cycle) { t.Q, t.last = t.last && !t.Clk, t.Clk }

// SR is the set-dominant bistable.
type SR struct {
	S1 bool `fb:"in,S1" alias:"SET1" doc:"Sets Q1"`
	R  bool `fb:"in,R" alias:"RESET" doc:"Resets Q1, unless S1 is TRUE"`
	Q1 bool `fb:"out,Q1" doc:"The remembered bit"`
}

// Step implements [fblocks.Block].
func (b *SR) Step(*fblocks.Cycle) { b.Q1 = b.S1 || b.Q1 && !b.R }

// RS is the reset-dominant bistable.
type RS struct {
	S  bool `fb:"in,S" alias:"SET" doc:"Sets Q1, unless R1 is TRUE"`
	R1 bool `fb:"in,R1" alias:"RESET1" doc:"Resets Q1"`
	Q1 bool `fb:"out,Q1" doc:"The remembered bit"`
}

// Step implements [fblocks.Block].
func (b *RS) Step(*fblocks.Cycle) { b.Q1 = !b.R1 && (b.S || b.Q1) }

// rose reports a rising edge, and remembers the input for the next call.
func rose(in bool, last *bool) bool {
	edge := in && !*last
	*last = in
	return edge
}
