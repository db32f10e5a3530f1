package layer

// heldAnswers covers the exchange that is under way, and two whole ones.
const heldAnswers = 3

// Hold makes a host's request for fail-safe values last until the device has had
// it in two whole exchanges. So the shortest request reaches the device, and the
// device's echo of it comes back before the host takes process values again.
type Hold struct {
	asked   bool
	answers uint8
}

// FailSafe takes the application's request, and returns the one to act on.
func (h *Hold) FailSafe(asked bool) bool {
	if asked && !h.asked {
		h.answers = heldAnswers
	}
	h.asked = asked
	return asked || h.answers > 0
}

// Answered counts an answer to a new PDU.
func (h *Hold) Answered() {
	if h.answers > 0 {
		h.answers--
	}
}
