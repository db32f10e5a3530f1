package iec

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/fblocks"
)

// stage is one timer of a chain, which may have a NOT before it.
type stage struct {
	kind     string
	inverted bool
	on       TON
	off      TOF
	pulse    TP
}

func (s *stage) step(c *fblocks.Cycle, in bool, doubt fblocks.Doubt) (bool, fblocks.Doubt) {
	in = in != s.inverted
	switch s.kind {
	case "TON":
		s.on.In, s.on.doubt.in = in, doubt
		s.on.Step(c)
		return s.on.Q, s.on.doubt.q
	case "TOF":
		s.off.In, s.off.doubt.in = in, doubt
		s.off.Step(c)
		return s.off.Q, s.off.doubt.q
	}
	s.pulse.In, s.pulse.doubt.in = in, doubt
	s.pulse.Step(c)
	return s.pulse.Q, s.pulse.doubt.out
}

// Two chains of timers get the same input, of which one loses the signal for a while.
// What that one gives as certain must be what the other gives, and its doubt must end.
func TestWhatAChainOfTimersGivesAsCertainIsTrue(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	for range 30_000 {
		var sure []stage
		var story strings.Builder
		for range 1 + random.IntN(3) {
			preset := time.Duration(1 + random.IntN(6))
			sure = append(sure, stage{[]string{"TON", "TOF", "TP"}[random.IntN(3)], random.IntN(2) == 0, TON{PT: preset}, TOF{PT: preset}, TP{PT: preset}})
			fmt.Fprintf(&story, "%s %d (NOT: %t), ", sure[len(sure)-1].kind, preset, sure[len(sure)-1].inverted)
		}
		lossy := append([]stage(nil), sure...)
		from := 1 + random.IntN(20)
		until, changes := from+1+random.IntN(8), 0
		var in bool
		var doubt fblocks.Doubt
		for now := range 80 {
			lost := now >= from && now < until
			// No timer can know of a signal that went and came back unseen.
			if unseen := now >= from && now <= until; now < 40 && random.IntN(5) == 0 && (!unseen || changes == 0) {
				if in = !in; unseen {
					changes++
				}
			}
			c := &fblocks.Cycle{Now: time.Duration(now)}
			want, got := in, in && !lost
			doubt = doubtIf(lost, fblocks.Lost)
			for i := range sure {
				want, _ = sure[i].step(c, want, 0)
				got, doubt = lossy[i].step(c, got, doubt)
			}
			if story.WriteString(map[[2]bool]string{{}: "_", {true}: "#", {false, true}: "?", {true, true}: "!"}[[2]bool{in, lost}]); doubt == 0 && got != want {
				require.Failf(t, "a certain output is wrong", "%s: %t", story.String(), got)
			}
		}
		require.Zero(t, doubt, story.String())
	}
}
