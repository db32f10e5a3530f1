package plan

import (
	"slices"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/fblocks/iec"
	"github.com/fplc-runtime/fplc/fblocks/plcopen"
	"github.com/fplc-runtime/fplc/fblocks/sis"
	"github.com/fplc-runtime/fplc/internal/kernel/diagblocks"
	"github.com/fplc-runtime/fplc/internal/project/profile"
)

// Libraries returns the block types that every project can use.
func Libraries() []*fblocks.Type {
	return slices.Concat(iec.Types(), sis.Types(), plcopen.Types(), diagblocks.Types())
}

// Profiles returns the safety layers that a project can name. A new one is registered here.
func Profiles() []profile.Profile {
	return []profile.Profile{profile.PROFIsafe, profile.FSoE, profile.FFSIS, profile.Plain}
}
