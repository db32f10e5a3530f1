package check

import (
	"cmp"
	"slices"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/kernel/scalar"
	"github.com/fplc-runtime/fplc/internal/logic/ir"
	"github.com/fplc-runtime/fplc/internal/logic/source"
	"github.com/fplc-runtime/fplc/internal/logic/syntax"
)

func (c *checker) statements(list []syntax.Stmt) []ir.Stmt {
	result := make([]ir.Stmt, 0, len(list))
	for _, s := range list {
		if checked := c.statement(s); checked != nil {
			result = append(result, checked)
		}
	}
	return result
}

var jumps = map[string]ir.JumpKind{"EXIT": ir.Exit, "CONTINUE": ir.Continue, "RETURN": ir.Return}

func (c *checker) statement(s syntax.Stmt) ir.Stmt {
	if result, taken := c.wireStatement(s); taken {
		return result
	}
	at := ir.At(s.Extent().From)
	switch s := s.(type) {
	case *syntax.Assign:
		target := c.target(s.Target)
		if name, bare := s.Value.(*syntax.Name); isBad(target) && bare && c.enumValues[name.Key] != nil {
			return nil
		}
		return c.assign(target, c.expression(s.Value, target.Type()))
	case *syntax.Call:
		x := c.call(s, nil)
		if !isBad(x) && !ir.HasEffect(x) {
			c.Warnf(s.From, "the result of %s is not used", c.text(s.Callee))
			return nil
		}
		return &ir.Evaluate{At: at, X: x}
	case *syntax.If:
		return c.ifStatement(s)
	case *syntax.Case:
		return c.caseStatement(s)
	case *syntax.For:
		return c.forStatement(s)
	case *syntax.Refused:
		c.loopBody(loop{}, s.Body)
	case *syntax.Jump:
		if s.Keyword == "RETURN" || len(c.loops) > 0 {
			return &ir.Jump{At: at, Kind: jumps[s.Keyword]}
		}
		c.Errorf(s.From, "%s is not inside a FOR loop; RETURN leaves the %s", s.Keyword, c.scope.pou.Type.Name)
	}
	return nil
}

func (c *checker) condition(x syntax.Expr, what string) ir.Expr {
	t := c.plain(fblocks.KindBool)
	value := c.expression(x, t)
	if isValue(value.Type()) && isWhole(value.Type()) {
		return c.mismatch(value, t, what, "; compare it, as in "+c.text(x)+" <> 0")
	}
	return c.convert(value, t, what)
}

func (c *checker) branch(at source.Pos, label string) int {
	c.unit.Branches = append(c.unit.Branches, ir.Branch{Pos: at, Label: label})
	return len(c.unit.Branches) - 1
}

// elseArm returns the ELSE of a statement, or an empty one in its place.
func (c *checker) elseArm(s syntax.Stmt, arms []syntax.Arm) ir.Arm {
	if n := len(arms) - 1; n >= 0 && arms[n].Condition == nil && arms[n].Labels == nil {
		return ir.Arm{Branch: c.branch(arms[n].From, "ELSE"), Body: c.statements(arms[n].Body)}
	}
	return ir.Arm{Branch: c.branch(s.Extent().From, "implicit ELSE")}
}

func (c *checker) ifStatement(s *syntax.If) ir.Stmt {
	result, keyword := &ir.If{At: ir.At(s.From)}, "IF"
	for _, arm := range s.Arms {
		if arm.Condition != nil {
			result.Arms = append(result.Arms, ir.Arm{
				Condition: c.condition(arm.Condition, keyword), Branch: c.branch(arm.From, keyword), Body: c.statements(arm.Body),
			})
		}
		keyword = "ELSIF"
	}
	result.Arms = append(result.Arms, c.elseArm(s, s.Arms))
	return result
}

type placedLabel struct {
	ir.Label
	pos source.Pos
}

func (c *checker) caseStatement(s *syntax.Case) ir.Stmt {
	selector := c.typed(c.operand(c.expression(s.Selector, nil)), nil)
	if t := selector.Type(); !isBad(selector) && !isWhole(t) && !isBool(t) {
		selector = c.bad(s.Selector, "CASE needs an integer or an enumeration, not %s; use IF", t.Name)
	}
	result := &ir.Case{At: ir.At(s.From), Selector: selector}
	var all []placedLabel
	for _, arm := range s.Arms {
		if arm.Labels == nil {
			continue
		}
		checked := ir.Arm{Branch: c.branch(arm.From, "CASE "+c.text(arm))}
		for _, r := range arm.Labels {
			if label, ok := c.label(r, selector.Type()); ok {
				checked.Labels, all = append(checked.Labels, label), append(all, placedLabel{label, r.Low.Extent().From})
			}
		}
		checked.Body = c.statements(arm.Body)
		result.Arms = append(result.Arms, checked)
	}
	c.checkOverlap(all, selector.Type().Kind())
	result.Arms = append(result.Arms, c.elseArm(s, s.Arms))
	return result
}

func (c *checker) label(r syntax.Range, t *ir.Type) (ir.Label, bool) {
	if t.Class == ir.Invalid {
		return ir.Label{}, false
	}
	low, ok := c.constant(r.Low, t, "a CASE label")
	high := low
	if r.High != nil && ok {
		high, ok = c.constant(r.High, t, "a CASE label")
	}
	if ok && scalar.Less(t.Kind(), high, low) {
		c.bad(r.Low, "this range is empty; put the lower bound first")
		ok = false
	}
	return ir.Label{Low: low, High: high}, ok
}

func (c *checker) checkOverlap(labels []placedLabel, kind fblocks.Kind) {
	slices.SortStableFunc(labels, func(a, b placedLabel) int {
		if scalar.IsSigned(kind) {
			return cmp.Compare(int64(a.Low), int64(b.Low))
		}
		return cmp.Compare(a.Low, b.Low)
	})
	for i := 1; i < len(labels); i++ {
		if a, b := labels[i-1], labels[i]; !scalar.Less(kind, a.High, b.Low) {
			later := max(a.pos, b.pos)
			c.Errorf(later, "this label overlaps the one at %s", c.Place(min(a.pos, b.pos), later))
		}
	}
}
