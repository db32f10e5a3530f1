package prove

import (
	"cmp"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/internal/evidence/prove/aig"
	"github.com/fplc-runtime/fplc/internal/evidence/prove/ic3"
	"github.com/fplc-runtime/fplc/internal/evidence/prove/model"
	"github.com/fplc-runtime/fplc/internal/kernel"
	"github.com/fplc-runtime/fplc/internal/project/plan"
	"github.com/fplc-runtime/fplc/internal/testkit/testproject"
)

// anyLogic sets every pin and starts every timer at will. Only the clock is beyond it.
type anyLogic struct {
	view
	*aig.Graph
	waits map[*model.Delay]wait
	tick  aig.Lit
}

func (l *anyLogic) After(_, size int) aig.Word    { return l.Fresh(8 * size) }
func (l *anyLogic) TaskRuns(uint64) aig.Lit       { return l.tick }
func (l *anyLogic) Lasts(d *model.Delay) aig.Lit  { return l.waits[d].runs }
func (l *anyLogic) Begins(d *model.Delay) aig.Lit { return l.waits[d].begins }

// within returns whether something has happened in this scan or in so many before.
func (l *anyLogic) within(scans uint64, happens aig.Lit) aig.Lit {
	within := happens
	for range scans {
		within = l.Or(happens, l.Previous(within))
	}
	return within
}

func TestNoLogicMakesAPressOutlastItsBound(t *testing.T) {
	build := motorCase{variables: "t : TON;", logic: "t(IN := reset);"}.load(t)
	var ton kernel.Block
	for _, b := range build.Kernel.Blocks {
		if b.Type.Name == "TON" {
			ton = b
		}
	}
	outlasts := func(slowest uint64, rows [][]int, less uint64) bool {
		l := &anyLogic{Graph: aig.New(), waits: map[*model.Delay]wait{}, tick: aig.True}
		if slowest == 2 {
			l.tick = l.Latch(true)
			l.SetNext(l.tick, l.tick.Not())
		}
		i, timers := &interlock{slowest: slowest}, []kernel.Block{ton, ton, ton}
		for n, row := range rows {
			d, begins := debouncer{timer: &timers[n], delay: &model.Delay{Scans: uint64(2 + n)}}, l.Input()
			l.waits[d.delay] = wait{l.within(d.delay.Scans-1, begins), begins}
			for _, feeder := range row {
				d.row = append(d.row, &timers[feeder])
			}
			i.debouncers = append(i.debouncers, d)
		}
		moves := l.Input()
		overdue := l.And((&monitor{Graph: l.Graph, view: l}).prolonged(i, moves), l.within(i.longestPress()-less, moves).Not())
		found, err := ic3.Check(l.Graph, overdue, nil, t.Context().Err)
		require.NoError(t, err)
		return found.Trace != nil
	}
	for name, rows := range map[string][][]int{
		"no timer": nil, "one": {{0}}, "side by side": {{0}, {1}, {2}}, "in a row": {{0}, {0, 1}}, "in a ring": {{0, 1}, {0, 1}},
	} {
		assert.False(t, outlasts(1, rows, 0), name)
		assert.True(t, outlasts(1, rows, 1), "the bound is reached: "+name)
	}
	assert.False(t, outlasts(2, [][]int{{0}}, 0))
}

func TestAShortDemandThatStopsTheOutputLateIsATrip(t *testing.T) {
	project := func(latch string) *plan.Build {
		return load(t, testproject.New(t,
			stations+"functions:\n  f: {outputs: [out.motor], sil: 1, process_safety_time: 1h, logic_delay: 20ms, "+declared+"}\n",
			`PROGRAM main VAR run, last : SAFEBOOL; held : BOOL := TRUE; END_VAR
run := (run OR BOOL_TO_SAFEBOOL(panel.reset AND NOT held AND io.a AND last)) AND (`+latch+`) AND BOOL_TO_SAFEBOOL(out.motor.Good);
held := panel.reset OR NOT panel.reset.Good;
out.motor := run AND last; last := io.a;
END_PROGRAM`))
	}
	assert.Equal(t, restarts, unproved(proveAll(t, project("io.a OR last"))))
	requireAllProved(t, proveAll(t, project("last")))
}

func TestEveryStopAfterADemandIsATripUntilTheDemandHasGone(t *testing.T) {
	const (
		storesAPress = `t(IN := NOT io.a, PT := T#300ms); run := (run OR press) AND NOT t.Q AND (io.a OR NOT last);
out.motor := BOOL_TO_SAFEBOOL(run) AND io.a;`
		waitsForAPress = "run := (run OR press) AND io.a; out.motor := BOOL_TO_SAFEBOOL(run) AND io.a;"
		missesAtAStart = `run := (run OR press AND io.a AND last) AND (io.a OR last AND NOT wasOn);
wasOn := run AND last AND panel.start; out.motor := BOOL_TO_SAFEBOOL(wasOn) AND last;`
		missesOneScan = "run := (run OR press AND io.a AND last) AND (io.a OR last); out.motor := BOOL_TO_SAFEBOOL(run) AND last;"
	)
	for name, c := range map[string]struct {
		delay, logic string
		want         Verdict
	}{
		"a press early in a short demand":    {"500ms", storesAPress, Refuted},
		"a press only after the demand":      {"500ms", waitsForAPress, Proved},
		"a demand in the scan of a start":    {"20ms", missesAtAStart, Refuted},
		"a late stop with no delay declared": {"0ms", missesOneScan, Refuted},
	} {
		t.Run(name, func(t *testing.T) {
			result := proveAll(t, load(t, testproject.New(t,
				stations+"functions:\n  f: {outputs: [out.motor], sil: 1, process_safety_time: 1h, logic_delay: "+c.delay+", "+declared+"}\n",
				`PROGRAM main VAR run, press, wasOn : BOOL; last : SAFEBOOL; held : BOOL := TRUE; t : TON; END_VAR
press := panel.reset AND NOT held AND out.motor.Good; held := panel.reset OR NOT panel.reset.Good;
run := run AND out.motor.Good;
`+c.logic+"\nlast := io.a;\nEND_PROGRAM")))
			assert.Equal(t, c.want, cmp.Or(unproved(result)["f.restart"], Proved), result.Properties[2].Reason)
		})
	}
}
