package kernel

import (
	"slices"
	"time"

	"github.com/fplc-runtime/fplc/internal/kernel/ration"
	"github.com/fplc-runtime/fplc/supervise"
)

// noticeRate is above what people and machines cause, and below a signal that flickers.
var noticeRate = ration.Rate{Burst: 100, Interval: time.Second}

// notices keeps a block that changes in every scan from pushing the plant's history out of the journal.
type notices struct {
	blocks []blockNotices
	// holding lists the blocks that have a notice held back. It has room for them all.
	holding []int32
}

type blockNotices struct {
	ration.Ration
	held   bool
	latest string
}

func newNotices(blocks int) notices {
	return notices{blocks: make([]blockNotices, blocks), holding: make([]int32, 0, blocks)}
}

func (k *core) noteBlock(index int, reason string) {
	n := &k.notices.blocks[index]
	switch {
	case n.held:
		n.latest = reason
	case n.Allows(k.cycle.Now, noticeRate):
		k.note(k.plan.Blocks[index].Path, reason)
	default:
		n.held, n.latest = true, reason
		k.notices.holding = append(k.notices.holding, int32(index))
	}
}

// releaseNotices tells of those held back that are due, or of all: they must not come after the trip that they led to.
func (k *core) releaseNotices(all bool) {
	k.notices.holding = slices.DeleteFunc(k.notices.holding, func(index int32) bool {
		n := &k.notices.blocks[index]
		if !all && !n.Allows(k.cycle.Now, noticeRate) {
			return false
		}
		n.held = false
		k.record(Entry{Kind: supervise.Notice, Source: k.plan.Blocks[index].Path, Message: "too many notices, of which the latest is", Detail: n.latest})
		return true
	})
}
