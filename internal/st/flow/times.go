package flow

import (
	"encoding/binary"
	"strings"
	"time"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/st/ir"
	"github.com/fplc-runtime/fplc/internal/st/source"
)

// timedPin is a library block's time limit that runs out if the block is called too seldom.
type timedPin struct {
	name string
	// watched says that the runtime checks the limit in each scan between two calls, and not the block in its next call.
	watched     bool
	consequence string
}

var timedPins = map[string]timedPin{
	"SF_GuardMonitoring":      {name: "DiscrepancyTime", consequence: "closing the guard is a discrepancy"},
	"SF_TestableSafetySensor": {name: "TestTime", consequence: "each test fails"},
	"SR_DO":                   {name: "STALE_TIME", watched: true, consequence: "the output trips between two calls"},
}

// timedCall is a call of a block that has a timedPin.
type timedCall struct {
	call   *ir.Call
	offset int
	every  uint64
}

// times finds the limits that are constant, and too short for the cycle.
type times struct {
	calls []timedCall
	// assigned holds, by offset, the one constant that a TIME is given, or nil if it may be given anything else.
	assigned map[int]*ir.Const
}

func (ts *times) noteWrite(value ir.Expr, to region) {
	if to.t.Class != ir.Scalar || to.t.Kind() != fblocks.KindTime {
		return
	}
	constant, _ := value.(*ir.Const)
	if before, seen := ts.assigned[to.offset]; seen && (before == nil || constant == nil || before.Value != constant.Value) {
		constant = nil
	}
	ts.assigned[to.offset] = constant
}

func (ts *times) noteCall(x *ir.Call, instance region, every uint64) {
	if _, timed := timedPins[x.Callee.Native.Name]; timed && !instance.inexact {
		ts.calls = append(ts.calls, timedCall{x, instance.offset, every})
	}
}

// warn needs the usage of one whole scan, and the memory's initial image.
func (ts *times) warn(set *source.Set, u *Usage, image []byte, cycle time.Duration) {
	for _, c := range ts.calls {
		pin := timedPins[c.call.Callee.Native.Name]
		limit, constant := ts.valueAt(c.offset+pinOffset(c.call.Callee, pin.name), u, image)
		interval := time.Duration(c.every) * cycle
		gap := interval
		if pin.watched {
			gap -= cycle
		}
		if constant && gap > 0 && limit <= gap {
			set.Warnf(c.call.From, "%s is called every %v, and its %s is only %v, so %s; make %[3]s longer than %[2]v",
				u.text(c.call.Instance), interval, pin.name, limit, pin.consequence)
		}
	}
}

func (ts *times) valueAt(offset int, u *Usage, image []byte) (value time.Duration, constant bool) {
	if assigned := ts.assigned[offset]; assigned != nil {
		return time.Duration(assigned.Value), true
	}
	if offset >= len(image) || u.Written(offset) {
		return 0, false
	}
	return time.Duration(binary.NativeEndian.Uint64(image[offset:])), true
}

func pinOffset(block *ir.Type, name string) int {
	return block.ByKey[strings.ToUpper(name)].Offset
}
