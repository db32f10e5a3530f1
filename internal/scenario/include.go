package scenario

import (
	"path/filepath"
	"slices"
	"strings"

	"github.com/fplc-runtime/fplc/internal/diag"
	"github.com/fplc-runtime/fplc/internal/yamlfile"
)

const (
	maxIncludeDepth = 8
	maxIncludes     = 1000
)

// includes is what one scenario has taken from others.
type includes struct {
	// open is the chain of files that is being read.
	open  []string
	count int
}

// include returns the steps of another scenario in the same folder.
func (s *Scenario) include(value yamlfile.Node) []step {
	paths, _ := Find(filepath.Dir(s.Path)) // an unreadable folder has no scenarios
	wanted, _ := nameOf(value.Text())
	names := make([]string, len(paths))
	for i, path := range paths {
		names[i], _ = nameOf(path)
	}
	i := slices.IndexFunc(names, func(name string) bool { return strings.EqualFold(name, wanted) })
	switch s.includes.count++; {
	case i < 0:
		value.Errorf("there is no scenario %s beside this one%s", wanted, diag.Suggest(wanted, slices.Values(names)))
	case slices.Contains(s.includes.open, names[i]):
		value.Errorf("%s includes itself", names[i])
	case len(s.includes.open) > maxIncludeDepth || s.includes.count > maxIncludes:
		value.Errorf("a scenario may include %d others, %d deep; this is past that limit", maxIncludes, maxIncludeDepth)
	default:
		file, err := yamlfile.Load(paths[i])
		if err == nil {
			steps := s.readSteps(file, names[i])
			if err = file.Err(); err == nil {
				return steps
			}
		}
		first, _, _ := strings.Cut(err.Error(), "\n")
		value.Errorf("%s cannot be included: %s", names[i], first)
	}
	return nil
}
