package plan

import (
	"time"

	"github.com/fplc-runtime/fplc/internal/project/profile"
)

// responsePath is the way of a demand from one input to one output.
type responsePath struct {
	// Input and Output name the connections.
	Input, Output           string
	Sensor, Logic, Actuator time.Duration
	In, Out                 profile.Leg
}

// ResponseTime is the worst case of some paths.
type ResponseTime struct {
	// Standard is by the profiles' formulas, and Parts add up to it.
	Standard time.Duration
	Parts    []ResponsePart
	// Slowed is with a channel that delays each PDU by as much as its watchdog lets pass.
	Slowed time.Duration
}

// ResponsePart is one stretch of a response time.
type ResponsePart struct {
	Name     string
	Duration time.Duration
	// Fault marks the time that it takes to notice a fault.
	Fault bool
}

// worstResponse returns the worst of the paths. All three profiles allow for one
// fault, on the leg where it costs most, so their legs can be mixed.
func worstResponse(paths ...responsePath) (worst ResponseTime) {
	for _, p := range paths {
		t := p.time()
		if worst.Slowed = max(worst.Slowed, t.Slowed); t.Standard > worst.Standard {
			worst.Standard, worst.Parts = t.Standard, t.Parts
		}
	}
	return worst
}

func (p responsePath) time() (t ResponseTime) {
	add := func(name string, d time.Duration, fault bool) {
		if d > 0 {
			t.Standard, t.Parts = t.Standard+d, append(t.Parts, ResponsePart{name, d, fault})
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
