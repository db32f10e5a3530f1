package flow

import (
	"encoding/binary"
	"strings"
	"time"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/logic/ir"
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

// blockCall is a call of a library block, in every so many scans.
type blockCall struct {
	*ir.Call
	offset int
	every  uint64
}

// settings finds the library blocks whose constant inputs keep them from ever working.
type settings struct {
	usage *Usage
	// image is the initial memory.
	image []byte
	cycle time.Duration
	calls []blockCall
	// times holds, by offset, the one constant that a TIME is given, or nil if it may be given anything else.
	times map[int]*ir.Const
}

func (s *settings) noteWrite(value ir.Expr, to region) {
	if to.t.Class != ir.Scalar || to.t.Kind() != fblocks.KindTime {
		return
	}
	constant, _ := value.(*ir.Const)
	if before, seen := s.times[to.offset]; seen && (before == nil || constant == nil || before.Value != constant.Value) {
		constant = nil
	}
	s.times[to.offset] = constant
}

func (s *settings) noteCall(x *ir.Call, instance region, every uint64) {
	if !instance.inexact && instance.offset < len(s.image) {
		s.calls = append(s.calls, blockCall{x, instance.offset, every})
	}
}

// warn needs the usage of one whole scan.
func (s *settings) warn() {
	for _, c := range s.calls {
		if pin, timed := timedPins[c.Callee.Native.Name]; timed {
			s.checkTime(c, pin)
		}
		if pin := c.Callee.ByKey["ACTIVATE"]; pin != nil && strings.HasPrefix(c.Callee.Native.Name, "SF_") {
			s.checkActivated(c, c.offset+pin.Offset)
		}
	}
}

func (s *settings) checkActivated(c blockCall, offset int) {
	if !s.usage.Written(offset) && s.image[offset] == 0 {
		s.usage.set.Warnf(c.From, "%s is never activated, so its outputs stay off; add Activate := TRUE", s.usage.text(c.Instance))
	}
}

func (s *settings) checkTime(c blockCall, pin timedPin) {
	limit, constant := s.timeAt(c.offset + c.Callee.ByKey[strings.ToUpper(pin.name)].Offset)
	interval := time.Duration(c.every) * s.cycle
	gap := interval
	if pin.watched {
		gap -= s.cycle
	}
	if constant && gap > 0 && limit <= gap {
		s.usage.set.Warnf(c.From, "%s is called every %v, and its %s is only %v, so %s; make %[3]s longer than %[2]v",
			s.usage.text(c.Instance), interval, pin.name, limit, pin.consequence)
	}
}

func (s *settings) timeAt(offset int) (value time.Duration, constant bool) {
	if assigned := s.times[offset]; assigned != nil {
		return time.Duration(assigned.Value), true
	}
	return time.Duration(binary.NativeEndian.Uint64(s.image[offset:])), !s.usage.Written(offset)
}
