package latch

import "testing"

func TestLatch(t *testing.T) {
	var l latch
	for i, step := range [][3]bool{{true, false, false}, {true, false, false}, {true, true, true}, {false, false, false}} {
		if l.step(step[0], step[1]); l.on != step[2] {
			t.Fatal("step", i)
		}
	}
}

func TestSum(t *testing.T) {
	if sum(2) != 4 {
		t.Fail()
	}
}
