package scenario

import (
	"fmt"
	"slices"
	"strings"

	"github.com/fplc-runtime/fplc/internal/text/diag"
	"github.com/fplc-runtime/fplc/internal/text/yamlfile"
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

// Named returns the path of the scenario in a folder that has a name, with or without its suffix.
func Named(dir, name string) (string, error) {
	paths, err := Find(dir)
	if err != nil {
		return "", err
	}
	wanted, _ := nameOf(name)
	names := make([]string, len(paths))
	for i, path := range paths {
		if names[i], _ = nameOf(path); strings.EqualFold(names[i], wanted) {
			return path, nil
		}
	}
	return "", fmt.Errorf("there is no scenario %s in %s%s", wanted, dir, diag.Suggest(wanted, slices.Values(names)))
}

// include returns the steps of another of the project's scenarios.
func (s *Scenario) include(value yamlfile.Node) []step {
	path, ok := yamlfile.Read(value, func(name string) (string, error) { return Named(s.build.Project.Dir, name) })
	name, _ := nameOf(path)
	switch s.includes.count++; {
	case !ok:
	case slices.Contains(s.includes.open, name):
		value.Errorf("%s includes itself", name)
	case len(s.includes.open) > maxIncludeDepth || s.includes.count > maxIncludes:
		value.Errorf("a scenario may include %d others, %d deep; this is past that limit", maxIncludes, maxIncludeDepth)
	default:
		file, err := yamlfile.Load(path)
		if err == nil {
			steps := s.readSteps(file, name)
			if err = file.Err(); err == nil {
				return steps
			}
		}
		first, _, _ := strings.Cut(err.Error(), "\n")
		value.Errorf("%s cannot be included: %s", name, first)
	}
	return nil
}
