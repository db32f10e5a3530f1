package sis

import (
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/fblocks"
)

const cycle = 10 * time.Millisecond

type (
	bit    = fblocks.Signal[bool]
	number = fblocks.Signal[float64]
)

var (
	on  = bit{Value: true, Status: fblocks.Good}
	off = bit{Status: fblocks.Good}
	// lost keeps its last value, which no block may act on.
	lost = bit{Value: true, Status: fblocks.BadCommunicationLost}
)

func good(value float64) number { return number{Value: value, Status: fblocks.Good} }

// rig scans blocks as the runtime does: the resource, the logic, then the watchers.
type rig struct {
	fblocks.Cycle
	resource fblocks.Resource
	blocks   []fblocks.Block
	// skip leaves out the logic, and overriding is what a watcher then said.
	skip, overriding bool
	journal          []string
}

func newRig(blocks ...fblocks.Block) *rig {
	r := &rig{blocks: blocks}
	r.Now, r.Resource = time.Hour, &r.resource
	r.OnReport = func(b fblocks.Block, report fblocks.Report, reason string) {
		if b != fblocks.Block(&r.resource) {
			r.journal = append(r.journal, [...]string{fblocks.Tripped: "+", fblocks.Recovered: "-", fblocks.Noted: " "}[report]+reason)
		}
	}
	return r
}

func (r *rig) scan() {
	r.Now += cycle
	r.resource.Step(&r.Cycle)
	for _, b := range r.blocks {
		if !r.skip {
			b.Step(&r.Cycle)
		}
		if w, ok := b.(fblocks.Watcher); ok {
			r.overriding = w.Watch(&r.Cycle)
		}
	}
}

func (r *rig) run(d time.Duration) {
	for range d / cycle {
		r.scan()
	}
}

// unlock runs a scan first, since nothing is allowed in a block's first one.
func (r *rig) unlock() {
	r.scan()
	r.resource.SetUnlocked(true)
}

// outputRig is an Output whose channel's status is set anew before each scan.
type outputRig struct {
	*rig
	*Output
	channel fblocks.Status
}

func newOutputRig(configure func(*Output)) *outputRig {
	o := NewOutput()
	o.ResetIn = off
	configure(&o)
	r := &outputRig{Output: &o, channel: fblocks.Good}
	r.rig = newRig(wiring{r}, &o)
	return r
}

type wiring struct{ rig *outputRig }

func (w wiring) Step(*fblocks.Cycle) { w.rig.Channel.Status = w.rig.channel }

// running returns an output in normal operation.
func running(t *testing.T, configure func(*Output)) *outputRig {
	t.Helper()
	r := newOutputRig(configure)
	r.CascadeIn = on
	r.run(2 * cycle)
	r.expect(t, OutputPermitted, !r.EnergiseToTrip)
	return r
}

func plain(*Output)      {}
func latching(o *Output) { o.Latch = true }

func (r *outputRig) expect(t *testing.T, state OutputState, energised bool) {
	t.Helper()
	require.Equal(t, state.String(), r.State.String())
	require.Equal(t, energised, r.Out.Value, "OUT")
	require.Equal(t, bit{Value: energised, Status: fblocks.Good}, r.Channel)
}

func (r *outputRig) pressReset() {
	r.ResetIn = on
	r.scan()
	r.ResetIn = off
	r.scan()
}

// told returns the reports since it was last asked.
func (r *rig) told() string {
	defer func() { r.journal = nil }()
	return strings.Join(r.journal, "|")
}
