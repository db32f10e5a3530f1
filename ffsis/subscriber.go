package ffsis

import "github.com/fplc-runtime/fplc/fblocks"

// Input is what a subscriber gives its function block.
type Input struct {
	// Status is the publisher's while the subscriber is ConnectedGood. Otherwise
	// it is bad, and Value holds zeros.
	Status fblocks.Status
	Value  []byte
	// Fresh says that the value arrived with this call.
	Fresh bool
	// Sequence is the macro cycle in which the value arose, and StaleCount how many have begun since.
	Sequence   uint32
	StaleCount int
	// Discarded is why this call's PDU was not used. Silence and repeats give NotDiscarded.
	Discarded Discard
}

// Subscriber is the state machine of 7.2.2.3. Its stale count is the age of its
// value, so it also counts the macro cycles in which it was not called.
type Subscriber struct {
	endpoint
	status fblocks.Status
	value  []byte
	// sequence is the value's cycle; heard is the field of the last intact PDU, used or not.
	sequence, heard uint32
	hasHeard        bool
}

// NewSubscriber returns a subscriber that is not yet connected.
func NewSubscriber(l Link) (*Subscriber, error) {
	if err := l.validateCyclic(); err != nil {
		return nil, err
	}
	return &Subscriber{endpoint: endpoint{link: l}, value: make([]byte, l.Size)}, nil
}

// Receive takes the link's latest PDU, or nil if there is none. Call it at least once a macro cycle.
func (s *Subscriber) Receive(c Cycle, pdu []byte) Input {
	in := Input{Value: s.value, Status: fblocks.BadNotConnected}
	if s.state == NotConnected { // R2
		clear(s.value)
		return in
	}
	latest := c.Number + c.Slack
	in.Fresh, in.Discarded = s.take(c, pdu)
	if !c.Synchronised || latest-s.sequence > uint32(s.link.StaleLimit) { // R6
		s.state = ConnectedBad
	}
	if s.state == ConnectedBad { // S1
		clear(s.value)
		in.Status, in.StaleCount = fblocks.BadBlackChannel, s.link.StaleLimit+1
		return in
	}
	in.Status, in.Sequence, in.StaleCount = s.status, s.sequence, int(latest-s.sequence)
	return in
}

func (s *Subscriber) take(c Cycle, pdu []byte) (fresh bool, why Discard) {
	if isZero(pdu) {
		return false, NotDiscarded
	}
	if len(pdu) != s.link.PDUSize() {
		return false, CopiesDiffer
	}
	field, object, why := s.link.header().open(pdu)
	if why != NotDiscarded { // S2, S3
		return false, why
	}
	// A frozen PDU must not come back into date when the cycle number wraps.
	if s.hasHeard && field == s.heard {
		return false, NotDiscarded
	}
	s.heard, s.hasHeard = field, true

	latest, mask := c.Number+c.Slack, s.link.sequenceMask()
	age := (latest - field) & mask
	overtaken := s.state == ConnectedGood && age >= latest-s.sequence
	switch {
	case !c.Synchronised:
		return false, NoTime
	case field > mask || age > uint32(s.link.Window) || overtaken: // S2
		return false, WrongSequence
	}
	// R4, S4
	s.state, s.sequence, s.status = ConnectedGood, latest-age, fblocks.Status(object[0])
	copy(s.value, object[1:])
	return true, NotDiscarded
}
