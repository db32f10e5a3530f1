// Package scenario reads a project's test scenarios, and plays them against
// simulated devices.
package scenario

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/fplc-runtime/fplc/internal/project"
	"github.com/fplc-runtime/fplc/internal/project/plan"
	"github.com/fplc-runtime/fplc/internal/text/diag"
	"github.com/fplc-runtime/fplc/internal/text/textfile"
	"github.com/fplc-runtime/fplc/internal/text/yamlfile"
)

// maxScans bounds a scenario's length. It allows 57 days at a cycle of 10 ms.
const maxScans = 500_000_000

const maxSteps = 1_000_000

var suffixes = []string{".test.yaml", ".test.yml"}

// Scenario is a valid scenario file, with its names resolved against a build.
type Scenario struct {
	// Name is the file's name without its suffix.
	Name, Path  string
	Description string
	Warnings    diag.List

	build     *plan.Build
	steps     []step
	includes  includes
	disturbed []*plan.Connection
}

// step does its action, lets time pass, and checks meanwhile.
type step struct {
	at yamlfile.Node
	// number counts within the file that has the step, from 1.
	number int
	action string
	// begin and end may be nil. An error from begin fails the scenario.
	begin func(*Player) error
	end   func(*Player)
	// lasts is how long the step takes; a check that waits may end it earlier.
	lasts   time.Duration
	stalled bool
	// check returns what is not as expected. It must hold throughout the step, unless waits is set.
	check func(*Player) []string
	waits bool
}

// Find returns the paths of the scenarios in a project's folder, in order.
func Find(dir string) ([]string, error) {
	entries, err := os.ReadDir(dir)
	var paths []string
	for _, entry := range entries {
		if IsScenario(entry.Name()) && !entry.IsDir() && !strings.HasPrefix(entry.Name(), ".") {
			paths = append(paths, filepath.Join(dir, entry.Name()))
		}
	}
	return paths, err
}

var (
	strayName = regexp.MustCompile(`(?i)^[^.].*\.(ya?ml|test)(\.txt)?$`)
	stepsKey  = regexp.MustCompile(`(?im)^steps *:`)
)

// Strays warns of the files in a project's folder that hold steps, but under a name that Find passes over.
func Strays(dir string) (warnings diag.List) {
	const largestRead = 1 << 20
	entries, _ := os.ReadDir(dir) // Find reports an unreadable folder
	for _, entry := range entries {
		path := filepath.Join(dir, entry.Name())
		if IsScenario(path) || !strayName.MatchString(entry.Name()) {
			continue
		}
		if text, err := textfile.Read(path, largestRead); err == nil && stepsKey.MatchString(text) {
			warning := diag.Errorf(diag.Pos{File: path}, "this looks like a scenario, but is not run; end its name with %s", suffixes[0])
			warning.Severity = diag.Warning
			warnings = append(warnings, warning)
		}
	}
	return warnings
}

// IsScenario reports whether a path is named as a scenario is.
func IsScenario(path string) bool {
	_, ok := nameOf(path)
	return ok
}

func nameOf(path string) (string, bool) {
	base := filepath.Base(path)
	for _, suffix := range suffixes {
		if cut := len(base) - len(suffix); cut > 0 && strings.EqualFold(base[cut:], suffix) {
			return base[:cut], true
		}
	}
	return base, false
}

// Load reads a scenario for a build that simulates its devices. Its error is a
// diag.List or a *diag.Diagnostic.
func Load(path string, build *plan.Build) (*Scenario, error) {
	file, err := yamlfile.Load(path)
	if err != nil {
		return nil, err
	}
	return Read(file, build)
}

// Read is Load for a file that is already parsed.
func Read(file *yamlfile.File, build *plan.Build) (*Scenario, error) {
	s := &Scenario{Path: file.Path, build: build}
	s.Name, _ = nameOf(file.Path)
	s.steps = s.readSteps(file, s.Name)
	if err := file.Err(); err != nil {
		return nil, err
	}
	if !slices.ContainsFunc(s.steps, func(s step) bool { return s.check != nil }) {
		file.Root.Warnf("the scenario expects nothing, so it cannot fail; add an expect step")
	}
	s.Warnings = file.Problems
	return s, nil
}

func (s *Scenario) readSteps(file *yamlfile.File, name string) (steps []step) {
	s.includes.open = append(s.includes.open, name)
	defer func() { s.includes.open = s.includes.open[:len(s.includes.open)-1] }()
	fields := file.Root.Fields("format", "description", "steps")
	fields.Get("format").Int(1, project.Format)
	if description := fields.Get("description").Text(); len(s.includes.open) == 1 {
		s.Description = description
	}
	list := fields.Need("steps", "[run: 100ms]")
	var scans float64
	for i, item := range list.List() {
		next := s.readStep(item, i+1)
		for _, step := range next {
			scans += float64(step.lasts) / float64(s.build.Project.Cycle)
		}
		if steps = append(steps, next...); scans > maxScans || len(steps) > maxSteps {
			item.Errorf("the scenario is longer than the limit of %d scans or %d steps", maxScans, maxSteps)
			break
		}
	}
	if len(steps) == 0 && file.Err() == nil {
		list.Errorf("the scenario has no steps")
	}
	return steps
}
