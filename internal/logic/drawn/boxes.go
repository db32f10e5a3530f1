package drawn

import (
	"strings"

	"github.com/fplc-runtime/fplc/internal/logic/diagram"
	"github.com/fplc-runtime/fplc/internal/logic/ir"
	"github.com/fplc-runtime/fplc/internal/logic/source"
)

// CheckBoxes refuses a box that shows one type while its instance has another, since the drawing would then not be what runs.
// The POU is the checked body, whose text is at start. Names says whether a name stands for a type.
func (s *Session) CheckBoxes(l *Lowered, pou *ir.POU, start source.Pos, names func(string, *ir.Type) bool) {
	eachCall(pou, func(call *ir.Call) {
		at := l.stepAt(call.From - start)
		if at < 0 || call.Instance == nil || strings.HasPrefix(ir.Root(call.Instance).Var.Name, diagram.EdgeTrigger) {
			return
		}
		if e := l.steps[at].Element; isBlock(e) && e.Instance != "" && !e.Executes && !names(strings.ToUpper(e.Text), call.Callee) {
			s.Errorf(e.Pos, "the box shows %s, but %s is declared as %s; make the two agree", source.Clip(e.Text), source.Clip(e.Instance), call.Callee.Name)
		}
	})
}
