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

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/fblocks/iec"
	"github.com/fplc-runtime/fplc/fblocks/plcopen"
	"github.com/fplc-runtime/fplc/fblocks/sis"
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

// starts runs random programs from the release's state folders, with no reset. Today may switch on more only after a held start.
func starts(t *testing.T, release, today tree) (breaks []string) {
	count, err := strconv.Atoi(cmp.Or(os.Getenv("FPLC_STARTS"), "600"))
	require.NoError(t, err)
	projects, states, logic := t.TempDir(), t.TempDir(), map[string]string{}
	pins := release.embedder(t, "blocks")
	for seed := range count {
		name := strconv.Itoa(seed)
		logic[name] = (&circuit{Rand: rand.New(rand.NewPCG(uint64(seed), 0)), pins: pins}).program()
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
	t.Logf("of %d programs, %d are not held, and %d of those switch on", count, len(logic), len(cameOn))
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

// circuit wires a few of a release's library blocks at random.
type circuit struct {
	*rand.Rand
	pins                     facts
	declarations, statements string
	// bits and numbers are the outputs of the blocks so far.
	bits, numbers []string
}

func (c *circuit) oneOf(options ...string) string { return options[c.IntN(len(options))] }

func (c *circuit) program() string {
	families := [][]*fblocks.Type{iec.Types()[:10], sis.Types(), plcopen.Types()}
	for i, blocks := 0, 1+c.IntN(3); i < blocks || len(c.bits) == 0; i++ {
		family := families[c.IntN(len(families))]
		c.add(fmt.Sprint("b", i), family[c.IntN(len(family))])
	}
	last := c.bits[len(c.bits)-1]
	c.statements += strings.NewReplacer("$", last, "?", c.bit()).Replace(c.oneOf(
		"out.q := $;", "out.q := $;", "out.q := $;", "out.q := $ AND ?;", "out.q := $ OR ?;", "out.q := NOT $;",
		"IF ? THEN out.q := $; ELSE out.q := FALSE; END_IF;", "kept := (kept OR $) AND ?; out.q := kept;",
		"IF boot.Q AND NOT $ THEN set := FALSE; END_IF; out.q := set;", "echo := ?; out.q := $ AND out.echo;", "out.q := out.echo; echo := $;",
		"lock(KEY := $); out.q := a.x AND resource_block.UNLOCKED;", "resource_block.SET_FSTATE := NOT $; stop(CAS_IN := ?, CHANNEL := out.q);",
		"stop(CAS_IN := $, RESET_IN := panel.reset, CHANNEL := out.q);"))
	return fmt.Sprintf("PROGRAM main\nVAR kept, bound, echo : SAFEBOOL; set : SAFEBOOL := TRUE; boot : TON; lock : SR_LOCK; stop : SR_DO := (LATCH := %s, AUTO_START := %s); END_VAR\n%sboot(IN := TRUE, PT := T#1s);\n%s\nEND_PROGRAM\n",
		c.oneOf("TRUE", "FALSE"), c.oneOf("TRUE", "FALSE"), c.declarations, c.statements)
}

func (c *circuit) add(name string, block *fblocks.Type) {
	var arguments, bits []string
	for _, pin := range block.Pins {
		switch output := name + "." + pin.Name; {
		case c.pins[block.Name+"."+pin.Name] == "" || pin.Direction == fblocks.InOut:
		case pin.Direction != fblocks.Out:
			if value := c.argument(pin); value != "" {
				arguments = append(arguments, pin.Name+" := "+value)
			}
		case pin.Type.Kind != fblocks.KindBool:
			if pin.Type.Signal {
				defer func() { c.numbers = append(c.numbers, output) }()
			}
		case pin.Type.Safe:
			bits = append(bits, output, output, output, output, output, output)
		default:
			bits = append(bits, "BOOL_TO_SAFEBOOL("+output+")")
		}
	}
	if arguments == nil {
		return // the release lacks it
	}
	section := "VAR"
	if !block.Safety && c.IntN(3) == 0 {
		section = "VAR RETAIN"
	}
	c.declarations += fmt.Sprintf("%s %s : %s; END_VAR\n", section, name, block.Name)
	c.statements += fmt.Sprintf("%s(%s);\n", name, strings.Join(arguments, ", "))
	if bits != nil {
		c.bits = append(c.bits, c.oneOf(bits...))
	}
}

// settings are the usual values of some pins. "?" is any bit, and "" leaves the pin open.
var settings = map[string][]string{
	"Activate":     {"TRUE", "TRUE", "TRUE", "TRUE", "?", "a.State = RUNNING"},
	"Reset":        {"panel.reset", "panel.reset", "panel.reset", "panel.reset", "boot.Q"},
	"RESET_IN":     {"panel.reset", "panel.reset", "panel.reset", "panel.reset", "boot.Q"},
	"S_StartReset": {"", "", "TRUE", "TRUE", "?"}, "S_AutoReset": {"", "TRUE"}, "AutoSetMode": {"", "TRUE"}, "S_Unlock": {"TRUE", "?"},
	"S_Mode2": {""}, "S_Mode3": {""}, "S_Mode4": {""}, "S_Mode5": {""}, "S_Mode6": {""}, "S_Mode7": {""},
	"LATCH": {"", "TRUE"}, "AUTO_START": {"", "TRUE"}, "ENERGISE_TO_TRIP": {"", "", "", "TRUE"}, "FSTATE_OPT": {"", "", "", "ENERGISE", "HOLD"},
	"MODE_TARGET":  {"", "", "", "MAN"},
	"DEVICE_FAULT": {"", "b.y", "?"}, "FSTATE_TIME": {"", "T#300ms"}, "INVERT": {"", "TRUE"},
	"N": {"2", "3"}, "OPERATION": {"AND_ALL", "OR_ANY"}, "ON_BAD": {"", "LEFT_OUT"}, "PV": {"1", "2"},
	"LO_LIM": {"", "10.0"}, "HI_LIM": {"100.0"}, "HYSTERESIS": {"", "10.0"},
}

func (c *circuit) argument(pin fblocks.Pin) string {
	switch options := settings[pin.Name]; {
	case options != nil:
		return strings.ReplaceAll(c.oneOf(options...), "?", c.bit())
	case pin.Direction == fblocks.Param:
		return ""
	case pin.Type.Kind == fblocks.KindBool:
		return c.bit()
	case pin.Type.Kind == fblocks.KindTime:
		return c.oneOf("T#30ms", "T#450ms", "T#2s")
	case pin.Type.Signal:
		return c.oneOf(append([]string{"a.level", "a.level", "a.level.Value"}, c.numbers...)...)
	}
	return ""
}

func (c *circuit) bit() string {
	signal := func() string { return c.oneOf("a.x", "a.y", "bound", "b.y") }
	if len(c.bits) > 0 && c.IntN(3) == 0 {
		return c.oneOf(c.bits...)
	}
	return c.oneOf(signal(), signal(), signal(), signal(), signal(), signal(), "TRUE", "NOT "+signal(), "(a.level.Value < 100)",
		"("+signal()+" AND "+signal()+")", "("+signal()+" OR "+signal()+")")
}
