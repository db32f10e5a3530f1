package flow

import (
	"slices"
	"strings"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/logic/ir"
)

// startRule lists the ways in which a block can be shown not to permit where the first release did not.
// Its pins are named by their keys. A library's safety block without a rule may always do so.
type startRule struct {
	// permits are the outputs that it speaks for, as long as the pins in unless are off.
	permits, unless []string
	// needs is an input without which they are off.
	needs string
	// reset must rise before they come on, as long as the pins in latches are TRUE and the waivers are off.
	reset            string
	latches, waivers []string
	// forgets says that a bad start leaves no trace, as long as the pins in forgetsWith are TRUE and no input is skewed.
	forgets     bool
	forgetsWith []string
	// sameWithout, if set, says that the block is unchanged while no input has one of these traits.
	sameWithout traits
	// bares says that it may then give a value in doubt a good status, as a vote does that one good input has tripped.
	bares bool
}

const startReset, autoReset = "S_STARTRESET", "S_AUTORESET"

// interlock is the rule of a PLCopen block that waits for its first reset.
func interlock(needs string, permits ...string) startRule {
	return startRule{permits: permits, needs: needs, reset: "RESET", waivers: []string{startReset}}
}

func (r startRule) alsoWaivedBy(pin string) startRule {
	r.waivers = append(r.waivers, pin)
	return r
}

func (r startRule) forgetting(with ...string) startRule {
	r.forgets, r.forgetsWith = true, with
	return r
}

var (
	inputRule  = startRule{permits: []string{"OUT"}, sameWithout: bare | skewed | differs}
	startRules = map[string]startRule{
		"TON":      {permits: []string{"Q"}, needs: "IN"},
		"TOF":      {permits: []string{"Q"}, needs: "IN"},
		"SR_DI":    inputRule,
		"SR_AI":    inputRule,
		"SR_CMP":   inputRule,
		"SR_LOGIC": {permits: []string{"OUT"}, sameWithout: skewed | differs, bares: true},
		"SR_DO": {
			permits: []string{"OUT", "BKCAL_OUT", "CHANNEL"}, unless: []string{"ENERGISE_TO_TRIP", "FSTATE_OPT", "SP"}, needs: "CAS_IN",
			reset: "RESET_IN", latches: []string{"LATCH"}, waivers: []string{"AUTO_START"}, forgets: true,
		},
		"SF_EmergencyStop":        interlock("S_ESTOPIN", "S_ESTOPOUT").forgetting(startReset, autoReset),
		"SF_ESPE":                 interlock("S_ESPE_IN", "S_ESPE_OUT").forgetting(startReset, autoReset),
		"SF_GuardMonitoring":      interlock("", "S_GUARDMONITORING").alsoWaivedBy(autoReset),
		"SF_GuardLocking":         interlock("", "S_GUARDLOCKED").alsoWaivedBy(autoReset),
		"SF_OutControl":           interlock("S_SAFECONTROL", "S_OUTCONTROL"),
		"SF_EDM":                  interlock("S_OUTCONTROL", "S_EDM_OUT"),
		"SF_EnableSwitch":         {permits: []string{"S_ENABLESWITCHOUT"}, needs: "S_SAFETYACTIVE"},
		"SF_TestableSafetySensor": interlock("", "S_OSSD_OUT").alsoWaivedBy(autoReset),
		"SF_MutingSeq":            interlock("", "S_AOPD_OUT", "S_MUTINGACTIVE"),
		"SF_MutingPar":            interlock("", "S_AOPD_OUT", "S_MUTINGACTIVE"),
		"SF_MutingPar_2Sensor":    interlock("", "S_AOPD_OUT", "S_MUTINGACTIVE"),
		"SF_SafetyRequest":        interlock("", "S_SAFETYACTIVE", "S_SAFETYREQUEST"),
		"SF_SafeStop1":            interlock("", "S_STOPPED", "S_SAFETYREQUEST"),
		"SF_SafeStop2":            interlock("", "S_STANDSTILL", "S_SAFETYREQUEST"),
		"SF_SafelyLimitedSpeed":   interlock("", "S_SAFETYACTIVE", "S_SAFETYREQUEST"),
	}
)

// lockedPins take effect only while the write-lock is off, which is shared, and may differ.
var lockedPins = []string{"MODE_TARGET", "SIMULATE"}

// started is a call of a native block, as seen at power-on.
type started struct {
	*PowerOn
	call   *ir.Call
	offset int
	// inputs has the traits of all that it reads, and of the call's condition.
	inputs traits
}

func (p *PowerOn) callNative(t *tracer, x *ir.Call, instance region) {
	if instance.inexact || instance.offset >= len(p.image) {
		p.addWrite(instance, unknown)
		return
	}
	s, changed := started{p, x, instance.offset, condition(t)}, false
	for _, pin := range x.Callee.Fields {
		at := s.offset + pin.Offset
		v := p.value(at, pin.Type.Kind())
		if pin.Section == ir.Output || s.drives(pin) && !v.has(skewed|lessened) {
			continue
		}
		// A RETAIN timer, trigger or counter goes on where it stopped, which it did not in the first release.
		changed = changed || p.retained[at] && !pin.Pin.Retain || slices.Contains(lockedPins, pin.Name) && p.usage.Written(at)
		s.inputs |= v
	}
	for _, pin := range x.Callee.Fields {
		if pin.Section != ir.Output && pin.Section != ir.InOut {
			continue
		}
		switch at, v := s.offset+pin.Offset, s.output(pin); {
		case changed:
			p.add(at, unknown)
		case s.drives(pin) && !v.has(exceeds):
			p.add(at, v&^lessened)
		default:
			p.add(at, v)
		}
	}
}

// drives reports whether a pin is the CHANNEL of an SR_DO, which reads only its status.
func (s started) drives(pin *ir.Var) bool {
	return pin.Section == ir.InOut && slices.Contains(startRules[s.call.Callee.Native.Name].permits, pin.Name)
}

func (s started) output(pin *ir.Var) traits {
	block := s.call.Callee.Native
	rule := startRules[block.Name]
	permits := slices.Contains(rule.permits, strings.ToUpper(pin.Name)) && s.areOff(rule.unless...)
	same := rule.sameWithout != 0 && !s.inputs.has(rule.sameWithout)
	switch {
	case permits && same && rule.bares && s.inputs.has(sensed):
		return s.inputs | on | spontaneous | bare
	case permits && same:
		return s.inputs | on | spontaneous
	case permits && !block.Safety && s.areOff(rule.needs):
		return s.inputs & (sensed | differs)
	case permits && (rule.needs != "" && s.areOff(rule.needs) || s.waitsForReset(rule)):
		return sensed | differs
	case permits && rule.forgets && s.areTrue(rule.forgetsWith) && !s.inputs.has(skewed|differs):
		return s.inputs | on | spontaneous | differs
	case block.Name == "TON":
		return (s.inputs | sensed).computed() // it doubts an input that starts TRUE
	case same || !block.Safety, strings.HasPrefix(block.Name, "SF_") && !s.inputs.has(sensed|differs):
		return s.inputs.computed()
	case !strings.HasPrefix(block.Name, "SF_") && !strings.HasPrefix(block.Name, "SR_"):
		return s.inputs.computed() | differs // a vendor's block sees what it saw, and its doubt only switches off
	case !pin.Type.Data.Safe:
		return unknown &^ unleashed
	}
	return unknown
}

func (s started) waitsForReset(rule startRule) bool {
	if rule.reset == "" {
		return false
	}
	reset := s.pin(rule.reset)
	if rule.latches != nil {
		reset |= s.value(s.clearsLatches, fblocks.KindBool)
	}
	return !reset.has(spontaneous) && s.areTrue(rule.latches) && s.areOff(rule.waivers...)
}

// pin has no traits if the block lacks it.
func (s started) pin(key string) traits {
	if pin := s.call.Callee.ByKey[key]; pin != nil {
		return s.value(s.offset+pin.Offset, pin.Type.Kind())
	}
	return 0
}

func (s started) areOff(keys ...string) bool {
	return !slices.ContainsFunc(keys, func(key string) bool { return s.pin(key).has(on) })
}

func (s started) areTrue(keys []string) bool {
	return !slices.ContainsFunc(keys, func(key string) bool { return !s.isTrue(s.call.Callee.ByKey[key]) })
}

func (s started) isTrue(pin *ir.Var) bool {
	for _, input := range s.call.Inputs {
		if target, ok := input.Target.(*ir.Field); ok && target.Var == pin && constantOf(input.Value) != nil {
			return constantOf(input.Value).Value != 0
		}
	}
	offset := s.offset + pin.Offset
	return !s.usage.Written(offset) && s.image[offset] != 0
}
