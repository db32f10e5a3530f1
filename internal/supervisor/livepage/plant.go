package livepage

import (
	"log/slog"
	"slices"
	"sync"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/kernel/flatmem"
	"github.com/fplc-runtime/fplc/internal/logic/monitor"
	"github.com/fplc-runtime/fplc/internal/supervisor/fanout"
	"github.com/fplc-runtime/fplc/internal/text/literal"
	"github.com/fplc-runtime/fplc/supervise"
)

// maxEvents is how far back the page's journal goes.
const maxEvents = 500

// plant is the latest that is known of the controller.
type plant struct {
	index
	// indexLogic does its work when the page is first asked for.
	indexLogic func() *logicIndex

	mu          sync.RWMutex
	status      supervise.Status
	samples     []supervise.Sample
	probes      fanout.Probes
	alarms      alarms
	events      []supervise.Event
	eventCounts map[supervise.EventKind]uint64
}

func newPlant(model *supervise.Model, logger *slog.Logger) *plant {
	return &plant{
		indexLogic: sync.OnceValue(func() *logicIndex {
			logic, err := monitor.Decode(model.Logic)
			if err != nil {
				logger.Error("the live page cannot show the logic", "error", err)
				logic = &monitor.Logic{}
			}
			return newLogicIndex(model, logic)
		}),
		index: newIndex(model), samples: make([]supervise.Sample, len(model.Points)),
		alarms: alarms{}, eventCounts: map[supervise.EventKind]uint64{},
	}
}

func (p *plant) receive(u *supervise.Update) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.status = u.Status
	for _, change := range u.Changes {
		p.samples[change.Point] = change.Sample
	}
	p.probes.Apply(u.Probes)
	p.alarms.update(u)
	for _, e := range u.Events {
		p.events = append(p.events[max(len(p.events)-maxEvents+1, 0):], e)
		if e.Active || !e.Kind.IsAlarm() {
			p.eventCounts[e.Kind]++
		}
	}
}

func (p *plant) history(limit int) []supervise.Event {
	p.mu.RLock()
	defer p.mu.RUnlock()
	return slices.Clone(p.events[max(len(p.events)-limit, 0):])
}

func (p *plant) currentStatus() supervise.Status {
	p.mu.RLock()
	defer p.mu.RUnlock()
	return p.status
}

// The methods below need the lock.

// code explains a point's value, or is nil.
func (p *plant) code(point int) *fblocks.Code {
	declared, value := &p.model.Points[point], p.samples[point].Value
	if code := flatmem.Explain(declared.Codes, value); code != nil || declared.Type.Enum == nil {
		return code
	}
	return flatmem.Explain(declared.Type.Enum.Values, value)
}

// pinCode explains the value of an object's pin, or is the zero Code.
func (p *plant) pinCode(object int, name string) fblocks.Code {
	if point, ok := p.pin(object, name); ok {
		if code := p.code(point); code != nil {
			return *code
		}
	}
	return fblocks.Code{}
}

// carriesValues reports whether a connection exchanges process values.
func (p *plant) carriesValues(connection int) bool {
	return p.pinCode(connection, "State").Name == "RUNNING"
}

func (p *plant) isOn(point int) bool {
	if flatmem.IsFloat(p.model.Points[point].Type.Kind) {
		return p.samples[point].Value.Float() != 0
	}
	return p.samples[point].Value.Bool()
}

func (p *plant) text(point int) string {
	return literal.Format(p.model.Points[point].Type, p.samples[point].Value)
}

func running(s supervise.Status) bool { return s.Online && s.State == supervise.Run }

func stateName(s supervise.Status) string {
	if !s.Online {
		return "offline"
	}
	return s.State.String()
}
