//go:build linux

package compat

import (
	"go/types"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"golang.org/x/exp/apidiff"
	"golang.org/x/tools/go/packages"
)

func goAPI(t *testing.T, release, today tree) (breaks []string) {
	for _, change := range apidiff.ModuleChanges(publicPackages(t, release), publicPackages(t, today)).Changes {
		if !change.Compatible {
			breaks = append(breaks, change.Message)
		}
	}
	slices.Sort(breaks)
	return breaks
}

// publicPackages returns all that another module can import.
func publicPackages(t *testing.T, r tree) *apidiff.Module {
	paths := captures(`(.+)`, run(t, r.source, "go", "list", "-f", `{{if and .GoFiles (ne .Name "main")}}{{.ImportPath}}{{end}}`, "./..."))
	paths = slices.DeleteFunc(paths, func(path string) bool { return strings.Contains(path+"/", "/internal/") })
	require.NotEmpty(t, paths)
	loaded, err := packages.Load(&packages.Config{Dir: r.source, Mode: packages.NeedName | packages.NeedTypes | packages.NeedModule}, paths...)
	require.NoError(t, err)
	var public []*types.Package
	for _, p := range loaded {
		require.Empty(t, p.Errors)
		public = append(public, p.Types)
	}
	t.Logf("%d public packages", len(public))
	return &apidiff.Module{Path: loaded[0].Module.Path, Packages: public}
}
