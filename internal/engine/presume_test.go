package engine

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/project/plan"
	"github.com/fplc-runtime/fplc/internal/testkit/testproject"
	"github.com/fplc-runtime/fplc/supervise"
)

// healthyPins are common to vendors' blocks, which keep their latches in different ways.
type healthyPins struct {
	Healthy bool `fb:"in"`
	Q       bool `fb:"out"`
}

type tripFlag struct {
	healthyPins
	Tripped bool   `fb:"out,,retain"`
	Trips   uint16 `fb:"out,,retain"`
	Spare   bool   `fb:"out,,retain"`
}

func (b *tripFlag) Step(*fblocks.Cycle) {
	b.Tripped = b.Tripped || !b.Healthy
	b.Q = !b.Tripped && !b.Spare && b.Trips == 0
}

func (b *tripFlag) ClearLatch(*fblocks.Cycle) bool {
	if b.Healthy {
		b.Tripped = false
	}
	return b.Healthy
}

type permitFlag struct {
	healthyPins
	Permitted bool `fb:"out,,retain"`
	sawHealth bool
}

func (b *permitFlag) Step(*fblocks.Cycle) {
	b.Permitted, b.sawHealth = b.Permitted && b.Healthy, b.Healthy
	b.Q = b.Permitted
}

func (b *permitFlag) ClearLatch(*fblocks.Cycle) bool {
	b.Permitted = b.Permitted || b.sawHealth
	return b.Permitted
}

type tripCode struct {
	healthyPins
	Code int16 `fb:"out,,retain"`
}

func (b *tripCode) Step(*fblocks.Cycle) { b.Q = b.Code == 0 }

func (b *tripCode) ClearLatch(*fblocks.Cycle) bool {
	b.Code = 0
	return true
}

// inscrutable has a retained BOOL, and nothing says what it means.
type inscrutable struct {
	healthyPins
	Flag bool `fb:"out,,retain"`
}

func (b *inscrutable) Step(*fblocks.Cycle) { b.Q = b.Flag }

func openWith(t *testing.T, block *fblocks.Type, statements string, retained supervise.Retained) *rig {
	t.Helper()
	logic := "PROGRAM main VAR own : OWN; off : BOOL; END_VAR own(Healthy := TRUE); " + statements + " END_PROGRAM"
	build, err := plan.Load(plan.Config{Dir: testproject.New(t, "", logic), Blocks: []*fblocks.Type{block}})
	require.NoError(t, err)
	r := open(t, build, Options{Retained: retained, AcknowledgedBy: "tester"})
	r.run(3 * cycle)
	return r
}

var doubtful = supervise.Retained{Hold: "unclean", Doubtful: true}

func TestVendorsLatchesArePresumedWhicheverWayRound(t *testing.T) {
	own := fblocks.Declaration{Name: "OWN"}
	for name, block := range map[string]*fblocks.Type{
		"TRUE is tripped":  fblocks.Must(fblocks.Declare(own, tripFlag{})),
		"FALSE is tripped": fblocks.Must(fblocks.Declare(own, permitFlag{Permitted: true})),
		"a code":           fblocks.Must(fblocks.Declare(own, tripCode{})),
	} {
		t.Run(name, func(t *testing.T) {
			openWith(t, block, "", supervise.Retained{}).expect("main.own.Q", "TRUE")
			for _, retained := range []supervise.Retained{doubtful, {Hold: "renamed"}} {
				r := openWith(t, block, "", retained)
				r.expect("main.own.Q", "FALSE", "resource_block.FAULT_STATE", "FALSE")
				require.NoError(t, r.apply(supervise.ClearLatch, "main.own", 0))
				r.run(cycle)
				r.expect("main.own.Q", "TRUE")
			}
		})
	}
}

func TestALatchThatCannotBeFoundIsNotGuessed(t *testing.T) {
	r := openWith(t, fblocks.Must(fblocks.Declare(fblocks.Declaration{Name: "OWN", Safety: true}, inscrutable{})), "", doubtful)
	r.expect("main.own.Q", "FALSE", "resource_block.FAULT_STATE", "TRUE")
	var sources []string
	for _, e := range r.Events()(nil) {
		sources = append(sources, e.Source)
	}
	assert.Contains(t, sources, "main.own")
}

func TestFaultStateIsPresumedIfTheLogicSetsIt(t *testing.T) {
	block := fblocks.Must(fblocks.Declare(fblocks.Declaration{Name: "OWN"}, tripCode{}))
	const sets = "resource_block.SET_FSTATE := off;"
	openWith(t, block, sets, supervise.Retained{}).expect("resource_block.FAULT_STATE", "FALSE")
	openWith(t, block, sets, doubtful).expect("resource_block.FAULT_STATE", "TRUE")
}
