package iec

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/fplc-runtime/fplc/fblocks"
)

func TestATimersDoubtAtItsStartAndOfItsTime(t *testing.T) {
	for _, c := range []struct{ block, beforeRestart, in, output, want string }{
		{"TON", "", "?!#", "Q", "__?"},
		{"TON", "", "##", "ET", "__"},
		{"TON", "", "!_", "ET", "?_"},
		{"TON", "", "_?_", "ET", "_?_"},
		{"TON", "", "#!###", "ET", "_???_"},
		{"TON", "#", "?", "ET", "?"},
		{"TOF", "", "?_", "Q", "?_"},
		{"TOF", "", "?", "ET", "?"},
		{"TOF", "", "!_", "ET", "?_"},
		{"TOF", "", "_!_", "ET", "_??"},
		{"TOF", "#", "?___", "Q", "##?_"},
		{"TOF", "#", "?_", "ET", "??"},
		{"TOF", "#", "?!_", "ET", "??_"},
		{"TP", "", "!_", "Q", "!!"},
		{"TP", "", "??_", "Q", "??_"},
	} {
		r := newRig(c.block)
		if c.beforeRestart != "" {
			r.play("IN="+c.beforeRestart, "Q")
			r = r.restarted()
		}
		assert.Equal(t, c.want, r.play("IN="+c.in, c.output), "%+v", c)
	}
}

func TestTheEdgeOfAnEarlyDelayIsInDoubtHoweverLateTheCall(t *testing.T) {
	r := newRig("TON")
	r.play("IN=_!#", "Q")
	r.now += time.Hour
	assert.Equal(t, "!#", r.play("IN=##", "Q"))
}

func TestATimerForgetsADoubtThatIsOver(t *testing.T) {
	for _, doubt := range []fblocks.Doubt{1, fblocks.Lost} {
		timer := TON{PT: time.Hour}
		timer.Step(&fblocks.Cycle{})
		timer.doubt.in = doubt
		for _, timer.In = range []bool{false, true, true, false} {
			timer.Step(&fblocks.Cycle{})
			timer.doubt.in = 0
		}
		assert.False(t, timer.doubt.late || timer.doubt.present())
	}
}
