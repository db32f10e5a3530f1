package tc6

import (
	"cmp"
	"regexp"
	"strings"

	"github.com/fplc-runtime/fplc/internal/logic/drawn"
	"github.com/fplc-runtime/fplc/internal/logic/source"
	"github.com/fplc-runtime/fplc/internal/text/xmltree"
)

// configuration also takes a whole project, since TwinCAT's tasks are in none.
func (r *reader) configuration(e *xmltree.Element) {
	outer := r.schedule
	r.schedule = &drawn.Configuration{}
	r.walk(e)
	r.within = ""
	if part := r.schedule.Part(r.spot(e)); part != nil {
		r.file.Parts = append(r.file.Parts, part)
	}
	r.schedule = outer
}

var (
	xmlDuration = regexp.MustCompile(`^PT((?:[0-9.]+[HMS])+)$`)
	clockTime   = regexp.MustCompile(`^([0-9]+):([0-9]+):([0-9.]+)$`)
	digits      = regexp.MustCompile(`^[0-9]+$`)
)

// intervalOf returns a literal. TwinCAT has the true interval only among its own settings.
func intervalOf(task, settings *xmltree.Element) string {
	interval := cmp.Or(settings.Attr("Interval"), task.Attr("interval"))
	if digits.MatchString(interval) {
		return "T#" + interval + strings.NewReplacer("µ", "u", "μ", "u").Replace(cmp.Or(settings.Attr("IntervalUnit"), "ms"))
	}
	return clockTime.ReplaceAllString(xmlDuration.ReplaceAllString(interval, "T#$1"), "T#${1}h${2}m${3}s")
}

func (r *reader) task(e *xmltree.Element) {
	r.within = "task " + source.Clip(e.Attr("name"))
	settings := added(e, "tasksettings").Find("TaskSettings")
	task := drawn.Task{Name: e.Attr("name"), Interval: intervalOf(e, settings), Priority: e.Attr("priority"), Event: e.Attr("single") != ""}
	switch strings.ToLower(settings.Attr("KindOfTask")) {
	case "", "cyclic":
	case "freewheeling":
		task.Interval = ""
	default:
		task.Event = true
	}
	if watchdog := settings.Find("Watchdog"); isTrue(watchdog, "Enabled") {
		r.Warnf(r.at(watchdog), "a task's watchdog is not used; give the limit as max_cycle in the project file")
	}
	instances := e.All("pouInstance")
	if len(instances) > 0 {
		r.schedule.AddTask(r.Session, r.spot(e), task)
	}
	for _, instance := range instances {
		r.instance(instance, task.Name)
	}
}

func (r *reader) instance(e *xmltree.Element, task string) {
	r.schedule.AddProgram(r.Session, r.spot(e), e.Attr("name"), cmp.Or(e.Attr("typeName"), e.Attr("name")), task)
}
