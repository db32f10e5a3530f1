package report

import (
	"context"
	"errors"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/internal/evidence/campaign"
	"github.com/fplc-runtime/fplc/internal/project"
	"github.com/fplc-runtime/fplc/internal/project/plan"
)

func TestFlippedBitsJoinTheCampaignsVerdict(t *testing.T) {
	for _, c := range []struct {
		kernels, dangerous int
		err                error
		want               Status
		says, undecided    string
	}{
		{2, 0, nil, Passed, "Of 9 flipped bits in memory, 0 dangerous.", ""},
		{2, 0, nil, Incomplete, "But nothing demands.", "nothing demands"},
		{2, 1, nil, Failed, "1 dangerous", ""},
		{1, 3, nil, Review, "without a twin", ""},
		{2, 0, errors.New("no process"), Incomplete, "No bits were flipped: no process.", ""},
	} {
		g := &gatherer{Report: &Report{Campaign: &Campaign{}}, build: &plan.Build{Project: &project.Project{Dir: "plant"}}}
		require.NoError(t, g.flipBits(t.Context(), func(context.Context) (*campaign.MemoryResult, error) {
			return &campaign.MemoryResult{Kernels: c.kernels, Flips: campaign.Flips{Flips: 9, Dangerous: c.dangerous}, Undecided: c.undecided}, c.err
		}))
		status, summary := g.checkFaults()
		assert.Equal(t, c.want, status)
		assert.Contains(t, summary, c.says)
	}
}
