package livepage

import (
	"slices"
	"time"

	"github.com/fplc-runtime/fplc/supervise"
)

// page is all that the templates show.
type page struct {
	Model  *supervise.Model
	Status supervise.Status
	State  string
	Search string
	// Runtime says why the logic does not run.
	Runtime *reason
	// Controls says that commands are offered; HasLogic, that there is more than simulated devices.
	Controls, HasLogic bool

	FirstCause                               *event
	Alarms, Journal                          list[event]
	Outputs                                  list[output]
	Connections, Stations, Blocks, Variables list[card]
	Logic                                    *logicView
	Panels                                   list[panel]
}

// viewer makes one page, while it holds the plant's lock.
type viewer struct {
	*plant
	query
	logic *logicIndex
	// idle keeps what whyIdle has found.
	idle map[*unit][]*idleness
}

// page holds no value at all while the controller is offline.
func (p *plant) page(q query, history []supervise.Event) *page {
	v := &viewer{plant: p, query: q, logic: p.indexLogic()}
	p.mu.RLock()
	defer p.mu.RUnlock()
	result := &page{Model: p.model, Status: p.status, State: stateName(p.status), Search: q.values.Get("q")}
	result.Status.ScanTime = p.status.ScanTime.Round(time.Microsecond)
	result.Status.MaxScanTime = p.status.MaxScanTime.Round(time.Microsecond)
	result.Journal = v.events("journal", 15, newestScanFirst(history))
	if !p.status.Online {
		return result
	}
	result.Controls = p.model.Simulated
	result.HasLogic = !p.devicesOnly
	if !running(p.status) {
		r := v.runtimeReason()
		result.Runtime = &r
	}
	v.addAlarms(result)
	v.addLists(result)
	result.Logic = v.logicView()
	return result
}

func (v *viewer) addAlarms(result *page) {
	alarms := v.alarms.list()
	result.Alarms = v.events("alarms", 6, alarms)
	// Trouble beside the scan switches nothing off.
	if i := slices.IndexFunc(alarms, func(e supervise.Event) bool { return e.Kind != supervise.SystemFault }); i >= 0 {
		first := newEvent(alarms[i])
		result.FirstCause = &first
	}
}

func (v *viewer) addLists(result *page) {
	result.Outputs = section[int, output]{
		name: "outputs", size: 16, matches: v.pointMatches, urgent: v.outputIsUrgent, row: v.output,
	}.list(v.query, v.outputs)
	result.Connections = section[int, card]{
		name: "connections", size: 12, matches: v.objectMatches, urgent: v.connectionIsUrgent, row: v.connectionCard,
	}.list(v.query, v.connections)
	result.Blocks = section[int, card]{
		name: "blocks", size: 24, matches: v.objectMatches, urgent: v.blockIsUrgent, row: v.blockCard,
	}.list(v.query, v.blocks)
	result.Stations = section[int, card]{name: "stations", size: 8, matches: v.objectMatches, row: v.stationCard}.list(v.query, v.stations)
	result.Variables = section[int, card]{name: "variables", size: 8, matches: v.objectMatches, row: v.card}.list(v.query, v.holders)
	result.Panels = section[int, panel]{name: "devices", size: 6, matches: v.objectMatches, row: v.panel}.list(v.query, v.panels)
}

func (v *viewer) outputIsUrgent(point int) bool {
	return !v.energised(point) && (len(v.model.Points[point].Upstream) > 0 || !v.samples[point].Status.IsGood())
}

func (v *viewer) connectionIsUrgent(connection int) bool {
	return !v.carriesValues(connection) || v.badChannels(connection) > 0
}

func (v *viewer) blockIsUrgent(block int) bool {
	t := v.blockTone(block, v.diagnose(block))
	return t == bad || t == waiting
}

func (v *viewer) pointMatches(point int) bool {
	p := &v.model.Points[point]
	return v.matches(p.Path) || isSignal(p) && v.matches(p.Doc)
}

func (v *viewer) objectMatches(object int) bool {
	o := &v.model.Objects[object]
	return v.matches(o.Path, o.Type) || slices.ContainsFunc(v.pointsOf[object], v.pointMatches)
}

// shownPoints returns those of an object's points that the search asks for, and how many more there are.
func (v *viewer) shownPoints(object int) (points []int, more int) {
	points = v.pointsOf[object]
	if o := &v.model.Objects[object]; !v.matches(o.Path, o.Type) {
		points = slices.DeleteFunc(slices.Clone(points), func(point int) bool { return !v.pointMatches(point) })
	}
	if len(points) <= maxRows {
		return points, 0
	}
	return urgentFirst(points, func(point int) bool { return !v.samples[point].Status.IsGood() })[:maxRows], len(points) - maxRows
}
