//go:build linux

package compat

import (
	"cmp"
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

const startedProject = `format: 1
name: started
cycle: 10ms
logic: [main.st]
stations:
  cabinet:
    channel: udp://192.0.2.1:7400
    connections:
      a: {profile: profisafe, source: 1, destination: 2, watchdog: 1s, inputs: [x, y, {name: level, type: INT, at: 2}]}
      b: {profile: profisafe, source: 1, destination: 3, watchdog: 1s, inputs: [x, y]}
      out: {profile: profisafe, source: 1, destination: 4, watchdog: 1s, outputs: [q, echo]}
      panel: {profile: plain, inputs: [reset]}
bind: {main.bound: b.x, main.echo: out.echo}
`

// starts runs generated programs from the release's state folders, with no reset. Today may switch on more only after a held start.
func starts(t *testing.T, release, today tree) (breaks []string) {
	count, err := strconv.Atoi(cmp.Or(os.Getenv("FPLC_STARTS"), "300"))
	require.NoError(t, err)
	projects, states, logic := t.TempDir(), t.TempDir(), map[string]string{}
	pins := release.embedder(t, "blocks")
	programs := slices.Concat(chains(2, "", "", "a.x"), chains(1, "scale : SR_AI; limit : SR_CMP := (LO_LIM := 10.0, HI_LIM := 100.0, HYSTERESIS := 10.0); ",
		"scale(CHANNEL := a.level);\nlimit(IN := scale.OUT);\n", "limit.OUT"))
	for seed := range count {
		programs = append(programs, (&circuit{Rand: rand.New(rand.NewPCG(uint64(seed), 0)), pins: pins}).program())
	}
	for i, program := range programs {
		name := strconv.Itoa(i)
		logic[name] = program
		require.NoError(t, os.Mkdir(filepath.Join(projects, name), 0o755))
		write(t, filepath.Join(projects, name, projectFile), startedProject)
		write(t, filepath.Join(projects, name, "main.st"), logic[name])
	}
	release.embedder(t, "operate", projects, states)
	is := today.embedder(t, "power-on", projects, copyOf(t, states))
	for name := range logic {
		if is[name+" held"] != "" {
			require.NoError(t, os.RemoveAll(filepath.Join(projects, name)))
			delete(logic, name)
		}
	}
	was, cameOn := release.embedder(t, "power-on", projects, states), map[string]bool{}
	for _, name := range slices.Sorted(maps.Keys(logic)) {
		for trial := 0; is[fmt.Sprint(name, " ", trial)] != ""; trial++ {
			before, now := was[fmt.Sprint(name, " ", trial)], is[fmt.Sprint(name, " ", trial)]
			if strings.Contains(now, "#") {
				cameOn[name] = true
			}
			if exceeds(now, before) {
				breaks = append(breaks, fmt.Sprintf("program %s switches on more, and is not held:\n%swas %s\nis  %s", name, logic[name], before, now))
				break
			}
		}
	}
	t.Logf("of %d programs, %d are not held, and %d of those switch on", len(programs), len(logic), len(cameOn))
	require.NotEmpty(t, cameOn, "nothing was compared")
	return breaks
}

// exceeds allows for a block that needs a call more or less.
func exceeds(now, before string) bool {
	for i := range len(now) - 1 {
		if now[i] == '#' && !strings.Contains(before[max(i-1, 0):i+2], "#") {
			return true
		}
	}
	return false
}
