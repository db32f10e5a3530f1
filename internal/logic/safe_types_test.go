package logic_test

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/internal/logic"
)

var programs = flag.Int("programs", 400, "how many random programs TestVerdictFollowsMeaning tries")

const safeStates, plainStates = 1 << 5, 1 << 3

// table is a value after one scan, for each state of the plain and of the safe values before it.
type table [plainStates][safeStates]bool

// tablesOf runs the program, with plain types so that it always compiles.
func tablesOf(t *testing.T, text string) (tables [2]table) {
	program := compile(t, configFor(strings.ReplaceAll(text, "SAFEBOOL", "BOOL")))
	player := newPlayer(t, program)
	var offsets []int
	for _, name := range slices.Concat(safeNames, plainNames) {
		offsets = append(offsets, offsetOf(t, program, "main."+name))
	}
	for state := range safeStates * plainStates {
		for i, offset := range offsets {
			player.Memory()[offset] = byte(state >> i & 1)
		}
		require.Nil(t, player.scan())
		for i := range tables {
			tables[i][state/safeStates][state%safeStates] = player.Memory()[offsets[firstWritten+i]] != 0
		}
	}
	return tables
}

// reaching is where some plain values give the table a value.
func (f *table) reaching(value bool) (states [safeStates]bool) {
	for _, row := range f {
		for s, on := range row {
			states[s] = states[s] || on == value
		}
	}
	return states
}

// ensures reports whether the safe values in a mask, as they are in a state, are enough.
func ensures(mask, state int, row [safeStates]bool) bool {
	for s, on := range row {
		if s&mask == state&mask && !on {
			return false
		}
	}
	return true
}

func (f *table) isOnAlone() bool {
	return ensures(0, 0, f.reaching(true)) && f.reaching(false) != [safeStates]bool{}
}

func (f *table) isBypassed(written [2]table) bool {
	permitted := f.reaching(true)
	for _, row := range f {
		for way := range safeStates * safeStates {
			mask, state := way/safeStates, way%safeStates
			shortest, bypassed := state&^mask == 0 && ensures(mask, state, row), false
			for i := 0; i < len(safeNames) && shortest; i++ {
				if rest := mask &^ (1 << i); rest != mask {
					shortest = !ensures(rest, state, row)
					sealed := i >= firstWritten && ensures(rest, state, written[i-firstWritten].reaching(state>>i&1 == 1))
					bypassed = bypassed || ensures(rest, state, permitted) && !sealed
				}
			}
			if shortest && bypassed {
				return true
			}
		}
	}
	return false
}

func (f *table) isChosen() bool {
	permitted, idle := f.reaching(true), 0
	for i := range safeNames {
		matters := false
		for s := range safeStates {
			matters = matters || permitted[s] != permitted[s^1<<i]
		}
		if !matters {
			idle |= 1 << i
		}
	}
	for state := range safeStates {
		if !slices.ContainsFunc(f[:], func(row [safeStates]bool) bool {
			for s := range row {
				row[s] = row[s] == permitted[s]
			}
			return ensures(idle, state, row)
		}) {
			return true
		}
	}
	return false
}

// brokenRule applies docs/engineers/safe-types.md by trying all values.
func brokenRule(tables [2]table) string {
	for _, f := range tables {
		switch {
		case f.isOnAlone():
			return "alone"
		case f.isBypassed(tables):
			return "bypass"
		case f.isChosen():
			return "choice"
		}
	}
	return ""
}

func TestVerdictFollowsMeaning(t *testing.T) {
	seen := map[string]int{}
	for seed := range uint64(*programs) {
		r := rand.New(rand.NewPCG(seed, 6))
		gate := func(l *formula) *formula {
			return pick(r, l, &formula{"AND", []*formula{{op: pick(r, safeNames...)}, l}})
		}
		m, out := gate(randomLogic(r, r.IntN(3))), gate(randomLogic(r, 3))
		want := tablesOf(t, new(speller).program(m, out))
		rule := brokenRule(want)
		seen[rule]++
		for _, chance := range []*rand.Rand{nil, r, r, r} {
			text := (&speller{chance: chance}).program(m, out)
			require.Equal(t, want, tablesOf(t, text), "seed %d is spelt wrongly:\n%s", seed, text)
			_, problems := logic.Compile(configFor(text))
			require.Equal(t, rule != "", len(problems) > 0, "seed %d breaks the rule %q:\n%s\n%v", seed, rule, text, problems)
			for _, d := range problems {
				require.Contains(t, d.Message, "is plain", "seed %d:\n%s", seed, text)
			}
		}
	}
	t.Log(seen)
	assert.Len(t, seen, 4, "some rule is never broken")
}

// largeLogic is safe, and strains the normal form.
func largeLogic(n int) map[string]string {
	values := numbered(n+1, "a@, b@, m@ : SAFEBOOL; p@ : BOOL; t@ : TON; level@ : SAFEINT;")
	return map[string]string{
		"chain":     inMain(values, numbered(n, "m$ := m@ AND a@ AND NOT p@;")),
		"timers":    inMain(values, numbered(n, "t$(IN := m@ AND p@); m$ := t$.Q;")),
		"zones":     inMain(values, "s := b;"+numbered(n, "s := s AND (a@ OR b@ AND p@);")),
		"seal-ins":  inMain(values, "s := TRUE;"+numbered(n/10, "m@ := a@ AND (p@ OR m@); s := s AND m@;")),
		"limits":    inMain(values, "s := b;"+numbered(n, "s := s AND level@ < 100;")),
		"sequence":  inMain(values, "CASE n OF "+numbered(n, "@: s := a0 AND p@; IF b@ THEN n := $; END_IF;")+" ELSE s := FALSE; END_CASE;"),
		"greatest":  inMain(values, "n := 0;"+numbered(n, "IF level@ > n THEN n := level@; END_IF;")+"s := n < 300 AND b;"),
		"plain sum": inMain(values, "n := 0;"+numbered(n, "IF p@ THEN n := n * 3 + @; END_IF;")+"s := a0 AND n < 300;"),
		"counts":    inMain(values, numbered(n, "IF a@ THEN n := n + 1; END_IF; m@ := b@ AND n < 5;")),
	}
}

func TestLargeLogicIsDecided(t *testing.T) {
	for name, text := range largeLogic(500) {
		_, problems := logic.Compile(configFor(text))
		assert.Empty(t, problems, "%s: %.300v", name, problems)
	}
}

func BenchmarkSafeTypes(b *testing.B) {
	for name, text := range largeLogic(1000) {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				_, problems := logic.Compile(configFor(text))
				require.Zero(b, len(problems), "%.300v", problems)
			}
		})
	}
}

func TestPastTheBoundNothingPasses(t *testing.T) {
	// A sum with these weights has a leaf for each state of its inputs.
	tangle := "n := BOOL_TO_DINT(b);"
	for i := range 24 {
		tangle += fmt.Sprintf("n := n + SEL(a%d, 0, %d);", i, 1<<i)
	}
	program, problems := logic.Compile(configFor(inMain(numbered(24, "a@ : SAFEBOOL;"), tangle+"s := a0 AND n MOD 7 = 1;")))
	assert.NotNil(t, program)
	assert.ErrorContains(t, problems, "warning: cannot decide whether plain values can only switch s off")

	const endless = "FUNCTION_BLOCK Long VAR a, b : ARRAY [1..1000000] OF SAFEBOOL; END_VAR a := b; b := a; a := b; END_FUNCTION_BLOCK "
	program, problems = logic.Compile(configFor(endless + inMain("", "s := b;")))
	assert.Nil(t, program)
	assert.ErrorContains(t, problems, "with Long, the logic takes more than")
	assert.ErrorContains(t, problems, "b is plain, so it cannot reach s")
}
