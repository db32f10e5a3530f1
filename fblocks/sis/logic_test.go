package sis

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/fplc-runtime/fplc/fblocks"
)

// signals reads 1 as a good TRUE, 0 as a good FALSE and ? as bad.
var signals = map[rune]bit{'1': on, '0': off, '?': lost}

func (l *Logic) wire(inputs string) {
	pins := []*bit{&l.In1, &l.In2, &l.In3, &l.In4, &l.In5, &l.In6, &l.In7, &l.In8}
	for i, input := range inputs {
		*pins[i] = signals[input]
	}
}

func vote(l Logic, inputs string) bit {
	l.wire(inputs)
	l.Step(&fblocks.Cycle{})
	return l.Out
}

func TestTruthTables(t *testing.T) {
	results := map[string]bit{"1": on, "0": off, "?": {Status: lost.Status}}
	for table, l := range map[string]Logic{
		"11=1 10=0 00=0 1?=? ?0=0 ??=?":                               {N: 2},
		"11=1 10=0 1?=1 ?0=0 ??=?":                                    {N: 2, OnBad: BadIsLeftOut},
		"11=1 01=1 00=0 1?=1 ?0=0 ??=?":                               {N: 2, Operation: Or},
		"11111111=1 11111110=0 1111111?=?":                            {N: 8},
		"111=1 110=1 100=0 000=0 11?=1 10?=0 00?=0 1??=? 0??=0 ???=?": {N: 3, M: 2, Operation: MOutOfN},
		"111=1 110=1 100=0 000=0 11?=1 10?=1 00?=0 1??=1 0??=0 ???=?": {N: 3, M: 2, Operation: MOutOfN, OnBad: BadIsLeftOut},
	} {
		for entry := range strings.FieldsSeq(table) {
			inputs, want, _ := strings.Cut(entry, "=")
			assert.Equal(t, results[want], vote(l, inputs), "%s in %s", entry, table)
		}
	}
}

func TestUnusableVoteTrips(t *testing.T) {
	for name, l := range map[string]Logic{
		"N not set":         {},
		"N too large":       {N: 9},
		"N negative":        {N: -1},
		"an input past N":   {N: 2},
		"M not set":         {N: 3, Operation: MOutOfN},
		"M above N":         {N: 3, M: 4, Operation: MOutOfN},
		"M without a vote":  {N: 3, M: 2},
		"no such operation": {N: 3, Operation: 9},
		"no such rule":      {N: 3, OnBad: 9},
	} {
		assert.Equal(t, bit{Status: fblocks.BadConfiguration}, vote(l, "111"), name)
	}
}

func TestVoteIgnoresOrderAndHearsEveryDemand(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		inputs := rapid.SliceOfN(rapid.SampledFrom([]rune("110?")), 1, maxVoters).Draw(t, "inputs")
		l := Logic{Operation: MOutOfN, N: int16(len(inputs)), OnBad: BadRule(rapid.IntRange(0, 1).Draw(t, "rule"))}
		l.M = rapid.Int16Range(1, l.N).Draw(t, "M")
		out := vote(l, string(inputs))
		require.Equal(t, out, vote(l, string(rapid.Permutation(inputs).Draw(t, "shuffled"))))
		if strings.Count(string(inputs), "0") >= int(l.M) {
			require.Equal(t, off, out)
		}
		if !out.Value {
			require.False(t, vote(l, strings.Replace(string(inputs), "1", "0", 1)).Value, "one more demand ended a trip")
		}
	})
}

func TestVoteTellsItsStory(t *testing.T) {
	l := Logic{N: 3, M: 2, Operation: MOutOfN}
	r := newRig(&l)
	for _, inputs := range []string{"???", "111", "11?", "10?", "111"} {
		l.wire(inputs)
		r.run(2 * cycle)
	}
	assert.Equal(t, []string{
		" an input is bad or outvoted; the vote still permits operation", "+enough inputs demand a trip", "-the vote permits operation again",
	}, r.journal)
}
