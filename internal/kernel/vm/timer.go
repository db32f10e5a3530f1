package vm

import "time"

// timerFields is how an iec.TON begins. Its Step is too large for Go to inline, and a timer is mostly at rest,
// so the machine does that case itself. A test in package native holds it to Step.
type timerFields struct {
	in, q, running, resuming bool
	doubt                    [8]byte
	blind                    bool
	_                        time.Duration
	elapsed                  time.Duration
}

// rests is the Step of a timer whose IN is FALSE, and which has no doubt present or remembered.
// It reports false for any other, which it leaves as it is.
func (t *timerFields) rests() bool {
	const seen = 6
	if t.in || t.resuming || t.blind || t.doubt != [8]byte{seen: 1} {
		return false
	}
	t.q, t.running, t.elapsed = false, false, 0
	return true
}
