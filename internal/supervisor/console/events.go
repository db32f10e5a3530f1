// Package console shows a controller in a terminal, and takes typed commands for simulated devices.
package console

import (
	"fmt"
	"io"
	"strings"

	"github.com/fplc-runtime/fplc/internal/text/diag"
	"github.com/fplc-runtime/fplc/internal/text/literal"
	"github.com/fplc-runtime/fplc/supervise"
)

// Narrator is the source of the events that a played scenario's say steps make.
const Narrator = "scenario"

const timeOfDay = "15:04:05.000"

// EventLine is an event as one line of text, without its time.
func EventLine(e supervise.Event) string {
	kind := string(e.Kind)
	if e.Kind.IsAlarm() && e.Active {
		kind = strings.ToUpper(kind)
	} else if e.Kind.IsAlarm() {
		kind = "cleared"
	}
	line := fmt.Sprintf("%-13s ", kind)
	if e.Source != "" {
		line += e.Source + ": "
	}
	if line += e.Message; e.User != "" {
		line += " (by " + e.User + ")"
	}
	return diag.Printable(line)
}

// Print writes the source's events, and the changes of the points that show
// accepts, until stop returns. A terminal that stalls loses lines, and holds up nobody.
func Print(w io.Writer, source supervise.Source, show func(*supervise.Point) bool) (stop func()) {
	const backlog = 4096
	lines, done := make(chan string, backlog), make(chan struct{})
	go func() {
		defer close(done)
		for line := range lines {
			fmt.Fprintln(w, line)
		}
	}()
	p := printer{model: source.Model(), show: show, lines: lines, shown: map[int]supervise.Value{}}
	cancel := source.Subscribe(p.receive)
	return func() {
		cancel()
		close(lines)
		<-done
	}
}

type printer struct {
	model   *supervise.Model
	show    func(*supervise.Point) bool
	lines   chan<- string
	shown   map[int]supervise.Value
	skipped int
}

func (p *printer) receive(u *supervise.Update) {
	for _, e := range u.Events {
		if e.Kind == supervise.Notice && e.Source == Narrator {
			p.print("\n== " + diag.Printable(e.Message))
		} else {
			p.print(e.Time.Format(timeOfDay) + "  " + EventLine(e))
		}
	}
	for _, change := range u.Changes {
		point := &p.model.Points[change.Point]
		if !p.show(point) || change.Sample.Value == p.shown[change.Point] {
			continue
		}
		p.shown[change.Point] = change.Sample.Value
		p.print(fmt.Sprintf("%s  %-13s %s = %s", u.Status.Time.Format(timeOfDay), "output", point.Path, literal.Format(point.Type, change.Sample.Value)))
	}
}

func (p *printer) print(line string) {
	if p.skipped > 0 {
		line = fmt.Sprintf("(%d lines are not shown)\n%s", p.skipped, line)
	}
	select {
	case p.lines <- line:
		p.skipped = 0
	default:
		p.skipped++
	}
}
