package logic

import "github.com/fplc-runtime/fplc/internal/logic/diagram"

// Diagrams returns the POUs that are drawn, in the order of the files.
func (p *Program) Diagrams() []diagram.Body { return p.diagrams }
