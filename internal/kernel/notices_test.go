package kernel

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
)

func TestAFlickeringBlockDoesNotFloodTheJournal(t *testing.T) {
	k := &core{journal: newJournal(1, false), notices: newNotices(2)}
	k.program = &program{plan: &Plan{Blocks: []Block{{Path: "vote"}, {Path: "other"}}}}
	told := func() (texts []string) {
		for e, ok := k.journal.entries.Pop(); ok; e, ok = k.journal.entries.Pop() {
			texts = append(texts, e.Source+"|"+e.Message+"|"+e.Detail)
		}
		return texts
	}
	flicker := func() {
		k.cycle.Now += 10 * time.Millisecond
		k.releaseNotices(false)
		k.noteBlock(0, "outvoted")
	}
	assert.Zero(t, testing.AllocsPerRun(1, func() {
		for range 3000 {
			flicker()
		}
	}))
	assert.Len(t, told(), noticeRate.Burst+59)

	k.noteBlock(0, "agree")
	k.noteBlock(1, "quiet")
	k.setAlarm(0, true, "trip", "")
	assert.Equal(t, []string{"other|quiet|", "vote|too many notices, of which the latest is|agree", "|trip|"}, told())
}
