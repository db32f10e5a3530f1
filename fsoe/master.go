package fsoe

import (
	"bytes"
	"errors"
	"fmt"
	"time"

	"github.com/fplc-runtime/fplc/internal/kernel/fsoepdu"
)

// MaxWatchdog is the longest watchdog time that the protocol can carry.
const MaxWatchdog = 0xFFFF * time.Millisecond

// MasterConfig describes a connection from its master's side.
type MasterConfig struct {
	// ConnectionID and SlaveAddress are each unique in the network, and not 0.
	ConnectionID, SlaveAddress uint16
	// Watchdog is a whole number of milliseconds, up to MaxWatchdog.
	Watchdog time.Duration
	// OutputSize and InputSize are the octets of data to and from the slave: 1, or an even number.
	OutputSize, InputSize int
	// Parameters are the slave's application parameters, without their length.
	Parameters []byte
	// SessionID supplies the session ids, which must not repeat from one start to
	// the next except in tests. If it is nil they are random.
	SessionID func() uint16
	// Trace, if not nil, is told each transition by its name in clause 7.4.
	Trace func(transition string)
}

func (c MasterConfig) validate() error {
	switch {
	case c.ConnectionID == 0:
		return errors.New("fsoe: ConnectionID must not be 0")
	case c.SlaveAddress == 0:
		return errors.New("fsoe: SlaveAddress must not be 0")
	case c.Watchdog <= 0 || c.Watchdog > MaxWatchdog || c.Watchdog%time.Millisecond != 0:
		return fmt.Errorf("fsoe: Watchdog is %v, but must be a whole number of milliseconds from 1 to 65535", c.Watchdog)
	}
	return checkSizes(c.OutputSize, c.InputSize, len(c.Parameters))
}

// Master is the state machine of clause 7.4.
type Master struct {
	node
	connectionData, parameters []byte
	// echo is the set-up data that the slave is to send back.
	echo []byte
}

// masterTransitions names the transitions that differ only in their state.
var masterTransitions = [...]struct {
	ok, stay, badCRC, badEcho, badID                      string
	slaveReset, unexpected, unknown, late, reset, setData string
}{
	StateReset: {reset: "RESET_START", setData: "RESET_STAY2"},
	StateSession: {
		slaveReset: "SESSION_RESET1", unexpected: "SESSION_FAIL3", unknown: "SESSION_FAIL4",
		late: "SESSION_WD", reset: "SESSION_RESET2", setData: "SESSION_STAY2",
	},
	StateConnection: {
		ok: "CONN_OK", stay: "CONN_STAY1", badCRC: "CONN_FAIL1", badEcho: "CONN_FAIL2", badID: "CONN_FAIL3",
		slaveReset: "CONN_RESET1", unexpected: "CONN_FAIL4", unknown: "CONN_FAIL5",
		late: "CONN_WD", reset: "CONN_RESET2", setData: "CONN_STAY2",
	},
	StateParameter: {
		ok: "PARA_OK", stay: "PARA_STAY1", badCRC: "PARA_FAIL1", badEcho: "PARA_FAIL2", badID: "PARA_FAIL3",
		slaveReset: "PARA_RESET1", unexpected: "PARA_FAIL4", unknown: "PARA_FAIL5",
		late: "PARA_WD", reset: "PARA_RESET2", setData: "PARA_STAY2",
	},
	StateData: {
		slaveReset: "DATA_RESET1", unexpected: "DATA_FAIL3", unknown: "DATA_FAIL4",
		late: "DATA_WD", reset: "DATA_RESET2", setData: "DATA_STAY",
	},
}

// NewMaster returns a master in its power-on state. Its watchdog starts with the first Send.
func NewMaster(c MasterConfig) (*Master, error) {
	if err := c.validate(); err != nil {
		return nil, err
	}
	m := &Master{node: newNode(c.OutputSize, c.InputSize, c.SessionID, c.Trace)}
	m.connectionID, m.watchdog = c.ConnectionID, c.Watchdog
	m.connectionData = le.AppendUint16(le.AppendUint16(nil, c.ConnectionID), c.SlaveAddress)
	for _, field := range []int{2, int(c.Watchdog.Milliseconds()), len(c.Parameters)} {
		m.parameters = le.AppendUint16(m.parameters, uint16(field))
	}
	m.parameters = append(m.parameters, c.Parameters...)
	m.Reset()
	return m, nil
}

// Reset starts the connection again. The next Send returns a Reset PDU even if
// an answer is outstanding, so call both before shutting down: the slave then
// drops its outputs at once, and no ProcessData stay frozen in the process image.
func (m *Master) Reset() { m.reset(masterTransitions[m.status.State].reset, NoError) }

// SetDataCommand chooses between ProcessData and FailSafeData for the PDUs to
// come. It is FailSafeData at first, and again after every reset of the connection.
func (m *Master) SetDataCommand(c Command) {
	m.setDataCommand(masterTransitions[m.status.State].setData, c)
}

// Inputs returns the slave's data, which are zeros unless the last status was
// Valid. It is always the same slice, and is only to be read.
func (m *Master) Inputs() []byte { return m.data }

// Indicator returns the state of the FSoE STATUS indicator, and whether it is lit.
func (m *Master) Indicator(now time.Duration) (state Indicator, lit bool) { return m.indicator(now) }

// Send returns the PDU for the channel. It is always the same slice, and is only
// to be read. It changes once for each answer from the slave, and only then are
// the outputs used. Outputs of the wrong length, such as nil, go as FailSafeData.
func (m *Master) Send(now time.Duration, outputs []byte) []byte {
	if m.queued != 0 {
		m.build(outputs)
		m.watching, m.started, m.lamp.live = true, now, true
	}
	return m.sent
}

// Receive runs the watchdog and handles the slave's latest PDU. A PDU that
// repeats the last one, is nil or has the wrong length counts as silence.
func (m *Master) Receive(now time.Duration, pdu []byte) Status {
	switch {
	case m.expired(now) && m.status.State == StateReset:
		m.newSession("RESET_WD")
	case m.expired(now):
		m.fail(now, masterTransitions[m.status.State].late, WatchdogExpired)
	case m.isEvent(pdu):
		m.receive(now, m.seen)
	}
	return m.status
}

func (m *Master) receive(now time.Duration, pdu []byte) {
	state, command := m.status.State, Command(pdu[0])
	names := &masterTransitions[state]
	switch {
	case state == StateData && command.isData():
		m.receiveData(now, pdu)
	case state == StateReset && command == Reset:
		m.newSession("RESET_OK")
	case state == StateReset:
		// The slave has not seen the Reset yet, so the watchdog runs on.
		m.reset("RESET_STAY1", NoError)
		m.build(nil)
		m.watching = true
	case command == Reset:
		m.record(now, m.reportedFault(pdu))
		m.newSession(names.slaveReset)
	case state == StateSession && command == Session:
		m.receiveSession(now, pdu)
	case state == StateConnection && command == Connection, state == StateParameter && command == Parameter:
		m.receiveEcho(now, pdu)
	default:
		m.failCommand(now, command, names.unexpected, names.unknown)
	}
}

// reportedFault reads a Reset PDU. The master obeys even a damaged one, but does not believe its code.
func (m *Master) reportedFault(pdu []byte) Fault {
	if !m.starts(pdu) {
		return Fault{Code: InvalidCRC}
	}
	return Fault{Code: ErrorCode(pdu[1]), Remote: true}
}

func (m *Master) newSession(transition string) {
	m.take(transition)
	m.restart(StateSession)
	m.rx.Chained = true
	m.beginSession()
}

func (m *Master) receiveSession(now time.Duration, pdu []byte) {
	correct := m.follows(pdu)
	secondSent := m.done > m.chunk
	switch {
	case !correct && secondSent:
		m.fail(now, "SESSION_FAIL1", InvalidCRC)
	case !correct:
		// This answers a session that the master has since given up.
		m.take("SESSION_STAY2")
		m.started = now
	case !m.finished():
		m.take("SESSION_STAY1")
		m.queue(Session, m.nextChunk())
	default:
		m.take("SESSION_OK")
		m.begin(StateConnection, m.connectionData)
		m.queueChunk(Connection)
	}
}

// receiveEcho serves the Connection and Parameter states.
func (m *Master) receiveEcho(now time.Duration, pdu []byte) {
	names := &masterTransitions[m.status.State]
	correct := m.follows(pdu)
	switch {
	case fsoepdu.ConnectionID(pdu) != m.connectionID:
		m.fail(now, names.badID, InvalidConnectionID)
	case !bytes.HasPrefix(m.scratch, m.echo):
		m.fail(now, names.badEcho, InvalidData)
	case !correct:
		m.fail(now, names.badCRC, InvalidCRC)
	case !m.finished():
		m.take(names.stay)
		m.queueChunk(Command(pdu[0]))
	case m.status.State == StateConnection:
		m.take(names.ok)
		m.begin(StateParameter, m.parameters)
		m.queueChunk(Parameter)
	default:
		m.take(names.ok)
		m.status.State = StateData
		m.queued = ProcessData
	}
}

func (m *Master) queueChunk(c Command) {
	m.echo = m.nextChunk()
	m.queue(c, m.echo)
}
