package kernel

import (
	"slices"
	"time"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/kernel/connections"
	"github.com/fplc-runtime/fplc/internal/kernel/diagnosis"
	"github.com/fplc-runtime/fplc/supervise"
)

// core is one of the twin's two halves: all that turns bytes, time and commands into outgoing PDUs.
// It touches no channel, and writes to nothing that the other core reads.
type core struct {
	*program
	journal *journal
	notices notices
	blobs   *blobs

	// doubts lie beside the memory, if the logic has any.
	memory, doubts []byte
	cycle          fblocks.Cycle
	resource       *fblocks.Resource
	stations       []connections.Station
	connections    []*connections.Connection
	shared         connections.Scan
	watchers       []watcher
	// taps are the stations' channels as this core sees them, and outgoing has their images end to end.
	taps     []tap
	outgoing []byte
	// clearButton is CLR_FSTATE, and sinceReturn counts the scans since a signal came back.
	clearButton connections.Button
	sinceReturn uint64
	// clearAsked is an operator's command to clear every latch, until the resource block runs.
	clearAsked bool
	// parameters are those that an operator has changed.
	parameters []parameter
	// spare holds the retained values while the logic restarts.
	spare []supervise.Sample

	status supervise.Status
	// logicScans counts the scans since the logic started, and selects its tasks.
	logicScans uint64
	// restarted makes the logic's first scan see fail-safe values, however short the stop was.
	restarted bool
	// finished is the last scan that has left its snapshot.
	finished uint64
	// faultShown is the first scan whose snapshot shows the present fault state, or 0 if the run began in it.
	faultShown uint64
	// configuringSince is when Configure in Run began, while it lasts.
	configuringSince time.Duration
	// condition is what the comparator sees of these fields.
	condition condition
}

// reset makes the core new, with initial values and no connections. The memory stays in its place.
func (k *core) reset(parameters []parameter) {
	*k = core{program: k.program, journal: k.journal, blobs: k.blobs, parameters: parameters[:0]}
	k.notices = newNotices(len(k.plan.Blocks))
	k.memory, k.doubts = k.machine.Memory(), k.machine.Doubts()
	for _, part := range k.state() {
		clear(part.Of(k.machine.State()))
	}
	k.resource = k.block(0).(*fblocks.Resource)
	k.cycle = fblocks.Cycle{Resource: k.resource, OnReport: k.blockReport, Diagnoses: diagnosis.HandleOf(new(diagnosis.Log))}
	k.machine.Reset()
	k.resetResource()
	for i, b := range k.plan.Blocks {
		if w := b.Watch; w != nil {
			k.watchers = append(k.watchers, watcher{k.block(i).(fblocks.Watcher), w.Every, &Watch{w.Every, slices.Clone(w.Wires), slices.Clone(w.Gates)}})
		}
	}
	k.spare = make([]supervise.Sample, len(k.plan.Kept))
}

func (k *core) block(index int) fblocks.Block {
	b := &k.plan.Blocks[index]
	return b.Type.At(k.memory[b.Offset:])
}
