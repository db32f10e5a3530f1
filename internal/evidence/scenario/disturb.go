package scenario

import (
	"math"
	"slices"

	"github.com/fplc-runtime/fplc/internal/kernel/connections"
	"github.com/fplc-runtime/fplc/internal/sim"
	"github.com/fplc-runtime/fplc/internal/text/yamlfile"
)

func (s *Scenario) readDisturb(value yamlfile.Node, options yamlfile.Fields) step {
	names := make([]string, sim.Errors)
	for e := range sim.Errors {
		names[e] = e.String()
	}
	common := sim.Disturbance{Seed: uint64(options.Get("seed").Int(0, math.MaxInt64))}
	if options.Get("direction").Choice(sim.Incoming.String(), sim.Outgoing.String()) == sim.Outgoing.String() {
		common.Direction = sim.Outgoing
	}
	var starts []func(*Player)
	for _, entry := range entriesOf(value, "{io: growing-latency}") {
		index, signal, err := s.build.FindConnection(entry.Name)
		if err != nil {
			entry.Key.Errorf("%v", err)
			continue
		}
		if signal != connections.Whole {
			entry.Key.Errorf("a disturbance hits a whole connection; to break one channel, write fault: {%s: broken}", entry.Name)
		}
		connection, with := &s.build.Connections[index], common
		with.Error = sim.Error(max(slices.Index(names, entry.Value.Choice(names...)), 0))
		s.disturbed = append(s.disturbed, connection)
		starts = append(starts, func(p *Player) { p.controller.Device(connection).Disturb(with) })
	}
	return step{end: func(p *Player) {
		for _, start := range starts {
			start(p)
		}
	}}
}
