package plan

import (
	"slices"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/fblocks/iec"
	"github.com/fplc-runtime/fplc/fblocks/plcopen"
	"github.com/fplc-runtime/fplc/fblocks/sis"
	"github.com/fplc-runtime/fplc/internal/kernel/layer"
	"github.com/fplc-runtime/fplc/internal/kernel/layer/ffsis"
	"github.com/fplc-runtime/fplc/internal/kernel/layer/fsoe"
	"github.com/fplc-runtime/fplc/internal/kernel/layer/plain"
	"github.com/fplc-runtime/fplc/internal/kernel/layer/profisafe"
)

// Libraries returns the block types that every project can use.
func Libraries() []*fblocks.Type { return slices.Concat(iec.Types(), sis.Types(), plcopen.Types()) }

// Profiles returns the safety layers that a project can name. A new one is registered here.
func Profiles() []layer.Profile {
	return []layer.Profile{profisafe.Profile, fsoe.Profile, ffsis.Profile, plain.Profile}
}
