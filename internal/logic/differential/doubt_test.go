package differential

import (
	"bytes"
	"fmt"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/fblocks/iec"
	"github.com/fplc-runtime/fplc/internal/logic"
)

var writesStatus = regexp.MustCompile(`\.Status :=|=> [^,)]*\.Status`)

// Two machines start alike, except that the signals that are bad in one are good,
// with any value, in the other. What differs after a scan must be in doubt.
func TestWhatALostSignalChangesIsInDoubt(t *testing.T) {
	compared, differing := 0, 0
	for seed := uint64(1); seed <= either(testing.Short(), *programs/10, 2**programs); seed++ {
		g := generate(seed)
		text := strings.Join(g.lines, "\n")
		program, _ := logic.Compile(logic.Config{Sources: []logic.Source{{Path: "random.st", Text: text}}, Blocks: iec.Types(), Cycle: cycleTime, DoubtAll: true})
		// The standard blocks have rules of their own, such as that the lack of an edge is certain.
		// And logic that writes a status vouches for the value itself.
		if len(program.Natives()) > 0 || writesStatus.MatchString(text) {
			continue
		}
		lossy, sure := program.NewMachine(), program.NewMachine()
		beside, err := newNativeCopy(program)
		require.NoError(t, err)
		for range 20 {
			lossy.Reset()
			sure.Reset()
			_, _, twins, err := g.start(program, lossy.Memory())
			require.NoError(t, err)
			g.disturb(twins, 60)
			copy(sure.Memory(), lossy.Memory())
			offsetOf := func(v twin) int { return len(lossy.Memory()) - len(v.memory) }
			for i, v := range twins {
				if strings.HasSuffix(v.path, ".Status") && !fblocks.Status(v.memory[0]).IsGood() {
					value := twins[i-1]
					value.memory, value.value = sure.Memory()[offsetOf(value):], g.number(value.t.kind, false)
					value.store()
					sure.Memory()[offsetOf(v)] = good
				}
			}
			fault, err := beside.runWith(lossy, &fblocks.Cycle{}, 0)
			require.NoError(t, err, "seed %d", seed)
			if fault != nil || sure.Run(&fblocks.Cycle{}, 0) != nil || lossy.Doubts() == nil {
				continue
			}
			for i, v := range twins {
				at, size := offsetOf(v), max(v.t.kind.bits/8, 1)
				isSignal := i+1 < len(twins) && strings.HasSuffix(twins[i+1].path, ".Status")
				if strings.HasSuffix(v.path, ".Status") || isSignal && !fblocks.Status(twins[i+1].memory[0]).IsGood() {
					continue
				}
				if compared++; bytes.Equal(v.memory[:size], sure.Memory()[at:][:size]) {
					continue
				}
				if differing++; lossy.Doubts()[at] == 0 {
					for i, line := range g.lines {
						fmt.Fprintf(t.Output(), "%4d %s\n", i+1, line)
					}
					t.Fatalf("seed %d: %s differs, and is not in doubt", seed, v.path)
				}
			}
		}
	}
	t.Logf("%d of %d values differed", differing, compared)
	require.Positive(t, differing)
}
