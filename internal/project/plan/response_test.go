package plan

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/fplc-runtime/fplc/internal/project/profile"
)

const ms = time.Millisecond

func timing(t require.TestingT, p profile.Profile, watchdog time.Duration, d profile.Delays) profile.Timing {
	plan, err := p.Plan(profile.Spec{Cycle: d.Cycle, Watchdog: watchdog, Source: 1, Destination: 2, InputSize: 1, OutputSize: 1})
	require.NoError(t, err)
	return plan.Timing(d)
}

func millis(t *rapid.T, name string, least, most int) time.Duration {
	return time.Duration(rapid.IntRange(least, most).Draw(t, name)) * ms
}

// The model of IEC 61784-3-3, Figure 74, has a longest delay of 31 ms, and 9.3.3 gives it a watchdog of 25 ms.
func TestPROFIsafeWorkedExample(t *testing.T) {
	got := timing(t, profile.PROFIsafe, 25*ms, profile.Delays{Cycle: 10 * ms, Host: 15 * ms, Channel: 2 * ms, Device: 6 * ms})
	assert.Equal(t, 25*ms, got.LeastWatchdog)
	var faultless time.Duration
	for _, part := range worstResponse(responsePath{Input: "a", Output: "b", Logic: 15 * ms, In: got.In, Out: got.Out}).Parts {
		if !part.Fault {
			faultless += part.Duration
		}
	}
	assert.Equal(t, 31*ms, faultless)
}

// Equation (1) is tried by failing each entity in turn.
func TestPROFIsafeAgainstEachSingleFault(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		cycle, bus1, bus2 := millis(t, "cycle", 1, 20), millis(t, "bus1", 0, 20), millis(t, "bus2", 0, 20)
		input, output := millis(t, "input", 0, 30), millis(t, "output", 0, 30)
		watchdog1, watchdog2 := millis(t, "watchdog1", 100, 500), millis(t, "watchdog2", 100, 500)
		got := worstResponse(responsePath{
			Input: "a", Output: "b", Logic: 2 * cycle,
			In:  timing(t, profile.PROFIsafe, watchdog1, profile.Delays{Cycle: cycle, Channel: bus1, Device: input}).In,
			Out: timing(t, profile.PROFIsafe, watchdog2, profile.Delays{Cycle: cycle, Channel: bus2, Device: output}).Out,
		})
		assert.Equal(t, max(input+(watchdog1+bus1+cycle)+2*cycle+bus2+output, input+bus1+2*cycle+(watchdog2+bus2+output)+output), got.Standard)
		assert.Greater(t, got.Slowed, 2*max(watchdog1, watchdog2))
	})
}

func TestFSoEEquations(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		s, i, com, l := millis(t, "T_S", 0, 20), millis(t, "T_I", 0, 10), millis(t, "T_Com", 0, 5), millis(t, "T_L", 1, 10)
		o, a := millis(t, "T_O", 0, 10), millis(t, "T_A", 0, 50)
		watchdogIn, watchdogOut := millis(t, "T_WD_In", 60, 300), millis(t, "T_WD_Out", 60, 300)
		in := timing(t, profile.FSoE, watchdogIn, profile.Delays{Cycle: l, Host: 2 * l, Channel: 2 * com, Device: 2 * i})
		out := timing(t, profile.FSoE, watchdogOut, profile.Delays{Cycle: l, Host: 2 * l, Channel: 2 * com, Device: 2 * o})
		assert.Equal(t, 2*i+4*com+2*l, in.LeastWatchdog, "(1)")
		assert.Equal(t, 4*com+2*l+2*o, out.LeastWatchdog, "(2)")
		inConn, inConnWorst := 2*(s+i+com+l), 2*s+watchdogIn
		outConn, outConnWorst := 2*(l+com+o+a), 2*l+watchdogOut+2*a
		got := worstResponse(responsePath{Input: "a", Output: "b", Sensor: 2 * s, Logic: 2 * l, Actuator: 2 * a, In: in.In, Out: out.Out})
		assert.Equal(t, max(inConnWorst+outConn, outConnWorst+inConn), got.Standard, "(7)")
	})
}

func TestMixedProfilesTakeTheWorstPath(t *testing.T) {
	d := profile.Delays{Cycle: 10 * ms, Host: 20 * ms, Device: 10 * ms}
	transmitter := timing(t, profile.FFSIS, 150*ms, d)
	assert.Equal(t, (10+2*10+14*10)*ms, transmitter.In.Failed, "9.3.4, with a stale count of 14")
	path := func(output string, p profile.Profile, watchdog time.Duration) responsePath {
		return responsePath{Input: "pt", Output: output, Logic: 20 * ms, In: transmitter.In, Out: timing(t, p, watchdog, d).Out}
	}
	got := worstResponse(path("drive", profile.FSoE, 100*ms), path("valve", profile.PROFIsafe, 120*ms))
	assert.Equal(t, []ResponsePart{
		{Name: "pt", Duration: 170 * ms}, {Name: "logic", Duration: 20 * ms},
		{Name: "valve", Duration: 10 * ms}, {Name: "watchdog of valve", Duration: 130 * ms, Fault: true},
	}, got.Parts)
	assert.Equal(t, 330*ms, got.Standard)
}
