package logic

import (
	"fmt"
	"strings"
)

// maxListed is how many of a station's unwritten outputs its warning names.
const maxListed = 8

// warnUnwritten warns of the externals' outputs that no statement writes.
func (p *Program) warnUnwritten(externals []External) {
	if len(p.unit.Schedule) == 0 {
		return
	}
	at := p.unit.Schedule[0].Call.Callee.POU.Pos
	warnOfOne := func(name string) { p.set.Warnf(at, "the output %s is never written, so it stays off", name) }
	var stations []string
	unwritten := map[string][]string{}
	for _, e := range externals {
		for _, m := range e.Members {
			if !m.Output || p.usage.Written(m.Offset) {
				continue
			}
			name := e.Name + "." + m.Name
			if e.Station == "" {
				warnOfOne(name)
				continue
			}
			if unwritten[e.Station] == nil {
				stations = append(stations, e.Station)
			}
			unwritten[e.Station] = append(unwritten[e.Station], name)
		}
	}
	for _, station := range stations {
		names := unwritten[station]
		if len(names) == 1 {
			warnOfOne(names[0])
			continue
		}
		list := strings.Join(names[:min(len(names), maxListed)], ", ")
		if len(names) > maxListed {
			list += fmt.Sprintf(" and %d more", len(names)-maxListed)
		}
		p.set.Warnf(at, "%d outputs of the station %s are never written, so they stay off: %s; list those in use under names, and the others count as spares",
			len(names), station, list)
	}
}
