package fsoe

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math/rand/v2"
	"time"

	"github.com/fplc-runtime/fplc/internal/kernel/fsoepdu"
)

var le = binary.LittleEndian

const (
	// parameterHeader is the two lengths and the watchdog time (Table 18).
	parameterHeader  = 6
	maxParameterSize = 0xFFFF
	// leftovers is how many errors in a row may come from the PDUs of an earlier
	// connection, before the other end has shown that it follows this one.
	leftovers = 3
)

// node is what a master and a slave have in common.
//
// The standard's transitions send as they receive. Here they only queue a PDU,
// which Send builds, so that it holds the data of the cycle that answers.
type node struct {
	status Status
	// rx and tx hold the standard's sequence numbers and old CRCs. Each direction
	// inherits the other's Old, which is the standard's LastCrc.
	rx, tx       fsoepdu.Stream
	connectionID uint16
	dataCommand  Command

	// queued is the command of the PDU that Send is to build, or 0.
	queued Command
	// setup is that PDU's data, in the states before Data.
	setup []byte
	// chunk is the octets of set-up data in a PDU: the smaller of the two data sizes.
	chunk int
	// block is the set-up data of this state, of which done octets have been queued.
	block []byte
	done  int

	sent, seen []byte // the last PDU in each direction
	data       []byte // the other end's, zero unless Valid
	scratch    []byte // the other end's, before they are known to be good
	session    [2]byte

	watchdog, started time.Duration
	watching          bool

	earlyErrors int
	lamp        lamp
	sessionID   func() uint16
	trace       func(string)
}

func newNode(sendSize, receiveSize int, sessionID func() uint16, trace func(string)) node {
	if sessionID == nil {
		sessionID = func() uint16 { return uint16(rand.Uint32()) }
	}
	return node{
		setup: make([]byte, sendSize), chunk: min(sendSize, receiveSize),
		sent: make([]byte, PDUSize(sendSize)), seen: make([]byte, PDUSize(receiveSize)),
		data: make([]byte, receiveSize), scratch: make([]byte, receiveSize),
		sessionID: sessionID, trace: trace,
	}
}

func checkSizes(outputs, inputs, parameters int) error {
	switch {
	case PDUSize(outputs) == 0:
		return fmt.Errorf("fsoe: OutputSize is %d, but must be 1 or an even number from 2 to %d", outputs, MaxDataSize)
	case PDUSize(inputs) == 0:
		return fmt.Errorf("fsoe: InputSize is %d, but must be 1 or an even number from 2 to %d", inputs, MaxDataSize)
	case parameters < 0 || parameters > maxParameterSize:
		return fmt.Errorf("fsoe: the application parameters have %d octets, but must have 0 to %d", parameters, maxParameterSize)
	}
	return nil
}

func (n *node) take(transition string) {
	if n.trace != nil {
		n.trace(transition)
	}
}

func (n *node) expired(now time.Duration) bool {
	// A clock that ran backwards cannot vouch for the data's age.
	return n.watching && (now-n.started >= n.watchdog || now < n.started)
}

// isEvent reports whether pdu is a "frame received" event: it differs from the
// last. No PDU can answer one that is still queued, so it is left for later.
func (n *node) isEvent(pdu []byte) bool {
	if n.queued != 0 || len(pdu) != len(n.seen) || bytes.Equal(pdu, n.seen) {
		return false
	}
	copy(n.seen, pdu)
	return true
}

// follows reports whether pdu continues the chain of CRCs, and then takes it in.
func (n *node) follows(pdu []byte) bool { return n.rx.Check(pdu, n.tx.Old, n.scratch) }

// starts reports whether pdu is correct as the first of a new chain.
func (n *node) starts(pdu []byte) bool {
	start := fsoepdu.Start
	return start.Check(pdu, 0, n.scratch)
}

// restart forgets the connection.
func (n *node) restart(state State) {
	n.status.State, n.status.Connected, n.status.Valid = state, false, false
	n.rx, n.tx = fsoepdu.Start, fsoepdu.Start
	n.dataCommand = FailSafeData
	n.watching = false
	clear(n.data)
}

// reset enters the Reset state and tells the other end why.
func (n *node) reset(transition string, code ErrorCode) {
	n.take(transition)
	n.restart(StateReset)
	n.queue(Reset, []byte{byte(code)})
}

func (n *node) fail(now time.Duration, transition string, code ErrorCode) {
	n.record(now, Fault{Code: code})
	n.reset(transition, code)
}

// failCommand handles a command that the state has no use for.
func (n *node) failCommand(now time.Duration, c Command, unexpected, unknown string) {
	if c.known() {
		n.fail(now, unexpected, InvalidCommand)
	} else {
		n.fail(now, unknown, UnknownCommand)
	}
}

// record keeps the fault that explains why the connection is down. Errors before
// the Connection state are mostly the echoes of that one, or leftovers.
func (n *node) record(now time.Duration, f Fault) {
	if n.status.State < StateConnection {
		if n.status.Fault != (Fault{}) || f.Code == NoError || f.Code == WatchdogExpired {
			return
		}
		if n.earlyErrors++; n.earlyErrors <= leftovers {
			return
		}
	}
	n.status.Fault = f
	n.lamp.showError(now, f.Code)
}

func (n *node) queue(c Command, data []byte) {
	n.queued = c
	clear(n.setup[copy(n.setup, data):])
}

// begin enters a state whose task is to transfer block.
func (n *node) begin(state State, block []byte) {
	n.status.State, n.block, n.done = state, block, 0
}

// nextChunk returns the part of the block that the next PDU carries.
func (n *node) nextChunk() []byte {
	from := n.done
	n.done = min(from+n.chunk, len(n.block))
	return n.block[from:n.done]
}

// finished is the standard's BytesToBeSent = 0.
func (n *node) finished() bool { return n.done == len(n.block) }

func (n *node) beginSession() {
	le.PutUint16(n.session[:], n.sessionID())
	n.begin(StateSession, n.session[:])
	n.queue(Session, n.nextChunk())
}

// accept takes the data of a correct PDU of the Data state, and queues the answer.
func (n *node) accept(now time.Duration, c Command) {
	n.status = Status{State: StateData, Connected: true, Valid: c == ProcessData, Cycles: n.status.Cycles + 1}
	if c == ProcessData {
		copy(n.data, n.scratch)
	} else {
		clear(n.data)
	}
	n.earlyErrors = 0
	n.watching, n.started = true, now
	n.queued = ProcessData
}

// receiveData handles ProcessData and FailSafeData in the Data state, where the
// master's and the slave's tables agree.
func (n *node) receiveData(now time.Duration, pdu []byte) {
	switch {
	case fsoepdu.ConnectionID(pdu) != n.connectionID:
		n.fail(now, "DATA_FAIL2", InvalidConnectionID)
	case !n.follows(pdu):
		n.fail(now, "DATA_FAIL1", InvalidCRC)
	case Command(pdu[0]) == ProcessData:
		n.take("DATA_OK1")
		n.accept(now, ProcessData)
	default:
		n.take("DATA_OK2")
		n.accept(now, FailSafeData)
	}
}

func (n *node) setDataCommand(transition string, c Command) {
	n.take(transition)
	n.dataCommand = c
}

// build makes the queued PDU.
func (n *node) build(data []byte) {
	command, id := n.queued, n.connectionID
	n.queued = 0
	switch command {
	case ProcessData:
		if n.dataCommand != ProcessData || len(data) != len(n.setup) {
			clear(n.setup)
			command, data = FailSafeData, n.setup
		}
	case Reset:
		start := fsoepdu.Start
		start.Encode(n.sent, byte(Reset), 0, 0, n.setup)
		return
	case Session:
		id, data = 0, n.setup
	default:
		data = n.setup
	}
	n.tx.Encode(n.sent, byte(command), id, n.rx.Old, data)
}
