package flow

import (
	"fmt"
	"maps"
	"slices"

	"github.com/fplc-runtime/fplc/internal/logic/flow/meaning"
	"github.com/fplc-runtime/fplc/internal/logic/ir"
	"github.com/fplc-runtime/fplc/internal/logic/source"
)

// Enforce reports each way in which a plain value can do more than switch a safe one off.
// The program must have no errors. The order has each POU before its callers, and size is that of the sources.
//
// What the program computes decides whether there is a flaw. It is an error only where one
// statement spells it out, and otherwise a warning, so that a project that once loaded always does.
func Enforce(set *source.Set, unit *ir.Unit, order []*ir.POU, size int) {
	s := readSpelling(set, unit, order)
	if s.touches == 0 {
		return
	}
	pous := slices.DeleteFunc(slices.Clone(order), func(pou *ir.POU) bool { return !s.safePOUs[pou] })
	findings, stopped := meaning.Judge(meaning.Program{Unit: unit, POUs: pous, SafeLoops: s.safeLoops, Size: size})
	// One read of a plain value gets one warning, or one for each output that it spoils.
	warned := map[ir.Expr]bool{}
	for _, f := range findings {
		warned[f.Plain] = warned[f.Plain] || f.Drives
	}
	for _, f := range findings {
		refused := s.refuse(f.Through)
		switch {
		case f.Flaw == meaning.Undecided:
			set.Warnf(f.Target.Info().From, "cannot decide whether plain values can only switch %s off: its logic takes more than %d steps to judge; "+
				"keep the safe logic apart, and AND the plain conditions into its result", s.text(f.Target), meaning.MaxValueSteps)
		case !refused && (f.Drives || !warned[f.Plain]):
			warned[f.Plain] = true
			set.Warnf(f.Plain.Info().From, "%s is plain, and %s", s.text(f.Plain), s.explain(f))
		}
	}
	if stopped != nil {
		s.giveUp(stopped, size)
	}
}

// refuse reports whether any of the statements spells a flaw out.
func (s *safety) refuse(statements []source.Pos) (refused bool) {
	for _, at := range statements {
		for _, f := range s.refusals[at] {
			s.Errorf(f.at, "%s", f.message)
			refused = true
		}
	}
	return refused
}

func (s *safety) giveUp(pou *ir.POU, size int) {
	s.Warnf(pou.Pos, "cannot decide whether plain values can only switch safe ones off: with %s, the logic takes more than %d steps to judge; "+
		"shorten the loops and arrays that hold safe values", pou.Type.Name, meaning.MaxSteps+size)
	s.refuse(slices.Sorted(maps.Keys(s.refusals)))
	for _, f := range s.doubts {
		s.Warnf(f.at, "%s", f.message)
	}
}

func (s *safety) explain(f meaning.Finding) string {
	target := s.blame(plainFor(f.Target), f.Plain.Info().From)
	if f.Status {
		return fmt.Sprintf("can make the status of %s good; a value that is assigned to a signal is good, so switch off after the status has been used", target)
	}
	switch f.Flaw {
	case meaning.Alone:
		return fmt.Sprintf("can switch %s on, whatever the safe values are; AND it with a safe condition, or vouch for it with BOOL_TO_SAFEBOOL", target)
	case meaning.Bypass:
		return fmt.Sprintf("bypasses %s on the way to %s; if that must be able to switch off, make the bypass safe", s.text(f.Safe), target)
	case meaning.Choice:
		return fmt.Sprintf("chooses which safe value %s follows, or whether it keeps its old one; choose with a safe value", target)
	case meaning.Skipping:
		return fmt.Sprintf("can freeze the safe outputs of %s by skipping its call; call it in every scan, and AND the condition into an input", target)
	}
	return fmt.Sprintf("decides the value of %s, which is a safe number; compute it from safe values alone", target)
}
