package engine

import (
	"github.com/fplc-runtime/fplc/internal/diag"
	"github.com/fplc-runtime/fplc/internal/project"
	"github.com/fplc-runtime/fplc/internal/st"
)

// CompileAlone compiles sources that belong to no project. They have the
// libraries and the resource block, but no connections.
func CompileAlone(sources []st.Source) (*st.Program, diag.List) {
	b := &Build{Project: &project.Project{}}
	reserved := b.layOut()
	return st.Compile(st.Config{Sources: sources, Blocks: Libraries(), Externals: b.externals(), Reserved: reserved})
}
