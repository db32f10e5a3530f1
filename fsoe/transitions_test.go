package fsoe

import (
	"bytes"
	"os"
	"regexp"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/internal/kernel/fsoepdu"
)

// These tests use one octet each way and one of application parameters, so that
// every state takes several PDUs: 1 Reset, 2 Session, 4 Connection, 7 Parameter.

// probe is the end under test, stopped before it handles the other's next PDU.
type probe struct {
	*node
	now     time.Duration
	next    []byte
	receive func(time.Duration, []byte) Status
	reset   func()
	setData func(Command)
}

type stimulus func(*probe)

func genuine(p *probe)    { p.receive(p.now, p.next) }
func silence(p *probe)    { p.receive(p.now+watchdog, nil) }
func localReset(p *probe) { p.reset() }
func setData(p *probe)    { p.setData(FailSafeData) }

func flip(octet int, mask byte) stimulus {
	return func(p *probe) { p.next[octet] ^= mask; genuine(p) }
}

var (
	badData = flip(1, 0x40)
	badCRC  = flip(2, 0x01)
	badID   = flip(4, 0x10)
	zeroID  = flip(4, 7)
	unknown = as(0x99)
)

// as sends another command, with the CRC that the receiver expects.
func as(c Command) stimulus {
	return func(p *probe) {
		stream := p.rx
		stream.Encode(p.next, byte(c), 7, p.tx.Old, []byte{0})
		genuine(p)
	}
}

// first sends the first PDU of a new chain, and then damages it if asked.
func first(c Command, damage byte) stimulus {
	return func(p *probe) {
		stream := fsoepdu.Start
		stream.Encode(p.next, byte(c), 0, 0, []byte{5})
		flip(2, damage)(p)
	}
}

// stored damages what the slave has already received, as a master that is set up otherwise would.
func stored(octet int) stimulus {
	return func(p *probe) { p.block[octet] ^= 0x20; genuine(p) }
}

type transition struct {
	name string
	// after is how many PDUs the end has handled before the stimulus.
	after int
	do    stimulus
	state State
	// sends is the command of the new PDU, or 0 if the old one stays.
	sends Command
	code  ErrorCode
}

func fails(name string, after int, do stimulus, code ErrorCode) transition {
	return transition{name, after, do, StateReset, Reset, code}
}

var masterTable = []transition{
	{"RESET_OK", 0, genuine, StateSession, Session, 0},
	{"RESET_STAY1", 0, as(ProcessData), StateReset, 0, 0},
	{"RESET_WD", 0, silence, StateSession, Session, 0},
	{"RESET_START", 0, localReset, StateReset, 0, 0},
	{"RESET_STAY2", 0, setData, StateReset, 0, 0},

	{"SESSION_OK", 2, genuine, StateConnection, Connection, 0},
	fails("SESSION_FAIL1", 2, badCRC, InvalidCRC),
	{"SESSION_STAY2", 1, badCRC, StateSession, 0, 0},
	{"SESSION_STAY1", 1, genuine, StateSession, Session, 0},
	{"SESSION_RESET1", 1, first(Reset, 0), StateSession, Session, 0},
	fails("SESSION_FAIL3", 1, as(Connection), InvalidCommand),
	fails("SESSION_FAIL3", 2, as(ProcessData), InvalidCommand),
	fails("SESSION_FAIL4", 1, unknown, UnknownCommand),
	fails("SESSION_WD", 1, silence, WatchdogExpired),
	fails("SESSION_RESET2", 1, localReset, NoError),
	{"SESSION_STAY2", 1, setData, StateSession, 0, 0},

	{"CONN_OK", 6, genuine, StateParameter, Parameter, 0},
	fails("CONN_FAIL1", 3, badCRC, InvalidCRC),
	fails("CONN_FAIL2", 5, badData, InvalidData),
	fails("CONN_FAIL3", 3, badID, InvalidConnectionID),
	{"CONN_STAY1", 3, genuine, StateConnection, Connection, 0},
	{"CONN_RESET1", 3, first(Reset, 0), StateSession, Session, 0},
	fails("CONN_FAIL4", 6, as(Parameter), InvalidCommand),
	fails("CONN_FAIL5", 3, unknown, UnknownCommand),
	fails("CONN_WD", 3, silence, WatchdogExpired),
	fails("CONN_RESET2", 3, localReset, NoError),
	{"CONN_STAY2", 3, setData, StateConnection, 0, 0},

	{"PARA_OK", 13, genuine, StateData, ProcessData, 0},
	fails("PARA_FAIL1", 13, badCRC, InvalidCRC),
	fails("PARA_FAIL2", 13, badData, InvalidData),
	fails("PARA_FAIL3", 7, badID, InvalidConnectionID),
	{"PARA_STAY1", 7, genuine, StateParameter, Parameter, 0},
	{"PARA_RESET1", 7, first(Reset, 0), StateSession, Session, 0},
	fails("PARA_FAIL4", 13, as(ProcessData), InvalidCommand),
	fails("PARA_FAIL5", 7, unknown, UnknownCommand),
	fails("PARA_WD", 7, silence, WatchdogExpired),
	fails("PARA_RESET2", 7, localReset, NoError),
	{"PARA_STAY2", 7, setData, StateParameter, 0, 0},

	{"DATA_OK1", 16, genuine, StateData, ProcessData, 0},
	{"DATA_OK2", 16, as(FailSafeData), StateData, ProcessData, 0},
	fails("DATA_FAIL1", 16, badData, InvalidCRC),
	fails("DATA_FAIL2", 16, badID, InvalidConnectionID),
	{"DATA_RESET1", 16, first(Reset, 0), StateSession, Session, 0},
	fails("DATA_FAIL3", 16, as(Session), InvalidCommand),
	fails("DATA_FAIL4", 16, unknown, UnknownCommand),
	fails("DATA_WD", 16, silence, WatchdogExpired),
	fails("DATA_RESET2", 16, localReset, NoError),
	{"DATA_STAY", 16, setData, StateData, 0, 0},
}

var slaveTable = []transition{
	{"RESET_OK", 1, genuine, StateSession, Session, 0},
	fails("RESET_FAIL1", 1, badCRC, InvalidCRC),
	{"RESET_STAY1", 0, genuine, StateReset, 0, 0},
	{"RESET_STAY1", 0, badCRC, StateReset, 0, 0},
	fails("RESET_FAIL2", 1, as(ProcessData), InvalidCommand),
	fails("RESET_FAIL3", 1, unknown, UnknownCommand),
	{"RESET_START", 1, localReset, StateReset, 0, 0},
	{"RESET_STAY2", 1, setData, StateReset, 0, 0},

	{"SESSION_OK", 3, genuine, StateConnection, Connection, 0},
	fails("SESSION_FAIL1", 3, badCRC, InvalidCRC),
	fails("SESSION_FAIL2", 3, zeroID, InvalidConnectionID),
	fails("SESSION_FAIL3", 2, as(Connection), InvalidCommand),
	{"SESSION_STAY1", 2, genuine, StateSession, Session, 0},
	{"SESSION_STAY2", 2, first(Session, 0), StateSession, Session, 0},
	{"SESSION_STAY2", 3, first(Session, 0), StateSession, Session, 0},
	fails("SESSION_FAIL4", 2, badCRC, InvalidCRC),
	fails("SESSION_FAIL5", 3, as(Session), InvalidCommand),
	fails("SESSION_RESET1", 2, first(Reset, 0), NoError),
	fails("SESSION_FAIL6", 2, first(Reset, 1), InvalidCRC),
	fails("SESSION_FAIL7", 3, as(Parameter), InvalidCommand),
	fails("SESSION_FAIL8", 2, unknown, UnknownCommand),
	fails("SESSION_RESET2", 2, localReset, NoError),
	{"SESSION_STAY3", 2, setData, StateSession, 0, 0},

	{"CONN_OK", 7, genuine, StateParameter, Parameter, 0},
	fails("CONN_FAIL1", 7, badCRC, InvalidCRC),
	fails("CONN_FAIL2", 7, stored(2), InvalidAddress),
	fails("CONN_FAIL3", 7, badID, InvalidConnectionID),
	fails("CONN_FAIL3", 7, stored(0), InvalidConnectionID),
	fails("CONN_FAIL4", 6, as(Parameter), InvalidCommand),
	{"CONN_STAY1", 4, genuine, StateConnection, Connection, 0},
	fails("CONN_FAIL5", 4, badCRC, InvalidCRC),
	fails("CONN_FAIL6", 4, badID, InvalidConnectionID),
	fails("CONN_FAIL7", 7, as(Connection), InvalidCommand),
	fails("CONN_RESET1", 4, first(Reset, 0), NoError),
	fails("CONN_FAIL8", 4, first(Reset, 1), InvalidCRC),
	{"CONN_RESET2", 4, first(Session, 0), StateSession, Session, 0},
	fails("CONN_FAIL9", 4, first(Session, 1), InvalidCRC),
	fails("CONN_FAIL10", 7, as(ProcessData), InvalidCommand),
	fails("CONN_FAIL11", 4, unknown, UnknownCommand),
	fails("CONN_RESET3", 4, localReset, NoError),
	{"CONN_STAY2", 4, setData, StateConnection, 0, 0},

	{"PARA_OK1", 14, genuine, StateData, ProcessData, 0},
	{"PARA_OK2", 14, as(FailSafeData), StateData, ProcessData, 0},
	fails("PARA_FAIL1", 14, badCRC, InvalidCRC),
	fails("PARA_FAIL2", 14, stored(0), InvalidCommParameterLength),
	fails("PARA_FAIL2", 14, func(p *probe) { p.block[2] = 0; genuine(p) }, InvalidCommParameter),
	fails("PARA_FAIL2", 14, stored(4), InvalidAppParameterLength),
	fails("PARA_FAIL3", 14, badID, InvalidConnectionID),
	fails("PARA_FAIL4", 13, as(ProcessData), InvalidCommand),
	{"PARA_STAY1", 8, genuine, StateParameter, Parameter, 0},
	fails("PARA_FAIL5", 8, badCRC, InvalidCRC),
	fails("PARA_FAIL6", 8, badID, InvalidConnectionID),
	fails("PARA_FAIL7", 14, as(Parameter), InvalidCommand),
	fails("PARA_RESET1", 8, first(Reset, 0), NoError),
	fails("PARA_FAIL8", 8, first(Reset, 1), InvalidCRC),
	{"PARA_RESET2", 8, first(Session, 0), StateSession, Session, 0},
	fails("PARA_FAIL9", 8, first(Session, 1), InvalidCRC),
	fails("PARA_FAIL10", 8, as(Connection), InvalidCommand),
	fails("PARA_FAIL11", 8, unknown, UnknownCommand),
	fails("PARA_RESET3", 8, localReset, NoError),
	{"PARA_STAY2", 8, setData, StateParameter, 0, 0},

	{"DATA_OK1", 16, genuine, StateData, ProcessData, 0},
	{"DATA_OK2", 16, as(FailSafeData), StateData, ProcessData, 0},
	fails("DATA_FAIL1", 16, badData, InvalidCRC),
	fails("DATA_FAIL2", 16, badID, InvalidConnectionID),
	fails("DATA_RESET1", 16, first(Reset, 0), NoError),
	fails("DATA_FAIL3", 16, first(Reset, 1), InvalidCRC),
	{"DATA_RESET2", 16, first(Session, 0), StateSession, Session, 0},
	fails("DATA_FAIL4", 16, first(Session, 1), InvalidCRC),
	fails("DATA_FAIL5", 16, as(Parameter), InvalidCommand),
	fails("DATA_FAIL6", 16, unknown, UnknownCommand),
	fails("DATA_WD", 16, silence, WatchdogExpired),
	fails("DATA_RESET3", 16, localReset, NoError),
	{"DATA_STAY", 16, setData, StateData, 0, 0},
}

func TestMasterTransitions(t *testing.T) {
	for _, row := range masterTable {
		t.Run(row.name, func(t *testing.T) {
			p := newPair(t, 1, 1, 1)
			p.run(row.after + 1)
			m := p.master
			p.masterTrace = nil
			before := bytes.Clone(p.down)
			row.do(&probe{&m.node, p.now, bytes.Clone(p.up), m.Receive, m.Reset, m.SetDataCommand})
			row.check(t, &m.node, p.masterTrace, before, m.Send(p.now, p.outputs), p.inputs)
		})
	}
}

func TestSlaveTransitions(t *testing.T) {
	for _, row := range slaveTable {
		t.Run(row.name, func(t *testing.T) {
			p := newPair(t, 1, 1, 1)
			p.run(row.after)
			p.stepMaster()
			s := p.slave
			p.slaveTrace = nil
			before := bytes.Clone(s.Send(p.inputs))
			row.do(&probe{&s.node, p.now, bytes.Clone(p.down), s.Receive, func() { s.Reset(NoError) }, s.SetDataCommand})
			row.check(t, &s.node, p.slaveTrace, before, s.Send(p.inputs), p.outputs)
		})
	}
}

func (row transition) check(t *testing.T, n *node, trace []string, before, sent, peerData []byte) {
	require.Equal(t, []string{row.name}, trace)
	require.Equal(t, row.state, n.status.State)
	if row.sends == 0 {
		require.Equal(t, before, sent)
	} else {
		require.NotEqual(t, before, sent)
		require.Equal(t, row.sends, Command(sent[0]))
	}
	if row.sends == Reset {
		require.Equal(t, row.code, ErrorCode(sent[1]))
		require.Zero(t, fsoepdu.ConnectionID(sent))
		require.True(t, (&fsoepdu.Stream{Sequence: 1}).Check(sent, 0, make([]byte, 1)))
		require.Equal(t, FailSafeData, n.dataCommand)
	}
	valid := slices.Contains([]string{"DATA_OK1", "PARA_OK1", "DATA_STAY"}, row.name)
	require.Equal(t, valid, n.status.Valid)
	if valid {
		require.Equal(t, peerData, n.data)
	} else {
		requireZeros(t, n.data)
	}
}

func TestEveryTransitionInTheCodeIsTested(t *testing.T) {
	for file, table := range map[string][]transition{"master.go": masterTable, "slave.go": slaveTable} {
		var source []byte
		for _, name := range []string{file, "node.go"} {
			text, err := os.ReadFile(name)
			require.NoError(t, err)
			source = append(source, text...)
		}
		inCode, tested := map[string]bool{}, map[string]bool{}
		for _, name := range regexp.MustCompile(`\b(RESET|SESSION|CONN|PARA|DATA)_\w+`).FindAll(source, -1) {
			inCode[string(name)] = true
		}
		for _, row := range table {
			tested[row.name] = true
		}
		require.Equal(t, inCode, tested, file)
	}
}
