// Package response adds up a safety function's response time. All three
// profiles allow for one fault, on the leg where it costs most, so their legs can be mixed.
package response

import (
	"time"

	"github.com/fplc-runtime/fplc/internal/kernel/layer"
)

// Path is the way of a demand from one input to one output.
type Path struct {
	// Input and Output name the connections.
	Input, Output           string
	Sensor, Logic, Actuator time.Duration
	In, Out                 layer.Leg
}

// Time is the worst case of some paths.
type Time struct {
	// Standard is by the profiles' formulas, and Parts add up to it.
	Standard time.Duration
	Parts    []Part
	// Slowed is with a channel that delays each PDU by as much as its watchdog lets pass.
	Slowed time.Duration
}

// Part is one stretch of a response time.
type Part struct {
	Name     string
	Duration time.Duration
	// Fault marks the time that it takes to notice a fault.
	Fault bool
}

// Of returns the worst of the paths.
func Of(paths ...Path) (worst Time) {
	for _, p := range paths {
		t := p.time()
		if worst.Slowed = max(worst.Slowed, t.Slowed); t.Standard > worst.Standard {
			worst.Standard, worst.Parts = t.Standard, t.Parts
		}
	}
	return worst
}

func (p Path) time() (t Time) {
	add := func(name string, d time.Duration, fault bool) {
		if d > 0 {
			t.Standard, t.Parts = t.Standard+d, append(t.Parts, Part{name, d, fault})
		}
	}
	lostIn, lostOut := p.In.Failed-p.In.Normal, p.Out.Failed-p.Out.Normal
	add("sensor", p.Sensor, false)
	if add(p.Input, p.In.Normal, false); lostIn >= lostOut {
		add("watchdog of "+p.Input, lostIn, true)
	}
	add("logic", p.Logic, false)
	if add(p.Output, p.Out.Normal, false); lostIn < lostOut {
		add("watchdog of "+p.Output, lostOut, true)
	}
	add("actuator", p.Actuator, false)
	slowed := max(p.In.Slowed+p.Out.Normal, p.In.Normal+p.Out.Slowed)
	if p.Input == p.Output {
		// One slow channel then delays both legs.
		slowed = max(slowed, p.In.Slowed+p.Out.Failed)
	}
	t.Slowed = max(t.Standard, p.Sensor+p.Logic+p.Actuator+slowed)
	return t
}
