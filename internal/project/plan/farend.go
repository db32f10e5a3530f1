package plan

import (
	"fmt"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/fplc-runtime/fplc/channel"
	"github.com/fplc-runtime/fplc/internal/logic"
	"github.com/fplc-runtime/fplc/internal/project"
)

// LoadFarEnds loads a project's devices without its controller: a build whose
// scan only steps the simulated devices, on the far ends of the real channels.
// It takes the named stations, or all.
func LoadFarEnds(dir string, drivers []channel.Driver, stations []string) (*Build, error) {
	p, err := project.Load(dir, Profiles())
	if err != nil {
		return nil, err
	}
	for _, name := range stations {
		if !slices.ContainsFunc(p.Stations, func(s *project.Station) bool { return strings.EqualFold(s.Name, name) }) {
			return nil, fmt.Errorf("the project has no station %s", name)
		}
	}
	p.Stations = slices.DeleteFunc(p.Stations, func(s *project.Station) bool {
		return len(stations) > 0 && !slices.ContainsFunc(stations, func(name string) bool { return strings.EqualFold(s.Name, name) })
	})
	if len(p.Stations) == 0 {
		return nil, p.File.Root.Diagnostic("the project has no stations, so there is nothing to simulate")
	}
	// A simulator that is held up has no logic to stop. Its devices' watchdogs see to it.
	p.Bindings, p.Writable, p.MaxCycle = nil, nil, 24*time.Hour
	b := &Build{Project: p, config: Config{Simulate: true, Drivers: drivers}, devicesOnly: true}
	b.view = sync.OnceValue(b.newView)
	if problems := b.UnknownChannels(); problems != nil {
		return nil, problems
	}
	program, problems := logic.Compile(logic.Config{Reserved: b.layOut(), Cycle: p.Cycle})
	if b.Program = program; program == nil {
		return nil, problems
	}
	b.findNatives()
	b.Signature = b.sign()
	b.finishPlan()
	return b, nil
}
