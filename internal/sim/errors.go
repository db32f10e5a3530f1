package sim

// Error is something that a black channel may do to PDUs.
type Error uint8

// The errors of IEC 61784-3: clause 5.3, the patterns of F.6.2, and those of F.8.
const (
	Corruption Error = iota
	Repetition
	WrongSequence
	Loss
	Delay
	Insertion
	Masquerade
	Addressing
	LoopBack
	Inverted
	AllZero
	AllOne
	Slip
	Burst
	GrowingLatency
	Replay
	// Errors is how many there are.
	Errors
)

var errorTexts = [Errors]struct{ name, clause, what string }{
	Corruption:     {"corruption", "5.3.2", "One to three bits of each PDU are flipped"},
	Repetition:     {"repetition", "5.3.3", "The last PDU is repeated"},
	WrongSequence:  {"wrong-sequence", "5.3.4", "Each PDU is one of the last four, at random"},
	Loss:           {"loss", "5.3.5", "Nothing arrives"},
	Delay:          {"delay", "5.3.6", "Each PDU is late by the same time, of up to one and a half watchdog times"},
	Insertion:      {"insertion", "5.3.7", "Every other PDU is a valid one from another source, with other values"},
	Masquerade:     {"masquerade", "5.3.8", "Other values arrive in a message that has no safety layer"},
	Addressing:     {"addressing", "5.3.9", "Valid PDUs for another destination arrive, with other values"},
	LoopBack:       {"loop-back", "5.3.9", "The receiver's own PDUs come back"},
	Inverted:       {"inverted", "F.6.2", "Every bit is flipped"},
	AllZero:        {"all-0", "F.6.2", "Every bit is 0"},
	AllOne:         {"all-1", "F.6.2", "Every bit is 1"},
	Slip:           {"slip", "F.6.2", "The bits are shifted by one to eight places"},
	Burst:          {"burst", "F.6.2", "A run of up to 32 bits is garbled"},
	GrowingLatency: {"growing-latency", "F.8.1", "The delay grows by a cycle in every few, with no end"},
	Replay:         {"replay", "F.8.1", "A switch sends its memory again: up to the last 64 PDUs, in a ring"},
}

// String returns the error's name in a scenario.
func (e Error) String() string { return errorTexts[e].name }

// Clause returns where IEC 61784-3 names the error.
func (e Error) Clause() string { return errorTexts[e].clause }

// What says how the error is made.
func (e Error) What() string { return errorTexts[e].what }

// Blocks reports whether no fresh PDU gets through, so that a connection that goes on has missed the error.
func (e Error) Blocks() bool { return !e.Slows() || e == Replay }

// Slows reports whether the sender's own PDUs may get through late.
func (e Error) Slows() bool {
	return e == WrongSequence || e == Delay || e == Insertion || e == GrowingLatency || e == Replay
}

// Direction is the way that a PDU goes.
type Direction uint8

// The directions, seen from the project.
const (
	Incoming Direction = iota
	Outgoing
)

// String returns the direction's name in a scenario.
func (d Direction) String() string { return [...]string{"incoming", "outgoing"}[d] }

// Disturbance is an error in one direction. The seed decides all that it leaves open.
type Disturbance struct {
	Error     Error
	Direction Direction
	Seed      uint64
}
