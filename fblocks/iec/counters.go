package iec

import "github.com/fplc-runtime/fplc/fblocks"

// Count lists the types that a counter can count in. The plain CTU, CTD and
// CTUD of Structured Text count in int16.
type Count interface {
	int16 | int32 | int64 | uint16 | uint32 | uint64
}

// CTU is the up-counter.
type CTU[T Count] struct {
	CU bool `fb:"in,CU" doc:"A rising edge counts up"`
	R  bool `fb:"in,R" alias:"RESET" doc:"Holds CV at zero"`
	PV T    `fb:"in,PV" doc:"The count at which Q rises"`
	Q  bool `fb:"out,Q" doc:"CV has reached PV"`
	CV T    `fb:"out,CV" doc:"The count"`

	up     pulses
	doubts [3]fblocks.Doubt `doubt:"CU,R,PV"`
	doubt  fblocks.Doubt    `doubt:"*"`
}

// Step implements [fblocks.Block].
func (b *CTU[T]) Step(*fblocks.Cycle) {
	switch up := b.up.rose(b.CU, b.doubts[0]); {
	case b.R:
		b.CV = 0
	case up:
		b.CV = next(b.CV)
	}
	b.Q, b.doubt = b.CV >= b.PV, b.up.doubt|b.doubts[1]|b.doubts[2]
}

// Resume implements [fblocks.Resumer].
func (b *CTU[T]) Resume() { b.up.resume(b.CU) }

// CTD is the down-counter.
type CTD[T Count] struct {
	CD bool `fb:"in,CD" doc:"A rising edge counts down"`
	LD bool `fb:"in,LD" alias:"LOAD" doc:"Holds CV at PV"`
	PV T    `fb:"in,PV" doc:"The count to start from"`
	Q  bool `fb:"out,Q" doc:"CV is zero or less"`
	CV T    `fb:"out,CV" doc:"The count"`

	down   pulses
	doubts [3]fblocks.Doubt `doubt:"CD,LD,PV"`
	doubt  fblocks.Doubt    `doubt:"*"`
}

// Step implements [fblocks.Block].
func (b *CTD[T]) Step(*fblocks.Cycle) {
	switch down := b.down.rose(b.CD, b.doubts[0]); {
	case b.LD:
		b.CV = b.PV
	case down:
		b.CV = previous(b.CV)
	}
	b.Q, b.doubt = b.CV <= 0, b.down.doubt|b.doubts[1]|b.doubts[2]
}

// Resume implements [fblocks.Resumer].
func (b *CTD[T]) Resume() { b.down.resume(b.CD) }

// CTUD is the up-and-down counter.
type CTUD[T Count] struct {
	CU bool `fb:"in,CU" doc:"A rising edge counts up"`
	CD bool `fb:"in,CD" doc:"A rising edge counts down"`
	R  bool `fb:"in,R" alias:"RESET" doc:"Holds CV at zero"`
	LD bool `fb:"in,LD" alias:"LOAD" doc:"Holds CV at PV"`
	PV T    `fb:"in,PV" doc:"The count to load, and at which QU rises"`
	QU bool `fb:"out,QU" doc:"CV has reached PV"`
	QD bool `fb:"out,QD" doc:"CV is zero or less"`
	CV T    `fb:"out,CV" doc:"The count"`

	up, down pulses
	doubts   [5]fblocks.Doubt `doubt:"CU,CD,R,LD,PV"`
	doubt    fblocks.Doubt    `doubt:"*"`
}

// Step implements [fblocks.Block].
func (b *CTUD[T]) Step(*fblocks.Cycle) {
	switch up, down := b.up.rose(b.CU, b.doubts[0]), b.down.rose(b.CD, b.doubts[1]); {
	case b.R:
		b.CV = 0
	case b.LD:
		b.CV = b.PV
	case up && !down:
		b.CV = next(b.CV)
	case down && !up:
		b.CV = previous(b.CV)
	}
	b.QU, b.QD = b.CV >= b.PV, b.CV <= 0
	b.doubt = b.up.doubt | b.down.doubt | b.doubts[2] | b.doubts[3] | b.doubts[4]
}

// Resume implements [fblocks.Resumer].
func (b *CTUD[T]) Resume() {
	b.up.resume(b.CU)
	b.down.resume(b.CD)
}

// pulses finds the edges that a counter counts.
type pulses struct {
	last bool
	// resuming keeps last as it was retained until the input is certain, since signals start bad.
	resuming bool
	// doubt is that of both halves of an edge in this call.
	doubt, lastDoubt fblocks.Doubt
}

func (p *pulses) resume(in bool) { p.last, p.resuming = in, true }

func (p *pulses) rose(in bool, doubt fblocks.Doubt) bool {
	p.doubt, p.lastDoubt = doubt|p.lastDoubt, doubt.Faded()
	p.resuming = p.resuming && doubt != 0
	return !p.resuming && rose(in, &p.last)
}

// next and previous stay at the type's limit, where the sum would wrap.
func next[T Count](n T) T     { return max(n, n+1) }
func previous[T Count](n T) T { return min(n, n-1) }
