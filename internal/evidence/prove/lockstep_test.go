package prove

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/engine"
	"github.com/fplc-runtime/fplc/internal/evidence/prove/aig"
	"github.com/fplc-runtime/fplc/internal/evidence/prove/circuits"
	"github.com/fplc-runtime/fplc/internal/evidence/prove/model"
	"github.com/fplc-runtime/fplc/internal/kernel/connections"
	"github.com/fplc-runtime/fplc/internal/kernel/flatmem"
	"github.com/fplc-runtime/fplc/internal/project/plan"
	"github.com/fplc-runtime/fplc/internal/testkit/testproject"
	"github.com/fplc-runtime/fplc/supervise"
)

// comparableOffsets returns the offsets at which the model must agree with the engine: all but the
// readings of the clock, the caches, the computed floats and the simulated devices.
func comparableOffsets(build *plan.Build) (offsets []int) {
	code, skipped := build.Kernel.Code, map[int]bool{}
	skip := func(offset, size int) {
		for i := range size {
			skipped[offset+i] = true
		}
	}
	for i, cell := range build.View().Cells {
		if flatmem.IsFloat(cell.Type.Kind) && build.Model().Points[i].Role != supervise.InputSignal {
			skip(cell.Offset, cell.Type.Kind.Size())
		}
	}
	for _, b := range build.Kernel.Blocks {
		for _, field := range circuits.Of(b.Type).Fields {
			if field.IsStamp || field.IsCache {
				skip(b.Offset+field.Offset, field.Size)
			}
		}
	}
	for i := range build.Connections {
		c := &build.Connections[i]
		skip(c.Device.Link.Offset, c.Device.Broken[len(c.Device.Broken)-1].Offset+1-c.Device.Link.Offset)
	}
	for offset := range code.Values {
		if !skipped[offset] {
			offsets = append(offsets, offset)
		}
	}
	return offsets
}

// explain returns where a lever must be for the model to do what the engine has done in a scan.
func explain(lever *model.Lever, nth int, before, after []byte) uint64 {
	s := lever.Signal
	if lever.Kind == model.Diagnosis {
		before = after
	}
	if s.Connection == nil {
		return flatmem.LoadBits(before[lever.Variable.Offset:], lever.Variable.Type.Kind.Size()) ^ lever.Rest
	}
	pins := s.Connection.Place.Pins
	was, state := connections.State(before[pins+statePin]), connections.State(after[pins+statePin])
	var pulled bool
	if s.Index != connections.Whole {
		status := s.Cell().Load(after).Status
		if lever.Kind == model.Value {
			return flatmem.LoadBits(after[s.Cell().Offset:], s.Type().Kind.Size()) ^ lever.Rest
		}
		pulled = map[model.LeverKind]bool{
			model.Broken: status == fblocks.BadSensorFailure, model.Slow: status == fblocks.BadNoCommunication, model.Acknowledge: status != fblocks.BadUnacknowledged,
		}[lever.Kind]
	} else {
		pulled = map[model.LeverKind]bool{
			model.Down: state == connections.Passivated, model.Slow: state == connections.Starting, model.Acknowledge: state != connections.AwaitingAck,
			model.Failed: s.Connection.Place.Signals[0].Load(after).Status == fblocks.BadDeviceFailure,
			model.Rare: nth == 0 && state == connections.AwaitingAck && was != connections.Passivated && was != connections.AwaitingAck ||
				nth == 1 && state == connections.FailSafe,
		}[lever.Kind]
	}
	return uint64(aig.Bool(pulled))
}

func shake(random *rand.Rand, c *engine.Controller, lever *model.Lever) {
	var a action
	switch kind := lever.Variable.Type.Kind; {
	case lever.Kind == model.Value && kind == fblocks.KindBool:
		a = setting(lever.Variable, supervise.Value(lever.Rest^uint64(aig.Bool(random.IntN(5) < 2))))
	case lever.Kind == model.Value && flatmem.IsFloat(kind):
		a = setting(lever.Variable, supervise.Float(30*random.Float64()*random.Float64()-1))
	case lever.Kind == model.Value:
		a = setting(lever.Variable, supervise.Int(int64(random.IntN(1<<(1+random.IntN(15))))))
	case (lever.Kind == model.Down || lever.Kind == model.Broken) && random.IntN(8) == 0:
		a = breaking(lever.Signal, false)
	case lever.Kind == model.Down || lever.Kind == model.Broken:
		a = repairing(lever.Signal)
	case lever.Kind == model.Acknowledge:
		a = acknowledging(lever.Signal)
	default:
		return
	}
	_ = a.do(c) // an acknowledgement may well be refused
}

// lockstep runs the engine at random, and the model beside it.
func lockstep(t *testing.T, build *plan.Build, scans int, context string) {
	t.Helper()
	m, err := model.New(t.Context(), build, true)
	require.NoError(t, err, context)
	c, err := engine.Open(build, engine.Options{Unobserved: true})
	require.NoError(t, err)
	defer c.Close()
	random, run, offsets := rand.New(rand.NewPCG(1, 2)), aig.NewRun(m.Graph), comparableOffsets(build)
	shaken := slices.DeleteFunc(slices.Clone(m.Levers), func(l *model.Lever) bool { return l.Kind >= model.Slow })
	words := make([]aig.Word, len(offsets))
	for i, offset := range offsets {
		words[i] = m.After(offset, 1)
	}
	for scan := range scans {
		for range random.IntN(2 + len(shaken)/6) {
			shake(random, c, shaken[random.IntN(len(shaken))])
		}
		before := slices.Clone(c.Memory())
		c.Scan(time.Duration(scan) * build.Project.Cycle)
		rare := map[plan.Signal]int{}
		for _, lever := range m.Levers {
			bits := explain(lever, rare[lever.Signal], before, c.Memory())
			if lever.Kind == model.Rare {
				rare[lever.Signal]++
			}
			for i, l := range lever.Bits {
				run.Set(l, bits>>i&1 != 0)
			}
		}
		run.Step()
		faults := slices.ContainsFunc(m.Faults, func(f model.Fault) bool { return run.Get(f.When) })
		if require.Equal(t, c.Status().State == supervise.Fault, faults, context); faults {
			return
		}
		for i, offset := range offsets {
			if got, want := run.Word(words[i]), uint64(c.Memory()[offset]); got != want {
				near := 0
				for j, cell := range build.View().Cells {
					if cell.Offset <= offset && cell.Offset >= build.View().Cells[near].Offset {
						near = j
					}
				}
				t.Fatalf("in scan %d the model has %#x for %#x at %d, %d past %s\n%s", scan, got, want, offset, offset-build.View().Cells[near].Offset, build.Model().Points[near].Path, context)
			}
		}
	}
}

const lockstepStations = `stations:
  cabinet:
    channel: udp://192.0.2.7:7400
    connections:
      io:
        profile: profisafe
        source: 1
        destination: 100
        watchdog: 30ms
        inputs: [{name: a, qualifier: 1.0}, {name: b, qualifier: 1.1}, c, d, {name: level, type: INT, at: 2.0}]
        outputs: [{name: motor, qualifier: 1.2}]
      more: {profile: fsoe, source: 7, destination: 3, watchdog: 30ms, inputs: [e, f, g, h], outputs: [valve], simulate: {e: true}}
      panel: {profile: plain, inputs: [reset, start], outputs: [lamp]}
`

func TestModelFollowsTheEngineThroughRandomPrograms(t *testing.T) {
	for seed := range uint64(20) {
		a := author{Rand: rand.New(rand.NewPCG(seed, 2)), inputs: []string{"io.a", "io.c", "more.e", "panel.start", "io.b.Good", "a", "INT_TO_REAL(io.level.Value) * 0.3 > 70.0"}}
		source := a.program("stop : SF_EmergencyStop; motor : SR_DO;", fmt.Sprintf(`stop(Activate := TRUE, S_EStopIn := more.e AND (io.a OR more.f), Reset := %s);
motor(CAS_IN := stop.S_EStopOut, RESET_IN := %s, CHANNEL := io.motor); more.valve := safe_a; more.activate_FV_C := n = 3 AND p;
resource_block.SET_FSTATE := p AND q; resource_block.CLR_FSTATE := panel.reset;
`, a.condition(2), a.condition(1)))
		source = "VAR_GLOBAL safe_a AT %IX0.0 : SAFEBOOL; END_VAR\n" + strings.NewReplacer("RETURN; END_CASE", "q := TRUE; END_CASE", "flags[n] ", "flags[2] ").Replace(source)
		if seed%3 == 0 {
			source += "CONFIGURATION c RESOURCE r ON PLC TASK slow(INTERVAL := T#" + a.pick("20", "120") + "ms); PROGRAM main WITH slow : main; END_RESOURCE END_CONFIGURATION"
		}
		lockstep(t, load(t, testproject.New(t, lockstepStations+"writable: [main.a]\nbind: {safe_a: io.a}\n", source)), 400, source)
	}
}

func TestModelFollowsTheEngineThroughEachBlock(t *testing.T) {
	parameters := map[string]string{"N": "8", "M": "5", "OPERATION": "M_OUT_OF_N", "HI_LIM": "300", "HYSTERESIS": "50", "RAW_HI": "1000", "EU_HI": "7", "LATCH": "TRUE", "PV": "3"}
	for _, block := range plan.Libraries() {
		if circuits.Of(block) == nil {
			continue
		}
		signals, arguments := []string{"io.a", "more.e", "io.b", "more.f", "io.c", "more.g", "io.d", "more.h"}, []string(nil)
		for i, pin := range block.Pins {
			value := parameters[pin.Name]
			switch {
			case pin.Type.Kind == fblocks.KindTime && pin.Direction != fblocks.Out:
				value = "T#45ms"
			case pin.Direction == fblocks.InOut:
				value = "io.motor"
			case pin.Direction != fblocks.In || value != "":
			case pin.Name == "Activate":
				value = "NOT (panel.start AND io.d)"
			case pin.Name == "Reset":
				value = "panel.reset"
			case pin.Type.Kind == fblocks.KindBool:
				value = signals[i%len(signals)]
			case pin.Type.Signal:
				value = "io.level"
			default:
				value = "io.level.Value"
			}
			if value != "" {
				arguments = append(arguments, pin.Name+" := "+value)
			}
		}
		source := fmt.Sprintf("PROGRAM main VAR b : %s; END_VAR b(%s); END_PROGRAM", block.Name, strings.Join(arguments, ", "))
		lockstep(t, load(t, testproject.New(t, lockstepStations, source)), 300, source)
	}
}

func TestModelFollowsTheEngineThroughTheExamples(t *testing.T) {
	for _, name := range examples {
		lockstep(t, load(t, "../../../examples/"+name), 1500, name)
	}
}
