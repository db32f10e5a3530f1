package version

import (
	"runtime/debug"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestTheVersionIsFplcsAndNotTheEmbedders(t *testing.T) {
	vendor := debug.Module{Path: "example.com/softplc", Version: "v9.0.0"}
	release := debug.Module{Path: modulePath, Version: "v1.2.3"}
	replaced := debug.Module{Path: modulePath, Version: "v1.2.3", Replace: &debug.Module{Path: "../fplc", Version: "(devel)"}}

	assert.Equal(t, "v1.2.3", recorded(&debug.BuildInfo{Main: release}))
	assert.Equal(t, "v1.2.3", recorded(&debug.BuildInfo{Main: vendor, Deps: []*debug.Module{&release}}))
	assert.Equal(t, "devel", recorded(&debug.BuildInfo{Main: vendor, Deps: []*debug.Module{&replaced}}))
	assert.Equal(t, "devel", recorded(&debug.BuildInfo{Main: debug.Module{Path: modulePath, Version: "(devel)"}}))
}
