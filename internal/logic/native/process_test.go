//go:build linux && (amd64 || arm64)

package native_test

import (
	"context"
	"fmt"
	"io"
	"os"
	"runtime"
	"runtime/pprof"
	"strings"
	"sync"
	"syscall"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/kernel/vm"
	"github.com/fplc-runtime/fplc/internal/logic/native"
)

// rough is a block that does to the Go runtime what a vendor's may.
type rough struct {
	Depth  int32 `fb:"in"`
	Panics bool  `fb:"in"`
	Sum    int32 `fb:"out"`
}

func (r *rough) Step(*fblocks.Cycle) {
	if r.Panics {
		panic("as asked")
	}
	r.Sum += descend(r.Depth)
	runtime.Gosched()
}

// descend makes the stack grow, and so move.
func descend(depth int32) int32 {
	if depth == 0 {
		return 1
	}
	return descend(depth-1) + 1
}

var roughType = fblocks.Must(fblocks.Declare(fblocks.Declaration{Name: "ROUGH"}, rough{}))

const nested = `FUNCTION Wave : LREAL VAR_INPUT x : DINT; END_VAR Wave := SIN(DINT_TO_LREAL(x)); END_FUNCTION
FUNCTION_BLOCK Busy VAR i, sum : DINT; END_VAR FOR i := 1 TO 5000 DO sum := sum * 31 + i; END_FOR; END_FUNCTION_BLOCK
FUNCTION_BLOCK Inner VAR_INPUT n : DINT; END_VAR VAR r : ROUGH; b : Busy; w : LREAL; END_VAR
  b();
  r(Depth := n MOD 700, Panics := n = 1000000);
  w := w + Wave(n);
END_FUNCTION_BLOCK
PROGRAM main VAR n, i : DINT; inner : ARRAY[1..3] OF Inner; END_VAR
  n := n + 1;
  FOR i := 1 TO 3 DO inner[i](n := n); END_FOR;
END_PROGRAM`

func TestUnderCollectionsSignalsAndMovingStacks(t *testing.T) {
	code := compile(t, nested, roughType)
	if pprof.StartCPUProfile(io.Discard) == nil {
		defer pprof.StopCPUProfile()
	}
	scans := 150
	if testing.Short() {
		scans = 25
	}
	var troublemaker, scanners sync.WaitGroup
	ctx, stop := context.WithCancel(t.Context())
	troublemaker.Go(func() {
		for ctx.Err() == nil {
			runtime.GC()
			runtime.Stack(make([]byte, 1<<16), true)
			assert.NoError(t, syscall.Kill(os.Getpid(), syscall.SIGURG))
		}
	})
	for range 3 {
		machine, n := start(t, code)
		scanners.Go(func() {
			interpreter, cycle := vm.New(code), new(fblocks.Cycle)
			interpreter.Reset()
			for range scans {
				// A new goroutine has a small stack again.
				var scan sync.WaitGroup
				scan.Go(func() { assert.Nil(t, n.Run(cycle, 0)) })
				scan.Wait()
				interpreter.Run(cycle, 0)
			}
			assert.Equal(t, interpreter.State(), machine.State())
		})
	}
	scanners.Wait()
	stop()
	troublemaker.Wait()
}

func TestABlockThatPanicsIsAFaultAtItsLine(t *testing.T) {
	_, n := start(t, compile(t, strings.Replace(nested, "1000000", "2", 1), roughType))
	cycle := new(fblocks.Cycle)
	require.Nil(t, n.Run(cycle, 0))
	assert.Equal(t, &vm.Fault{Pos: vm.Position{File: "main.st", Line: 5, Column: 3}, Cause: "a block panicked: as asked"}, n.Run(cycle, 0))
	assert.Nil(t, n.Run(cycle, 0))
}

func TestTheDeepestCallsHaveRoom(t *testing.T) {
	text := "FUNCTION_BLOCK B0 VAR r : ROUGH; END_VAR r(); END_FUNCTION_BLOCK\n"
	const deepest = vm.MaxCallDepth - 3
	for i := range deepest {
		text += fmt.Sprintf("FUNCTION_BLOCK B%d VAR b : B%d; n : INT; END_VAR b(); n := n + 1; END_FUNCTION_BLOCK\n", i+1, i)
	}
	code := compile(t, text+fmt.Sprintf("PROGRAM main VAR b : B%d; END_VAR b(); END_PROGRAM", deepest), roughType)
	machine, n := start(t, code)
	interpreter := vm.New(code)
	interpreter.Reset()
	require.Nil(t, n.Run(new(fblocks.Cycle), 0))
	require.Nil(t, interpreter.Run(new(fblocks.Cycle), 0))
	assert.Equal(t, interpreter.State(), machine.State())
}

func TestAScanAllocatesNothing(t *testing.T) {
	_, n := start(t, compile(t, nested, roughType))
	cycle := new(fblocks.Cycle)
	assert.Zero(t, testing.AllocsPerRun(20, func() { n.Run(cycle, 0) }))
}

func TestClosedCodeIsAFault(t *testing.T) {
	_, n := start(t, compile(t, nested, roughType))
	n.Close()
	assert.Equal(t, &vm.Fault{Cause: "the native code is closed"}, n.Run(new(fblocks.Cycle), 0))
}

func TestAnotherSystemGetsAReason(t *testing.T) {
	code := compile(t, nested, roughType)
	text, err := native.Generate(code, native.Options{System: "linux/riscv64"})
	require.Error(t, err)
	code.Native, code.NoNative = text, err.Error()
	_, err = vm.NewNative(vm.New(code))
	assert.EqualError(t, err, "there is no native back end for linux/riscv64, only for linux/amd64 and linux/arm64")
}
