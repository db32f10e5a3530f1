package fsoe

import (
	"fmt"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/internal/kernel/fsoepdu"
)

func opening(c Command, data ...byte) []byte {
	stream, pdu := fsoepdu.Start, make([]byte, PDUSize(len(data)))
	stream.Encode(pdu, byte(c), 0, 0, data)
	return pdu
}

func TestFailSafeDataHoldZerosWhateverCameBefore(t *testing.T) {
	p := newPair(t, 2, 2, 2)
	for p.outputs = nil; !p.masterStatus.Connected; {
		p.run(1)
		if Command(p.down[0]) == FailSafeData {
			requireZeros(t, p.down[1:3])
		}
	}
	stream, pdu := p.slave.rx, make([]byte, len(p.down))
	stream.Encode(pdu, byte(FailSafeData), 7, p.slave.tx.Old, []byte{1, 2})
	require.True(t, p.slave.Receive(p.now, pdu).Connected)
	requireZeros(t, p.slave.Outputs())
}

func TestDamagedResetIsObeyedButNotBelieved(t *testing.T) {
	p := newPair(t, 2, 2, 0)
	p.connect(t)
	pdu := opening(Reset, byte(InvalidAddress), 0)
	pdu[3] ^= 1
	status := p.master.Receive(p.now, pdu)
	require.Equal(t, StateSession, status.State)
	require.Equal(t, Fault{Code: InvalidCRC}, status.Fault)
}

func TestSlaveTakesItsVeryFirstPDU(t *testing.T) {
	p := newPair(t, 2, 2, 0)
	require.Equal(t, StateSession, p.slave.Receive(0, opening(Session, 1, 2)).State)
	watchdog, _ := p.slave.Parameters()
	require.Zero(t, watchdog)
}

func TestNewSessionTellsTheSlaveThatItsMasterRestarted(t *testing.T) {
	p := newPair(t, 2, 2, 0)
	p.connect(t)
	require.Equal(t, Fault{Remote: true}, p.slave.Receive(p.now, opening(Session, 1, 2)).Fault)
	watchdog, _ := p.slave.Parameters()
	require.Zero(t, watchdog, "none is in force")
}

func TestFirstSessionAnswerAvoidsACRCOfZero(t *testing.T) {
	var id uint16
	p := newPair(t, 2, 2, 0, func(_ *MasterConfig, s *SlaveConfig) { s.SessionID = func() uint16 { return id } })
	p.run(1)
	p.stepMaster()
	require.Equal(t, Session, Command(p.down[0]))
	for pdu := make([]byte, 7); ; id++ {
		stream := fsoepdu.Start
		if stream.Encode(pdu, byte(Session), 0, p.master.tx.Old, le.AppendUint16(nil, id)); stream.Old == 0 {
			break
		}
	}
	p.stepSlave()
	require.NotZero(t, le.Uint16(p.up[3:]))
	p.stepMaster()
	require.Equal(t, StateConnection, p.masterStatus.State)
}

func TestAnswerToAnEarlierSessionRestartsTheWatchdog(t *testing.T) {
	p := newPair(t, 2, 2, 0)
	p.run(1)
	p.stepMaster()
	p.master.Receive(p.now+watchdog-1, opening(Session, 1, 2))
	require.Equal(t, StateSession, p.master.Receive(p.now+watchdog, nil).State)
}

func TestEarlyErrorsCountOnlyIfTheyGoOn(t *testing.T) {
	p := newPair(t, 2, 2, 0)
	early := func(times int, f Fault) Fault {
		p.master.restart(StateSession)
		for range times {
			p.master.record(p.now, f)
		}
		return p.master.status.Fault
	}
	require.Zero(t, early(10, Fault{Remote: true}))
	require.Zero(t, early(leftovers, Fault{Code: InvalidCRC}))
	require.Equal(t, InvalidCRC, early(1, Fault{Code: InvalidCRC}).Code)
	require.Equal(t, InvalidCRC, early(10, Fault{Code: InvalidCommand}).Code, "the first cause stays")
	p.master.Reset()
	p.connect(t)
	require.Zero(t, early(leftovers, Fault{Code: InvalidCRC}), "a connection starts the count again")
}

func TestLampShowsEachErrorOnceInFull(t *testing.T) {
	for code, want := range map[ErrorCode]Indicator{
		InvalidCommParameterLength: IndicatorCommParameterError, InvalidAppParameter: IndicatorAppParameterError,
		UnknownCommand: IndicatorCommandError, InvalidCRC: IndicatorCRCError, InvalidData: IndicatorError, NoError: IndicatorOff,
	} {
		require.Equal(t, want, func() Indicator { var l lamp; l.showError(0, code); return l.error }(), code)
	}
	var l lamp
	l.showError(time.Hour, InvalidData)
	l.showError(time.Hour+preamble-1, InvalidCRC)
	require.Equal(t, IndicatorError, l.error)
	require.False(t, l.unfinished(time.Hour+preamble))
	require.False(t, l.unfinished(0), "the clock ran backwards")
}

func TestNames(t *testing.T) {
	require.Equal(t, "[ProcessData command 0x99 Data state 9 the other end restarted blinking flickering with 1 flash]",
		fmt.Sprint([]fmt.Stringer{ProcessData, Command(0x99), StateData, State(9), Fault{Remote: true}, IndicatorBlinking, IndicatorCommParameterError}))
}
