//go:build linux

package tests

import (
	"slices"
	"strconv"
	"syscall"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/internal/testkit/testproject"
	"github.com/fplc-runtime/fplc/internal/testkit/uatest"
)

// glitch trips for one scan each time that it is poked.
const glitch = `PROGRAM main
VAR poke : BOOL; valve : SR_DO; grid : ARRAY[1..2, -1..1] OF INT := [1, 2, 3, 4, 5, 6]; END_VAR
valve(CAS_IN := BOOL_TO_SAFEBOOL(NOT poke), STALE_TIME := T#1m);
poke := FALSE;
END_PROGRAM`

// TestPeerSCADA is one test, because Node is slow to start.
func TestPeerSCADA(t *testing.T) {
	dir := testproject.New(t, "max_cycle: 3s\nwritable: [main.poke]\n", glitch)
	s := newSCADA(t, uatest.Start(t), dir)
	s.screen.Subscribe("main.valve.OUT", "runtime.Online")
	s.screen.SubscribeEvents("")
	s.seesNext("main.valve.OUT", "true")
	erin := s.logIn("erin", "engineer")
	s.seesTripsOfOneScan(erin)
	s.reads("main.grid/Value", "[1 2 3 4 5 6]")
	assert.Equal(t, "[2 3 5 6]", shown(s.screen.ReadRange("main.grid/Value", "0:1,1:2")))
	s.writesParametersOnlyWhileUnlocked(erin)
	s.seesBadWhileFrozen(erin)

	s.signal(syscall.SIGKILL)
	s.seesNext("main.valve.OUT", "BadNoCommunication")
	s.seesNext("runtime.Online", "false")
	s.alarm("runtime/ControllerOffline", true)
	s.screen.AwaitNotice("connection_lost")
	s.learnsOfTheTripsInTheNextRun(dir)
}

func (s *scada) learnsOfTheTripsInTheNextRun(dir string) {
	next := attach(start(s.t, "run", dir, "--sim", "--state", s.state, "--opcua", "127.0.0.1:0", "--http", "off"))
	var err error
	s.screen, err = s.peer.Connect(uatest.Options{URL: next.url})
	require.NoError(s.t, err)
	history := s.screen.History("main", "type:SafetyTripType")
	require.GreaterOrEqual(s.t, len(history), len(s.trips))
	first := slices.IndexFunc(history, func(e uatest.Event) bool { return e.ID == s.trips[0].ID })
	require.NotEqual(s.t, -1, first)
	for i, seen := range s.trips {
		seen.Retain = false // the journal does not have it
		assert.Equal(s.t, seen, history[first+i])
	}

	const state = "i=2259"
	s.screen.Subscribe(state)
	s.seesNext(state, "0")
	next.signal(syscall.SIGTERM)
	s.seesNext(state, "4") // Shutdown
}

func (s *scada) seesTripsOfOneScan(user *uatest.Session) {
	for range 5 {
		require.Equal(s.t, "Good", user.Write("main.poke", uaBool(true)))
		off, on := s.seesNext("main.valve.OUT", "false"), s.seesNext("main.valve.OUT", "true")
		raised, cleared := s.alarm("main.valve/SafetyTrip", true), s.alarm("main.valve/SafetyTrip", false)
		s.trips = append(s.trips, raised, cleared)
		assert.Equal(s.t, "cleared: "+raised.Message, cleared.Message)
		assert.Equal(s.t, raised.Scan+1, cleared.Scan)
		assert.Equal(s.t, raised.Time, off.SourceTime)
		assert.Equal(s.t, cleared.Time, on.SourceTime)
	}
}

func (s *scada) writesParametersOnlyWhileUnlocked(engineer *uatest.Session) {
	delay := uatest.Typed{Type: "Double", Value: 250}
	require.Equal(s.t, "BadRequestNotAllowed", engineer.Write("main.valve.FSTATE_TIME", delay))
	require.Equal(s.t, "Good", engineer.Call("runtime", "Unlock"))
	for milliseconds := range 20 {
		require.Equal(s.t, "Good", engineer.Write("main.valve.FSTATE_TIME", uatest.Typed{Type: "Double", Value: milliseconds}))
		s.reads("main.valve.FSTATE_TIME", strconv.Itoa(milliseconds))
	}
	for _, safe := range []string{"main.valve.CAS_IN", "main.valve.CHANNEL", "main.valve.OUT", "main.valve.LATCHED"} {
		require.Equal(s.t, "BadNotWritable", engineer.Write(safe, uaBool(true)), safe)
	}
	require.Equal(s.t, "Good", engineer.Call("runtime", "Lock"))
	require.Equal(s.t, "BadRequestNotAllowed", engineer.Write("main.valve.FSTATE_TIME", delay))
}

func (s *scada) seesBadWhileFrozen(user *uatest.Session) {
	s.signal(syscall.SIGSTOP)
	frozen := s.seesNext("main.valve.OUT", "BadNoCommunication")
	s.seesNext("runtime.Online", "true", "false")
	s.alarm("runtime/ControllerOffline", true)
	s.reads("i=2267", "1") // ServiceLevel
	require.Equal(s.t, "BadNoCommunication", user.Call("runtime", "Restart"))

	s.thawPastMaxCycle()
	s.seesNext("runtime.Online", "true")
	assert.Contains(s.t, s.alarm("runtime/RuntimeFault", true).Message, "maximum cycle time")
	// A scan from before the freeze may still have been on its way.
	after := s.screen.AwaitValue("main.valve.OUT", func(v uatest.Value) bool { return !v.SourceTime.Before(frozen.SourceTime) })
	assert.Equal(s.t, "BadOutOfService", shown(after))
	s.awaitScans(10)
	s.reads("runtime.State", faulted) // the Restart from before has not been kept for now
	require.Equal(s.t, "Good", user.Call("runtime", "Restart"))
	s.seesSoon("main.valve.OUT", "true")
}
