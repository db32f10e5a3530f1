package iec

import "github.com/fplc-runtime/fplc/fblocks"

// Count lists the types that a counter can count in. The plain CTU, CTD and
// CTUD of Structured Text count in int16.
type Count interface {
	int16 | int32 | int64 | uint16 | uint32 | uint64
}

// CTU is the up-counter.
type CTU[T Count] struct {
	CU   bool `fb:"in,CU" doc:"A rising edge counts up"`
	R    bool `fb:"in,R" alias:"RESET" doc:"Holds CV at zero"`
	PV   T    `fb:"in,PV" doc:"The count at which Q rises"`
	Q    bool `fb:"out,Q" doc:"CV has reached PV"`
	CV   T    `fb:"out,CV" doc:"The count"`
	last bool
}

// Step implements [fblocks.Block].
func (b *CTU[T]) Step(*fblocks.Cycle) {
	switch up := rose(b.CU, &b.last); {
	case b.R:
		b.CV = 0
	case up:
		b.CV = next(b.CV)
	}
	b.Q = b.CV >= b.PV
}

// CTD is the down-counter.
type CTD[T Count] struct {
	CD   bool `fb:"in,CD" doc:"A rising edge counts down"`
	LD   bool `fb:"in,LD" alias:"LOAD" doc:"Holds CV at PV"`
	PV   T    `fb:"in,PV" doc:"The count to start from"`
	Q    bool `fb:"out,Q" doc:"CV is zero or less"`
	CV   T    `fb:"out,CV" doc:"The count"`
	last bool
}

// Step implements [fblocks.Block].
func (b *CTD[T]) Step(*fblocks.Cycle) {
	switch down := rose(b.CD, &b.last); {
	case b.LD:
		b.CV = b.PV
	case down:
		b.CV = previous(b.CV)
	}
	b.Q = b.CV <= 0
}

// CTUD is the up-and-down counter.
type CTUD[T Count] struct {
	CU               bool `fb:"in,CU" doc:"A rising edge counts up"`
	CD               bool `fb:"in,CD" doc:"A rising edge counts down"`
	R                bool `fb:"in,R" alias:"RESET" doc:"Holds CV at zero"`
	LD               bool `fb:"in,LD" alias:"LOAD" doc:"Holds CV at PV"`
	PV               T    `fb:"in,PV" doc:"The count to load, and at which QU rises"`
	QU               bool `fb:"out,QU" doc:"CV has reached PV"`
	QD               bool `fb:"out,QD" doc:"CV is zero or less"`
	CV               T    `fb:"out,CV" doc:"The count"`
	lastUp, lastDown bool
}

// Step implements [fblocks.Block].
func (b *CTUD[T]) Step(*fblocks.Cycle) {
	switch up, down := rose(b.CU, &b.lastUp), rose(b.CD, &b.lastDown); {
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
}

// next and previous stay at the type's limit, where the sum would wrap.
func next[T Count](n T) T     { return max(n, n+1) }
func previous[T Count](n T) T { return min(n, n-1) }
