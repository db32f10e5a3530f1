package livepage

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/fplc-runtime/fplc/internal/logic/diagram"
)

// idleness is why a network does not run. Its wires then hold old values, which the page must not pass off as present ones.
type idleness struct {
	// cause is the element to look at, and is what is the matter with it. A body that has yet to run has none.
	cause spot
	is    string
}

func (i *idleness) String() string {
	if i.cause.unit == nil {
		return "it " + i.is
	}
	e := i.cause.what()
	return fmt.Sprintf("%s %s (%s)", strings.TrimSpace(string(e.Kind)+" "+cmp.Or(e.Instance, e.Text)), i.is, i.cause.where())
}

// whyIdle is nil for a network that runs, as far as the drawings tell.
func (v *viewer) whyIdle(u *unit, network int) *idleness {
	if v.idle[u] == nil {
		if v.idle == nil {
			v.idle = map[*unit][]*idleness{}
		}
		v.idle[u] = v.idleNetworks(u)
	}
	return v.idle[u][network]
}

func (v *viewer) idleNetworks(u *unit) []*idleness {
	all := make([]*idleness, len(u.drawing.Networks))
	ended := v.whyNotCalled(u)
	if started := v.reading(u, u.drawing.Started); ended == nil && started.Power && !started.On {
		ended = &idleness{is: "has not been called yet"}
	}
	var jumped *idleness
	for n, network := range u.drawing.Networks {
		if !v.reading(u, network.Skipped).On {
			jumped = nil
		}
		if all[n] = cmp.Or(ended, jumped); all[n] != nil {
			continue
		}
		for i := range network.Elements {
			switch e := &network.Elements[i]; {
			case e.Kind == diagram.Return && v.reading(u, e.State).On:
				ended = &idleness{spot{u, n, i}, "has power, and skips the rest"}
			case e.Kind == diagram.Jump && v.reading(u, e.State).On:
				jumped = &idleness{spot{u, n, i}, "has power, and skips what lies before its label"}
			}
		}
	}
	return all
}

// whyNotCalled is nil unless every box of the instance is idle or not enabled.
func (v *viewer) whyNotCalled(u *unit) (why *idleness) {
	for _, box := range v.logic.boxesOf(u) {
		if why = v.whyIdle(box.unit, box.network); why != nil {
			continue
		}
		for _, pin := range box.what().Inputs {
			if power := v.reading(box.unit, pin.Value); strings.EqualFold(pin.Name, "EN") && !pin.Falling && power.Power && power.On == pin.Negated {
				why = &idleness{box, "is not enabled"}
			}
		}
		if why == nil {
			return nil
		}
	}
	return why
}

// boxesOf returns the boxes that call an instance, if the POU that declares it is drawn.
func (x *logicIndex) boxesOf(u *unit) []spot {
	dot := strings.LastIndex(u.path, ".")
	owner := x.unitAt(u.path[:max(dot, 0)])
	if owner == nil || owner.drawing == nil {
		return nil
	}
	return owner.find(func(e *diagram.Element) bool { return strings.EqualFold(e.Instance, u.path[dot+1:]) })
}
