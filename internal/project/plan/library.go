package plan

import (
	"slices"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/fblocks/iec"
	"github.com/fplc-runtime/fplc/internal/logic/tc6"
	"github.com/fplc-runtime/fplc/internal/project"
)

// EditorLibrary returns the blocks that an editor lacks and, unless dir is empty, the
// connections of the project there. Its logic is not compiled, as it may not be drawn yet.
func EditorLibrary(dir string, blocks []*fblocks.Type) (tc6.Library, error) {
	library := tc6.Library{
		Name: "fplc", Blocks: slices.DeleteFunc(slices.Clone(blocks), func(t *fblocks.Type) bool { return slices.Contains(iec.Types(), t) }),
	}
	if dir == "" {
		return library, nil
	}
	p, err := project.Load(dir, Profiles())
	if err != nil {
		return library, err
	}
	b := &Build{Project: p}
	b.layOut()
	library.Name = p.Name
	for _, external := range b.externals() {
		connection := tc6.Connection{Name: external.Name}
		for _, member := range external.Members {
			pin := fblocks.Pin{Name: member.Name, Type: member.Type, Direction: fblocks.Out}
			if member.Writable {
				pin.Direction = fblocks.In
			}
			connection.Pins = append(connection.Pins, pin)
		}
		library.Connections = append(library.Connections, connection)
	}
	return library, nil
}
