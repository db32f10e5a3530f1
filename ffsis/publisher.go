package ffsis

import "github.com/fplc-runtime/fplc/fblocks"

// Publisher is the state machine of 7.2.2.2.
type Publisher struct {
	endpoint
	object, pdu []byte
}

// NewPublisher returns a publisher that is not yet connected.
func NewPublisher(l Link) (*Publisher, error) {
	if err := l.validateCyclic(); err != nil {
		return nil, err
	}
	return &Publisher{endpoint{link: l}, make([]byte, 1+l.Size), make([]byte, l.PDUSize())}, nil
}

// Publish returns the PDU for a value that arose in this cycle, or nil if the
// publisher is not connected. Call it once a macro cycle: a subscriber takes only
// the first PDU of each. A value of the wrong length goes as a configuration error.
func (p *Publisher) Publish(c Cycle, status fblocks.Status, value []byte) []byte {
	return p.publish(c, c.Number, status, value)
}

// Forward is Publish for a value computed from a subscribed input. It publishes
// only if that input is fresh, and under the input's own sequence number, so the
// last subscriber of a chain counts the staleness of the whole chain (7.1.4).
// Of several inputs, pass the oldest that the value depends on.
func (p *Publisher) Forward(c Cycle, from Input, status fblocks.Status, value []byte) []byte {
	switch {
	case !c.Synchronised:
		return p.Publish(c, status, value)
	case !from.Fresh:
		return nil
	}
	return p.publish(c, from.Sequence, status, value)
}

func (p *Publisher) publish(c Cycle, sequence uint32, status fblocks.Status, value []byte) []byte {
	switch {
	case p.state == NotConnected: // R2
		return nil
	case !c.Synchronised: // S2, S4
		p.state, status, value = ConnectedBad, fblocks.BadBlackChannel, nil
	case len(value) != p.link.Size:
		p.state, status, value = ConnectedGood, fblocks.BadConfiguration, nil
	default: // S1, S3
		p.state = ConnectedGood
	}
	p.object[0] = byte(status)
	clear(p.object[1+copy(p.object[1:], value):])
	return p.link.header().seal(p.pdu[:0], sequence&p.link.sequenceMask(), p.object)
}
