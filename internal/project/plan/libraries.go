package plan

import (
	"slices"
	"strings"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/fblocks/iec"
	"github.com/fplc-runtime/fplc/fblocks/plcopen"
	"github.com/fplc-runtime/fplc/fblocks/sis"
	"github.com/fplc-runtime/fplc/internal/kernel/diagblocks"
	"github.com/fplc-runtime/fplc/internal/project/profile"
)

// Libraries returns the block types that every project can use.
func Libraries() []*fblocks.Type {
	return slices.Concat(iec.Types(), sis.Types(), plcopen.Types(), laterBlocks())
}

// laterBlocks are those that the first release lacks. A project or a vendor
// may have used their names, so they give way without a warning.
func laterBlocks() []*fblocks.Type { return diagblocks.Types() }

// librariesBeside returns the libraries without the later blocks whose names a vendor's own have.
func librariesBeside(own []*fblocks.Type) []*fblocks.Type {
	return slices.DeleteFunc(Libraries(), func(ours *fblocks.Type) bool {
		return slices.Contains(laterBlocks(), ours) &&
			slices.ContainsFunc(own, func(t *fblocks.Type) bool { return t != nil && strings.EqualFold(t.Name, ours.Name) })
	})
}

// Profiles returns the safety layers that a project can name. A new one is registered here.
func Profiles() []profile.Profile {
	return []profile.Profile{profile.PROFIsafe, profile.FSoE, profile.FFSIS, profile.Plain}
}
