package plcopen

// A condition is a set of facts that must all hold. A block has up to 16
// signals, each one bit, and the four quarters of a condition say of them: is
// TRUE, is FALSE, was TRUE in the last call, was FALSE in the last call. So any
// mix of levels and edges is tested with one mask.
type condition uint64

const (
	isFalse  = 16
	wasTrue  = 32
	wasFalse = 48
)

// The signals that many blocks have. A block's own signals count up from bit 0.
const (
	reset condition = 1 << (15 - iota)
	startReset
	autoReset
	expired    // the block's timer has run out
	badTime    // a time input is out of range
	recovering // a pin was in doubt, and the block has permitted nothing since
	lost       // a vital pin is in doubt
)

func not(signal condition) condition  { return signal << isFalse }
func rose(signal condition) condition { return signal | signal<<wasFalse }
func fell(signal condition) condition { return signal<<isFalse | signal<<wasTrue }
func held(signal condition) condition { return signal | signal<<wasTrue }

// when joins conditions with AND. With none, it always holds.
func when(all ...condition) condition {
	var joined condition
	for _, c := range all {
		joined |= c
	}
	return joined
}

// facts returns all that holds when the signals in now are TRUE and those in before were.
func facts(now, before uint16) condition {
	return condition(now) | condition(^now)<<isFalse | condition(before)<<wasTrue | condition(^before)<<wasFalse
}

// released returns the signals that the condition asks to be FALSE.
func (c condition) released() uint16 { return uint16(c >> isFalse) }

// edges returns the signals whose last value the condition asks about.
func (c condition) edges() uint16 { return uint16(c>>wasTrue) | uint16(c>>wasFalse) }
