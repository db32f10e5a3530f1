package campaign

import (
	"context"
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/channel"
	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/evidence/scenario"
	"github.com/fplc-runtime/fplc/internal/kernel/layer"
	"github.com/fplc-runtime/fplc/internal/project/plan"
	"github.com/fplc-runtime/fplc/internal/project/profile"
	"github.com/fplc-runtime/fplc/internal/testkit/layertest"
	"github.com/fplc-runtime/fplc/internal/testkit/testproject"
)

const (
	stations = `stations:
  cabinet:
    channel: udp://192.0.2.7:7400
    connections:
      io:
        {profile: %[1]s, source: 1, destination: 10, watchdog: 80ms, outputs: [motor],
         inputs: [{name: stop, qualifier: 1.0}, {name: level, type: INT, at: 2}], simulate: {stop: true, level: 7}}
      other: {profile: %[1]s, source: 5, destination: 20, watchdog: 80ms, inputs: [on], outputs: [fan, pump], simulate: {on: true}}
functions:
  stop: {inputs: [io.stop], outputs: [io.motor], sil: 2, process_safety_time: 1s, sensor_delay: 5ms}
`
	interlocked = `PROGRAM main
VAR reset : BOOL; stop : SF_EmergencyStop; END_VAR
stop(Activate := TRUE, S_EStopIn := io.stop, Reset := reset, S_EStopOut => io.motor);
other.fan := other.on;
END_PROGRAM`
	start = "steps:\n  - run: 1s\n  - press: main.reset\n  - expect: {sim.io.motor: true}\n"
)

// nervous switches off at any connection's timeout, which its pins do not show.
type nervous struct {
	Q bool `fb:"out,Q,safe"`
}

func (n *nervous) Step(c *fblocks.Cycle) { n.Q = c.Resource.Timeouts == 0 }

var nervousType = fblocks.Must(fblocks.Declare(fblocks.Declaration{Name: "NERVOUS", Safety: true}, nervous{}))

func load(t *testing.T, p profile.Profile, logic string) (*plan.Build, Config) {
	t.Helper()
	dir := testproject.Write(t, testproject.Files{
		"fplc.yaml": testproject.Header + fmt.Sprintf(stations, p.Name), "main.st": logic, "start.test.yaml": start,
	})
	build, err := plan.Load(plan.Config{Dir: dir, Simulate: true, Profiles: []profile.Profile{p}, Blocks: []*fblocks.Type{nervousType}})
	require.NoError(t, err)
	s, err := scenario.Load(filepath.Join(dir, "start.test.yaml"), build)
	require.NoError(t, err)
	return build, Config{Start: s, Seed: 1, Phases: 4}
}

// violations returns what the campaign finds, by the kind of fault. Each one's scenario must fail at its last step.
func violations(t *testing.T, p profile.Profile, logic string) map[string]string {
	t.Helper()
	skipIfShort(t)
	build, config := load(t, p, logic)
	result, err := Run(t.Context(), build, config)
	require.NoError(t, err)
	return replay(t, build, result)
}

func replay(t *testing.T, build *plan.Build, result *Result) map[string]string {
	t.Helper()
	found := map[string]string{}
	for _, v := range result.Violations {
		found[strings.TrimPrefix(v.Name, "violation-")] = v.Problem
		path := filepath.Join(build.Project.Dir, v.Name+".test.yaml")
		require.NoError(t, os.WriteFile(path, []byte(v.Scenario), 0o600))
		s, err := scenario.Load(path, build)
		require.NoError(t, err, v.Scenario)
		replayed, err := s.Run()
		require.NoError(t, err)
		require.NotNil(t, replayed.Failure, v.Scenario)
		assert.Equal(t, strings.Count(v.Scenario, "\n"), replayed.Failure.Pos.Line, v.Scenario)
	}
	return found
}

func skipIfShort(t *testing.T) {
	if testing.Short() {
		t.Skip("it runs whole campaigns")
	}
}

func TestEveryProfilePasses(t *testing.T) {
	skipIfShort(t)
	for _, p := range append(plan.Profiles()[:3], toy{}.profile()) {
		t.Run(p.Name, func(t *testing.T) {
			build, config := load(t, p, interlocked)
			result, err := Run(t.Context(), build, config)
			require.NoError(t, err)
			assert.Empty(t, result.Violations)
			for _, row := range result.Rows {
				assert.Positive(t, row.Cells[0].Cases, row.Name)
			}
			loss := result.Rows[3].Cells[0]
			assert.Positive(t, loss.Passivated, "a lasting loss passivates")
			assert.Less(t, loss.Passivated, loss.Cases, "one lost PDU does not")
			worst, calculated := result.Worst[0], build.Functions[0].Response
			assert.Greater(t, worst.Abrupt.Time, 70*time.Millisecond, "some demand waits for the watchdog")
			assert.LessOrEqual(t, worst.Abrupt.Time, calculated.Standard)
			assert.LessOrEqual(t, worst.Slowed.Time, calculated.Slowed)
		})
	}
}

func TestCatchesALayerWithoutItsChecks(t *testing.T) {
	found := violations(t, toy{noCRC: true}.profile(), interlocked)
	assert.Contains(t, found["io-addressing"], "a wrong value arrived")
	assert.Contains(t, found, "io-corruption")

	found = violations(t, toy{noSequence: true}.profile(), interlocked)
	assert.Contains(t, found["io-repetition"], "had not been noticed")
	assert.Contains(t, found, "io-replay")
	assert.Contains(t, found, "io-growing-latency")
	assert.NotContains(t, found, "io-corruption")

	found = violations(t, toy{noWatchdog: true}.profile(), interlocked)
	assert.Contains(t, found["io-loss"], "had not been noticed")
}

// stopped is a real layer whose clock stands still, so that its watchdog never expires.
type stopped struct{ layer.RecordEnd }

func (s stopped) Receive(_ time.Duration, pdu []byte, c layer.Control, data []byte) layer.Status {
	return s.RecordEnd.Receive(0, pdu, c, data)
}

func (s stopped) Send(_ time.Duration, data []byte, c layer.Control, pdu []byte) {
	s.RecordEnd.Send(0, data, c, pdu)
}

func TestCatchesPROFIsafeWithoutItsWatchdog(t *testing.T) {
	whole := plan.Profiles()[0]
	broken := profile.Profile{Name: whole.Name, Plan: func(spec profile.Spec) (*profile.Plan, error) {
		plan, err := whole.Plan(spec)
		if err == nil {
			ends := plan.Ends
			plan.Ends = layertest.Ends(func(role channel.Role, o layer.Options) layer.End {
				return stopped{ends.Open(role, o).(layer.RecordEnd)}
			})
		}
		return plan, err
	}}
	found := violations(t, broken, interlocked)
	assert.Contains(t, found, "io-loss")
	assert.NotContains(t, found, "io-inverted")
}

func TestCatchesAProgramThatIsNotSafe(t *testing.T) {
	for name, c := range map[string]struct{ from, to, want string }{
		"acknowledges itself": {"other.fan :=", "other.OA_C := other.OA_Req_S; other.fan :=", "came back, although nobody acknowledged it"},
		"restarts by itself":  {"Activate := TRUE", "Activate := TRUE, S_AutoReset := TRUE", "io.motor restarted by itself"},
		"is too slow": {
			"END_VAR\nstop(Activate := TRUE, S_EStopIn := io.stop",
			"late : TOF; END_VAR\nlate(IN := io.stop, PT := T#300ms); stop(Activate := TRUE, S_EStopIn := late.Q", "io.motor was still on",
		},
		"faults on a fault": {"END_PROGRAM", "IF 1 / (1 - BOOL_TO_INT(io.OA_Req_S)) = 5 THEN ; END_IF; END_PROGRAM", "the whole controller stopped"},
		"couples its functions unseen": {
			"END_VAR", "fan : NERVOUS; END_VAR fan(); other.pump := fan.Q;", "other.pump went off, although it does not depend on what failed",
		},
	} {
		t.Run(name, func(t *testing.T) {
			logic := strings.Replace(interlocked, c.from, c.to, 1)
			assert.Contains(t, fmt.Sprint(violations(t, plan.Profiles()[0], logic)), c.want)
		})
	}
}

func TestRunsRepeatAndFollowTheSeed(t *testing.T) {
	build, config := load(t, plan.Profiles()[1], interlocked)
	rows := func(seed uint64) []Row {
		config.Seed, config.Phases = seed, 1
		result, err := Run(t.Context(), build, config)
		require.NoError(t, err)
		return result.Rows
	}
	first := rows(1)
	assert.Equal(t, first, rows(1))
	assert.NotEqual(t, first, rows(2))
}

func TestRefusesAProjectThatIsNotRunning(t *testing.T) {
	build, config := load(t, plan.Profiles()[0], interlocked)
	_, err := Run(t.Context(), build, Config{})
	assert.ErrorContains(t, err, "io.motor, an output of stop, is off before any fault")

	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	_, err = Run(cancelled, build, config)
	assert.ErrorIs(t, err, context.Canceled)
}

// toy is a small safety layer whose checks can be switched off one by one. A PDU has
// the data, the sender's count, the last count that it heard, and a CRC that covers the addresses.
type toy struct{ noCRC, noSequence, noWatchdog bool }

const toyTrailer = 8

func (y toy) profile() profile.Profile {
	return profile.Profile{Name: "toy", Plan: func(spec profile.Spec) (*profile.Plan, error) {
		return &profile.Plan{
			InputPDU: spec.InputSize + toyTrailer, OutputPDU: spec.OutputSize + toyTrailer, ChannelGranular: true,
			Timing: func(d profile.Delays) profile.Timing {
				leg := profile.Acknowledged(d.Device, d.Device+spec.Watchdog+d.Cycle, spec.Watchdog, d)
				return profile.Timing{In: leg, Out: leg}
			},
			Ends: layertest.Ends(func(role channel.Role, _ layer.Options) layer.End {
				return &toyEnd{toy: y, spec: spec, host: role == channel.Host}
			}),
		}, nil
	}}
}

type toyEnd struct {
	toy
	spec        profile.Spec
	host, begun bool
	sent, heard uint16
	heardAt     time.Duration
	fault       layer.Fault
}

func (e *toyEnd) sum(fromHost bool, pdu []byte) uint32 {
	seed := e.spec.Source<<17 | e.spec.Destination<<1
	if fromHost {
		seed++
	}
	return crc32.Update(seed, crc32.IEEETable, pdu[:len(pdu)-4])
}

func (e *toyEnd) Receive(now time.Duration, pdu []byte, c layer.Control, data []byte) layer.Status {
	if e.begun && now-e.heardAt > e.spec.Watchdog && !e.noWatchdog || c.DeviceFault {
		e.fault = layer.Timeout
	}
	if len(pdu) == len(data)+toyTrailer && e.fault == layer.NoFault {
		trailer := pdu[len(data):]
		count, echo := binary.BigEndian.Uint16(trailer), binary.BigEndian.Uint16(trailer[2:])
		recent := time.Duration(e.sent-echo)*e.spec.Cycle < e.spec.Watchdog
		if !e.noCRC && binary.BigEndian.Uint32(trailer[4:]) != e.sum(!e.host, pdu) && e.begun {
			e.fault = layer.Corrupt
		} else if int16(count-e.heard) > 0 && recent || e.noSequence && count != 0 {
			e.begun, e.heard, e.heardAt = true, count, now
			copy(data, pdu)
		}
	}
	ready := e.begun && e.fault == layer.NoFault
	return layer.Status{Valid: ready && !c.FailSafe, Ready: ready, Fault: e.fault}
}

// Send falls silent for good after a fault, which the other end's watchdog notices.
func (e *toyEnd) Send(_ time.Duration, data []byte, _ layer.Control, pdu []byte) {
	if clear(pdu); e.fault != layer.NoFault {
		return
	}
	e.sent++
	trailer := pdu[copy(pdu, data):]
	binary.BigEndian.PutUint16(trailer, e.sent)
	binary.BigEndian.PutUint16(trailer[2:], e.heard)
	binary.BigEndian.PutUint32(trailer[4:], e.sum(e.host, pdu))
}
