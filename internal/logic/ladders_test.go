package logic_test

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/kernel/vm"
	"github.com/fplc-runtime/fplc/internal/logic"
	"github.com/fplc-runtime/fplc/internal/logic/native"
	"github.com/fplc-runtime/fplc/internal/text/diag"
	"github.com/fplc-runtime/fplc/internal/text/textfile"
)

var ladders = flag.String("ladders", "", "a folder of folders, each with a plc.xml and perhaps the generated_plc.st that OpenPLC made of it")

// TestOtherPeoplesLadders is a survey: it prints a line for each project, and fails only where the order matters without a warning, or native code differs.
func TestOtherPeoplesLadders(t *testing.T) {
	if *ladders == "" {
		t.Skip("give -ladders a folder of projects")
	}
	paths, err := filepath.Glob(filepath.Join(*ladders, "*", "plc.xml"))
	require.NoError(t, err)
	require.NotEmpty(t, paths)
	for _, path := range paths {
		fmt.Printf("%s\t%s\n", filepath.Base(filepath.Dir(path)), survey(t, path))
	}
}

func firstError(problems diag.List) string {
	for _, problem := range problems {
		if problem.Severity == diag.Error {
			return problem.Pos.Introduce(problem.Message)
		}
	}
	return ""
}

func survey(t *testing.T, path string) string {
	text, err := textfile.Read(path, logic.MaxSourceSize)
	require.NoError(t, err)
	config := logic.Config{Sources: []logic.Source{{Path: path, Text: text}}, Blocks: blocks}
	program, problems := logic.Compile(config)
	if program == nil {
		return "refused: " + firstError(problems)
	}
	verdict := "loads"
	if strings.Contains(problems.Error(), "the order matters") {
		verdict += ", order warned"
	}
	for _, order := range logic.Orders()[1:] {
		config.Order = logic.Order(order)
		if !strings.Contains(verdict, "changes") && strings.Contains(firstDifference(program, compile(t, config)), "differs") {
			verdict += ", order changes values"
			require.Contains(t, verdict, "order warned", path)
		}
	}
	require.Contains(t, []string{"", noVariables}, nativeDifference(t, program), path)
	generated, err := textfile.Read(filepath.Join(filepath.Dir(path), "generated_plc.st"), logic.MaxSourceSize)
	if err != nil {
		return verdict + "\t" + cmp.Or(firstDifference(program, program), "runs")
	}
	// Beside a project.json, the text has OpenPLC's counters and conversions too.
	oracle, problems := logic.Compile(logic.Config{Blocks: blocks, Sources: []logic.Source{
		{Path: "project.json", Text: `{"data": {}}`}, {Path: filepath.Join("pous", "generated.st"), Text: generated},
	}})
	if oracle == nil {
		return verdict + "\tits text is refused: " + firstError(problems)
	}
	for _, order := range logic.Orders() {
		config.Order = logic.Order(order)
		program, problems := logic.Compile(config)
		verdict += "\t" + order + ": " + cmp.Or(firstDifference(program, oracle), "same")
		if strings.Contains(problems.Error(), "is read once") {
			verdict += " (second read warned)"
		}
	}
	return verdict
}

// scalarsOf returns the values that both programs have, apart from those inside library blocks.
func scalarsOf(symbols []*logic.Symbol, other *logic.Program) (pairs [][2]*logic.Symbol) {
	for _, s := range symbols {
		twin, err := other.Lookup(s.Path)
		if err != nil || s.Block != nil || s.Constant {
			continue
		}
		if s.Kind == logic.Scalar && s.Type.Kind == twin.Type.Kind {
			pairs = append(pairs, [2]*logic.Symbol{s, twin})
		}
		for _, child := range s.Children() {
			pairs = append(pairs, scalarsOf([]*logic.Symbol{child}, other)...)
		}
	}
	return pairs
}

// firstDifference gives both programs the same random values in all that the first does not write, and compares the rest after each scan.
func firstDifference(a, b *logic.Program) string {
	second := b.NewMachine()
	return differenceWith(a, b, second, second.Run)
}

// nativeDifference compares a program's native code with its interpreter.
func nativeDifference(t *testing.T, program *logic.Program) string {
	code := *program.Code()
	machine := vm.New(&code)
	var err error
	code.Native, err = native.Generate(&code, native.Options{})
	require.NoError(t, err)
	compiled, err := vm.NewNative(machine)
	require.NoError(t, err)
	defer compiled.Close()
	return differenceWith(program, program, machine, compiled.Run)
}

const noVariables = "no variable in common"

func differenceWith(a, b *logic.Program, second *vm.Machine, runSecond func(*fblocks.Cycle, uint64) *vm.Fault) string {
	const runs, scans = 10, 2000
	pairs := scalarsOf(a.Roots(), b)
	if len(pairs) == 0 {
		return noVariables
	}
	for run := range uint64(runs) {
		random, first := rand.New(rand.NewPCG(run, 0)), a.NewMachine()
		first.Reset()
		second.Reset()
		of := func(pair [2]*logic.Symbol) (x, y []byte) {
			return first.Memory()[pair[0].Offset:][:pair[0].Size], second.Memory()[pair[1].Offset:][:pair[1].Size]
		}
		for scan := range uint64(scans) {
			for _, pair := range pairs {
				x, y := of(pair)
				if (!a.Written(pair[0].Offset) || strings.HasPrefix(pair[0].Location, "%I")) && random.IntN(2<<run) == 0 {
					copy(x, randomValue(random, pair[0].Type.Kind))
					copy(y, x)
				}
			}
			cycle := &fblocks.Cycle{Now: time.Duration(scan) * 100 * time.Millisecond}
			if one, other := first.Run(cycle, scan), runSecond(cycle, scan); (one == nil) != (other == nil) {
				return fmt.Sprintf("only one faults: %v, %v", one, other)
			} else if one != nil {
				break
			}
			for _, pair := range pairs {
				if x, y := of(pair); !bytes.Equal(x, y) {
					return fmt.Sprintf("%s differs in scan %d", pair[0].Path, scan)
				}
			}
		}
	}
	return ""
}

// randomValue returns a small value, since presets and limits are small.
func randomValue(random *rand.Rand, kind fblocks.Kind) []byte {
	n := 1 + random.IntN(1<<random.IntN(12))
	var value []byte
	switch kind {
	case fblocks.KindBool:
		return []byte{byte(random.IntN(2))}
	case fblocks.KindReal:
		return binary.LittleEndian.AppendUint32(value, math.Float32bits(float32(n)/4))
	case fblocks.KindLReal:
		return binary.LittleEndian.AppendUint64(value, math.Float64bits(float64(n)/4))
	case fblocks.KindTime:
		n *= int(10 * time.Millisecond)
	}
	return binary.LittleEndian.AppendUint64(value, uint64(n))
}
