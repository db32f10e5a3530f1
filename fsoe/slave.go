package fsoe

import (
	"errors"
	"time"

	"github.com/fplc-runtime/fplc/internal/kernel/fsoepdu"
)

// SlaveConfig describes a connection from its slave's side.
type SlaveConfig struct {
	// Address is the slave's own, and not 0.
	Address uint16
	// ConnectionID, if not 0, is the only one that the slave accepts.
	ConnectionID uint16
	// OutputSize and InputSize are the octets of data from and to the master: 1, or an even number.
	OutputSize, InputSize int
	// ParameterSize is the octets of application parameters that the slave expects.
	ParameterSize int
	// CheckParameters judges what the master sent, each time that it connects, and
	// returns NoError, InvalidCommParameter, InvalidAppParameter or a
	// device-specific code. If it is nil, any watchdog and parameters will do.
	CheckParameters func(watchdog time.Duration, parameters []byte) ErrorCode
	// SessionID supplies the session ids, which must not repeat from one start to
	// the next except in tests. If it is nil they are random.
	SessionID func() uint16
	// Trace, if not nil, is told each transition by its name in clause 7.5.
	Trace func(transition string)
}

// Slave is the state machine of clause 7.5.
type Slave struct {
	node
	config         SlaveConfig
	connectionData [4]byte
	parameters     []byte
}

// slaveTransitions names the transitions that differ only in their state.
var slaveTransitions = [...]struct {
	masterReset, badReset, newSession, badSession string
	unexpected, unknown, reset, setData           string
	stay, badCRC, badID, surplus                  string
}{
	StateReset: {
		masterReset: "RESET_STAY1", badReset: "RESET_STAY1", newSession: "RESET_OK", badSession: "RESET_FAIL1",
		unexpected: "RESET_FAIL2", unknown: "RESET_FAIL3", reset: "RESET_START", setData: "RESET_STAY2",
	},
	StateSession: {
		masterReset: "SESSION_RESET1", badReset: "SESSION_FAIL6", newSession: "SESSION_STAY2", badSession: "SESSION_FAIL4",
		unexpected: "SESSION_FAIL7", unknown: "SESSION_FAIL8", reset: "SESSION_RESET2", setData: "SESSION_STAY3",
	},
	StateConnection: {
		masterReset: "CONN_RESET1", badReset: "CONN_FAIL8", newSession: "CONN_RESET2", badSession: "CONN_FAIL9",
		unexpected: "CONN_FAIL10", unknown: "CONN_FAIL11", reset: "CONN_RESET3", setData: "CONN_STAY2",
		stay: "CONN_STAY1", badCRC: "CONN_FAIL5", badID: "CONN_FAIL6", surplus: "CONN_FAIL7",
	},
	StateParameter: {
		masterReset: "PARA_RESET1", badReset: "PARA_FAIL8", newSession: "PARA_RESET2", badSession: "PARA_FAIL9",
		unexpected: "PARA_FAIL10", unknown: "PARA_FAIL11", reset: "PARA_RESET3", setData: "PARA_STAY2",
		stay: "PARA_STAY1", badCRC: "PARA_FAIL5", badID: "PARA_FAIL6", surplus: "PARA_FAIL7",
	},
	StateData: {
		masterReset: "DATA_RESET1", badReset: "DATA_FAIL3", newSession: "DATA_RESET2", badSession: "DATA_FAIL4",
		unexpected: "DATA_FAIL5", unknown: "DATA_FAIL6", reset: "DATA_RESET3", setData: "DATA_STAY",
	},
}

// NewSlave returns a slave in its power-on state. Its watchdog runs only in the Data state.
func NewSlave(c SlaveConfig) (*Slave, error) {
	if c.Address == 0 {
		return nil, errors.New("fsoe: Address must not be 0")
	}
	if err := checkSizes(c.OutputSize, c.InputSize, c.ParameterSize); err != nil {
		return nil, err
	}
	s := &Slave{node: newNode(c.InputSize, c.OutputSize, c.SessionID, c.Trace), config: c}
	s.parameters = make([]byte, parameterHeader+c.ParameterSize)
	// The power-on Reset PDU is ready at once, so that the first Receive is not lost on it.
	s.Reset(NoError)
	s.build(nil)
	return s, nil
}

// Reset starts the connection again. The code is NoError, or a device-specific
// one for a failure of the device. The next Send returns a Reset PDU, so call
// both before shutting down.
func (s *Slave) Reset(code ErrorCode) { s.reset(slaveTransitions[s.status.State].reset, code) }

// SetDataCommand chooses between ProcessData and FailSafeData for the PDUs to
// come. It is FailSafeData at first, and again after every reset of the connection.
func (s *Slave) SetDataCommand(c Command) {
	s.setDataCommand(slaveTransitions[s.status.State].setData, c)
}

// Outputs returns the master's data, which are zeros unless the last status was
// Valid. It is always the same slice, and is only to be read.
func (s *Slave) Outputs() []byte { return s.data }

// Parameters returns the watchdog time and the application parameters in force,
// which are only to be read. Outside the Data state there are none.
func (s *Slave) Parameters() (watchdog time.Duration, parameters []byte) {
	if s.status.State != StateData {
		return 0, nil
	}
	return s.watchdog, s.parameters[parameterHeader:]
}

// Indicator returns the state of the FSoE STATUS indicator, and whether it is lit.
func (s *Slave) Indicator(now time.Duration) (state Indicator, lit bool) { return s.indicator(now) }

// Send returns the PDU for the channel. It is always the same slice, and is only
// to be read. It changes once for each PDU from the master, and only then are
// the inputs used. Inputs of the wrong length, such as nil, go as FailSafeData.
func (s *Slave) Send(inputs []byte) []byte {
	if s.queued != 0 {
		s.build(inputs)
	}
	s.lamp.live = true
	return s.sent
}

// Receive runs the watchdog and handles the master's latest PDU. A PDU that
// repeats the last one, is nil or has the wrong length counts as silence.
func (s *Slave) Receive(now time.Duration, pdu []byte) Status {
	switch {
	case s.expired(now):
		s.fail(now, "DATA_WD", WatchdogExpired)
	case s.isEvent(pdu):
		s.receive(now, s.seen)
	}
	return s.status
}

func (s *Slave) receive(now time.Duration, pdu []byte) {
	state, command := s.status.State, Command(pdu[0])
	switch {
	case state == StateData && command.isData():
		s.receiveData(now, pdu)
	case command == Reset:
		s.receiveReset(now, pdu)
	case command == Session:
		s.receiveSession(now, pdu)
	case state == StateSession && command == Connection:
		s.enterConnection(now, pdu)
	case state == StateConnection && command == Connection, state == StateParameter && command == Parameter:
		s.receiveChunk(now, pdu)
	case state == StateConnection && command == Parameter:
		s.enterParameter(now, pdu)
	case state == StateParameter && command.isData():
		s.enterData(now, pdu)
	default:
		s.failCommand(now, command, slaveTransitions[state].unexpected, slaveTransitions[state].unknown)
	}
}

func (s *Slave) receiveReset(now time.Duration, pdu []byte) {
	names := &slaveTransitions[s.status.State]
	switch {
	case s.starts(pdu):
		s.record(now, Fault{Code: ErrorCode(pdu[1]), Remote: true})
		s.reset(names.masterReset, NoError)
	case s.status.State == StateReset:
		s.reset(names.badReset, NoError)
	default:
		s.fail(now, names.badReset, InvalidCRC)
	}
}

func (s *Slave) receiveSession(now time.Duration, pdu []byte) {
	names := &slaveTransitions[s.status.State]
	continues := s.status.State == StateSession && s.follows(pdu)
	switch {
	case continues && !s.finished():
		s.take("SESSION_STAY1")
		s.queue(Session, s.nextChunk())
	case s.starts(pdu):
		s.take(names.newSession)
		s.record(now, Fault{Remote: true})
		s.restart(StateSession)
		s.follows(pdu)
		// The master compares the answer's CRC_0 with 0, having reset its memory.
		s.tx.Chained = true
		s.beginSession()
	case continues:
		s.fail(now, "SESSION_FAIL5", InvalidCommand)
	default:
		s.fail(now, names.badSession, InvalidCRC)
	}
}

func (s *Slave) enterConnection(now time.Duration, pdu []byte) {
	switch {
	case !s.finished():
		s.fail(now, "SESSION_FAIL3", InvalidCommand)
	case fsoepdu.ConnectionID(pdu) == 0:
		s.fail(now, "SESSION_FAIL2", InvalidConnectionID)
	case !s.follows(pdu):
		s.fail(now, "SESSION_FAIL1", InvalidCRC)
	default:
		s.take("SESSION_OK")
		s.connectionID = fsoepdu.ConnectionID(pdu)
		s.begin(StateConnection, s.connectionData[:])
		s.storeAndEcho(Connection)
	}
}

// receiveChunk takes more of the connection data or of the parameters.
func (s *Slave) receiveChunk(now time.Duration, pdu []byte) {
	names := &slaveTransitions[s.status.State]
	switch {
	case s.finished():
		s.fail(now, names.surplus, InvalidCommand)
	case fsoepdu.ConnectionID(pdu) != s.connectionID:
		s.fail(now, names.badID, InvalidConnectionID)
	case !s.follows(pdu):
		s.fail(now, names.badCRC, InvalidCRC)
	default:
		s.take(names.stay)
		s.storeAndEcho(Command(pdu[0]))
	}
}

func (s *Slave) storeAndEcho(c Command) {
	copy(s.nextChunk(), s.scratch)
	s.queue(c, s.scratch[:s.chunk])
}

func (s *Slave) enterParameter(now time.Duration, pdu []byte) {
	id, address := le.Uint16(s.connectionData[:]), le.Uint16(s.connectionData[2:])
	foreign := s.config.ConnectionID != 0 && id != s.config.ConnectionID
	switch {
	case !s.finished():
		s.fail(now, "CONN_FAIL4", InvalidCommand)
	case fsoepdu.ConnectionID(pdu) != s.connectionID || id != s.connectionID || foreign:
		s.fail(now, "CONN_FAIL3", InvalidConnectionID)
	case address != s.config.Address:
		s.fail(now, "CONN_FAIL2", InvalidAddress)
	case !s.follows(pdu):
		s.fail(now, "CONN_FAIL1", InvalidCRC)
	default:
		s.take("CONN_OK")
		s.begin(StateParameter, s.parameters)
		s.storeAndEcho(Parameter)
	}
}

func (s *Slave) enterData(now time.Duration, pdu []byte) {
	switch {
	case !s.finished():
		s.fail(now, "PARA_FAIL4", InvalidCommand)
		return
	case fsoepdu.ConnectionID(pdu) != s.connectionID:
		s.fail(now, "PARA_FAIL3", InvalidConnectionID)
		return
	}
	s.watchdog = time.Duration(le.Uint16(s.parameters[2:])) * time.Millisecond
	switch code := s.judgeParameters(); {
	case code != NoError:
		s.fail(now, "PARA_FAIL2", code)
	case !s.follows(pdu):
		s.fail(now, "PARA_FAIL1", InvalidCRC)
	case Command(pdu[0]) == ProcessData:
		s.take("PARA_OK1")
		s.accept(now, ProcessData)
	default:
		s.take("PARA_OK2")
		s.accept(now, FailSafeData)
	}
}

func (s *Slave) judgeParameters() ErrorCode {
	switch {
	case le.Uint16(s.parameters) != 2:
		return InvalidCommParameterLength
	case s.watchdog == 0:
		return InvalidCommParameter
	case int(le.Uint16(s.parameters[4:])) != s.config.ParameterSize:
		return InvalidAppParameterLength
	case s.config.CheckParameters == nil:
		return NoError
	}
	return s.config.CheckParameters(s.watchdog, s.parameters[parameterHeader:])
}
