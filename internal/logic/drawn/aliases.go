package drawn

import "github.com/fplc-runtime/fplc/internal/logic/ir"

// Aliases has the places that any call passes to each VAR_IN_OUT.
type Aliases map[*ir.Var][]access

// AliasesIn looks at all calls.
func AliasesIn(pous []*ir.POU) Aliases {
	aliases := Aliases{}
	for _, pou := range pous {
		eachCall(pou, func(call *ir.Call) {
			for _, r := range call.References {
				aliases[r.Var] = append(aliases[r.Var], accessTo(r.Place, false, func(ir.Expr) {}))
			}
		})
	}
	return aliases
}

// expand notes an access, and the same access to each variable that its own may stand for.
func (aliases Aliases) expand(s *Session, a access, note func(access)) {
	note(a)
	for _, actual := range aliases[a.v] {
		if s.comparisons >= MaxComparisons {
			return
		}
		if actual.writes = a.writes; !actual.varies {
			actual.path, actual.varies = actual.path+a.path, a.varies
		}
		s.comparisons += accessWeight + len(actual.path)
		aliases.expand(s, actual, note)
	}
}
