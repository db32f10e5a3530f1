package livepage

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/project/profile"
	"github.com/fplc-runtime/fplc/supervise"
)

const (
	maxReasons = 3
	maxNames   = 8
)

// tone is how a thing stands. The page gives each a shape as well as a colour.
type tone string

const (
	good    tone = "good"
	idle    tone = "idle"
	waiting tone = "waiting"
	bad     tone = "bad"
)

// reason is what is the matter with one thing, and what to do about it.
type reason struct {
	Tone                    tone
	Source, Meaning, Advice string
	// Code is the diagnosis pin and its value, if there is one.
	Code string
	// Remedy is the command that the advice asks for, if any, and Target its target.
	Remedy supervise.Action
	Target string
}

var remedyLabels = map[supervise.Action]string{
	supervise.Acknowledge: "Acknowledge", supervise.ClearLatch: "Clear the latch", supervise.Restart: "Restart",
}

// Label is the text of the remedy's button.
func (r reason) Label() string { return remedyLabels[r.Remedy] }

// output is an output signal, and why it is off.
type output struct {
	Path, Doc, Value string
	On               bool
	Tone             tone
	// Reasons has the root cause first.
	Reasons []reason
	// Later names what else to look at, once those are dealt with.
	Later []string
	// Unwanted says that the output is off with no reason but the logic.
	Unwanted bool
	// Then Hints and LowInputs are the blocks and inputs that it depends on
	// and that are off. They are only a hint, as the page cannot know which should be on.
	Hints     []reason
	LowInputs []string
	// Stops are the elements of the drawings that hold it off. Places are where it is written, if there are none.
	Stops  []stop
	Places []link
}

func (v *viewer) energised(point int) bool {
	return running(v.status) && v.isOn(point) && v.samples[point].Status.IsGood()
}

func (v *viewer) output(point int) output {
	declared := &v.model.Points[point]
	o := output{Path: declared.Path, Doc: declared.Doc, On: v.energised(point), Tone: good, Value: "ON"}
	if !o.On {
		o.Tone, o.Value = idle, "OFF"
	}
	if declared.Type.Kind != fblocks.KindBool {
		o.Value = v.text(point)
	}
	if o.On || v.devicesOnly {
		return o
	}
	o.Stops, o.Places = v.placesOf(point)
	reasons, later := v.whyOff(point)
	if len(reasons) == 0 {
		o.Unwanted = true
		o.Hints, o.LowInputs = v.hints(point)
		return o
	}
	o.Tone = reasons[0].Tone
	for _, r := range reasons {
		o.Reasons = append(o.Reasons, v.offered(r))
	}
	for _, r := range later[:min(len(later), maxNames)] {
		o.Later = append(o.Later, r.Source)
	}
	return o
}

// whyOff lists what holds an output off, in the order in which to deal with it:
// the runtime, then the field, then the blocks.
func (v *viewer) whyOff(point int) (now, later []reason) {
	if !running(v.status) {
		return []reason{v.runtimeReason()}, nil
	}
	var field, blocks []reason
	if r, ok := v.signalReason(point); ok {
		field = append(field, r)
	}
	// A safe output is off because something went off. A plain one may be a lamp that shows just the opposite.
	if output := &v.model.Points[point]; output.Type.Safe {
		field, blocks = v.upstreamReasons(output, field)
	}
	// While the field is at fault, what the blocks say may be only its echo.
	shown := min(cmp.Or(len(field), len(blocks)), maxReasons)
	all := append(field, blocks...)
	return all[:shown], all[shown:]
}

func (v *viewer) upstreamReasons(output *supervise.Point, known []reason) (field, blocks []reason) {
	field = known
	for _, cause := range slices.Backward(output.Upstream) {
		if v.model.Points[cause].Role == supervise.InputSignal {
			if r, ok := v.signalReason(cause); ok {
				field = appendOnce(field, r)
			}
		} else if r := v.blockReason(v.model.Points[cause].Object); r.Tone == bad || r.Tone == waiting && !v.isOn(cause) {
			blocks = appendOnce(blocks, r)
		}
	}
	slices.SortStableFunc(blocks, func(a, b reason) int { return cmp.Compare(v.tripOrder(a), v.tripOrder(b)) })
	return field, blocks
}

// tripOrder puts the block that tripped first in front, and those that have not tripped last.
func (v *viewer) tripOrder(r reason) uint64 {
	if trip, ok := v.alarms.trip(r.Source); ok {
		return trip.Sequence
	}
	return math.MaxUint64
}

// offered takes the button away where the page is read-only.
func (v *viewer) offered(r reason) reason {
	if !v.model.Simulated {
		r.Remedy = ""
	}
	return r
}

func appendOnce(reasons []reason, r reason) []reason {
	if slices.Contains(reasons, r) {
		return reasons
	}
	return append(reasons, r)
}

func (v *viewer) hints(point int) (blocks []reason, inputs []string) {
	for _, cause := range slices.Backward(v.model.Points[point].Upstream) {
		switch p := &v.model.Points[cause]; {
		case p.Type.Kind != fblocks.KindBool || v.isOn(cause):
		case p.Role == supervise.InputSignal:
			inputs = append(inputs, p.Path)
		default:
			if r := v.blockReason(p.Object); r.Tone != good && r.Meaning != "" {
				blocks = appendOnce(blocks, r)
			}
		}
	}
	return blocks[:min(len(blocks), maxReasons)], inputs[:min(len(inputs), maxNames)]
}

func (v *viewer) runtimeReason() reason {
	r := reason{Tone: waiting, Source: "runtime", Meaning: "Stopped", Advice: "Restart the runtime when it is safe.", Remedy: supervise.Restart}
	switch {
	case v.status.Ending:
		r.Meaning, r.Advice, r.Remedy = "Shutting down", "", ""
	case v.status.State == supervise.Fault:
		r.Tone, r.Meaning, r.Advice = bad, "Fault", "Remove the cause, then restart the runtime."
	}
	if v.status.Cause != "" {
		r.Meaning += ": " + v.status.Cause
	}
	return r
}

// signalReason blames a signal's connection, or else its channel, if either is not well.
func (v *viewer) signalReason(point int) (r reason, ok bool) {
	declared, status := &v.model.Points[point], v.samples[point].Status
	if !v.carriesValues(declared.Object) {
		return v.connectionReason(declared.Object), true
	}
	r = reason{Tone: bad, Source: declared.Path, Meaning: "The channel is " + status.String()}
	switch status {
	case fblocks.BadUnacknowledged:
		r.Tone, r.Meaning = waiting, "The channel's fault is gone; waiting for acknowledgement"
		r.Advice, r.Remedy, r.Target = "Make sure that it is safe to restart, then acknowledge the channel.", supervise.Acknowledge, declared.Path
	case fblocks.BadSensorFailure, fblocks.BadDeviceFailure:
		r.Meaning, r.Advice = "The device reports a fault on this channel", "Check its wiring and what is connected to it, then acknowledge the channel."
	default:
		r.Advice = "Check the device that sends it."
	}
	return r, !status.IsGood()
}

func (v *viewer) connectionReason(connection int) reason {
	state, fault := v.pinCode(connection, "State"), v.pinCode(connection, "Fault")
	r := reason{Tone: waiting, Source: v.model.Objects[connection].Path, Meaning: state.Meaning, Advice: state.Advice}
	switch state.Name {
	case "RUNNING":
		r.Tone = good
	case "PASSIVATED":
		r.Tone = bad
		wayBack := "Then acknowledge the connection."
		if v.model.Objects[connection].Type == profile.Plain.Name {
			wayBack = "It then comes back by itself."
		}
		if fault.Value != 0 {
			r.Meaning, r.Advice = "Passivated. "+fault.Meaning, strings.TrimSpace(fault.Advice+" "+wayBack)
		}
	case "AWAITING_ACK":
		r.Remedy, r.Target = supervise.Acknowledge, r.Source
	}
	return r
}

func (p *plant) badChannels(connection int) (count int) {
	for _, point := range p.pointsOf[connection] {
		if isSignal(&p.model.Points[point]) && !p.samples[point].Status.IsGood() {
			count++
		}
	}
	return count
}
