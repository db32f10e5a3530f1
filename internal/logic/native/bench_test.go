//go:build linux && (amd64 || arm64)

package native_test

import (
	"os"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/fblocks/iec"
	"github.com/fplc-runtime/fplc/internal/kernel/vm"
	"github.com/fplc-runtime/fplc/internal/logic"
	"github.com/fplc-runtime/fplc/internal/logic/native"
)

const cycleTime = 10 * time.Millisecond

func compile(t testing.TB, text string, blocks ...*fblocks.Type) *vm.Code {
	program, problems := logic.Compile(logic.Config{Sources: []logic.Source{{Path: "main.st", Text: text}}, Blocks: append(iec.Types(), blocks...), Cycle: cycleTime})
	require.NotNil(t, program, "%v", problems)
	return program.Code()
}

func interlocks(t testing.TB) *vm.Code {
	text, err := os.ReadFile("../../../bench/interlocks/interlocks.st")
	require.NoError(t, err)
	return compile(t, string(text))
}

func start(t testing.TB, code *vm.Code) (*vm.Machine, *vm.NativeMachine) {
	machine := vm.New(code)
	machine.Reset()
	n, err := vm.NewNative(machine)
	require.NoError(t, err)
	t.Cleanup(n.Close)
	return machine, n
}

func BenchmarkInterlocks(b *testing.B) {
	code := interlocks(b)
	machine, n := start(b, code)
	scans := func(run func(*fblocks.Cycle, uint64) *vm.Fault) func(*testing.B) {
		return func(b *testing.B) {
			for cycle := new(fblocks.Cycle); b.Loop(); cycle.Now += cycleTime {
				run(cycle, 0)
			}
		}
	}
	b.Run("interpreted", scans(machine.Run))
	b.Run("native", scans(n.Run))
	b.Run("translation", func(b *testing.B) {
		for b.Loop() {
			native.Attach(code)
		}
	})
}
