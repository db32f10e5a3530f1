package prove

import (
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/engine"
	"github.com/fplc-runtime/fplc/internal/evidence/scenario"
	"github.com/fplc-runtime/fplc/internal/kernel/connections"
	"github.com/fplc-runtime/fplc/internal/kernel/flatmem"
	"github.com/fplc-runtime/fplc/internal/project/plan"
	"github.com/fplc-runtime/fplc/internal/sim"
	"github.com/fplc-runtime/fplc/internal/text/diag"
	"github.com/fplc-runtime/fplc/internal/text/literal"
	"github.com/fplc-runtime/fplc/internal/text/yamlfile"
	"github.com/fplc-runtime/fplc/supervise"
)

const faultCheck = "state: run"

// action is a step of a scenario, which comes before a scan.
type action struct {
	scan          int
	step, comment string
	do            func(*engine.Controller) error
	// path and value are those of a set.
	path  string
	value supervise.Value
}

// script is actions in the order of their scans.
type script []action

func (a action) at(scan int) action {
	a.scan = scan
	return a
}

var plainWord = regexp.MustCompile(`^-?\w[\w.#+-]*$`)

func quoted(text string) string {
	if plainWord.MatchString(text) {
		return text
	}
	return strconv.Quote(text)
}

func format(t fblocks.DataType, v supervise.Value) string { return quoted(literal.Format(t, v)) }

func restOf(s plan.Signal) supervise.Value { return s.Connection.Simulated[s.Layout().Name] }

func storing(value supervise.Value, cells ...flatmem.Cell) func(*engine.Controller) error {
	return func(c *engine.Controller) error {
		for _, cell := range cells {
			c.Set(cell, value)
		}
		return nil
	}
}

func setting(v plan.Variable, value supervise.Value) action {
	return action{step: fmt.Sprintf("set: {%s: %s}", quoted(v.Path), format(v.Type, value)), do: storing(value, v.Cell()), path: v.Path, value: value}
}

func nameOf(s plan.Signal) string {
	if s.Index == connections.Whole {
		return s.Connection.Name
	}
	return s.Path()
}

func breaking(s plan.Signal, deviceFails bool) action {
	device := &s.Connection.Device
	how, comment, do := "cut", "the connection is lost", storing(supervise.Value(sim.LinkCut), device.Link)
	if s.Index != connections.Whole {
		how, comment, do = "broken", "the channel fails", storing(1, device.Broken[s.Index])
	} else if deviceFails {
		how, comment, do = "failed", "the device fails", storing(1, device.Failed)
	}
	return action{step: fmt.Sprintf("fault: {%s: %s}", nameOf(s), how), comment: comment, do: do}
}

func repairing(s plan.Signal) action {
	device := &s.Connection.Device
	cells := append([]flatmem.Cell{device.Link, device.Failed}, device.Broken...)
	if s.Index != connections.Whole {
		cells = device.Broken[s.Index:][:1]
	}
	return action{step: "repair: " + nameOf(s), do: storing(0, cells...)}
}

func acknowledging(s plan.Signal) action {
	command := supervise.Command{Action: supervise.Acknowledge, Target: nameOf(s)}
	return action{step: "acknowledge: " + nameOf(s), comment: "this is no reset", do: func(c *engine.Controller) error { return c.Apply(command) }}
}

// shrink drops the actions that the goal does not need, and makes the pauses between the others round and short.
func (s *search) shrink(actions script, scans int) (script, int) {
	const slack, usualPause, longScript = 60, 10, 40
	work := 100_000_000
	try := func(changed script, limit int) bool {
		if work -= (limit + slack) * (len(s.build.Kernel.Code.Instructions) + 100*len(s.build.Connections) + 30); work < 0 {
			return false
		}
		t := newTrial(s.build, s.interrupt, s.goal)
		defer t.Close()
		if t.play(changed, limit+slack, nil); t.happened {
			actions, scans = t.script, t.scans
		}
		return t.happened
	}
	drop := func() {
		for size := max(len(actions)/2, 2); size > 0 && work > 0; size = min(size-1, max(size/2, 2)) {
			for i := len(actions) - size; i >= 0 && work > 0; i = min(i-max(size/2, 1), len(actions)-size) {
				try(slices.Delete(slices.Clone(actions), i, i+size), scans)
			}
		}
	}
	pause := func(i, length int) bool {
		shift, changed := length-actions[i].scan, slices.Clone(actions)
		if i > 0 {
			shift += actions[i-1].scan
		}
		for j := i; j < len(changed); j++ {
			changed[j].scan += shift
		}
		return shift == 0 || try(changed, scans+shift)
	}
	// What comes early in a long script seldom matters, apart from the values that it leaves.
	for kept := 0; 4*kept < len(actions) && len(actions) > longScript; kept = max(2*kept, 1) {
		try(append(lastSettings(actions[:len(actions)-kept]), actions[len(actions)-kept:]...), scans)
	}
	drop()
	for i := 0; i < len(actions) && work > 0; i++ {
		length := actions[i].scan
		if i > 0 {
			length -= actions[i-1].scan
		}
		_ = pause(i, usualPause) || pause(i, 5*usualPause) || pause(i, (length+usualPause-1)/usualPause*usualPause)
	}
	drop()
	return actions, scans
}

// lastSettings returns a script without the sets that a later one undoes.
func lastSettings(actions script) (kept script) {
	seen := map[string]bool{}
	for _, a := range slices.Backward(actions) {
		if a.path == "" || !seen[a.path] {
			seen[a.path], kept = true, append(kept, a)
		}
	}
	slices.Reverse(kept)
	return kept
}

// report writes a script as a scenario, and sees that fail in its last step.
func (s *search) report(actions script, scans int) (outcome, bool) {
	steps, failure := s.narrate(actions, scans)
	text := fmt.Sprintf("# Found by fplc prove. It fails until the project is mended, and then guards against a relapse.\ndescription: %s\nsteps:\n%s  - %s   # %s\n",
		strconv.Quote("A counterexample: "+failure+"."), steps, s.goal.check, failure)
	file, err := yamlfile.Parse("counterexample.test.yaml", text)
	if err != nil {
		return outcome{}, false
	}
	read, err := scenario.Read(file, s.build)
	if err != nil {
		return outcome{}, false
	}
	result, err := read.Run()
	failsLast := err == nil && result.Failure != nil && result.Failure.Pos.Line == strings.Count(text, "\n")
	return outcome{verdict: Refuted, reason: failure, scenario: text}, failsLast
}

// narrate returns the steps of a script, with what they mean and what comes of them.
func (s *search) narrate(actions script, scans int) (steps, failure string) {
	var text strings.Builder
	line := func(step, comment string) {
		if comment != "" {
			step += "   # " + comment
		}
		text.WriteString("  - " + step + "\n")
	}
	t := newTrial(s.build, s.interrupt, s.goal)
	defer t.Close()
	wasOn := false
	for _, a := range append(slices.Clone(actions), action{scan: scans}) {
		var news []string
		from := t.scans
		t.play(nil, a.scan, func() {
			if s.interlock != nil && t.isOn(s.output) != wasOn {
				wasOn = !wasOn
				news = append(news[:min(len(news), 2)], s.output.Path()+map[bool]string{true: " comes on", false: " goes off"}[wasOn])
			}
		})
		if t.scans > from {
			line("run: "+durationText(time.Duration(t.scans-from)*s.build.Project.Cycle), strings.Join(news, ", "))
		}
		if a.do != nil && t.do(a) {
			line(a.step, s.meaning(a, t))
		}
	}
	if t.faulted() {
		return text.String(), "the runtime faults: " + s.withoutFolder(t.Status().Cause)
	}
	if s.isTimed {
		share := time.Duration(s.budget) * s.build.Project.Cycle
		return text.String(), fmt.Sprintf("%s, past the %v that slower tasks and logic_delay allow", s.failure, share)
	}
	return text.String(), s.failure
}

func durationText(d time.Duration) string { return strings.Replace(d.String(), "µ", "u", 1) }

func (s *search) withoutFolder(cause string) string {
	return diag.Printable(strings.TrimPrefix(cause, filepath.Clean(s.build.Project.Dir)+string(filepath.Separator)))
}

func (s *search) meaning(a action, t *trial) string {
	if s.interlock == nil || a.path == "" {
		return a.comment
	}
	if i := slices.IndexFunc(s.Resets, func(v plan.Variable) bool { return v.Path == a.path }); i >= 0 {
		moves := map[bool]string{true: "the reset goes down", false: "the reset comes up"}[a.value != 0]
		if !s.Resets[i].Cell().Load(t.Memory()).Status.IsGood() {
			moves += " while its signal is lost, which is no press"
		}
		return moves
	}
	for _, level := range slices.Concat(s.Demands...) {
		if level.Path() == a.path && level.Value == a.value {
			return "as in a demand"
		}
	}
	return ""
}
