package logic_test

import (
	"flag"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/logic"
)

// FuzzCompileAndRun accepts any refusal and any fault, but no panic, and no write outside the program's memory.
func FuzzCompileAndRun(f *testing.F) {
	for _, c := range chunks(f) {
		f.Add(c.text)
	}
	f.Add(plant)
	f.Fuzz(func(t *testing.T, text string) { compileAndRun(t, text) })
}

var mutants = flag.Int("mutants", 3000, "how many mutated programs to compile and run")

// TestMutants swaps the words of good programs, and so gets further than changing their octets does.
func TestMutants(t *testing.T) {
	token := regexp.MustCompile(`[%\w#]+(\.\d+)?|:=|=>|\.\.|<=|>=|<>|\*\*|\S`)
	refusedOrComment := regexp.MustCompile(`.*// error:.*|//.*`)
	var sources [][]string
	for _, c := range chunks(t) {
		sources = append(sources, token.FindAllString(refusedOrComment.ReplaceAllString(c.text, ""), -1))
	}
	all, random, ran := slices.Concat(sources...), rand.New(rand.NewPCG(1, 0)), 0
	var words []string
	defer func() { t.Logf("%d ran; the last was: %s", ran, strings.Join(words, " ")) }()
	for range *mutants {
		own := sources[random.IntN(len(sources))]
		words = slices.Clone(own)
		for range min(1+random.IntN(2), len(own)) {
			at, from := random.IntN(len(words)), [][]string{own, own, own, all}[random.IntN(4)]
			start := random.IntN(len(from))
			switch random.IntN(5) {
			case 0:
				words[at] = ""
			case 1:
				words = slices.Insert(words, at, from[start:min(start+random.IntN(12), len(from))]...)
			default:
				words[at] = from[start]
			}
		}
		if compileAndRun(t, strings.Join(words, " ")) {
			ran++
		}
	}
	require.Greater(t, ran, *mutants/50)
}

// compileAndRun reports whether the text is a program.
func compileAndRun(t *testing.T, text string) bool {
	const reserved, largest = 64, 1 << 20
	config := configFor(text)
	config.Reserved, config.Coverage = reserved, len(text)%2 == 0
	program, problems := logic.Compile(config)
	require.Equal(t, program == nil, problems.HasErrors(), "%v", problems)
	if program == nil || program.Size() > largest {
		return false
	}
	machine := program.NewMachine()
	machine.Reset()
	for scan := range uint64(3) {
		if fault := machine.Run(&fblocks.Cycle{}, scan); fault != nil {
			// The machine takes its own panics for a block's, and no block of ours panics.
			require.NotContains(t, fault.Cause, "panicked")
		}
	}
	// The last octet belongs to no variable.
	memory := machine.Memory()
	require.Zero(t, slices.Max(memory[:reserved])|memory[len(memory)-1])
	for _, s := range slices.Concat(program.Roots(), program.Natives(), program.Located(), program.Retained()) {
		require.True(t, s.Offset >= reserved && s.Offset+s.Size < len(memory), s.Path)
	}
	for range program.Upstream(reserved) {
	}
	return true
}
