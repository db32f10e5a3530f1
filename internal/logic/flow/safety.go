package flow

import (
	"fmt"
	"strings"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/kernel/scalar"
	"github.com/fplc-runtime/fplc/internal/logic/flow/meaning"
	"github.com/fplc-runtime/fplc/internal/logic/ir"
	"github.com/fplc-runtime/fplc/internal/logic/source"
)

// maxRounds bounds how far a plain value is followed backwards through a chain of timers.
const maxRounds = 32

// safety reads a program as it is spelt, one statement at a time. That only decides how grave
// a flaw is, and stands in for the verdict of package meaning past that one's bound.
type safety struct {
	*source.Set
	pou *ir.POU
	// target is the place whose new value is being looked at.
	target ir.Expr
	// fed is the worst that feeds each general-purpose instance, such as a timer.
	fed map[*ir.Var]taint
	// sourced says whether something safe feeds an instance. False means that it was read before any such thing was seen.
	sourced map[*ir.Var]bool
	// carried is what each wire of a drawing has from its source.
	carried map[*ir.Wire]taint
	// cutShort is what can end each loop early.
	cutShort map[*ir.For]taint
	// writesSafe marks the POUs that change a safe value that outlasts their call.
	writesSafe map[*ir.POU]bool
	// A round that changed any of the above is repeated. If that does not end, all such instances count as plain.
	changed, unsettled bool
	// hasty says that an instance was taken for a constant, which gives an AND no safe side, and has since proved safe.
	hasty  bool
	doubts []finding
	// refusals are by the position of their assignment or call.
	refusals map[source.Pos][]finding
	// touches counts the writes of safe values and the calls of library blocks. safePOUs and safeLoops have any.
	touches   int
	safePOUs  map[*ir.POU]bool
	safeLoops map[*ir.For]bool
}

type finding struct {
	at      source.Pos
	message string
}

func readSpelling(set *source.Set, unit *ir.Unit, order []*ir.POU) *safety {
	s := &safety{
		Set: set, fed: map[*ir.Var]taint{}, sourced: map[*ir.Var]bool{}, cutShort: map[*ir.For]taint{}, writesSafe: map[*ir.POU]bool{}, changed: true,
		safePOUs: map[*ir.POU]bool{}, safeLoops: map[*ir.For]bool{}, carried: map[*ir.Wire]taint{},
	}
	for round := 0; s.changed; round++ {
		if s.hasty {
			s.hasty = false
			clear(s.fed)
			clear(s.cutShort)
		}
		s.changed, s.unsettled, s.refusals, s.doubts = false, round >= maxRounds, map[source.Pos][]finding{}, nil
		for _, s.pou = range order {
			before := s.touches
			s.statements(s.pou.Body, guards{})
			s.safePOUs[s.pou] = s.touches > before
		}
		s.pou = nil
		for _, scheduled := range unit.Schedule {
			s.call(scheduled.Call, taint{})
		}
	}
	return s
}

func (s *safety) report(statement, at source.Pos, format string, args ...any) {
	s.refusals[statement] = append(s.refusals[statement], finding{at, fmt.Sprintf(format, args...)})
}

func (s *safety) text(x ir.Expr) string { return s.Text(x.Info().From, x.Info().To) }

// blame names a plain value, with its line if that is not the line of the message.
func (s *safety) blame(t taint, at source.Pos) string {
	if from := t.culprit.Info().From; s.Place(from, at) != s.Place(at, at) {
		return fmt.Sprintf("%s (%s)", s.text(t.culprit), s.Place(from, at))
	}
	return s.text(t.culprit)
}

// guards is what decides whether a statement runs: in all, and within the innermost loop.
type guards struct {
	all, inLoop taint
	// veto is all, less the conditions under which an earlier arm has switched off anyway.
	veto taint
	// demanded says that the innermost condition has a safe side.
	demanded bool
	// otherwise is the ELSE of the innermost IF.
	otherwise []ir.Stmt
}

func (g guards) or(t taint) guards {
	g.all, g.inLoop, g.veto = g.all.or(t), g.inLoop.or(t), g.veto.or(t)
	return g
}

// escapes is what decides each kind of jump out of some statements.
type escapes [ir.Return + 1]taint

func (e *escapes) add(other escapes) {
	for kind := range e {
		e[kind] = e[kind].or(other[kind])
	}
}

func (s *safety) statements(list []ir.Stmt, g guards) (e escapes) {
	for _, statement := range list {
		switch statement := statement.(type) {
		case *ir.Assign:
			if s.assign(statement, g.all) {
				s.doubtGuard(statement, g)
			}
		case *ir.Evaluate:
			s.taintOf(statement.X, g.all)
		case *ir.If:
			e.add(s.arms(statement.Arms, g))
		case *ir.Case:
			e.add(s.arms(statement.Arms, g.or(s.taintOf(statement.Selector, g.all).turned())))
		case *ir.For:
			e.add(s.loop(statement, g))
		case *ir.Jump:
			if e[statement.Kind] = e[statement.Kind].or(g.inLoop.turned()); statement.Kind == ir.Return {
				e[ir.Return] = e[ir.Return].or(g.all.turned())
			}
		}
		// What follows a jump runs only if the jump was not taken.
		g = g.or(e[ir.Exit]).or(e[ir.Continue]).or(e[ir.Return])
	}
	return e
}

func (s *safety) arms(arms []ir.Arm, g guards) (e escapes) {
	g.otherwise = arms[len(arms)-1].Body
	for _, arm := range arms {
		var condition taint
		if arm.Condition != nil {
			condition = s.taintOf(arm.Condition, g.all)
			g.demanded = condition.level == safe || condition.level == gated
		}
		e.add(s.statements(arm.Body, g.or(condition)))
		veto := g.veto
		if g = g.or(condition.turned()); condition.level > safe && s.anySwitchesOff(arm.Body, nil) {
			g.veto = veto
		}
		g.demanded = condition.level == safe
	}
	return e
}

func (s *safety) loop(loop *ir.For, g guards) escapes {
	before := s.touches
	g.inLoop = taint{}
	g = g.or(s.cutShort[loop])
	s.assign(&ir.Assign{At: loop.At, Target: loop.Counter, Value: loop.First}, g.all)
	e := s.statements(loop.Body, g)
	if cut := e[ir.Exit].or(e[ir.Return]); cut.level == plain && s.cutShort[loop].level != plain {
		s.cutShort[loop], s.changed = cut, true
	}
	s.safeLoops[loop] = s.touches > before
	return escapes{ir.Return: e[ir.Return]}
}

// assign reports whether the target is safe, and rightly written.
func (s *safety) assign(a *ir.Assign, guard taint) bool {
	s.target = a.Target
	value := s.taintOf(a.Value, guard)
	s.target = nil
	if wire := ir.WireOf(a.Target); wire != nil {
		s.carried[wire], wire.Safe = value, value.level == safe || value.level == gated
		return false
	}
	guard = guard.or(s.taintOfPath(a.Target, guard))
	if instance := generalInstance(a.Target); instance != nil && isEnabling(a.Target) {
		s.feed(instance, value.or(guard.turned()))
	} else if instance != nil {
		s.feed(instance, value.or(guard).turned())
	}
	if !a.Target.Type().Holds(ir.HoldsSafe) {
		return false
	}
	if s.touches++; isBitOfNumber(a.Target) {
		value = value.turned()
	}
	if root := ir.Root(a.Target); root != nil && s.outlastsCall(root.Var) {
		s.writesSafe[s.pou] = true
	}
	if !s.checkValue(a, value) {
		return false
	}
	if guard.level == plain && (!s.switchesOff(a.Target, a.Value) || isBitOfNumber(a.Target)) {
		s.report(a.Position(), a.Position(), "%s is safe, but whether it is written here depends on %s, which is plain; "+
			"a plain condition may only switch it off (:= FALSE). Make the condition safe, or write one assignment, as in x := safe AND plain",
			s.text(a.Target), s.blame(guard, a.Position()))
		return false
	}
	s.doubtValue(a, value)
	return true
}

// isBitOfNumber holds for a bit that is no switch: clearing it may make its number larger or smaller.
func isBitOfNumber(x ir.Expr) bool {
	bit, ok := x.(*ir.Bit)
	return ok && !scalar.IsBits(bit.Of.Type().Kind())
}

func (s *safety) outlastsCall(v *ir.Var) bool {
	return v.IsReference() || v.Section != ir.Temporary && (v.Owner == nil || v.Owner.Kind != ir.Function)
}

func (s *safety) checkValue(a *ir.Assign, value taint) bool {
	t := a.Target.Type()
	if value.level != plain || !t.Holds(ir.HoldsSafe) {
		return true
	}
	cure := "Use a safe value"
	switch kind := t.Kind(); {
	case kind == fblocks.KindBool:
		cure = "A plain value may only switch off, as in safe AND plain; or vouch for it with BOOL_TO_SAFEBOOL"
	case t.Class == ir.Scalar && t.Data.Enum == nil:
		cure += fmt.Sprintf(", or vouch for it with %s_TO_SAFE%[1]s", kind)
	}
	at := a.Value.Info().From
	if culprit := value.culprit.Info(); culprit.From >= at && culprit.To <= a.Value.Info().To {
		at = culprit.From
	}
	s.report(a.Position(), at, "%s is plain, so it cannot reach %s, which is %s. %s", s.blame(value, at), s.text(a.Target), describe(t), cure)
	return false
}

func describe(t *ir.Type) string {
	if strings.Contains(t.Name, "SAFE") {
		return t.Name
	}
	return "safe"
}

// switchesOff reports whether the value is FALSE, or the target AND something.
func (s *safety) switchesOff(target, value ir.Expr) bool {
	if value.Type().Kind() != fblocks.KindBool {
		return false
	}
	switch value := value.(type) {
	case *ir.Const:
		return value.Value == 0
	case *ir.Qualify:
		return s.switchesOff(target, value.X)
	case *ir.Good:
		return value.AndValue && s.switchesOff(target, value.Signal)
	case *ir.Binary:
		return value.Op == scalar.And && (s.switchesOff(target, value.X) || s.switchesOff(target, value.Y))
	}
	return samePlace(target, value)
}

func samePlace(a, b ir.Expr) bool {
	switch a := a.(type) {
	case *ir.Const:
		b, ok := b.(*ir.Const)
		return ok && a.Value == b.Value
	case *ir.Ref:
		b, ok := b.(*ir.Ref)
		return ok && a.Var == b.Var
	case *ir.Field:
		b, ok := b.(*ir.Field)
		return ok && a.Var == b.Var && samePlace(a.Of, b.Of)
	case *ir.Bit:
		b, ok := b.(*ir.Bit)
		return ok && a.Number == b.Number && samePlace(a.Of, b.Of)
	case *ir.Index:
		b, ok := b.(*ir.Index)
		return ok && samePlace(a.Index, b.Index) && samePlace(a.Of, b.Of)
	}
	return false
}

func (s *safety) enabled(x *ir.Enabled, guard taint) taint {
	var en taint
	if x.EN != nil {
		en = s.taintOf(x.EN, guard)
	}
	result := s.taintOf(x.X, guard.or(en))
	for _, a := range x.Done {
		s.assign(a, guard.or(en))
	}
	for _, a := range x.Skipped {
		s.assign(a, guard.or(en.turned()))
	}
	if x.T != nil && x.T.Kind() == fblocks.KindBool {
		return result.and(en)
	}
	return result.or(en.turned())
}

func (s *safety) call(x *ir.Call, guard taint) {
	refused := false
	if x.Callee.Holds(ir.HoldsSafe) || s.safePOUs[x.Callee.POU] {
		s.touches++
	}
	if x.Instance != nil {
		guard = guard.or(s.taintOfPath(x.Instance, guard))
	}
	if meaning.IsGeneral(x.Callee) {
		s.feed(x.Instance, guard.turned())
	}
	if x.Callee.POU != nil && s.writesSafe[x.Callee.POU] || x.Callee.Native != nil && x.Callee.Holds(ir.HoldsSafe) {
		if s.writesSafe[s.pou] = true; guard.level == plain {
			s.report(x.From, x.From, "%s is called conditionally, depending on %s, which is plain and could freeze its safe outputs; "+
				"call it in every scan, and AND the condition into an input", x.Callee.Name, s.blame(guard, x.From))
			guard, refused = taint{}, true
		} else if guard.level == gated && x.Callee.POU != nil {
			s.doubt(x.From, "%s is plain, and can freeze the safe outputs of %s by skipping this call; call it in every scan",
				s.blame(guard, x.From), x.Callee.Name)
		}
	}
	for _, a := range x.Inputs {
		if x.Instance == nil || refused {
			s.checkValue(a, s.taintOf(a.Value, guard))
		} else {
			s.assign(a, guard)
		}
	}
	for _, r := range x.References {
		s.reference(x.From, r, guard)
	}
	for _, a := range x.Outputs {
		s.assign(a, guard)
	}
}

func (s *safety) reference(call source.Pos, r ir.Reference, guard taint) {
	if path := s.taintOfPath(r.Place, guard); path.level == plain && r.Var.Type.Holds(ir.HoldsSafe) {
		at := r.Place.Info().From
		s.report(call, at, "%s is plain, so it cannot choose the safe variable for %s", s.blame(path, at), r.Var.Name)
	}
	instance := generalInstance(r.Place)
	if r.Place.Type().Holds(ir.HoldsNative) {
		instance = r.Place
	}
	if instance != nil {
		s.feed(instance, plainFor(r.Place))
	}
}
