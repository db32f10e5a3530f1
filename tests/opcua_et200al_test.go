//go:build linux

package tests

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/internal/testkit/corpus"
	"github.com/fplc-runtime/fplc/internal/testkit/testproject"
	"github.com/fplc-runtime/fplc/internal/testkit/uatest"
)

// The layout, the qualifiers and the F-Parameters all come from the vendor's file.
const et200alStation = `max_cycle: 20s
stations:
  field:
    channel: udp://192.0.2.7:7400
    gsd: %q
    connections:
      io:
        profile: profisafe
        module: "F-DI 4+F-DQ 2x24VDC/2A, 4xM12 PROFISAFE V2.6"
        slot: 2
        source: 1
        destination: 100
        simulate: {in0: true, in1: true, in2: true, in3: true}
`

const twoFunctions = `PROGRAM main
VAR
  gate, curtain : SR_DI;
  valve, motor : SR_DO;
END_VAR
gate(CHANNEL := io.in0);
valve(CAS_IN := gate.OUT, CHANNEL := io.out0, LATCH := TRUE, AUTO_START := TRUE);
curtain(CHANNEL := io.in1);
motor(CAS_IN := curtain.OUT, CHANNEL := io.out1, LATCH := TRUE, AUTO_START := TRUE);
END_PROGRAM`

func TestPeerSeesOneChannelOfAnET200ALFail(t *testing.T) {
	gsd := corpus.Path(t, "gsd", "GSDML-V2.43-Siemens-ET200AL-20231115.xml")
	s := newSCADA(t, uatest.Start(t), testproject.New(t, fmt.Sprintf(et200alStation, gsd), twoFunctions))
	s.awaitValue("sim.io.out0", "true")
	s.awaitValue("sim.io.out1", "true")
	others := []string{"io.in1", "io.in2", "io.in3", "io.out1", "sim.io.out1", "main.motor.OUT"}
	s.screen.Subscribe(append(others, "io.in0", "sim.io.out0", "main.valve.LATCHED", "io.ChF_Ack_Req_S")...)
	s.screen.SubscribeEvents("")

	s.simulate("sim.io.broken.in0", true)
	failed := s.seesNext("io.in0", "true", "BadSensorFailure")
	latched := s.seesNext("main.valve.LATCHED", "false", "true")
	assert.Equal(t, failed.SourceTime, latched.SourceTime, "it latches in the same scan")
	s.seesNext("sim.io.out0", "true", "false")
	cause, trip := s.alarm("io.in0/Passivation", true), s.alarm("main.valve/SafetyTrip", true)
	assert.Equal(t, cause.Scan, trip.Scan)
	s.reads("io.FV_activated_S", "false")
	s.simulate("sim.io.in2", false)
	s.seesNext("io.in2", "true", "false")
	s.simulate("sim.io.in2", true)

	s.recoverTheValve(trip)

	// Each of the others has been good and TRUE throughout, if its next change is this one.
	s.simulate("sim.io.in1", false)
	s.simulate("sim.io.in2", false)
	s.simulate("sim.io.in3", false)
	for _, node := range others {
		s.seesNext(node, "true", "false")
	}

	s.stop()
	var byAlice []string
	for _, e := range journal(t, "--state", s.state, "--user", "alice") {
		byAlice = append(byAlice, e.Source+": "+e.Message)
	}
	assert.Equal(t, []string{
		fmt.Sprintf("main.valve: OPC UA: acknowledged the alarm %q: on my way", trip.Message),
		"io.in0: acknowledge: refused: the fault is still present",
		"main.valve: clear-latch: refused: the latch's cause is still present",
		"io.in0: acknowledge",
		"main.valve: clear-latch",
	}, byAlice)
}

// recoverTheValve takes the way back, and tries each step too early as well.
func (s *scada) recoverTheValve(trip uatest.Event) {
	alice := s.logIn("alice", "operator")
	acknowledge := func(by *uatest.Session) string { return by.Call("runtime", "Acknowledge", uaString("io.in0")) }
	clearLatch := func() string { return alice.Call("runtime", "ClearLatch", uaString("main.valve")) }
	require.Equal(s.t, "Good", alice.AcknowledgeAlarm(trip, "on my way"))
	require.Equal(s.t, "BadInvalidState", acknowledge(alice))

	s.simulate("sim.io.broken.in0", false)
	s.seesNext("io.in0", "BadOutOfService")
	s.seesNext("io.ChF_Ack_Req_S", "false", "true")
	require.Equal(s.t, "BadInvalidState", clearLatch())
	require.Equal(s.t, "BadUserAccessDenied", acknowledge(s.screen))
	require.Equal(s.t, "Good", acknowledge(alice))
	s.seesNext("io.in0", "true")
	s.alarm("io.in0/Passivation", false)

	s.awaitScans(10)
	s.reads("main.valve.LATCHED", "true")
	s.reads("sim.io.out0", "false")
	require.Equal(s.t, "Good", clearLatch())
	s.seesNext("main.valve.LATCHED", "false")
	s.seesNext("sim.io.out0", "true")
	assert.False(s.t, s.alarm("main.valve/SafetyTrip", false).Retain)
}
