package kernel

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/fplc-runtime/fplc/supervise"
)

// legacy is what outlasts a renewal.
type legacy struct {
	// kept has a sample for each of the plan's Kept, which counts where it is agreed.
	kept       []supervise.Sample
	agreed     []bool
	parameters []parameter
	faultState bool
	// lostValues and lostParameters are the offsets of those that could not be vouched for.
	lostValues, lostParameters []int
}

// bequeath collects what both cores agree on. One core alone vouches only for what it has held since a renewal.
func (k *Kernel) bequeath(sinceRenewal bool) (l legacy) {
	first, second := k.first, cmp.Or(k.second, k.first)
	vouched := k.second != nil || sinceRenewal
	for _, at := range first.plan.Kept {
		sample := at.Load(first.memory)
		agreed := vouched && sample == at.Load(second.memory)
		if l.kept, l.agreed = append(l.kept, sample), append(l.agreed, agreed); !agreed {
			l.lostValues = append(l.lostValues, at.Offset)
		}
	}
	longer, shorter := first.parameters, second.parameters
	if len(longer) < len(shorter) {
		longer, shorter = shorter, longer
	}
	for i, p := range longer {
		if vouched && i < len(shorter) && p == shorter[i] {
			l.parameters = append(l.parameters, p)
		} else {
			l.lostParameters = append(l.lostParameters, p.cell.Offset)
		}
	}
	l.faultState = first.resource.FaultState || second.resource.FaultState
	return l
}

// renew makes the cores anew, in the state that they are in, with every safety connection passivated. It allocates.
// If the original is not verified, the cores' own programs are the better ones. It reports whether a value was lost.
func (k *Kernel) renew(sinceRenewal, verified bool) (lost bool) {
	for _, c := range k.cores {
		wasNative := c.noNative == nil
		if verified {
			c.repair(k.plan)
		}
		if wasNative && c.noNative != nil {
			k.Note("", "an interpreter now stands in for native code, since "+c.noNative.Error())
		}
	}
	legacy := k.bequeath(sinceRenewal)
	status, now, finished, faultShown := k.first.status, k.first.cycle.Now, k.first.finished, k.first.faultShown
	k.noteLoss("changed parameters that could not be verified have the project's values again", legacy.lostParameters)
	k.noteLoss("retained values that could not be verified have their initial values again", legacy.lostValues)
	for _, c := range k.cores {
		c.reset(c.parameters)
		c.status, c.cycle.Now, c.finished, c.faultShown = status, now, finished, faultShown
		c.status.Unlocked = c.resource.Unlocked
		for alarm := FirstConnectionAlarm; alarm < k.plan.FirstBlockAlarm; alarm++ {
			c.setAlarm(alarm, false, "the connection starts anew", "")
		}
		c.openStations(Start{Channels: c.attach(k.links), Seed: k.seed + uint64(now) + 1, Retained: supervise.Retained{Doubtful: true}})
		c.inherit(&legacy)
		c.leaveRun(status.State, status.Cause)
	}
	for i := range k.links {
		k.links[i].toReplay = len(k.links[i].startUp)
	}
	k.pairUp()
	return len(legacy.lostValues)+len(legacy.lostParameters) > 0
}

// noteLoss names the first few, since a name is slow to find.
func (k *Kernel) noteLoss(message string, offsets []int) {
	const mostNames = 8
	var names []string
	for _, offset := range offsets[:min(len(offsets), mostNames)] {
		names = append(names, k.plan.Name(offset))
	}
	if names = slices.Compact(names); len(offsets) > mostNames {
		names = append(names, fmt.Sprintf("and %d more", len(offsets)-mostNames))
	}
	if len(names) > 0 {
		k.Note("", message+": "+strings.Join(names, ", "))
	}
}

func (k *core) inherit(l *legacy) {
	for i, at := range k.plan.Kept {
		if l.agreed[i] {
			at.Store(k.memory, l.kept[i])
		}
	}
	for _, p := range l.parameters {
		_ = k.changeParameter(p.cell, p.value) // there was room for them before
	}
	k.resource.FaultState = l.faultState
	k.resume()
	if len(l.lostValues) > 0 {
		k.presumeLatches(supervise.Retained{Doubtful: true})
	}
}
