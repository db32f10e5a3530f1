// Package version says which release of fplc a program holds.
package version

import "runtime/debug"

const (
	modulePath = "github.com/fplc-runtime/fplc"
	unknown    = "devel"
)

// stamped is set by the Makefile, from git.
var stamped string

// String returns the version that make stamped or the go command recorded, or
// "devel" for a build of which neither knows one.
func String() string {
	if stamped != "" {
		return stamped
	}
	if build, ok := debug.ReadBuildInfo(); ok {
		return recorded(build)
	}
	return unknown
}

func recorded(build *debug.BuildInfo) string {
	for _, module := range append([]*debug.Module{&build.Main}, build.Deps...) {
		if module.Path != modulePath {
			continue
		}
		if module.Replace != nil {
			module = module.Replace
		}
		if module.Version != "" && module.Version != "(devel)" {
			return module.Version
		}
	}
	return unknown
}
