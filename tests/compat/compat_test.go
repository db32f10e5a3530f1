//go:build linux

package compat

import (
	"fmt"
	"maps"
	"os"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// checks return what has broken between a release and today, a line for each break.
var checks = map[string]func(t *testing.T, release, today tree) []string{
	"go":       goAPI,
	"c":        cAPI,
	"commands": asked(commands),
	"json":     asked(jsonFields),
	"tags":     jsonTags,
	"nodeset":  asked(nodeSets),
	"opcua":    asked(servedNodes),
	"http":     asked(routes),
	"projects": asked(projects),
	"modbus":   asked(modbusLinks),
	"state":    stateFolder,
	"cases":    cases,
	"discover": asked(discovered),
	"devices":  asked(devices),
	"access":   access,
	"programs": asked(programs),
	"calls":    calls,
	"words":    words,
	"names":    asked(names),
	"language": asked(language),
	"wire":     asked(wire),
	"starts":   starts,
}

func TestPromises(t *testing.T) {
	if os.Getenv("FPLC_COMPAT") == "" {
		t.Skip("make compat runs it")
	}
	if chosen := os.Getenv("FPLC_COMPAT"); chosen != "all" && checks[chosen] == nil {
		t.Fatalf("there is no check %s; there are %v", chosen, slices.Sorted(maps.Keys(checks)))
	}
	today := workingTree(t)
	for _, name := range releases {
		t.Run(name, func(t *testing.T) {
			release := releasedTree(t, name, today)
			for check, breaks := range checks {
				t.Run(check, func(t *testing.T) {
					t.Parallel()
					for _, problem := range judge(breaks(t, release, today), corrections, name, check) {
						t.Error(problem)
					}
				})
			}
		})
	}
}

// correction excuses breaks, which it quotes as the check prints them.
type correction struct {
	release, heading, check string
	differences             []string
}

// judge returns the breaks that no correction excuses, and the corrections that excuse none.
func judge(breaks []string, listed []correction, release, check string) []string {
	problems := slices.Clone(breaks)
	for _, c := range listed {
		if c.release != release || c.check != check {
			continue
		}
		problems = slices.DeleteFunc(problems, func(p string) bool { return slices.Contains(c.differences, p) })
		for _, difference := range c.differences {
			if !slices.Contains(breaks, difference) {
				problems = append(problems, "a listed correction does not occur: "+difference)
			}
		}
	}
	return problems
}

// facts are a tree's answers, by question. A later tree may have more.
type facts map[string]string

func (f facts) add(prefix string, more facts) {
	for name, answer := range more {
		f[prefix+name] = answer
	}
}

func (old facts) brokenIn(current facts) (breaks []string) {
	for _, name := range slices.Sorted(maps.Keys(old)) {
		if answer, ok := current[name]; !ok {
			breaks = append(breaks, name+": is gone")
		} else if answer != old[name] {
			breaks = append(breaks, fmt.Sprintf("%s: was %s, is %s", name, old[name], answer))
		}
	}
	return breaks
}

// asked makes a check of a question. Both trees get the release's files to work on.
func asked(ask func(t *testing.T, subject, release tree) facts) func(*testing.T, tree, tree) []string {
	return func(t *testing.T, release, today tree) []string {
		promised := ask(t, release, release)
		require.NotEmpty(t, promised, "the release gave no answer")
		t.Logf("%d facts", len(promised))
		return promised.brokenIn(ask(t, today, release))
	}
}

func TestCorrectionsNameAReleaseACheckAndAReason(t *testing.T) {
	for _, c := range corrections {
		assert.Contains(t, releases, c.release)
		assert.Contains(t, checks, c.check)
		assert.Contains(t, captures(`(?m)^#+ (.*)`, read(t, upgrading)), c.heading)
	}
}

func TestOnlyAdditionsAndListedCorrectionsPass(t *testing.T) {
	breaks := facts{"a": "1", "b": "2", "c": "3"}.brokenIn(facts{"a": "1", "b": "4", "d": "5"})
	require.Equal(t, []string{"b: was 2, is 4", "c: is gone"}, breaks)
	assert.Equal(t, []string{"c: is gone", "a listed correction does not occur: a: is gone"}, judge(breaks, []correction{
		{"v1", "It was wrong", "json", []string{"b: was 2, is 4"}},
		{"v1", "Stale", "json", []string{"a: is gone"}},
		{"v2", "Of another release", "json", []string{"c: is gone"}},
		{"v1", "Of another check", "http", []string{"c: is gone"}},
	}, "v1", "json"))
}
